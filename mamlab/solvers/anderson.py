"""The U-based iteration among stochastic matrices, with Anderson's (1965) acceleration.

When the walk is sure to fall, G is the only stochastic solution. So a limit that is stochastic and
nonnegative is the minimal one, whatever path the acceleration took to it.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from mamlab.numerics.arrays import EPS, TINY, Array
from mamlab.numerics.gth import sojourn
from mamlab.numerics.polynomial import evaluator, tails_at_matrix
from mamlab.numerics.walk import Walk
from mamlab.solvers.accuracy import amplification
from mamlab.solvers.solution import Progress

_MEMORY = 10


def accelerated(walk: Walk, progress: Progress[Array], tolerance: float) -> Array:
    """G of a walk that is sure to fall. It stops on the relative change in every entry."""
    m, down, exits = len(walk.leak), walk.rates[0], walk.row_sums[0]
    returns = evaluator(walk.rates[1:])
    X = np.tile(down.sum(axis=0) / exits.sum(), (m, 1))
    images, misses = np.zeros((_MEMORY, m * m)), np.zeros((_MEMORY, m * m))
    last: tuple[Array, Array] | None = None
    while True:
        times = sojourn(returns(X), exits)
        G = times.dot(down)
        image = G.reshape(-1)
        miss = image - X.reshape(-1)
        change = (np.abs(miss) / (image + TINY)).max()
        stalled = change < 10 * tolerance and change >= min(progress.history, default=np.inf)
        if progress.step(min(change, 1.0), change <= tolerance or stalled, G.copy):
            break
        if last is not None:
            step = len(progress.history) - 2
            slot, known = step % _MEMORY, min(step + 1, _MEMORY)
            difference = miss - last[1]
            length = np.sqrt(difference.dot(difference)) + 1e-150
            misses[slot], images[slot] = difference / length, (image - last[0]) / length
            gram = misses[:known].dot(misses[:known].T)
            gram.reshape(-1)[:: known + 1] += 1e-12
            weights = dposv(gram, misses[:known].dot(miss))[1]
            mixed = (image - weights.dot(images[:known])).reshape(m, m)
        X = mixed if last is not None and mixed.min() >= 0 else G
        last = image, miss

    climbs = times @ tails_at_matrix(walk.rates[2:], G)
    # An error has rows that sum to zero, and each factor G shrinks it by Doeblin's coefficient.
    shrink = max(1 - G.min(axis=0).sum(), 0.0) ** np.arange(1, len(climbs) + 1)
    error = amplification(np.tensordot(shrink, climbs, axes=1)).max() * max(change, EPS)
    if error > 30 * tolerance:
        raise progress.failure(f"can only vouch for an error below {error:.0e}")
    return G
