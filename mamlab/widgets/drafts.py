"""A chain of any kind as named matrices, which is how editors hold it."""

import re
from collections.abc import Mapping

import numpy as np

from mamlab.chains import GIM1, MG1, QBD, Boundary, LevelChain, TreeChain
from mamlab.chains.boundary import block_name as boundary_name
from mamlab.chains.tree import String, block_name
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array

Chain = LevelChain | TreeChain
Blocks = dict[str, Array]

KINDS = {"qbd": "QBD", "mg1": "M/G/1", "gim1": "GI/M/1", "tree": "tree"}
_CLASSES: dict[str, type[LevelChain]] = {"qbd": QBD, "mg1": MG1, "gim1": GIM1}
_TREE_NAME = re.compile(r"([AB])\(\s*(∅|[0-9·.]{0,40})\s*(?:,\s*([0-9]{1,4})\s*)?\)")


def kind_of(chain: Chain) -> str:
    """The key in `KINDS`."""
    return next((kind for kind, cls in _CLASSES.items() if isinstance(chain, cls)), "tree")


def example(kind: str) -> Chain:
    """A small stable chain to start from."""
    if kind == "tree":
        pops: dict[tuple[String, int], float] = {((i, j), i): 0.7 for i in (1, 2) for j in (1, 2)}
        return TreeChain({((), 1): 0.1, ((), 2): 0.2, **pops})
    up, local, down = [[0.3, 0], [0, 0.1]], [[0.2, 0.1], [0.2, 0.2]], [[0.4, 0], [0.1, 0.4]]
    if kind == "qbd":
        return QBD(down=down, local=local, up=up)
    leap = np.array([[0.1, 0], [0, 0]])
    return (
        MG1([down, local, up - leap, leap])
        if kind == "mg1"
        else GIM1([up, local, down - leap, leap])
    )


def main_blocks(chain: Chain) -> Blocks:
    """The repeating blocks, and for a tree its B(J) too."""
    if isinstance(chain, LevelChain):
        return dict(zip(chain.names, chain.blocks, strict=True))
    roots = {block_name(J): B for J, B in (chain.boundary or {}).items()}
    return {block_name(*key): A for key, A in chain.blocks.items()} | roots


def floor_blocks(chain: LevelChain) -> list[Blocks]:
    """Level 0 to itself, to higher levels, and back: three groups, each of one shape."""
    floor = chain.floor
    return [{"boundary local": floor.local}] + [
        {boundary_name(side, level): block for level, block in enumerate(blocks, 1)}
        for side, blocks in (("up", floor.up), ("down", floor.down))
    ]


def titles(kind: str, count: int) -> dict[str, str]:
    """What each numbered block does."""
    back, on = ("down", "up") if kind == "mg1" else ("up", "down")
    return {"A0": f"A0: {back} 1", "A1": "A1: stay"} | {
        f"A{n}": f"A{n}: {on} {n - 1}" for n in range(2, count)
    }


def tree_key(name: str) -> tuple[String, int | None]:
    """J and k from a name such as A(12, 1), or J and None from B(2)."""
    match = _TREE_NAME.fullmatch(name.strip())
    if not match or (match[1] == "A") != (match[3] is not None):
        raise ModelError("Name the block like A(12, 1), A(∅, 2) or B(1). The ∅ may be left out.")
    digits = match[2].strip("∅").replace(".", "·")
    string = tuple(map(int, filter(None, digits.split("·")) if "·" in digits else digits))
    return string, None if match[3] is None else int(match[3])


def build(kind: str, time: str, blocks: Mapping[str, Array], floor: list[Blocks]) -> Chain:
    """The chain with these blocks. ``floor`` is as from `floor_blocks`, or empty."""
    if kind == "tree":
        keyed = [(*tree_key(name), block) for name, block in blocks.items()]
        roots = {J: B for J, k, B in keyed if k is None}
        moves = {(J, k): A for J, k, A in keyed if k is not None}
        return TreeChain(moves, time=time, boundary=roots or None)
    boundary = None
    if floor:
        local, up, down = (list(group.values()) for group in floor)
        boundary = Boundary(local[0], up, down)
    return _CLASSES[kind].from_blocks(list(blocks.values()), time=time, boundary=boundary)
