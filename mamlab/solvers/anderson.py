"""The U-based iteration among stochastic matrices, with Anderson's (1965) acceleration.

When the walk is sure to fall, G is the only stochastic solution. So a limit that is stochastic and
nonnegative is the minimal one, whatever path the acceleration took to it.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from mamlab.numerics.arrays import EPS, TINY, Array, least, most, ones
from mamlab.numerics.gth import sojourn
from mamlab.numerics.polynomial import evaluator
from mamlab.numerics.walk import Walk
from mamlab.solvers.accuracy import SLACK, stochastic_amplification
from mamlab.solvers.solution import Progress

_MEMORY = 10


def accelerated(walk: Walk, progress: Progress[Array], tolerance: float) -> Array:
    """G of a walk that is sure to fall. It stops on the relative change in every entry."""
    m, down, exits = len(walk.leak), walk.rates[0], walk.row_sums[0]
    returns = evaluator(walk.rates[1:])
    X = np.empty((m, m))
    X[:] = ones(m).dot(down) / exits.sum()
    mixer, best, factor = _Mixer(m * m), np.inf, 0.0
    while True:
        times = sojourn(returns(X), exits)
        G = times.dot(down)
        miss = G - X
        change = most(np.abs(miss) / (G + TINY))
        done, stalled = False, best <= change < 10 * tolerance or change <= 2 * EPS
        if change <= tolerance or stalled:
            factor = factor or stochastic_amplification(walk, times, G)
            done = factor * max(change, EPS) <= SLACK * tolerance
            if not done and (stalled or factor * EPS > SLACK * tolerance):
                raise progress.failure(f"can only vouch for an error below {factor * EPS:.0e}")
        if progress.step(min(change, 1.0), done, G.copy):
            return G
        X, best = mixer.mix(G.ravel(), miss.ravel()).reshape(m, m), min(best, change)


class _Mixer:
    """Combines the last few images with the weights that would best cancel their misses."""

    def __init__(self, size: int) -> None:
        self._images, self._misses = np.empty((2, _MEMORY, size))
        self._gram = np.empty((_MEMORY, _MEMORY))
        self._steps = 0

    def mix(self, image: Array, miss: Array) -> Array:
        """The next point, which is the plain image if the mixture has a negative entry."""
        slot, known = self._steps % _MEMORY, min(self._steps + 1, _MEMORY)
        self._steps += 1
        self._images[slot], self._misses[slot] = image, miss
        products = self._misses[:known].dot(miss)
        products[slot] *= 1 + 1e-12
        self._gram[slot, :known] = self._gram[:known, slot] = products
        _, weights, failed = dposv(self._gram[:known, :known], ones(known))
        if failed:
            return image
        mixed = (weights / weights.dot(ones(known))).dot(self._images[:known])
        return mixed if least(mixed) >= 0 else image
