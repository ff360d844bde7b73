"""The three shapes of a chain with levels: QBD, M/G/1 and GI/M/1."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains.boundary import Boundary
from mamlab.chains.level import LevelChain
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array


class QBD(LevelChain):
    """A quasi-birth-and-death process: the level moves by at most one.

    The blocks are named, because books disagree on whether A0 is up or down.

    Parameters
    ----------
    down, local, up : (m, m) matrices
        Probabilities whose rows sum to 1 across the three, or rates whose rows sum to 0. Rows
        that sum to less are allowed, for G and R.
    time : "discrete" or "continuous", optional
        By default, continuous if the diagonal of ``local`` is negative.
    boundary : Boundary, optional
        By default, a move to below level 0 ends in level 0.

    Raises
    ------
    ModelError
        If the blocks describe no chain.

    Examples
    --------
    >>> QBD(down=[[2]], local=[[-3]], up=[[1]]).time
    'continuous'
    """

    def __init__(
        self,
        *,
        down: ArrayLike,
        local: ArrayLike,
        up: ArrayLike,
        time: str | None = None,
        boundary: Boundary | None = None,
    ) -> None:
        self._build({"down": down, "local": local, "up": up}, time, boundary)

    @classmethod
    def from_blocks(
        cls, blocks: Any, *, time: str | None = None, boundary: Boundary | None = None
    ) -> Self:
        """Build a QBD from the list ``[down, local, up]``."""
        down, local, up = blocks
        return cls(down=down, local=local, up=up, time=time, boundary=boundary)

    @property
    def down(self) -> Array:
        """The block for one level down."""
        return self.blocks[0]

    @property
    def local(self) -> Array:
        """The block for no change of level."""
        return self.blocks[1]

    @property
    def up(self) -> Array:
        """The block for one level up."""
        return self.blocks[2]


class _Numbered(LevelChain):
    """A chain that is given as the list A0, A1, ..."""

    def __init__(
        self,
        blocks: Iterable[ArrayLike],
        *,
        time: str | None = None,
        boundary: Boundary | None = None,
    ) -> None:
        kind = type(self).__name__
        if isinstance(blocks, np.ndarray) and blocks.ndim == 2:
            raise ModelError(
                f"{kind} takes a list of blocks, but got one matrix of shape {blocks.shape}. "
                "If it holds the blocks side by side, cut it up with numpy.hsplit."
            )
        if isinstance(blocks, str | dict) or not isinstance(blocks, Iterable):
            raise ModelError(f"{kind} takes a list [A0, A1, ...], not {type(blocks).__name__}.")
        named = {f"A{k}": block for k, block in enumerate(blocks)}
        if len(named) < 2:
            raise ModelError(f"{kind} needs at least the blocks A0 and A1, but got {len(named)}.")
        self._build(named, time, boundary)

    @classmethod
    def from_blocks(
        cls, blocks: Any, *, time: str | None = None, boundary: Boundary | None = None
    ) -> Self:
        """The same as calling the class."""
        return cls(blocks, time=time, boundary=boundary)


class MG1(_Numbered):
    """A chain of M/G/1 type: the level falls by at most one, and rises by any amount.

    Parameters
    ----------
    blocks : list of (m, m) matrices, or (N, m, m) array
        A0 leads one level down, A1 stays, and An leads n - 1 levels up.
    time, boundary
        As for `QBD`.

    Examples
    --------
    >>> MG1([0.6, 0.2, 0.1, 0.1]).block(1, 3)
    array([[0.1]])
    """


class GIM1(_Numbered):
    """A chain of GI/M/1 type: the level rises by at most one, and falls by any amount.

    Parameters
    ----------
    blocks : list of (m, m) matrices, or (N, m, m) array
        A0 leads one level up, A1 stays, and An leads n - 1 levels down.
    time, boundary
        As for `QBD`.

    Examples
    --------
    >>> GIM1([0.4, 0.2, 0.3, 0.1]).block(1, 0)
    array([[0.4]])
    """

    direction: ClassVar[int] = -1
