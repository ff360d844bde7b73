"""From the arrays that a file holds to a chain, by their names and shapes."""

import re
from itertools import permutations
from typing import Any

import numpy as np

from mamlab.chains import QBD, Boundary
from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.options import FIRST, KINDS, Ambiguous, Chain, agree
from mamlab.numerics.arrays import Array

Named = list[tuple[str, np.ndarray]]

_TRIPLES = (
    ("down", "local", "up"),
    ("b", "l", "f"),
    ("backward", "local", "forward"),
    ("a-1", "a0", "a1"),
    ("am1", "a0", "a1"),
)
_BOUNDARY = {"l0": "b00", "boundarylocal": "b00", "boundaryup": "b01", "boundarydown": "b10"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₋−", "0123456789--")
_IN_A_STACK = re.compile(r"(?:arr_|.*\[)([0-9]{1,9})\]?")
_BLOCK = re.compile(r"[ab]m?-?[0-9]+|[ablf]|l0|(boundary)?(down|local|up)|backward|forward")


def block_key(title: str) -> str:
    """The block that a title such as "A_0 =" or "Down block:" names, or else ""."""
    words = re.sub(r"block|matrix|[\s_{}$#%:=\"']", "", title[:80].lower().translate(_SUBSCRIPTS))
    return words if _BLOCK.fullmatch(words) else ""


def numeric(array: np.ndarray, name: str) -> np.ndarray:
    """Refuse an array that is no matrix, nor a stack of them. A vector becomes a row."""
    if array.dtype.kind not in "fiubc" or array.ndim > 3 or not array.size:
        raise ModelError(f"{name or 'The array'!r:.40} is not a matrix of numbers. Leave it out.")
    return np.atleast_2d(array)


def assemble(arrays: Named, kind: str | None, first: str | None, time: str | None) -> Chain:
    """Build the one chain that the arrays and the options can mean.

    One array of several blocks may name them all, as in "down|local|up".
    """
    if kind == "tree":
        raise ModelError("A tree chain is read only from the JSON that mamlab.save writes.")
    if len(arrays) == 1:
        names, blocks = arrays[0][0].split("|"), _cut(arrays[0][1])
        if len(names) != len(blocks):
            return _ordered(blocks, kind, first, time, None)
        arrays = list(zip(names, blocks, strict=True))
    numbered = [_IN_A_STACK.fullmatch(name) for name, _ in arrays]
    if not any(name for name, _ in arrays) or all(
        found and int(found[1]) == k for k, found in enumerate(numbered)
    ):
        return _ordered([array for _, array in arrays], kind, first, time, None)
    named = _by_key(arrays)
    boundary = _boundary(named)
    triple = next((each for each in _TRIPLES if named.keys() >= set(each)), None)
    if triple:
        agree("kind", kind, "qbd")
        agree("first", first, "down")
        blocks, kind, first = [named.pop(key) for key in triple], "qbd", "down"
    else:
        blocks = _cut(named.pop("a")) if "a" in named else _run(named, "a{}", 0)
    if not blocks:
        raise _unused([name for name, _ in arrays])
    unplaced = _run(named, "b{}", 0) if boundary is None and "b1" in named else []
    if named:
        raise _unused([name for name, _ in arrays if _key(name) in named])
    chain = _ordered(blocks, kind, first, time, boundary)
    return _with_balanced_boundary(chain, unplaced) if unplaced else chain


def _key(name: str) -> str:
    key = block_key(name) or name
    return _BOUNDARY.get(key, key)


def _by_key(arrays: Named) -> dict[str, np.ndarray]:
    named = {}
    for name, array in arrays:
        if _key(name) in named:
            raise ModelError(f"Two matrices go by the name {name!r:.40}. Rename or remove one.")
        named[_key(name)] = array
    return named


def _unused(names: list[str]) -> ModelError:
    shown = ", ".join(f"{name!r:.40}" if name else "a matrix with no name" for name in names[:6])
    return ModelError(
        f"The file holds {shown}, for which a chain has no sure place. Keep only the blocks, named "
        "down, local, up; or B, L, F; or A0, A1, ... with no gap. Name a boundary's blocks B00 "
        "(level 0 to 0), B01 (0 to 1) and B10 (1 to 0)."
    )


def _run(named: dict[str, np.ndarray], pattern: str, start: int) -> list[np.ndarray]:
    """Take out the arrays that are numbered on from ``start``."""
    run: list[np.ndarray] = []
    while (key := pattern.format(start + len(run))) in named:
        run.append(named.pop(key))
    return run


def _boundary(named: dict[str, np.ndarray]) -> Boundary | None:
    if "b00" not in named:
        return None
    sides: Any = (_run(named, pattern, 1) or None for pattern in ("b0{}", "b{}0"))
    return Boundary(named.pop("b00"), *sides)


def _with_balanced_boundary(chain: Any, blocks: list[Array]) -> Chain:
    """Place B0, B1 and B2, which books number differently, if only one way balances the rows."""
    found: dict[bytes, Chain] = {}
    if isinstance(chain, QBD):
        for sides in permutations(("down", "local", "up"), len(blocks)):
            if "local" not in sides:
                continue
            try:
                boundary = Boundary(**dict(zip(sides, blocks, strict=True)))
                trial = QBD.from_blocks(chain.blocks, time=chain.time, boundary=boundary)
                trial.require_stochastic("", boundary=True)
            except ModelError:
                continue
            found[trial.corner(2).tobytes()] = trial
    if len(found) != 1:
        raise _unused([f"B{k}" for k in range(len(blocks))])
    return found.popitem()[1]


def _cut(array: np.ndarray) -> list[np.ndarray]:
    """The square blocks of one array."""
    if array.ndim == 3:
        limits.require(len(array), limits.MAX_BLOCKS, "blocks")
        return list(array)
    short, long = sorted(array.shape)
    if short == long or long % short:
        raise ModelError(
            f"The file holds one {array.shape[0]} × {array.shape[1]} matrix, but a chain needs "
            "square blocks, named or side by side or stacked. For a lone matrix, use read_matrix."
        )
    limits.require(long // short, limits.MAX_BLOCKS, "blocks")
    return np.split(array, long // short, axis=int(array.shape[1] == long))


def _ordered(
    blocks: list[np.ndarray],
    kind: str | None,
    first: str | None,
    time: str | None,
    boundary: Boundary | None,
) -> Chain:
    """Build a chain from blocks whose direction the file leaves to the options."""
    count = len(blocks)
    if kind == "qbd" and count != 3:
        raise ModelError(
            f"kind='qbd' contradicts the file: a QBD has 3 blocks, and it has {count}."
        )
    if count == 3 and kind in (None, "qbd"):
        if first is None:
            raise Ambiguous(
                "The file does not say whether its first block leads down or up. Pass "
                "first='down' (as in SMCSolver's QBDs) or first='up' (as in Neuts's books).",
                "first",
            )
        return QBD.from_blocks(
            blocks[:: 1 if first == "down" else -1], time=time, boundary=boundary
        )
    if kind is None and first is None:
        raise Ambiguous(
            f"The file does not say which way its {count} blocks lead. Pass kind='mg1' if the "
            "first leads one level down, or kind='gim1' if it leads one level up.",
            "kind",
        )
    kind = kind or ("mg1" if first == "down" else "gim1")
    if first not in (None, FIRST[kind]):
        raise ModelError(
            f"first={first!r} contradicts kind={kind!r}, whose first block leads {FIRST[kind]}."
        )
    base: Any = KINDS[kind]
    return base.from_blocks(blocks, time=time, boundary=boundary)
