"""A simulated path."""

from dataclasses import dataclass

import numpy as np

from mamlab.chains.checks import whole_number
from mamlab.display import Displayed
from mamlab.numerics.arrays import Array, Indices

Seed = int | np.random.Generator | None


@dataclass(frozen=True, eq=False, repr=False)
class Path(Displayed):
    """One path: the state at the start and after each step.

    Attributes
    ----------
    levels, phases : (steps + 1,) arrays of int
        Phases count from 0, so that they index the blocks.
    times : (steps + 1,) array
        When each state was entered. In continuous time, a step is one jump.
    """

    levels: Indices
    phases: Indices
    times: Array

    def marginal(self, n: int) -> Array:
        """The share of the time spent in each of the levels 0 to n - 1."""
        stays = np.diff(self.times) if self.times[-1] > 0 else np.ones(1)
        time_in = np.bincount(self.levels[: len(stays)], stays, whole_number(n, "n"))
        return time_in[:n] / stays.sum()

    def _facts(self) -> dict[str, object]:
        return {"steps": len(self.levels) - 1, "levels": self.levels, "phases": self.phases}
