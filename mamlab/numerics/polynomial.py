"""Matrix polynomials, given as an (N, m, m) array of coefficients from the constant term up."""

from collections.abc import Callable
from functools import partial
from math import isqrt

import numpy as np
from numpy.typing import ArrayLike

from mamlab.numerics.arrays import Array


def at_matrix(blocks: Array, X: Array) -> Array:
    """``blocks[0] + blocks[1] X + blocks[2] X^2 + ...``, by Horner's rule."""
    total = blocks[-1]
    for block in blocks[-2::-1]:
        total = total.dot(X) + block
    return total


def evaluator(blocks: Array) -> Callable[[Array], Array]:
    """`at_matrix` for many X, in about sqrt(N) calls (Paterson and Stockmeyer 1973)."""
    count, m, _ = blocks.shape
    if count < 8:
        return partial(at_matrix, blocks)
    run = 1 << (isqrt(count) - 1).bit_length()
    padded = np.zeros((count + -count % run, m, m))
    padded[:count] = blocks
    runs = padded.reshape(-1, run, m, m).transpose(0, 2, 1, 3).reshape(-1, run * m)
    powers = np.empty(((run + 1) * m, m))
    powers[:m] = np.eye(m)
    # Each product doubles the number of powers: X, ..., X^k times X^k.
    doublings = [
        (
            powers[m : (k + 1) * m],
            powers[k * m : (k + 1) * m],
            powers[(k + 1) * m : (2 * k + 1) * m],
        )
        for k in 2 ** np.arange(run.bit_length() - 1)
    ]

    def evaluate(X: Array) -> Array:
        powers[m : 2 * m] = X
        for known, highest, out in doublings:
            known.dot(highest, out)
        return at_matrix(runs.dot(powers[:-m]).reshape(-1, m, m), powers[-m:])

    return evaluate


def tails_at_matrix(blocks: Array, X: Array) -> Array:
    """``at_matrix(blocks[k:], X)`` for every k."""
    tails = blocks.copy()
    for k in range(len(blocks) - 2, -1, -1):
        tails[k] += tails[k + 1].dot(X)
    return tails


def at_points(blocks: Array, z: ArrayLike) -> Array:
    """The polynomial at a number, or at each of an array of numbers."""
    return np.tensordot(np.asarray(z)[..., None] ** np.arange(len(blocks)), blocks, axes=1)
