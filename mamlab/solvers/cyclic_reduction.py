"""Cyclic reduction for three blocks (Bini and Meini 1995), without subtraction.

Each step watches the walk on every second level of the step before. All that is carried from
step to step is nonnegative, and each diagonal is rebuilt from the rest of its row, so entries
keep a small relative error even at null recurrence (Ye 2002 does this for logarithmic reduction).
"""

from dataclasses import dataclass

import numpy as np

from mamlab.numerics.arrays import EPS, TINY, Array
from mamlab.numerics.gth import sojourn, trapped
from mamlab.numerics.walk import Walk
from mamlab.solvers.solution import Progress

# A probability that cannot matter, even beside rates that are 1e14 apart.
NEGLIGIBLE = 1e-30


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
    m = len(walk.leak)
    down, local, up = walk.rates
    fall, rise = walk.row_sums[0], walk.row_sums[2]
    leak, first_leak, first_local = walk.leak, walk.leak, local
    leaky = bool(leak.any())
    complete = complete and walk.sure_to_fall
    scale = 1 / (rise + TINY)
    moves = np.concatenate([down, up])

    def finish() -> Descent:
        exits = walk.row_sums[0] + first_leak
        return Descent(*sojourn_or_stuck(*(closed or (first_local, exits + rise))))

    while True:
        times, stuck = sojourn_or_stuck(local, fall + rise + leak)
        if stuck is not None:
            leak, leaky, complete = leak + stuck, True, False
        ends = times @ np.concatenate([moves[:m], moves[m:]], axis=1)
        pairs = moves @ ends
        if leaky:
            lost = moves @ (times @ leak)
            leak, first_leak = leak + lost[:m] + lost[m:], first_leak + lost[m:]
        returns = pairs[m:, :m]
        first_local = first_local + returns
        local = local + returns + pairs[:m, m:]
        moves = np.concatenate([pairs[:m, :m], pairs[m:, m:]])
        totals = moves.sum(axis=1)
        fall, rise = totals[:m], totals[m:]

        # `rise` is the rate of the excursions that are still open.
        falls = ends[:, :m].sum(axis=1)
        gap = (rise * scale).max() * min(1.0, 2 * falls.max())
        done = gap <= NEGLIGIBLE
        closed = None
        if complete and not done:
            landing, doubt = _landing(ends[:, :m], falls)
            filled = first_local + np.outer(rise, landing)
            unsure = np.outer(rise, doubt)
            gap = (unsure / (filled + unsure + TINY)).max()
            done = gap <= 8 * EPS
            closed = filled, walk.row_sums[0]
        elif not done and 2 ** len(progress.history) > m:
            # Some phases escape upward and others fall, so neither factor of the gap is small.
            done = (returns.sum(axis=1) * scale).max() <= NEGLIGIBLE**1.5
        if progress.step(gap, done, finish):
            return finish()


def _landing(down: Array, totals: Array) -> tuple[Array, Array]:
    """The phase in which a long descent ends, and a bound on the error in each of its entries.

    The true law is a mixture of the rows of ``down``, each divided by its total.
    """
    if not totals.all():
        down, totals = down[totals > 0], totals[totals > 0]
    laws = down / totals[:, None]
    return laws[0], laws.max(axis=0) - laws.min(axis=0)
