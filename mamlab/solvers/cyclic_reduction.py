"""Cyclic reduction for three blocks (Bini and Meini 1995), without subtraction.

Each step watches the walk on every second level of the step before. All that is carried from
step to step is nonnegative, and each diagonal is rebuilt from the rest of its row, so entries
keep a small relative error even at null recurrence (Ye 2002 does this for logarithmic reduction).
"""

from dataclasses import dataclass

import numpy as np

from mamlab.numerics.arrays import TINY, Array, least, most, ones
from mamlab.numerics.gth import sojourn, trapped
from mamlab.numerics.walk import Walk
from mamlab.solvers.solution import Progress

# A probability that cannot matter, even beside rates that are 1e14 apart.
NEGLIGIBLE = 1e-30
# The relative error allowed in each rate, when the open excursions are closed off.
_CLOSED = 4e-15


@dataclass(frozen=True, eq=False)
class Descent:
    """The walk watched on its first level until it goes below.

    Attributes
    ----------
    times : (m, m) array
        The mean time spent in each phase of that level, ``(-Q1 - Q2 G)^-1``.
    stuck : (m,) array or None
        Positive for any phases in which the walk stays for ever, so that ``times`` is too small.
    """

    times: Array
    stuck: Array | None


def sojourn_or_stuck(rates: Array, exits: Array) -> tuple[Array, Array | None]:
    """Mean times before the exit. A state that can never exit is as good as killed: say which."""
    try:
        return sojourn(rates, exits), None
    except np.linalg.LinAlgError:
        stuck = trapped(rates, exits)
        return sojourn(rates, exits + stuck), stuck


def descend(walk: Walk, progress: Progress[Descent], *, complete: bool = True) -> Descent:
    """Solve ``Q0 + Q1 G + Q2 G^2 = 0`` for a walk that creates no mass.

    With ``complete``, the long excursions that are not yet accounted for are closed off as soon
    as they have forgotten their first phase. When the walk is sure to fall, that converges as fast
    as shifting the root z = 1 (He, Meini and Rhee 2001), and it needs no subtraction.
    """
    down, local, up = walk.rates
    fall, _, rise = walk.row_sums
    one, exits = ones(len(fall)), fall
    leak, first_leak, first_local, leaky = walk.leak, walk.leak, local, walk.leaks
    complete = complete and walk.sure_to_fall
    scale = 1 / (rise + TINY)

    def finish() -> Descent:
        if landing is not None:
            return Descent(*sojourn_or_stuck(first_local + rise[:, None] * landing, exits))
        return Descent(*sojourn_or_stuck(first_local, exits + first_leak + rise))

    while True:
        times, stuck = sojourn_or_stuck(local, fall + rise + leak if leaky else fall + rise)
        if stuck is not None:
            leak, leaky, complete = leak + stuck, True, False
        if leaky:
            lost = times.dot(leak)
            leak, first_leak = leak + down.dot(lost) + up.dot(lost), first_leak + up.dot(lost)
        descents, above = times.dot(down), down
        returns, down = up.dot(descents), down.dot(descents)
        first_local = first_local + returns
        # `rise` is the rate of the excursions that are still open.
        falls, fall, rise = times.dot(fall), down.dot(one), up.dot(times.dot(rise))
        gap = most(rise * scale) * min(1.0, 2 * most(falls))
        done = gap <= NEGLIGIBLE
        landing = None
        if complete and not done:
            landing, doubt = _landing(down, fall)
            gap *= most(doubt)
            if gap <= 1e-12:
                unsure = rise[:, None] * doubt
                gap = most(unsure / (first_local + rise[:, None] * landing + unsure + TINY))
                done = gap <= _CLOSED
        elif not done and 2 ** len(progress.history) > len(one):
            # Some phases escape upward and others fall, so neither factor of the gap is small.
            done = most(returns.dot(one) * scale) <= NEGLIGIBLE**1.5
        if progress.step(gap, done, finish):
            return finish()
        climbs = times.dot(up)
        local, up = local + returns + above.dot(climbs), up.dot(climbs)
        rise = up.dot(one)


def _landing(down: Array, totals: Array) -> tuple[Array, Array]:
    """The phase in which a long descent ends, and a bound on the error in each of its entries.

    The true law is a mixture of the rows of ``down``, each divided by its total.
    """
    if not least(totals) > 0:
        down, totals = down[totals > 0], totals[totals > 0]
    laws = down / totals[:, None]
    return laws[0], np.maximum.reduce(laws) - np.minimum.reduce(laws)
