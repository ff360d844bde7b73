"""The laws of ``scipy.stats``, which are recognised without importing it."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.queues.discrete import Discrete
from mamlab.queues.law import Law, horizon, poisson_mixture

_NODES = 33
_MOST_PANELS = 20_000
_MOST_ATOMS = 2**20


def as_law(law: Any) -> Law:
    """Give a frozen ``scipy.stats`` law the methods of `Law`. A `Law` is returned as it is.

    Raises
    ------
    ModelError
        If it is no law, can be negative, or has no finite mean.

    Examples
    --------
    >>> from scipy import stats
    >>> round(as_law(stats.gamma(0.5)).transform(3), 12)
    0.5
    """
    if isinstance(law, Law):
        return law
    if hasattr(law, "freeze") and getattr(law, "numargs", None) == 0:
        law = law.freeze()
    if not all(hasattr(law, name) for name in ("dist", "support", "sf", "rvs")):
        raise ModelError(
            "Expected a law such as Deterministic(0.9), or a scipy.stats law with its parameters, "
            f"such as stats.gamma(2, scale=0.5), but got {type(law).__name__}."
        )
    name, low = f"The law '{law.dist.name}'", law.support()[0]
    if np.ndim(low) or np.isnan(low):
        raise ModelError(f"{name} has invalid parameters. Give one number for each, in its range.")
    if low < 0:
        raise ModelError(
            f"{name} takes values down to {low:g}, but a time cannot be negative. "
            "Shift it with loc=, or use a truncated law."
        )
    if hasattr(law.dist, "xk"):
        return Discrete(law.dist.xk + (low - law.dist.xk.min()), law.dist.pk)
    return _Lattice(law) if hasattr(law.dist, "pmf") else _Continuous(law)


class _Wrapped(Law):
    source: Any

    def __init__(self, source: Any) -> None:
        with np.errstate(all="ignore"):
            mean, variance = float(source.mean()), float(source.var())
        if not 0 < mean < np.inf:
            raise ModelError(
                f"The law '{source.dist.name}' has mean {mean:g}, but a queue's load needs a "
                "finite positive mean. Change its parameters."
            )
        vars(self).update(source=source, mean=mean, variance=variance if variance >= 0 else np.inf)

    def _cdf(self, times: Array) -> Array:
        return self.source.cdf(times)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return np.asarray(self.source.rvs(size=n, random_state=rng), dtype=float)

    def _facts(self) -> dict[str, object]:
        return {"scipy.stats": self.source.dist.name} | super()._facts()


class _Continuous(_Wrapped):
    """Integrated by parts, since F is bounded where a density may not be."""

    def _transform(self, s: float) -> float:
        x, weights = _rule(lambda x: self.source.cdf(x / s), 700.0)
        return min(float(weights @ np.exp(-x)), 1.0)

    def _ticks(self, rate: float, count: int) -> Array:
        # More than n ticks fit in when the time outlasts tick n + 1, which has a gamma law.
        x, weights = _rule(lambda x: self.source.sf(x / rate), horizon(count))
        beyond = np.minimum.accumulate(np.append(1.0, poisson_mixture(x, weights, count)[:-1]))
        return beyond - np.append(beyond[1:], 0)


class _Lattice(_Wrapped):
    """A law on equally spaced values, summed as far as they matter."""

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        # SciPy returns whole numbers, even where the shift is not one.
        return np.floor(super()._sample(n, rng)) + self.source.support()[0] % 1

    def _ticks(self, rate: float, count: int) -> Array:
        low, size = float(self.source.support()[0]), 64
        while (rest := float(self.source.sf(low + size - 0.5))) > 1e-20:
            if rate * (low + size) > horizon(count):
                break
            size *= 2
            if size > _MOST_ATOMS:
                raise ModelError(
                    f"The law '{self.source.dist.name}' spreads over more than {_MOST_ATOMS:,} "
                    "values that matter here. Use a continuous law in its place."
                )
        times = low + np.arange(size)
        if low.is_integer():
            chances = self.source.pmf(times)
        else:  # Taking off a fractional shift leaves values that just miss the lattice.
            chances = np.maximum(-np.diff(self.source.sf(times + 0.5), prepend=1.0), 0)
        ticks = poisson_mixture(rate * times, chances, count)
        ticks[-1] += rest
        return ticks


@cache
def _clenshaw_curtis() -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the map from values to the last Chebyshev coefficients."""
    nodes = chebyshev.chebpts2(_NODES)
    coefficients = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
    weights = 1 / (1 - np.arange(0, _NODES, 2) ** 2) @ coefficients[::2]
    return (nodes + 1) / 2, weights, coefficients[-4:].T.astype(float)


def _rule(monotone: Callable[[Array], Array], end: float) -> tuple[Array, Array]:
    """Ascending nodes, and weights times the function, for its integral against a gamma density.

    Panels start as wide as such a density, and are halved until the function is smooth on each.
    Their ends are nodes, so no step of a monotone function can hide between two of them.
    """
    nodes, weights, last = _clenshaw_curtis()
    edges = np.arange(np.ceil(end**0.5) + 1) ** 2
    left, width = edges[:-1], np.diff(edges)
    points, masses = [], []
    while 0 < len(left) <= _MOST_PANELS:
        x = left[:, None] + width[:, None] * nodes
        with np.errstate(all="ignore"):
            values = monotone(x)
        if not np.isfinite(values).all():
            break
        done = np.abs(values @ last).max(axis=1) * width <= 4e-15 * np.sqrt(1 + left)
        points.append(x[done].ravel())
        masses.append((np.maximum(values, 0) * width[:, None] * weights)[done].ravel())
        left, width = left[~done], width[~done] / 2
        left, width = np.append(left, left + width), np.tile(width, 2)
    if len(left):
        raise ModelError(
            "The law's distribution function is too rough, or not a number in places, so it "
            "cannot be integrated to full precision. Use Discrete or PhaseType in its place."
        )
    x = np.concatenate(points)
    order = np.argsort(x)
    return x[order], np.concatenate(masses)[order]
