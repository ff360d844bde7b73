"""Powers and exponentials of a matrix with no negative entry off its diagonal."""

import numpy as np

from mamlab.numerics.arrays import Array
from mamlab.numerics.polynomial import evaluator

_TERMS = 20


def orbit(start: Array, M: Array, count: int) -> Array:
    """The rows ``start M^n`` for n below ``count``, by doubling."""
    rows = start[None]
    while len(rows) < count:
        rows, M = np.concatenate([rows, rows @ M]), M @ M
    return rows[:count]


def survival(start: Array, T: Array, times: Array) -> Array:
    """``start exp(t T) 1`` at each finite time t ≥ 0, for a T whose exponential decays.

    A time is a whole number of steps, taken by squaring, and a remainder, taken by a series.
    Neither subtracts, so far tails keep their digits, and T need have no basis of eigenvectors.

    Examples
    --------
    >>> survival(np.ones(1), -np.log([[2.0]]), np.array([0.0, 3.0])).round(12)
    array([1.   , 0.125])
    """
    clock = max(-T.diagonal().min(), np.abs(T).sum(axis=1).max())
    P = np.eye(len(T)) + T / clock
    # The rows of P sum to at most 2, so half a tick keeps the series short.
    terms = [np.eye(len(T))]
    for n in range(1, _TERMS):
        terms.append(terms[-1] @ P / (2 * n))
    series = np.array(terms)
    steps, rest = np.divmod(2 * clock * np.minimum(times, 1e300 / max(clock, 1.0)), 1)
    rows = np.vander(rest, _TERMS, increasing=True) @ (start @ series) * np.exp(-rest / 2)[:, None]
    power = series.sum(axis=0) * np.exp(-0.5)
    while steps.any():
        steps, odd = np.divmod(steps, 2)
        rows = np.where(odd[:, None] > 0, rows @ power, rows)
        power = power @ power
    return rows.sum(axis=1)


def power_series(terms: Array, M: Array) -> Array:
    """``terms[0] I + terms[1] M + terms[2] M^2 + ...``"""
    return evaluator(terms[:, None, None] * np.eye(len(M)))(M)
