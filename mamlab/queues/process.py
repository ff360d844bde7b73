"""The Markovian arrival process, which can time services as well as arrivals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains import checks
from mamlab.display import Displayed, listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen
from mamlab.numerics.graph import closed_classes
from mamlab.numerics.gth import stationary_vector
from mamlab.queues.law import Law
from mamlab.queues.phase_type import as_phase_type

# What the phase of a service process may do while nobody is there to serve.
IDLE = ("running", "frozen")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class MAP(Displayed):
    """A Markov process with generator ``D0 + D1``, whose moves in D1 are events.

    Attributes
    ----------
    D0, D1 : (m, m) arrays
    theta : (m,) array
        The stationary law of the phase.
    rate : float
        ``theta D1 1``, the mean number of events in unit time.

    Raises
    ------
    ModelError
        If ``D0 + D1`` is not an irreducible generator, or there are no events.

    Examples
    --------
    >>> MAP([[-2, 1], [1, -4]], [[1, 0], [0, 3]]).rate
    2.0
    """

    D0: Array
    D1: Array
    theta: Array
    rate: float

    def __init__(self, D0: ArrayLike, D1: ArrayLike) -> None:
        (quiet, first), (events, second) = checks.as_matrix(D0, "D0"), checks.as_matrix(D1, "D1")
        named = {"D0": quiet, "D1": events}
        checks.check_same_size(named)
        off_diagonal = ~np.eye(len(quiet), dtype=bool)
        cause = "is negative. In a MAP, only the diagonal of D0 is negative."
        checks.refuse((quiet < 0) & off_diagonal, quiet, "D0", cause)
        checks.refuse(events < 0, events, "D1", cause)
        outflow = (quiet * off_diagonal + events).sum(axis=1)
        excess = outflow + quiet.diagonal()
        wrong = np.flatnonzero(np.abs(excess) > 32 * max(first, second) * outflow)
        if wrong.size:
            row = int(wrong[0])
            raise ModelError(
                f"Row {row + 1} of D0 + D1 sums to {excess[row]:.6g}, not 0. Set the diagonal "
                f"entry of D0 to {-outflow[row]:.15g}, minus the sum of the row's other rates.",
                block="D0",
                row=row + 1,
            )
        if not events.any():
            raise ModelError("Block 'D1' is zero, so nothing happens. Give it a rate.", block="D1")
        np.fill_diagonal(quiet, -outflow)
        closed = closed_classes(quiet * off_diagonal + events)[0]
        if len(closed) < len(quiet):
            others = np.setdiff1d(np.arange(len(quiet)), closed)
            raise ModelError(
                f"D0 + D1 is reducible: row {listed(closed)} never leads to phase "
                f"{listed(others)}. Add a rate that does, or remove the phases that are not used.",
                block="D0",
                row=int(closed[0]) + 1,
            )
        theta = stationary_vector(quiet + events)
        vars(self).update(
            D0=frozen(quiet),
            D1=frozen(events),
            theta=frozen(theta),
            rate=float(theta @ events.sum(axis=1)),
        )

    @classmethod
    def renewal(cls, law: Law) -> Self:
        """The process whose events are separated by independent times of a phase-type law."""
        initial, T, exits = as_phase_type(law, "The law").reachable()
        return cls(T, np.outer(exits, initial))

    @property
    def clock(self) -> float:
        """The largest total rate of any phase."""
        return float(-self.D0.diagonal().min())

    def uniformised(self, rate: float) -> tuple[Array, Array]:
        """``K0 = I + D0 / rate`` and ``K1 = D1 / rate``, for a rate of at least `clock`."""
        return np.eye(len(self.D0)) + self.D0 / rate, self.D1 / rate

    def _facts(self) -> dict[str, object]:
        return {"D0": self.D0, "D1": self.D1, "rate": self.rate}
