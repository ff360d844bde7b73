"""A student's own copies of the notebooks."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

# The digest of each file as it was handed out: this tells an edited copy from an outdated one.
_RECORD = ".mamlab-copies.json"


@dataclass(frozen=True)
class Copies:
    """The names of the files that were new, were replaced by a later version, or were left."""

    copied: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def copy_notebooks(source: Path, target: Path) -> Copies:
    """Bring ``target`` up to date with ``source``, leaving every edited file as it is."""
    target.mkdir(parents=True, exist_ok=True)
    record = _read_record(target)
    copies = Copies()
    for original in sorted(source.rglob("*")):
        relative = original.relative_to(source)
        if not original.is_file() or any(part.startswith(".") for part in relative.parts):
            continue
        name, copy, content = relative.as_posix(), target / relative, original.read_bytes()
        if not copy.exists():
            copies.copied.append(name)
        elif (present := copy.read_bytes()) == content:
            continue
        elif _digest(present) == record.get(name):
            copies.updated.append(name)
        else:
            copies.kept.append(name)
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
        record[name] = _digest(content)
    if copies.copied or copies.updated:
        (target / _RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")
    return copies


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(target: Path) -> dict[str, str]:
    # With no record to go by, every file that differs counts as edited, which loses nothing.
    try:
        record = json.loads((target / _RECORD).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
