"""Moving zeros of ``det(A(z) - zI)`` out of the way (He, Meini and Rhee 2001).

The m smallest zeros are the eigenvalues of G. Methods converge at a rate set by the gap between
them and the rest, so the largest of them is sent to 0, or the next one to infinity, or both.
"""

from dataclasses import dataclass

import numpy as np

from mamlab.numerics.arrays import Array
from mamlab.numerics.tilt import second_root
from mamlab.numerics.walk import Walk
from mamlab.solvers.duals import obstacle

SHIFTS = ("none", "one", "tau", "double")
MOVING_TAU = ("tau", "double")


@dataclass(frozen=True, eq=False)
class Shifted:
    """Blocks of any sign, whose solution is G less ``offset``."""

    blocks: Array
    offset: Array


def best_shift(walk: Walk) -> str:
    """The strongest shift that exists."""
    if obstacle(walk, second=False):
        return "none"
    return "one" if obstacle(walk, second=True) else "double"


def shifted(blocks: Array, walk: Walk, kind: str, speeds: Array) -> Shifted:
    """Shift ``blocks``: those of a stochastic irreducible walk, with rows divided by ``speeds``."""
    m = len(speeds)
    zeros = []
    if kind in ("one", "double"):
        zeros.append((walk.drifts[0] <= 0, 1.0, np.ones(m), walk.phase_laws[0]))
    if kind in MOVING_TAU:
        tau = second_root(walk)
        zeros.append((walk.drifts[0] > 0, tau.z, tau.right, tau.left))
    F, offset = blocks.copy(), np.zeros((m, m))
    F[1] -= np.eye(m)
    # The outer zero goes first, since that keeps the right vector of the inner one.
    for inner, z, right, left in sorted(zeros, key=lambda zero: zero[0]):
        if inner:
            row = np.full(m, 1 / right.sum())
            F[:-1] += _running_sums((F @ right)[:0:-1], z)[::-1, :, None] * row
            offset = z * np.outer(right, row)
        else:
            left = left * speeds
            F[1:] += _running_sums((left / left.sum() @ F)[:-1], 1 / z)[:, None, :]
    F[1] += np.eye(m)
    return Shifted(F, offset)


def _running_sums(terms: Array, factor: float) -> Array:
    """``factor * terms[k] + factor^2 * terms[k - 1] + ...``, for each k."""
    sums = factor * terms
    for k in range(1, len(sums)):
        sums[k] += factor * sums[k - 1]
    return sums
