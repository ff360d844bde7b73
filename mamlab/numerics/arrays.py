"""The array type and the constants that the solver shares."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

EPS = float(np.finfo(np.float64).eps)
TINY = float(np.finfo(np.float64).tiny)


def frozen(values: Array) -> Array:
    """Make an array read-only, so that what was checked once stays true."""
    values.setflags(write=False)
    return values


@lru_cache(maxsize=64)
def ones(size: int) -> Array:
    """A shared vector of ones. A product with it is the quickest way to sum short rows."""
    return frozen(np.ones(size))


def most(values: Array) -> float:
    """The largest entry, or NaN if there is one, at a third of the cost of ``values.max()``."""
    return values.item(values.argmax())


def least(values: Array) -> float:
    """The smallest entry, likewise."""
    return values.item(values.argmin())


def norm(matrix: Array) -> float:
    """The largest absolute row sum."""
    return float(np.abs(matrix).sum(axis=-1).max())


def spectral_radius(matrix: Array) -> float:
    """The largest modulus of an eigenvalue."""
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))
