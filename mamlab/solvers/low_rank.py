"""Three blocks, of which ``up`` or ``down`` has low rank r.

Then ``up G`` has rank r too. One inverse of the local block is enough, and the U-based iteration
updates it by Woodbury's formula in ``O(m^2 r)`` a step.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgesv

from mamlab.numerics.arrays import EPS, TINY, Array, frozen, most, ones
from mamlab.numerics.gth import sojourn
from mamlab.numerics.walk import Walk
from mamlab.solvers.accuracy import SLACK, stochastic_amplification
from mamlab.solvers.solution import Progress

LEAST_PHASES = 100
_MOST_RANK, _SPARE = 16, 6


def sojourn_times(walk: Walk, progress: Progress[Array], tolerance: float) -> Array:
    """``(-local - up G)^-1``, for a walk that is sure to fall.

    Raises
    ------
    ConvergenceError
        If the walk is not of this kind, or rounding may have spoilt a small entry.
    """
    down, local, up = walk.rates
    fall, _, rise = walk.row_sums
    up_factors = _factors(up)
    factors = up_factors or _factors(down)
    if factors is None or not walk.sure_to_fall:
        raise progress.failure("needs a block of low rank, and a stochastic G")
    K, (P, S) = sojourn(local, fall + rise), factors
    landing = fall.dot(K).dot(down)
    landing /= landing.sum()
    # up G = A B, where only one factor is unknown. Transposing makes that A in both cases.
    if up_factors:
        K, other, P, B, A = K.T, down.T, S.T, P.T, np.outer(landing, S.sum(axis=1))
    else:
        other, B, A = up, S, np.outer(rise, np.linalg.lstsq(S.T, landing)[0])
    KP, BK, identity = K @ P, B @ K, np.eye(len(B))
    BKP = B @ KP

    def times() -> Array:
        total = KA @ np.linalg.solve(identity - BK @ A, BK) + K
        return total.T if up_factors else total

    while True:
        KA = K @ A
        A, previous = other @ (KP + KA @ dgesv(identity - B @ KA, BKP)[2]), A
        change = most(ones(len(A)).dot(np.abs(A - previous)) / (ones(len(A)).dot(np.abs(A)) + TINY))
        if progress.step(change, change <= tolerance, times):
            break
    KA = K @ A
    feedback = np.linalg.solve(identity - B @ KA, BK)
    N = KA @ feedback + K
    # The factors have both signs, so a small entry may be all cancellation.
    if most(np.abs(KA) @ np.abs(feedback) - 100 * N) > 0:
        raise progress.failure("may have lost a small entry")
    G = N.T @ down if up_factors else (N @ P) @ S
    N = N.T if up_factors else N
    miss = max(change, most(np.abs(G.dot(ones(len(G))) - 1)), EPS)
    if stochastic_amplification(walk, N, G) * miss > SLACK * tolerance:
        raise progress.failure("cannot vouch for its result")
    return N


@lru_cache(maxsize=2)
def _probes(size: int) -> Array:
    return frozen(np.random.default_rng(0).standard_normal((2, size, _MOST_RANK + _SPARE)))


def _factors(block: Array) -> tuple[Array, Array] | None:
    """Thin P and S whose product is the block to rounding, with its zero rows and columns."""
    left, right = _probes(len(block))
    columns = block @ right
    U, sizes, V = np.linalg.svd(left.T @ columns)
    rank = np.count_nonzero(sizes > 100 * EPS * sizes[0])
    if not 0 < rank <= _MOST_RANK:
        return None
    P, S = columns @ (V[:rank].T / sizes[:rank]), (left @ U[:, :rank]).T @ block
    error = P @ S - block
    one = ones(len(block))
    return (P, S) if most(np.abs(error, out=error).dot(one) - 2e-14 * block.dot(one)) <= 0 else None
