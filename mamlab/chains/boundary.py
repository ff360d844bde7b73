"""The moves into, out of and within level 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains.checks import as_matrix, check_shape
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Boundary(Displayed):
    """The blocks that touch level 0, which may have its own number of phases.

    Parameters
    ----------
    local : matrix
        From level 0 to itself.
    up : matrix or list of matrices, optional
        From level 0 to levels 1, 2, ... By default, the chain's own upward blocks.
    down : matrix or list of matrices, optional
        From levels 1, 2, ... to level 0. By default, the chain's own downward blocks, with a move
        to below level 0 ending in level 0.

    Examples
    --------
    One idle state beneath a queue with two phases:

    >>> Boundary(local=[[-1]], up=[[1, 0]], down=[[0], [4]]).up[0].shape
    (1, 2)
    """

    local: Array
    up: tuple[Array, ...] | None
    down: tuple[Array, ...] | None
    precision: float

    def __init__(
        self, local: ArrayLike, up: ArrayLike | None = None, down: ArrayLike | None = None
    ) -> None:
        matrix, precision = as_matrix(local, "boundary local")
        size = len(matrix)
        check_shape(matrix, "boundary local", (size, size), "it leads from level 0 to level 0")
        vars(self)["local"] = frozen(matrix)
        for side, value in (("up", up), ("down", down)):
            if value is None:
                vars(self)[side] = None
                continue
            read = [
                as_matrix(block, block_name(side, level))
                for level, block in enumerate(_as_list(value, side), start=1)
            ]
            vars(self)[side] = tuple(frozen(block) for block, _ in read)
            precision = max(precision, *(each for _, each in read))
        vars(self)["precision"] = precision

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"local": self.local}
        for side, blocks in (("up", self.up), ("down", self.down)):
            facts |= {f"{side} {level}": b for level, b in enumerate(blocks or (), start=1)}
        return facts


def block_name(side: str, level: int) -> str:
    """What messages call the boundary's block to or from a level."""
    return f"boundary {side}" + (f" {level}" if level > 1 else "")


def _as_list(value: Any, side: str) -> list[Any]:
    """One matrix stands for a list of one."""
    if isinstance(value, np.ndarray):
        return list(value) if value.ndim == 3 and len(value) else [value]
    if not isinstance(value, list | tuple):
        return [value]
    if not value:
        raise ModelError(f"The boundary's '{side}' is empty. Give a matrix, or leave it out.")
    first = value[0]
    nested = isinstance(first, list | tuple) and len(first) > 0 and hasattr(first[0], "__len__")
    return list(value) if nested or getattr(first, "ndim", 0) == 2 else [value]
