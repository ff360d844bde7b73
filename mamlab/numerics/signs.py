"""Where a family of polynomials or sequences goes below zero, with no grid and no cut-off."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import comb

import numpy as np

from mamlab.numerics.arrays import Array

_BEYOND_REACH = 2**1100


def lowest_point(coefficients: Array) -> tuple[float, int] | None:
    """A z in [0, 1) and a column whose polynomial is negative there, or None if none ever is.

    The value there is within 0.01% of the lowest. On any interval, a polynomial lies above the
    least of its Bernstein coefficients, so intervals are halved until that settles them.
    """
    degree = len(coefficients) - 1
    i, j = np.ogrid[: degree + 1, :degree]
    ratios = np.maximum(i - j, 0) / (degree - j)
    pieces = np.c_[np.ones(degree + 1), ratios.cumprod(axis=1)] @ coefficients
    left = np.zeros((degree + 1, degree + 1))
    left[0, 0] = 1
    for k in range(degree):
        left[k + 1] = (left[k] + np.roll(left[k], 1)) / 2
    columns, starts = np.arange(pieces.shape[1]), np.zeros(pieces.shape[1])
    lowest, found = 0.0, None
    for depth in range(1, 54):
        best = pieces[0].argmin()
        if pieces[0, best] < lowest:
            lowest, found = pieces[0, best], (float(starts[best]), int(columns[best]))
        unsettled = pieces.min(axis=0) < 1.0001 * lowest
        if not unsettled.any():
            break
        pieces, columns, starts = pieces[:, unsettled], columns[unsettled], starts[unsettled]
        pieces = np.c_[left @ pieces, left[::-1, ::-1] @ pieces]
        columns, starts = np.r_[columns, columns], np.r_[starts, starts + 0.5**depth]
    return found


def run_on(sums: Sequence[float | Fraction], steps: int) -> Fraction:
    """The last of ``sums`` after so many steps, in each of which every one adds the one before."""
    weights = (comb(steps + j - 1, j) if j else 1 for j in range(len(sums)))
    return sum((w * Fraction(x) for w, x in zip(weights, sums[::-1], strict=True)), Fraction(0))


def first_negative_step(sums: Sequence[float]) -> int | None:
    """The first step at which `run_on` is negative, given that it starts nonnegative.

    Each sum is monotone between the sign changes of the one before, so bisection finds them all.
    """
    changes: list[int] = []
    for order in range(2, len(sums) + 1):
        value = partial(run_on, [Fraction(x) for x in sums[:order]])
        ends, changes = [0, *(change - 1 for change in changes), _BEYOND_REACH], []
        for low, end in pairwise(ends):
            was_negative = value(low) < 0
            if (value(end) < 0) == was_negative:
                continue
            high = low + 1
            while (value(high) < 0) == was_negative:
                low, high = high, min(2 * high, end)
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if (value(middle) < 0) == was_negative else (low, middle)
            changes.append(high)
    return changes[0] if changes else None
