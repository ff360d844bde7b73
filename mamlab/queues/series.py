"""Where to cut the series ``a*(Q) = a_0 + a_1 Q + ...`` of He (1999), and the bound on sp(Q)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, spectral_radius
from mamlab.queues.law import Law
from mamlab.queues.process import MAP

MOST_TICKS = 16_384
_LONG = 4096


@dataclass(frozen=True, eq=False, repr=False)
class RadiusBound(Displayed):
    """Upper bounds on two spectral radii.

    Attributes
    ----------
    Q, R : float
        The last t, which bounds sp(Q), and ``a*(t)``, which bounds sp(R).
    trials : tuple of (float, float)
        Each t that was tried, with ``sp(K(a*(t)))``.
    """

    Q: float
    R: float
    trials: tuple[tuple[float, float], ...]

    def _facts(self) -> dict[str, object]:
        return {"sp(Q) at most": self.Q, "sp(R) at most": self.R, "trials": len(self.trials)}


def is_stable(law: Law, service: MAP) -> bool:
    """Whether the load is below 1 by more than rounding."""
    return law.mean * service.rate > 1 + 1e-14


def radius_bound(law: Law, service: MAP, xi: float) -> RadiusBound:
    """Move t from 1/2 halfway to 1 until ``sp(K0 + a*(t) K1) ≤ t``."""
    K0, K1 = service.uniformised(xi)
    t, trials = 0.5, []
    # Nearer to 1, rounding would decide the test.
    while is_stable(law, service) and t < 1 - 1e-12:
        s = law.transform(xi * (1 - t))
        trials.append((t, spectral_radius(K0 + s * K1)))
        if trials[-1][1] <= t:
            return RadiusBound(t, s, tuple(trials))
        t = (1 + t) / 2
    return RadiusBound(1.0, 1.0, tuple(trials))


def cut_series(
    law: Law, clock: float, tolerance: float, radius: Callable[[], float] | None = None
) -> tuple[Array, float]:
    """The terms ``a_0, ..., a_N``, with the rest added to the last, and the size of that rest.

    The rest is at most the tolerance. A long series may stop sooner if ``radius`` gives a bound on
    sp(Q): it stops once the rest times the bound to the power N is far below the tolerance.
    """
    count, shrink = 256, 1.0
    while True:
        terms = law.ticks(clock, count)
        if count == _LONG and terms[-1] > tolerance and radius is not None:
            shrink = radius()
        rests = terms[::-1].cumsum()[::-1][1:]
        effects = rests * np.minimum(1e4 * shrink ** np.arange(count), 1)
        enough = np.flatnonzero(effects[1:] <= tolerance)
        if enough.size:
            last = int(enough[0]) + 1
            kept = np.append(terms[:last], rests[last - 1])
            return kept / kept.sum(), float(rests[last])
        if count >= MOST_TICKS:
            raise ModelError(
                f"With chance {rests[-1]:.2g}, a time between arrivals holds {count:,} or more "
                f"ticks at the fastest service rate, {clock:.6g}, which is too many to sum. The "
                "law's tail is too heavy for this load, or the rates are too far apart. Choose a "
                "tolerance= above twice that chance, a lighter tail or slower phases."
            )
        count *= 4


def queue_series(law: Law, service: MAP, tolerance: float | None) -> tuple[Array, float]:
    """`cut_series` at the service's own clock. With no tolerance, R is right to rounding."""
    if tolerance is not None:
        return cut_series(law, service.clock, tolerance / 2)
    return cut_series(
        law, service.clock, 1e-16, lambda: radius_bound(law, service, service.clock).Q
    )
