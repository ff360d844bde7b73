"""G and R for three blocks. Both follow from the time spent on a level before going below it."""

from collections.abc import Callable

import numpy as np

from mamlab.display import listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.numerics.walk import Walk
from mamlab.solvers import logarithmic_reduction
from mamlab.solvers.cyclic_reduction import Descent, descend, sojourn_or_stuck
from mamlab.solvers.solution import Progress


def rate_matrix(walk: Walk, descent: Descent) -> Array:
    """``R = up (-local - up G)^-1``"""
    R = walk.rates[2] @ descent.times
    if (
        descent.stuck is not None
        and (endless := np.flatnonzero(R.any(axis=0) * descent.stuck)).size
    ):
        raise ModelError(
            f"R is infinite: in phase {listed(endless)} the chain comes back to the same level for "
            "ever and never goes below it. Give that phase a way down or a way out.",
            row=int(endless[0]) + 1,
        )
    return R


def by_cyclic_reduction(
    walk: Walk, want_R: bool, progress: Progress[Array], *, complete: bool
) -> Array:
    """G, or R, of a walk whose blocks are down, local and up."""
    pick = _picker(walk, want_R)
    return pick(descend(walk, progress.through(pick), complete=complete))


def by_logarithmic_reduction(
    walk: Walk, want_R: bool, progress: Progress[Array], tolerance: float
) -> Array:
    """G, or R, of a walk whose blocks are down, local and up."""

    def from_G(G: Array) -> Array:
        if not want_R:
            return G
        _, local, up = walk.rates
        lost = 1 - G.sum(axis=1)
        lost[lost < 1e-15 * len(G)] = 0
        times, stuck = sojourn_or_stuck(local + up @ G, walk.row_sums[0] + walk.leak + up @ lost)
        return rate_matrix(walk, Descent(times, stuck))

    return from_G(
        logarithmic_reduction.without_subtraction(walk, progress.through(from_G), tolerance)
    )


def _picker(walk: Walk, want_R: bool) -> Callable[[Descent], Array]:
    if want_R:
        return lambda descent: rate_matrix(walk, descent)
    return lambda descent: descent.times @ walk.rates[0]
