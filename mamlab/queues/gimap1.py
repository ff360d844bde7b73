"""The GI/MAP/1 queue of He (1999, Section 7). Equation numbers are the paper's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.analysis.distribution import Recursion
from mamlab.analysis.stationary import Stationary
from mamlab.chains import GIM1, checks
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen, norm, spectral_radius
from mamlab.queues import series, simulation
from mamlab.queues.embedded import EmbeddedChain, check_options, gi_map_1
from mamlab.queues.exponentials import power_series
from mamlab.queues.law import Law, generator
from mamlab.queues.process import MAP
from mamlab.queues.scipy_laws import as_law
from mamlab.queues.waiting import WaitingTime
from mamlab.solvers import solve_R


@dataclass(frozen=True, eq=False, repr=False, init=False)
class GIMAP1(Displayed):
    """One server, in order of arrival, with ``R = ∫ exp(t (D0 + R D1)) dF(t)``.

    Parameters
    ----------
    law, D0, D1, tolerance, idle
        As for `gi_map_1`.
    xi : float, optional
        The rate ξ that defines Q, at least the largest ``-D0[i, i]``. The paper wants it above
        both that and 1, so by default it is 1.05 times the larger. It changes no distribution.

    Attributes
    ----------
    law : Law
    service : MAP
    load : float
        The arrival rate over the service rate.

    Examples
    --------
    >>> from mamlab.queues import Exponential
    >>> queue = GIMAP1(Exponential(3), [[-4]], [[4]])
    >>> round(queue.queue_length().mean, 10), round(queue.waiting_time().mean, 10)
    (3.0, 0.75)
    """

    law: Law
    service: MAP
    load: float
    xi: float
    idle: str
    tolerance: float | None

    def __init__(
        self,
        law: Any,
        D0: ArrayLike,
        D1: ArrayLike,
        *,
        tolerance: float | None = None,
        idle: str = "running",
        xi: float | None = None,
    ) -> None:
        law, service = as_law(law), MAP(D0, D1)
        check_options(tolerance, idle)
        xi = 1.05 * max(1.0, service.clock) if xi is None else checks.positive_number(xi, "xi")
        if xi < service.clock:
            raise ModelError(f"xi must be at least the fastest total rate, {service.clock:.17g}.")
        load = 1 / (law.mean * service.rate)
        vars(self).update(
            law=law, service=service, load=load, xi=xi, idle=idle, tolerance=tolerance
        )

    @property
    def stable(self) -> bool:
        """Whether the load is below 1."""
        return series.is_stable(self.law, self.service)

    @cached_property
    def chain(self) -> EmbeddedChain:
        """The chain just before arrivals. Nothing else here needs its blocks."""
        D0, D1 = self.service.D0, self.service.D1
        return gi_map_1(self.law, D0, D1, tolerance=self.tolerance, idle=self.idle)

    @cached_property
    def R(self) -> Array:
        """The minimal nonnegative solution of (7.1), found as ``a*(Q)`` from (7.4)."""
        terms, _ = series.queue_series(self.law, self.service, self.tolerance)
        K0, K1 = self.service.uniformised(self.service.clock)
        blocks = terms[:, None, None] * K1
        blocks[0] += K0
        return frozen(power_series(terms, solve_R(GIM1(blocks, time="discrete")).matrix))

    @cached_property
    def T(self) -> Array:
        """``D0 + R D1``, the exponent in (7.1) and in the tail of the waiting time."""
        return frozen(self.service.D0 + self.R @ self.service.D1)

    @cached_property
    def Q(self) -> Array:
        """``I + (D0 + R D1) / ξ``, the minimal solution of ``Q = K0 + a*(Q) K1``, (7.4)."""
        K0, K1 = self.service.uniformised(self.xi)
        return frozen(K0 + self.R @ K1)

    @property
    def radius_R(self) -> float:
        """sp(R)"""
        return spectral_radius(self.R)

    @property
    def radius_Q(self) -> float:
        """sp(Q)"""
        return spectral_radius(self.Q)

    @cached_property
    def waiting_matrix(self) -> Array:
        """``-(D0 + R D1)^-1``, which Theorem 7.2 orders in (7.6)."""
        self._require_stable("finite matrix -(D0 + R D1)^-1")
        return frozen(np.maximum(np.linalg.inv(-self.T), 0))

    def exponential_form(self, X: ArrayLike) -> Array:
        """``∫ exp(t (D0 + X D1)) dF(t)``, the right side of (7.1), for a nonnegative X."""
        D0, D1, clock = self.service.D0, self.service.D1, self.service.clock
        matrix, _ = checks.as_matrix(X, "X")
        checks.check_shape(matrix, "X", (len(D0), len(D0)), "it stands in for R")
        checks.refuse(matrix < 0, matrix, "X", "is negative, but X stands in for R.")
        T = D0 + matrix @ D1
        if (closed := self.law.at_matrix(T)) is not None:
            return closed
        Q = np.eye(len(T)) + T / clock
        radius = spectral_radius(Q)
        if radius > 1 + 1e-12:
            raise ModelError(
                "At this X the exponential grows with t, so the integral may be infinite for a "
                "scipy.stats law. Try a smaller X."
            )
        terms, _ = series.cut_series(self.law, clock, self.tolerance or 1e-16, lambda: radius)
        return power_series(terms, Q)

    def residual(self, X: ArrayLike | None = None) -> float:
        """The largest absolute row sum of the difference of the sides of (7.1), at X or else R."""
        matrix = self.R if X is None else checks.as_matrix(X, "X")[0]
        return norm(self.exponential_form(matrix) - matrix)

    def radius_from_Q(self) -> float:
        """``sp(R) = f*(ξ (1 - sp(Q)))``. The paper's (7.5) prints ``f*(sp(Q))`` for this."""
        return self.law.transform(self.xi * max(1 - self.radius_Q, 0))

    def radius_bound(self) -> series.RadiusBound:
        """Bound sp(Q) and sp(R) from above, with no solving, by the paper's steps (i) to (iii).

        From t = 1/2, t moves halfway to 1 until ``sp(K0 + a*(t) K1) ≤ t``. The paper prints that
        test the other way round. For an unstable queue both bounds are 1.
        """
        return series.radius_bound(self.law, self.service, self.xi)

    def queue_length(self, at: str = "arrivals") -> Stationary:
        """The law of the number of customers, with the one in service, and of the phase.

        Parameters
        ----------
        at : "arrivals" or "any time"
            Just before an arrival, where level k has ``x0 R^k``, or averaged over time.
        """
        checks.one_of(at, "at", ("arrivals", "any time"))
        self._require_stable("stationary queue length")
        R, same = self.R, np.eye(len(self.R))
        ground, resolvent = self._empty_on_arrival
        first = ground @ R
        if at == "any time":
            # The integral of exp(t T) (1 - F(t)), over the mean time between arrivals.
            since = (same - R) @ self.waiting_matrix / self.law.mean
            first = ground @ since
            if self.idle == "running":
                ground = self.service.theta - first @ resolvent
            else:
                ground = (ground - first) @ self.waiting_matrix @ self.service.D1
        above = Recursion(np.maximum(first, 0)[None], R[None], resolvent)
        return Stationary(np.maximum(ground, 0), above, len(R))

    def waiting_time(self) -> WaitingTime:
        """The law of the wait before service: ``P(W > t) = x0 R (I - R)^-1 exp(t T) 1``."""
        self._require_stable("stationary waiting time")
        ground, resolvent = self._empty_on_arrival
        return WaitingTime(frozen(ground @ self.R @ resolvent), self.T)

    def simulate_waits(self, n: int, seed: int | None = None) -> Array:
        """The waits of the first n customers, of whom the first finds the queue empty."""
        rng = generator(seed)
        gaps = self.law.sample(n, int(rng.integers(2**63)))
        return simulation.waits(gaps, self.service, self.idle, rng)

    @cached_property
    def _empty_on_arrival(self) -> tuple[Array, Array]:
        """x0 and ``(I - R)^-1``. A phase that never stops has the law θ at arrivals too."""
        gap = np.eye(len(self.R)) - self.R
        resolvent = np.maximum(np.linalg.inv(gap), 0)
        ground = np.maximum(self.service.theta @ gap, 0)
        if self.idle == "frozen":
            ground = ground @ self.service.D1
        return ground / (ground @ resolvent).sum(), resolvent

    def _require_stable(self, what: str) -> None:
        if not self.stable:
            raise ModelError(
                f"The queue is unstable, so it has no {what}. Its load is {self.load:.6g}: "
                f"customers arrive at rate {1 / self.law.mean:.6g} and are served at rate "
                f"{self.service.rate:.6g}. Slow the arrivals or speed up the service."
            )

    def _facts(self) -> dict[str, object]:
        return {
            "mean time between arrivals": self.law.mean,
            "service rate": self.service.rate,
            "load": self.load,
            "phase while idle": self.idle,
        }
