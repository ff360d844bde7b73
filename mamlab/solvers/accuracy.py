"""How far a computed solution may be from the true one. A small residual does not say."""

from collections.abc import Callable

import numpy as np

from mamlab.numerics.arrays import EPS, TINY, Array, most
from mamlab.numerics.polynomial import tails_at_matrix
from mamlab.numerics.walk import Walk
from mamlab.solvers.newton import correction

#: A rigorous bound is some way above the true error, so it may pass the tolerance by this factor.
SLACK = 80


def amplification(feedback: Array) -> Array:
    """The row sums of ``I + feedback + feedback^2 + ...``: infinite if that diverges."""
    m = len(feedback)
    try:
        sums = np.linalg.solve(np.eye(m) - feedback, np.ones(m)).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return np.full(m, np.inf)
    return sums if sums.min() > 0 else np.full(m, np.inf)


def stochastic_amplification(walk: Walk, times: Array, G: Array) -> float:
    """A bound on the error in the stochastic ``G = times A0``, over the change in one U-based step.

    An error has rows that sum to zero, and each factor G shrinks it by Doeblin's coefficient.
    """
    doeblin = max(1 - np.minimum.reduce(G).sum(), 0.0)
    shrink = doeblin ** np.arange(1, len(walk.rates) - 1)
    echo = times.dot(shrink.cumsum().dot(walk.row_sums[2:]))
    if most(echo) < 0.9:
        return 1 / (1 - most(echo))
    climbs = shrink.dot(tails_at_matrix(walk.rates[2:], G).reshape(len(shrink), -1)).reshape(
        G.shape
    )
    if (again := most(times.dot(climbs.dot(echo)))) < 0.9:
        return (1 + most(echo)) / (1 - again)
    return most(amplification(times @ climbs))


def forward_error(
    blocks: Array, X: Array, G: Array, back: Callable[[Array], Array], size: float, enough: float
) -> float:
    """Estimate the error in ``back(X)``, relative to ``size``, where X solves ``X = A(X)``.

    G is X with any shift undone: the blocks carry rounding errors of its size.
    A cheap first-order bound comes first. If it is above ``enough``, one Newton step measures
    the error, with rounding errors added in case the residual happens to hide them.
    """
    scale = np.abs(X) + np.abs(G)
    tails = tails_at_matrix(blocks, X)
    reach = np.abs(X).sum(axis=1).max() ** np.arange(len(blocks) - 1)
    rows = amplification(np.tensordot(reach, np.abs(tails[1:]), axes=1))
    miss = np.abs(tails[0] - X).sum(axis=1).max() + EPS * scale.max()
    bound = back(np.outer(rows * miss, np.ones(len(X)))).max() / (size + TINY)
    if bound <= enough:
        return float(bound)
    noise = EPS * scale * np.random.default_rng(0).uniform(0, 2, X.shape)
    try:
        return float(np.abs(back(correction(blocks, X, noise))).max() / (size + TINY))
    except np.linalg.LinAlgError:
        return np.inf
