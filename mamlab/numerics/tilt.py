"""Exponential changes of measure, which turn one walk into another with the same algebra.

Let ``growth(z)`` be the Perron root of ``Q(z) / z`` and v its right vector. It is convex in
``log z`` (Kingman 1961). The blocks ``z^(k-1) diag(v)^-1 Qk diag(v)``, less the growth on the
diagonal, form a walk that does not leak, and whose drift is the slope of the growth in ``log z``.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dgesv

from mamlab.errors import ConvergenceError
from mamlab.numerics.arrays import EPS, Array
from mamlab.numerics.gth import stationary_vector
from mamlab.numerics.perron import perron_vector
from mamlab.numerics.walk import Walk


@dataclass(frozen=True, eq=False)
class Tilt:
    """A walk tilted by ``z = exp(log_z)``, with the Perron root and vectors of ``Q(z) / z``.

    A growth no larger than ``noise`` could be rounding error.
    """

    log_z: float
    growth: float
    slope: float
    right: Array
    left: Array
    walk: Walk
    noise: float = 0.0

    @property
    def z(self) -> float:
        """The factor for each level."""
        return float(np.exp(self.log_z))


def tilt(walk: Walk, log_z: float, guess: Array | None = None) -> Tilt:
    """Tilt an irreducible walk. A ``guess`` at the right vector saves steps."""
    right = np.ones(len(walk.leak)) if guess is None else guess
    moves = walk.rates > 0
    for _ in range(3):
        logs = np.log(right)
        exponents = (log_z * walk.jumps[:, None, None] + (logs - logs[:, None])) * moves
        weighted = walk.rates * np.exp(exponents)
        # The growth is the Perron root less the clock. Work with whichever of the two is small:
        # near z = 1 the growth would drown in the rounding of exp() - 1.
        row_sums = weighted.sum(axis=(0, 2)) + walk.idling
        direct = row_sums.max() < walk.clock / 16
        sizes = row_sums
        if not direct:
            terms = walk.rates * np.expm1(exponents)
            row_sums = terms.sum(axis=(0, 2)) - walk.leak
            sizes = np.abs(terms).sum(axis=(0, 2)) + np.abs(walk.leak)
        factors = perron_vector(weighted.sum(axis=0), row_sums)
        right = right * factors
        right /= right.max()
        rates = weighted * (factors / factors[:, None])
        # Row sums far apart leave rounding errors that a slow phase would feel. Start afresh.
        slowest = min(walk.outflow.min(), rates.sum(axis=(0, 2)).min())
        if np.ptp(row_sums) <= 8 * slowest or factors.min() > 1 - 1e-13:
            break
    law = stationary_vector(rates.sum(axis=0))
    root = float(law / factors @ row_sums / (law / factors).sum())
    growth = root - walk.clock if direct else root
    clock = float(law @ (rates.sum(axis=(0, 2)) + walk.idling))
    slope = float(walk.jumps @ rates.sum(axis=2) @ law)
    left = law / right
    tilted = Walk(rates, np.zeros(len(law)), clock, stays=walk.idling)
    return Tilt(
        log_z, growth, slope, right, left / left.sum(), tilted, 2 * EPS * float(law @ sizes)
    )


def tangent(walk: Walk) -> Tilt:
    """The tilt of least growth, whose walk has zero drift.

    The walk must be irreducible, and unbounded both ways.
    """
    least = tilt(walk, 0.0)
    if least.slope != 0 and (walk.leak.any() or walk.drifts[0] != 0):
        least = _root(walk, lambda t: t.slope, least, -np.sign(least.slope))
    return replace(least, walk=replace(least.walk, balanced=True))


def lowest_root(walk: Walk) -> Tilt:
    """The tilt with the least z at which the growth is zero. Its walk is sure to fall.

    The walk must be irreducible, unbounded downward, and create no mass.
    """
    if walk.leak.any():
        return _zero_of_growth(walk, lambda t: t.growth, -1)
    return second_root(walk) if walk.drifts[0] > 0 else tilt(walk, 0.0)


def second_root(walk: Walk) -> Tilt:
    """The tilt with z other than 1 at which the growth is zero. It turns the drift round.

    The walk must be irreducible, with no leak, a nonzero drift, and unbounded against that drift.
    """
    drift = float(walk.drifts[0] / (walk.phase_laws[0] @ walk.outflow))
    # Dividing by log z removes the root at z = 1, and leaves a rising function.
    return _zero_of_growth(
        walk, lambda t: t.growth / t.log_z if t.log_z else drift, -np.sign(drift)
    )


def _zero_of_growth(walk: Walk, value: Callable[[Tilt], float], direction: float) -> Tilt:
    """Search with all phases at one speed, or the fast ones' rounding would swamp the slow."""
    speeds = walk.outflow
    even = Walk(walk.jump_chain, walk.leak / speeds, 1.0)
    found = _by_newton(even, direction) or _root(even, value, tilt(even, 0.0), direction)
    tilted = Walk(found.walk.rates * speeds[:, None], found.walk.leak, walk.clock)
    left = found.left / speeds
    slope = found.slope * float(found.left @ found.right / (left @ found.right))
    return Tilt(found.log_z, 0.0, slope, found.right, left / left.sum(), tilted)


def _by_newton(walk: Walk, direction: float) -> Tilt | None:
    """The zero of the growth at which it rises in ``direction``, if Newton's method finds it.

    The steps move log z and the right vector together, which needs no Perron vector on the way.
    """
    m, jumps, switches = len(walk.leak), walk.jumps, walk.switches
    flat, traffic = walk.rates.reshape(len(jumps), -1), walk.row_sums @ walk.phase_laws[0]
    leaving = switches.sum(axis=1) + walk.leak
    # Averaged over the phases the growth is a convex function, and its zero is a good start.
    s, leak = direction * min(0.5, 2 / len(jumps)), walk.leak @ walk.phase_laws[0]
    with np.errstate(all="ignore"):
        for _ in range(30):
            extra = np.expm1(s * jumps)
            slope = traffic @ (jumps * (extra + 1))
            step = (traffic @ extra - leak) / slope if slope * direction > 0 else -s
            s -= np.clip(step, -1, 1)
            if not abs(step) > 0.01 * abs(s):
                break
        # The vector is 1 + bend, so that a z near 1 loses nothing to cancellation.
        bend, system, small = np.zeros(m), np.zeros((m + 1, m + 1)), False
        system[m, :m] = 1
        for _ in range(12):
            extra = np.expm1(s * jumps)
            added, derivative = (np.array([extra, jumps * (extra + 1)]) @ flat).reshape(2, m, m)
            system[:m, :m] = added + switches - np.diag(leaving)
            system[:m, m] = derivative @ (1 + bend)
            miss = system[:m, :m] @ bend + added.sum(axis=1) - walk.leak
            steps = dgesv(system, np.append(miss, 0))[2]
            bend, s = bend - steps[:m], s - steps[m]
            if small := np.abs(steps).max() <= 1e-9 * abs(s):
                break
    if not (small and bend.min() > -0.99 and abs(s) * len(jumps) < 300):
        return None
    right = (1 + bend) / (1 + bend.max())
    for _ in range(3):
        found = tilt(walk, s, right)
        if not found.slope * direction > 0:
            break
        if abs(found.growth) <= found.noise:
            return found
        s, right = s - found.growth / found.slope, found.right
    return None


def _root(walk: Walk, value: Callable[[Tilt], float], start: Tilt, direction: float) -> Tilt:
    """The first tilt beyond ``start`` at which a monotone ``value`` is zero."""
    from scipy.optimize import brentq  # slow to import, and most solves never come here

    seen = {start.log_z: start}

    def at(log_z: float) -> Tilt:
        if log_z not in seen:
            nearest = min(seen.values(), key=lambda t: abs(t.log_z - log_z))
            close = abs(nearest.log_z - log_z) * len(walk.rates) < 0.2
            seen[log_z] = tilt(walk, log_z, nearest.right if close else None)
        return seen[log_z]

    reach = 600 / (len(walk.rates) - 2 if direction > 0 else 1)
    near, stride = start.log_z, min(0.25, reach / 16)
    while abs(near) < reach:
        far = float(np.clip(near + direction * stride, -reach, reach))
        if np.sign(value(at(far))) != np.sign(value(start)):
            # Where phases switch slowly, the vectors feel a change in z far below its rounding.
            fine = EPS * max(walk.rates[walk.rates > 0].min() / walk.outflow.max(), EPS) / 2
            return at(brentq(lambda s: value(at(s)), near, far, (), fine, 4 * EPS, maxiter=500))
        near, stride = far, 2 * stride
    raise ConvergenceError(
        f"No root lies before z = exp({direction * reach:.3g}), beyond which the blocks overflow."
    )
