"""Matrix polynomials, given as an (N, m, m) array of coefficients from the constant term up."""

import numpy as np
from numpy.typing import ArrayLike

from mamlab.numerics.arrays import Array


def at_matrix(blocks: Array, X: Array) -> Array:
    """``blocks[0] + blocks[1] X + blocks[2] X^2 + ...``, by Horner's rule."""
    total = blocks[-1]
    for block in blocks[-2::-1]:
        total = total @ X + block
    return total


def tails_at_matrix(blocks: Array, X: Array) -> Array:
    """``at_matrix(blocks[k:], X)`` for every k."""
    tails = blocks.copy()
    for k in range(len(blocks) - 2, -1, -1):
        tails[k] += tails[k + 1] @ X
    return tails


def at_points(blocks: Array, z: ArrayLike) -> Array:
    """The polynomial at a number, or at each of an array of numbers."""
    return np.tensordot(np.asarray(z)[..., None] ** np.arange(len(blocks)), blocks, axes=1)
