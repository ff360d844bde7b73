"""Newton's method for ``X = A0 + A1 X + A2 X^2 + ...`` (Latouche 1994)."""

import numpy as np
from scipy.linalg import schur

from mamlab.numerics.arrays import TINY, Array, norm
from mamlab.numerics.polynomial import tails_at_matrix
from mamlab.solvers.solution import Progress


def newton(blocks: Array, progress: Progress[Array], tolerance: float, start: Array) -> Array:
    """Step from ``start``. From zero, nonnegative blocks give a rise to the minimal solution."""
    X, before = start, np.inf
    while True:
        step = correction(blocks, X)
        X = X + step
        change = norm(step) / (norm(X) + TINY)
        # Steps that have stopped shrinking are rounding error: the caller judges what is left.
        if progress.step(change, change <= tolerance or before <= change < 1e-6, X.copy):
            return X
        before = change


def correction(blocks: Array, X: Array, noise: Array | float = 0.0) -> Array:
    """Solve ``E - sum_j Tj E X^j = A(X) - X + noise``, where ``Tj = A(j+1) + A(j+2) X + ...``

    In the Schur basis of X, each column of E follows from those before it (Pérez, Telek and
    Van Houdt 2012), which costs ``O(N m^3 + m^4)``.
    """
    m = len(X)
    tails = tails_at_matrix(blocks, X)
    S, U = schur(X, output="complex", check_finite=False)
    powers = np.empty((len(blocks) - 1, m, m), complex)
    powers[0] = np.eye(m)
    for j in range(1, len(powers)):
        powers[j] = powers[j - 1] @ S
    T = tails[1:].astype(complex)
    flat, side_by_side = T.reshape(len(T), -1), np.concatenate(list(T), axis=1)
    Y = ((tails[0] - X + noise) @ U).T.copy()
    for i in range(m):
        known = Y[i] + side_by_side @ (powers[:, :i, i] @ Y[:i]).reshape(-1)
        Y[i] = np.linalg.solve(powers[0] - (powers[:, i, i] @ flat).reshape(m, m), known)
    return (Y.T @ U.conj().T).real
