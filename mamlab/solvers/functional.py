"""The three functional iterations for ``X = A0 + A1 X + A2 X^2 + ...``, started from zero.

All converge linearly, and each is faster than the one before (Bini, Latouche and Meini 2005,
Chapter 6).
"""

from collections.abc import Callable

import numpy as np

from mamlab.numerics.arrays import EPS, TINY, Array
from mamlab.numerics.polynomial import evaluator
from mamlab.solvers.solution import Progress

_WINDOW = 12


def natural(blocks: Array, progress: Progress[Array], tolerance: float) -> Array:
    """``X <- A0 + A1 X + A2 X^2 + ...``"""
    return iterate(evaluator(blocks), np.zeros_like(blocks[0]), progress, tolerance)


def traditional(blocks: Array, progress: Progress[Array], tolerance: float) -> Array:
    """``X <- (I - A1)^-1 (A0 + A2 X^2 + ...)``"""
    moves = np.linalg.inv(np.eye(blocks.shape[1]) - blocks[1]) @ blocks
    moves[1] = 0
    return iterate(evaluator(moves), np.zeros_like(blocks[0]), progress, tolerance)


def u_based(blocks: Array, progress: Progress[Array], tolerance: float) -> Array:
    """``X <- (I - U)^-1 A0``, where ``U = A1 + A2 X + ...``"""
    identity, returns = np.eye(blocks.shape[1]), evaluator(blocks[1:])

    def update(X: Array) -> Array:
        return np.linalg.solve(identity - returns(X), blocks[0])

    return iterate(update, np.zeros_like(blocks[0]), progress, tolerance)


def iterate(
    update: Callable[[Array], Array], X: Array, progress: Progress[Array], tolerance: float
) -> Array:
    """Apply ``update`` to X until the changes still to come add up to less than the tolerance."""
    for_window: list[float] = []
    while True:
        X, previous = update(X), X
        change = float(np.abs(X - previous).max() / (np.abs(X).max() + TINY))
        # Small changes add up to a large error when they shrink slowly, so sum their series.
        for_window = [*for_window[-_WINDOW:], change]
        ratio = (change / for_window[0]) ** (1 / _WINDOW) if change else 0.0
        done = change <= EPS or change <= tolerance * (1 - ratio)
        if progress.step(change, done, X.copy):
            return X
