"""The law of the wait before service."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains.checks import whole_number
from mamlab.display import Displayed
from mamlab.numerics.arrays import Array
from mamlab.queues.exponentials import survival
from mamlab.queues.law import like_input, numbers


@dataclass(frozen=True, eq=False, repr=False)
class WaitingTime(Displayed):
    """The time W from arrival to the start of service: ``P(W > t) = start exp(t T) 1``.

    Attributes
    ----------
    start : (m,) array
        The chance that an arrival finds the server busy, in each phase.
    T : (m, m) array
        ``D0 + R D1``
    """

    start: Array
    T: Array

    def tail(self, t: ArrayLike) -> Any:
        """``P(W > t)``, for a number or an array."""
        times = numbers(t, "t")
        inside = (times >= 0) & (times < np.inf)
        values = np.array(times < 0, dtype=float)
        values[inside] = survival(self.start, self.T, times[inside])
        return like_input(values)

    def moment(self, k: int) -> float:
        """``E[W^k] = k! start (-T)^-k 1``"""
        if whole_number(k, "The order") == 0:
            return 1.0
        row = self.start
        for n in range(1, k + 1):
            row = n * np.linalg.solve(-self.T.T, row)
        return float(row.sum())

    @cached_property
    def mean(self) -> float:
        """The mean wait, with the waits of 0 counted."""
        return self.moment(1)

    @property
    def variance(self) -> float:
        """The variance of the wait."""
        return self.moment(2) - self.mean**2

    @cached_property
    def decay_rate(self) -> float:
        """The η for which the tail falls like ``exp(-η t)``."""
        return float(-np.linalg.eigvals(self.T).real.max())

    def _facts(self) -> dict[str, object]:
        return {
            "chance of waiting": float(self.start.sum()),
            "mean": self.mean,
            "decay rate": self.decay_rate,
        }
