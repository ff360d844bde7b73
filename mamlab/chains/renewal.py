"""Markov renewal processes of M/G/1 type, given by the transforms of their kernels."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mamlab.chains.kinds import MG1
from mamlab.display import Displayed
from mamlab.errors import ModelError

Transforms = Callable[[Any], Any] | Iterable[Callable[[Any], Any]]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class MarkovRenewal(Displayed):
    """``A_n(s)[i, j] = E[exp(-s T); the step goes n - 1 levels up, to phase j | phase i]``.

    T is the time that the step takes.

    Parameters
    ----------
    transforms : callable, or list of callables
        A function of s that returns ``[A0(s), A1(s), ...]``, or one function for each block.

    Attributes
    ----------
    chain : MG1
        The steps without their times: the blocks at s = 0.

    Examples
    --------
    >>> kernel = MarkovRenewal(lambda s: [3 / (4 + s), 0, 1 / (4 + s)])
    >>> kernel.chain.blocks.ravel(), kernel.blocks(4).ravel()
    (array([0.75, 0.  , 0.25]), array([0.375, 0.   , 0.125]))
    """

    transforms: Callable[[Any], Any]
    chain: MG1

    def __init__(self, transforms: Transforms) -> None:
        if not callable(transforms):
            parts = list(transforms) if isinstance(transforms, Iterable) else []
            if not parts or not all(map(callable, parts)):
                raise ModelError(
                    "MarkovRenewal takes a function of s that returns [A0(s), A1(s), ...], or a "
                    "list of functions. For blocks with no holding times, use MG1."
                )

            def transforms(s: complex) -> list[Any]:
                return [part(s) for part in parts]

        vars(self).update(transforms=transforms, chain=MG1(transforms(0.0), time="discrete"))

    def blocks(self, s: complex) -> NDArray[Any]:
        """The transforms at an s with ``Re s >= 0``, as an (N, m, m) array."""
        if not s.real >= 0:
            raise ModelError(f"s must have a real part of 0 or more, not {s!r}.")
        limit, given = self.chain.blocks, self.transforms(s)
        try:
            values = np.array([np.atleast_2d(block) for block in given], dtype=complex)
        except (TypeError, ValueError):
            values = np.empty(0, dtype=complex)
        if values.shape != limit.shape:
            raise ModelError(
                f"At s = {s:g} the transforms must be {len(limit)} blocks of numbers, each "
                f"{limit.shape[1]} × {limit.shape[1]}, as they are at s = 0."
            )
        faults = ~(np.abs(values) <= limit * (1 + 1e-9) + 1e-15)
        if not s.imag:
            faults |= (np.abs(values.imag) > 1e-15) | (values.real < -1e-15)
        for block, row, column in np.argwhere(faults).tolist():
            raise ModelError(
                f"Block 'A{block}', row {row + 1}, column {column + 1} is "
                f"{np.real_if_close(values[block, row, column]):.6g} at s = {s:g}, but "
                f"{limit[block, row, column]:.6g} at s = 0. A transform E[exp(-sT)] is largest at "
                "0, and is not negative for real s. Check the sign of s.",
                block=f"A{block}",
                row=row + 1,
                column=column + 1,
            )
        return values if s.imag else np.clip(values.real, 0, limit)

    def _facts(self) -> dict[str, object]:
        return {"phases": self.chain.phases, "blocks at s = 0": self.chain.blocks}
