"""What every law of a random time offers, and the checks on its parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from mamlab.chains import checks
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Law(Displayed):
    """The law F of a nonnegative time, with a finite positive mean.

    Attributes
    ----------
    mean, variance : float
    """

    mean: float
    variance: float

    def cdf(self, t: ArrayLike) -> Any:
        """``F(t)``, the chance of a time of at most t, for a number or an array."""
        times = numbers(t, "t")
        inside = (times >= 0) & (times < np.inf)
        values = np.array(times > 0, dtype=float)
        values[inside] = self._cdf(times[inside])
        return like_input(np.clip(values, 0, 1))

    def transform(self, s: ArrayLike) -> Any:
        """``f*(s) = ∫ exp(-s t) dF(t)``, for a number s ≥ 0 or an array of them."""
        points = numbers(s, "s")
        if ((points < 0) | (points == np.inf)).any():
            raise ModelError("The transform needs a finite s of 0 or more.")
        values = [self._transform(float(each)) if each else 1.0 for each in points.flat]
        return like_input(np.reshape(values, points.shape))

    def sample(self, n: int, seed: int | None = None) -> Array:
        """Draw n independent times."""
        return self._sample(checks.whole_number(n, "n"), generator(seed))

    def ticks(self, rate: float, count: int) -> Array:
        """``a_n = ∫ exp(-rate t) (rate t)^n / n! dF(t)``, for n below ``count``, then the rest.

        This is the law of the number of ticks of a Poisson clock within the time, with every
        number from ``count`` on taken as ``count``.
        """
        rate = checks.positive_number(rate, "rate")
        return self._ticks(rate, checks.whole_number(count, "count", 1))

    def at_matrix(self, T: Array) -> Array | None:
        """``∫ exp(t T) dF(t)`` in closed form, or None if the law has no such form."""
        return None

    def _cdf(self, times: Array) -> Array:
        raise NotImplementedError

    def _transform(self, s: float) -> float:
        return float(self._ticks(s, 1)[0])

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        raise NotImplementedError

    def _ticks(self, rate: float, count: int) -> Array:
        raise NotImplementedError

    def _facts(self) -> dict[str, object]:
        return {"mean": self.mean, "variance": self.variance}


def generator(seed: int | None) -> np.random.Generator:
    """A source of random numbers, from a seed that has been checked."""
    return np.random.default_rng(None if seed is None else checks.whole_number(seed, "seed"))


def numbers(value: Any, name: str) -> Array:
    """Read a real number or an array of them. Infinity passes and NaN does not."""
    try:
        raw = np.asarray(value)
        if raw.dtype.kind in "fiuO" and not np.isnan(array := raw.astype(float)).any():
            return array
    except (TypeError, ValueError):
        pass
    raise ModelError(f"{name} must be a real number or a list of them, not {value!r}.")


def like_input(values: Array) -> Any:
    """A float for a single number, and otherwise the array."""
    return values if values.ndim else float(values)


def vector(value: Any, name: str) -> Array:
    """Read a list of finite nonnegative numbers."""
    entries = np.atleast_1d(numbers(value, name))
    if entries.ndim == 2 and len(entries) == 1:
        entries = entries[0]
    if entries.ndim != 1 or not entries.size:
        raise ModelError(f"{name} must be a list of numbers, but has shape {entries.shape}.")
    faults = np.flatnonzero((entries < 0) | (entries == np.inf))
    if faults.size:
        raise ModelError(
            f"{name}, entry {faults[0] + 1}: {entries[faults[0]]:g} must be finite and 0 or more.",
            block=name,
            column=int(faults[0]) + 1,
        )
    return entries


def distribution(value: Any, name: str, size: int, of: str) -> Array:
    """Read ``size`` probabilities that sum to 1, one for each of something."""
    entries = vector(value, name)
    if len(entries) != size:
        raise ModelError(
            f"{name} has {len(entries)} entries but needs {size}, one for each {of}.", block=name
        )
    total = entries.sum()
    if abs(total - 1) > (1e-6 if np.asarray(value).dtype == np.float32 else 1e-13):
        raise ModelError(
            f"The entries of {name} sum to {total:.15g}, not 1. Type exact values "
            "(1/3, not 0.333), or divide them by their sum.",
            block=name,
        )
    return frozen(entries / total)


def horizon(count: float) -> float:
    """A number, or a Poisson mean, so far above ``count`` that the overlap is below 1e-20."""
    return count + 10 * count**0.5 + 50


def poisson_mixture(means: Array, weights: Array, count: int) -> Array:
    """A weighted sum of Poisson laws, with ascending means, lumped from ``count`` on."""
    total = np.zeros(count + 1)
    near = int(np.searchsorted(means, horizon(count) + 700))
    total[count] = weights[near:].sum()
    for start in range(0, near, 128):
        run = slice(start, min(start + 128, near))
        x = means[run, None]
        n = np.arange(int(max(x[0, 0] - 40 * x[0, 0] ** 0.5, 0)), int(horizon(x[-1, 0])))
        terms = np.exp(xlogy(n, x) - x - gammaln(n + 1))
        # Dividing by the sum cancels most of the rounding in the large logarithms.
        np.add.at(total, np.minimum(n, count), (weights[run] / terms.sum(axis=1)) @ terms)
    return total
