"""The array type and the constants that the solver shares."""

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


def norm(matrix: Array) -> float:
    """The largest absolute row sum."""
    return float(np.abs(matrix).sum(axis=-1).max())


def spectral_radius(matrix: Array) -> float:
    """The largest modulus of an eigenvalue."""
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))
