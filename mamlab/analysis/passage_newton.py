"""G for blocks that are complex or negative, where "minimal nonnegative" has no meaning."""

import cmath
from numbers import Complex
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mamlab.errors import ConvergenceError, ModelError
from mamlab.numerics.arrays import EPS, norm
from mamlab.numerics.polynomial import tails_at_matrix

_MOST_STEPS = 100


def finite_number(value: Any, name: str) -> complex:
    """Refuse all but a finite number. One with no imaginary part comes back as a float."""
    if not isinstance(value, Complex) or not cmath.isfinite(value):
        raise ModelError(f"{name} must be a finite number, real or complex, not {value!r}.")
    number = complex(value)
    return number if number.imag else number.real


def complex_G(blocks: NDArray[Any]) -> NDArray[np.inexact]:
    """The solution of ``X = A0 + A1 X + A2 X^2 + ...`` that is the sum over paths of passage.

    That sum must converge for the moduli of the blocks. From X = 0, each of Newton's iterates
    sums a growing set of the paths. So it cannot stray to another root, and its error is at most
    that of the same iterate for the moduli.

    Examples
    --------
    >>> complex_G(np.array([[[-0.4]], [[0]], [[-0.4]]])).round(12)
    array([[-0.5]])
    """
    terms: NDArray[Any] = blocks.astype(complex)
    X = np.zeros_like(terms[0])
    rounding = 4 * EPS * np.sqrt(len(terms) + len(X))
    history: list[float] = []
    for _ in range(_MOST_STEPS):
        tails = tails_at_matrix(terms, X)
        history.append(norm(tails[0] - X))
        if history[-1] <= rounding * norm(X):
            return X if np.iscomplexobj(blocks) else X.real
        try:
            X = X + _correction(tails[1:], X, tails[0] - X)
        except (np.linalg.LinAlgError, ValueError):
            break
    raise ConvergenceError(
        "Newton's method did not settle on G, which may be singular here. Use a smaller |w|.",
        tuple(history),
    )


def _correction(tails: NDArray[Any], X: NDArray[Any], residual: NDArray[Any]) -> NDArray[Any]:
    """Solve ``H - sum_j tails[j] H X^j = residual``, a column at a time in X's Schur basis."""
    from scipy.linalg import schur

    upper, basis = schur(X, output="complex")
    identity = np.eye(len(X), dtype=complex)
    powers = np.array([identity] * len(tails))
    for j in range(1, len(tails)):
        powers[j] = powers[j - 1] @ upper
    H = residual @ basis
    for c in range(len(X)):
        known = np.einsum("jab,jb->a", tails, powers[:, :c, c] @ H[:, :c].T)
        H[:, c] = np.linalg.solve(
            identity - np.tensordot(powers[:, c, c], tails, 1), H[:, c] + known
        )
    return H @ basis.conj().T
