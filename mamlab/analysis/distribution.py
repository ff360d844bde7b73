"""Distributions over levels and phases that obey a linear recursion, held without truncation."""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from mamlab.chains.checks import whole_number
from mamlab.display import Displayed
from mamlab.numerics.arrays import EPS, Array, spectral_radius
from mamlab.numerics.graph import leading_to


@dataclass(frozen=True, eq=False)
class Recursion:
    """The row vectors ``x(n) = source[n - 1] + x(n - 1) kernel[0] + x(n - 2) kernel[1] + ...``

    They start at n = 1, and all is nonnegative. One block in the kernel makes them
    matrix-geometric; several make Ramaswami's formula.

    Attributes
    ----------
    source : (K, m) array
    kernel : (J, m, m) array
    resolvent : (m, m) array
        ``(I - kernel[0] - kernel[1] - ...)^-1``
    """

    source: Array
    kernel: Array
    resolvent: Array

    def first(self, count: int) -> Array:
        """``x(1), ..., x(count)``, one to a row."""
        depth, size = self.kernel.shape[:2]
        rows = np.zeros((depth + max(count, len(self.source)), size))
        rows[depth : depth + len(self.source)] = self.source
        stacked = self.kernel[::-1].reshape(-1, size)
        for n in range(depth + 1, depth + count):
            rows[n] += rows[n - depth : n].reshape(-1) @ stacked
        return rows[depth : depth + count]

    def at(self, n: int) -> Array:
        """``x(n)``"""
        known = len(self.source)
        if len(self.kernel) > 1 or n <= known + 100:
            return self.first(n)[-1]
        return self.first(known)[-1] @ np.linalg.matrix_power(self.kernel[0], n - known)

    def moment(self, order: int) -> Array:
        """The sum of ``n ** order x(n)`` over all n, by the binomial theorem."""
        levels = np.arange(1.0, len(self.source) + 1)
        lags = np.arange(1.0, len(self.kernel) + 1)
        spreads = [np.tensordot(lags**r, self.kernel, axes=1) for r in range(1, order + 1)]
        moments: list[Array] = []
        for r in range(order + 1):
            earlier = sum(comb(r, j) * moments[j] @ spreads[r - j - 1] for j in range(r))
            moments.append((levels**r @ self.source + earlier) @ self.resolvent)
        return moments[-1]

    def decay_rate(self) -> float:
        """The limit of the n-th root of the size of ``x(n)``."""
        used = leading_to(self.kernel.sum(axis=0).T, self.source.sum(axis=0) > 0)
        kernel = self.kernel[:, used][:, :, used]
        whole = spectral_radius(kernel.sum(axis=0))
        if len(kernel) == 1 or not 0 < whole < 1:
            return min(whole, 1.0)
        from scipy.optimize import brentq  # slow to import

        lags = np.arange(1, len(kernel) + 1)
        with np.errstate(divide="ignore"):
            logs = np.log(kernel)

        def excess(t: float) -> float:
            """The radius of the kernel's generating function at z = exp(t), less 1."""
            weighted = np.exp(np.minimum(logs + t * lags[:, None, None], 300))
            return spectral_radius(weighted.sum(axis=0)) - 1

        low, high = 0.0, -np.log(whole) / len(kernel)
        while excess(high) < 0:
            low, high = high, 2 * high
        return float(np.exp(-brentq(excess, low, high, xtol=EPS / 2, rtol=4 * EPS)))


@dataclass(frozen=True, eq=False, repr=False)
class LevelDistribution(Displayed):
    """A distribution over (level, phase), for all levels at once."""

    _ground: Array | None
    _above: Recursion
    _phases: int

    @property
    def first_level(self) -> int:
        """The level at which `marginal` starts."""
        return int(self._ground is None)

    def level(self, k: int) -> Array:
        """The probability of each phase of level k."""
        if whole_number(k, "The level") > 0:
            return self._above.at(k)[: self._phases]
        return np.zeros(self._phases) if self._ground is None else self._ground.copy()

    def joint(self, n: int) -> Array:
        """The probabilities of levels 1 to n, one level to a row and one phase to a column."""
        return self._above.first(whole_number(n, "The number of levels"))[:, : self._phases]

    def marginal(self, n: int) -> Array:
        """The probability of each of the first n levels, from `first_level` on."""
        above = self.joint(n).sum(axis=1)
        return above if self._ground is None else np.append(self._ground.sum(), above)[:n]

    @property
    def phase_marginal(self) -> Array:
        """The probability of each phase, summed over levels 1, 2, ..."""
        return self._above.moment(0)[: self._phases]

    def moment(self, k: int) -> float:
        """The mean of the k-th power of the level."""
        if whole_number(k, "The order") == 0:
            return 1.0
        return float(self._above.moment(k)[: self._phases].sum())

    @cached_property
    def mean(self) -> float:
        """The mean level."""
        return self.moment(1)

    @property
    def variance(self) -> float:
        """The variance of the level."""
        return max(self.moment(2) - self.mean**2, 0.0)

    @cached_property
    def decay_rate(self) -> float:
        """The factor by which the probability falls with each level, far out."""
        return self._above.decay_rate()

    def _facts(self) -> dict[str, object]:
        start = self.first_level
        return {
            f"levels {start} to {start + 5}": self.marginal(6),
            "mean": self.mean,
            "decay rate": self.decay_rate,
        }
