"""Times that take finitely many values, which are kept exactly."""

from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from mamlab.chains.checks import positive_number
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen
from mamlab.queues.law import Law, distribution, poisson_mixture, vector


class Discrete(Law):
    """A time that is ``values[k]`` with chance ``probabilities[k]``.

    Attributes
    ----------
    values, probabilities : arrays
        In the order given.
    exact_values : tuple of Fraction
        A float is read as its shortest decimal, so that sums of times tie where they should.

    Examples
    --------
    >>> Discrete([1.6, 2], [0.1, 0.9]).exact_values
    (Fraction(8, 5), Fraction(2, 1))
    """

    values: Array
    probabilities: Array
    exact_values: tuple[Fraction, ...]

    def __init__(self, values: Any, probabilities: ArrayLike) -> None:
        size = len(vector(values, "values"))
        # An array of objects would widen float32, and so lengthen its decimals.
        given = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        exact = tuple(_exact(value) for value in given.flat)
        times = frozen(np.array(exact, dtype=float))
        chances = distribution(probabilities, "probabilities", size, "value")
        mean = float(chances @ times)
        if mean == 0:
            raise ModelError("The time is always 0. Give a positive value some probability.")
        vars(self).update(
            values=times,
            probabilities=chances,
            exact_values=exact,
            mean=mean,
            variance=float(chances @ (times - mean) ** 2),
        )

    def at_matrix(self, T: Array) -> Array:
        return np.tensordot(self.probabilities, expm(self.values[:, None, None] * T), axes=1)

    def _cdf(self, times: Array) -> Array:
        return (self.values <= times[:, None]) @ self.probabilities

    def _transform(self, s: float) -> float:
        return float(self.probabilities @ np.exp(-s * self.values))

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return rng.choice(self.values, n, p=self.probabilities)

    def _ticks(self, rate: float, count: int) -> Array:
        order = np.argsort(self.values)
        return poisson_mixture(rate * self.values[order], self.probabilities[order], count)

    def _facts(self) -> dict[str, object]:
        return {"values": self.values, "probabilities": self.probabilities} | super()._facts()


class Deterministic(Discrete):
    """A time that is always ``value``.

    Examples
    --------
    >>> Deterministic(0.9).cdf([0.5, 0.9])
    array([0., 1.])
    """

    def __init__(self, value: float | Fraction) -> None:
        positive_number(value, "value")
        super().__init__([value], [1.0])

    @property
    def value(self) -> float:
        """The time."""
        return self.mean

    def _facts(self) -> dict[str, object]:
        return {"value": self.value}


def _exact(value: Any) -> Fraction:
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(str(value if isinstance(value, np.floating) else float(value)))
