"""The Perron root and vector, accurate however small the vector's entries."""

import numpy as np

from mamlab.errors import ConvergenceError
from mamlab.numerics.arrays import EPS, Array
from mamlab.numerics.gth import sojourn

_MOST_STEPS = 2000


def perron_vector(rates: Array, row_sums: Array) -> Array:
    """The positive right eigenvector of an irreducible matrix, with largest entry 1.

    The matrix has the off-diagonal entries of ``rates`` and the given row sums. This is Noda's
    inverse iteration (1971): each step rescales the states, until all row sums agree.

    Examples
    --------
    >>> perron_vector(np.array([[0.0, 4.0], [1.0, 0.0]]), np.array([4.0, 1.0])).round(12)
    array([1. , 0.5])
    """
    vector = np.ones(len(rates))
    slack = row_sums.max() - row_sums
    for _ in range(_MOST_STEPS):
        if not slack.any():
            return vector
        try:
            times = sojourn(rates * (vector / vector[:, None]), slack).sum(axis=1)
        except np.linalg.LinAlgError:
            break
        longest = times.max()
        factors = times / longest
        vector = vector * factors
        vector /= vector.max()
        if vector.min() < 1e-290:
            break
        if factors.min() >= 1 - 8 * EPS * len(rates):
            return vector
        slack = 1 / times - 1 / longest
    raise ConvergenceError(
        "The Perron vector's entries span too wide a range for double precision. "
        "Look for rates that are many orders of magnitude apart."
    )
