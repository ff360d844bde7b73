"""Inverses and null vectors of M-matrices, with small relative error in every entry.

The matrix is never given by its diagonal. It is given by the rates between states and the rate
at which each state exits, from which every pivot follows by addition. This is the idea of
Grassmann, Taksar and Heyman (1985), known as GTH.
"""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri

from mamlab.numerics.arrays import Array, least, most, ones
from mamlab.numerics.graph import leading_to

# Ordinary elimination loses about one rounding error for each jump made before the exit.
_MOST_JUMPS = 128.0


def sojourn(rates: Array, exits: Array) -> Array:
    """Invert ``diag(rates @ 1 + exits) - rates``.

    Entry (i, j) is the mean time spent in state j, from state i, before the exit.

    Parameters
    ----------
    rates : (m, m) array
        Nonnegative. Its diagonal cancels, and is ignored.
    exits : (m,) array
        Nonnegative.

    Raises
    ------
    numpy.linalg.LinAlgError
        If some state cannot exit.

    Examples
    --------
    >>> sojourn(np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([0.0, 1e-20]))
    array([[1.e+20, 1.e+20],
           [1.e+20, 1.e+20]])
    """
    size = len(exits)
    if size == 1:
        if not exits[0] > 1e-300:
            raise np.linalg.LinAlgError("a state cannot exit")
        return 1.0 / exits[:, None]
    # Beyond this size, products of blocks are quicker than LAPACK's inverse.
    inverse = _by_lapack(rates, exits) if size <= 64 else None
    if inverse is not None:
        return inverse
    a, b = _split(size)
    first = sojourn(rates[a, a], exits[a] + rates[a, b].sum(axis=1))
    leave, enter = first @ rates[a, b], rates[b, a] @ first
    inverse = np.empty((size, size))
    inverse[b, b] = sojourn(rates[b, b] + rates[b, a] @ leave, exits[b] + enter @ exits[a])
    inverse[a, b] = leave @ inverse[b, b]
    inverse[b, a] = inverse[b, b] @ enter
    inverse[a, a] = first + inverse[a, b] @ enter
    return inverse


def _split(size: int) -> tuple[slice, slice]:
    """The states to eliminate, and those to keep.

    Keeping one is often enough to make the rest well conditioned. Halving bounds the depth.
    """
    cut = size - 1 if size <= 12 else size // 2
    return slice(cut), slice(cut, None)


def _by_lapack(rates: Array, exits: Array) -> Array | None:
    """The same inverse at full speed, or None where cancellation may have spoilt it."""
    size = len(exits)
    matrix = np.negative(rates, order="C")
    diagonal = matrix.ravel()[:: size + 1]
    diagonal.fill(0.0)
    outflow = exits - matrix.dot(ones(size))
    diagonal[:] = outflow
    # The transpose is dominant by columns, so no rows are swapped and every sign is kept.
    factors, pivots, singular = dgetrf(matrix.T, overwrite_a=True)
    if singular:
        return None
    inverse = dgetri(factors, pivots, lwork=64 * size, overwrite_lu=True)[0].T
    if least(inverse) >= 0 and most(inverse.dot(outflow)) <= _MOST_JUMPS:
        return inverse
    return None


def trapped(rates: Array, exits: Array) -> Array:
    """One for each state that can never exit, and zero for the others."""
    return (~leading_to(rates, exits > 0)).astype(float)


def stationary_vector(rates: Array) -> Array:
    """The stationary distribution of an irreducible matrix of rates or probabilities.

    Examples
    --------
    >>> stationary_vector(np.array([[0.0, 1.0], [3.0, 0.0]]))
    array([0.75, 0.25])
    """
    size = len(rates)
    if size == 1:
        return np.ones(1)
    a, b = _split(size)
    enter = rates[b, a] @ sojourn(rates[a, a], rates[a, b].sum(axis=1))
    last = stationary_vector(rates[b, b] + enter @ rates[a, b])
    vector = np.concatenate([last @ enter, last])
    return vector / vector.sum()


def class_vector(rates: Array, members: np.ndarray) -> Array:
    """The stationary distribution that lives on one closed class."""
    if len(members) == len(rates):
        return stationary_vector(rates)
    vector = np.zeros(len(rates))
    vector[members] = stationary_vector(rates[np.ix_(members, members)])
    return vector
