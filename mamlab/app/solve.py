"""``mamlab solve``: the workbench's report, in a terminal."""

import re
import sys

from mamlab.analysis.report import analyse
from mamlab.app.errors import CommandError
from mamlab.errors import ModelError
from mamlab.files import load, results


def solve(
    path: str, kind: str | None, first: str | None, time: str | None, *, as_json: bool
) -> None:
    """Print every analysis of the chain in a file."""
    try:
        chain = load(path, kind=kind, first=first, time=time)
    except ModelError as refusal:
        as_flags = re.sub(r"\b(kind|first|time)='(\w+)'", r"--\1 \2", str(refusal))
        raise CommandError(as_flags) from refusal
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from error
    text = (results.to_json if as_json else results.to_text)(analyse(chain))
    # A Windows console in a legacy code page has no α.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
