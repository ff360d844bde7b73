"""Exponential changes of measure, which turn one walk into another with the same algebra.

Let ``growth(z)`` be the Perron root of ``Q(z) / z`` and v its right vector. It is convex in
``log z`` (Kingman 1961). The blocks ``z^(k-1) diag(v)^-1 Qk diag(v)``, less the growth on the
diagonal, form a walk that does not leak, and whose drift is the slope of the growth in ``log z``.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mamlab.errors import ConvergenceError
from mamlab.numerics.arrays import EPS, Array
from mamlab.numerics.gth import stationary_vector
from mamlab.numerics.perron import perron_vector
from mamlab.numerics.walk import Walk


@dataclass(frozen=True, eq=False)
class Tilt:
    """A walk tilted by ``z = exp(log_z)``, with the Perron root and vectors of ``Q(z) / z``."""

    log_z: float
    growth: float
    slope: float
    right: Array
    left: Array
    walk: Walk

    @property
    def z(self) -> float:
        """The factor for each level."""
        return float(np.exp(self.log_z))


def tilt(walk: Walk, log_z: float) -> Tilt:
    """Tilt an irreducible walk."""
    weighted = walk.rates * np.exp(log_z * walk.jumps)[:, None, None]
    # Near z = 1 the growth is of second order, and would drown in the rounding of exp() - 1.
    row_sums = np.expm1(log_z * walk.jumps) @ walk.row_sums - walk.leak
    right = perron_vector(weighted.sum(axis=0), row_sums)
    rates = weighted * (right / right[:, None])
    law = stationary_vector(rates.sum(axis=0))
    left = law / right
    left /= left.sum()
    growth = float(left @ row_sums)
    slope = float(walk.jumps @ rates.sum(axis=2) @ law)
    tilted = Walk(rates, np.zeros(len(law)), walk.clock + growth)
    return Tilt(log_z, growth, slope, right, left, tilted)


def _further(base: Tilt, log_z: float) -> Tilt:
    """Tilt a tilted walk again. Its Perron vector is nearly flat, and so found in a step or two."""
    more = tilt(base.walk, log_z - base.log_z)
    left = more.left / base.right
    right = more.right * base.right
    growth = base.growth + more.growth
    return Tilt(log_z, growth, more.slope, right / right.max(), left / left.sum(), more.walk)


def tangent(walk: Walk) -> Tilt:
    """The tilt of least growth, whose walk has zero drift.

    The walk must be irreducible, and unbounded both ways.
    """
    least = tilt(walk, 0.0)
    if least.slope != 0 and (walk.leak.any() or walk.drifts[0] != 0):
        least = _root(walk, lambda t: t.slope, least, -np.sign(least.slope))
    return replace(least, walk=replace(least.walk, balanced=True))


def _root(walk: Walk, value: Callable[[Tilt], float], start: Tilt, direction: float) -> Tilt:
    """The first tilt beyond ``start`` at which a monotone ``value`` is zero."""
    from scipy.optimize import brentq  # slow to import, and most solves never come here

    seen = {start.log_z: start}

    def at(log_z: float) -> Tilt:
        if log_z not in seen:
            nearest = min(seen.values(), key=lambda t: abs(t.log_z - log_z))
            close = abs(nearest.log_z - log_z) * len(walk.rates) < 0.2
            seen[log_z] = _further(nearest, log_z) if close else tilt(walk, log_z)
        return seen[log_z]

    reach = 600 / (len(walk.rates) - 2)
    near, stride = start.log_z, min(0.25, reach / 16)
    while abs(near) < reach:
        far = float(np.clip(near + direction * stride, -reach, reach))
        if np.sign(value(at(far))) != np.sign(value(start)):
            return at(brentq(lambda s: value(at(s)), near, far, xtol=EPS / 2, rtol=4 * EPS))
        near, stride = far, 2 * stride
    raise ConvergenceError(
        f"No root lies between z = exp(-{reach:.3g}) and exp({reach:.3g}), "
        "beyond which the blocks overflow."
    )
