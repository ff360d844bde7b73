"""What a caller can say about a file: the kind of chain, and which way its first block leads."""

import re
from typing import Literal

from mamlab.chains import GIM1, MG1, QBD, TreeChain
from mamlab.errors import ModelError

Chain = QBD | MG1 | GIM1 | TreeChain

KINDS: dict[str, type[Chain]] = {"qbd": QBD, "mg1": MG1, "gim1": GIM1, "tree": TreeChain}
FIRST = {"qbd": "down", "mg1": "down", "gim1": "up"}
_ALIASES = {"gm1": "gim1", "treechain": "tree"}


class Ambiguous(ModelError):
    """The file could hold more than one chain.

    Attributes
    ----------
    needs : "kind" or "first"
        The argument of `load` that settles it.
    """

    def __init__(self, message: str, needs: Literal["kind", "first"] = "kind") -> None:
        super().__init__(message)
        self.needs = needs


def kind_name(kind: object) -> str:
    """The key in `KINDS` for a class, or for a name such as "M/G/1"."""
    if isinstance(kind, str):
        name = re.sub(r"[/ _-]", "", kind.lower())
        if (name := _ALIASES.get(name, name)) in KINDS:
            return name
    for name, base in KINDS.items():
        if isinstance(kind, type) and issubclass(kind, base):
            return name
    raise ModelError(f"kind must be 'qbd', 'mg1', 'gim1' or 'tree', not {kind!r:.40}.")


def agree(option: str, given: str | None, found: str | None) -> None:
    """Refuse an option that contradicts what the file says."""
    if given is not None and given != found:
        says = f"says {option}={found!r}" if found else f"has no use for {option}"
        raise ModelError(f"{option}={given!r} contradicts the file, which {says}. Leave it out.")
