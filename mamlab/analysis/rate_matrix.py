"""The matrix R with its Perron root and vectors, and the tail that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mamlab.analysis.stationary import stationary
from mamlab.chains import GIM1, QBD, LevelChain
from mamlab.chains.checks import whole_number
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, spectral_radius
from mamlab.numerics.gth import sojourn
from mamlab.numerics.tilt import tilt
from mamlab.solvers import solve_R


def as_gim1(chain: object) -> GIM1:
    """A GIM1 as it is, and a QBD as the GIM1 with blocks up, local and down."""
    if isinstance(chain, QBD):
        return GIM1(chain.blocks[::-1], time=chain.time)
    if not isinstance(chain, GIM1):
        raise ModelError(f"Expected a GIM1 or a QBD, which have an R, not {type(chain).__name__}.")
    return chain


class RateMatrix:
    """R of a chain, and what follows from it, each worked out when first asked for."""

    def __init__(self, chain: LevelChain) -> None:
        self.chain = as_gim1(chain)
        self.R = solve_R(self.chain).matrix

    @cached_property
    def radius(self) -> float:
        """sp(R): exactly 1 for a chain that is not positive recurrent."""
        return 1.0 if self.chain.walk.sure_to_fall else min(spectral_radius(self.R), 1.0)

    @cached_property
    def theta(self) -> Array:
        """The positive left eigenvector for sp(R), with sum 1."""
        walk = self.chain.walk
        if not walk.irreducible or not walk.unbounded(-1, walk.classes[0]):
            raise ModelError(
                "R has no positive eigenvector. The theory needs phases that all communicate, and "
                "a cycle among them that gains a level."
            )
        return tilt(walk, np.log(self.radius)).left

    @cached_property
    def visits(self) -> Array | None:
        """``(I - R)^-1``, or None where sp(R) = 1."""
        if self.radius == 1:
            return None
        theta = self.theta
        return sojourn(self.R.T * theta, (1 - self.radius) * theta).T * theta


@dataclass(frozen=True, eq=False, repr=False)
class GeometricTail(Displayed):
    """The approximation ``p(n) ~ constant * rate^n * theta`` to level n of a stationary law."""

    rate: float
    constant: float
    theta: Array

    def level(self, n: int) -> Array:
        """The approximate probability of each phase of level n."""
        return self.constant * self.rate ** whole_number(n, "The level") * self.theta

    def marginal(self, n: int) -> Array:
        """The approximate probability of each of the levels 0 to n - 1."""
        return self.constant * self.rate ** np.arange(whole_number(n, "The number of levels"))

    def _facts(self) -> dict[str, object]:
        return {"rate": self.rate, "constant": self.constant, "theta": self.theta}


def geometric_tail(chain: LevelChain) -> GeometricTail:
    """The leading term of ``p(n) = p(1) R^(n-1)``, which is (4.5) in He (1999).

    Raises
    ------
    ModelError
        If there is no stationary law, or R is periodic so that no single term leads.

    Examples
    --------
    >>> geometric_tail(GIM1([0.2, 0.4, 0.4])).marginal(3)
    array([0.5  , 0.25 , 0.125])
    """
    law, rate = stationary(chain), RateMatrix(chain)
    theta, radius = rate.theta, rate.radius
    values, vectors = np.linalg.eig(rate.R)
    if np.count_nonzero(np.abs(values) > radius * (1 - 1e-12)) > 1:
        raise ModelError("R has several eigenvalues as large as sp(R), so its powers never settle.")
    v, top = vectors[:, values.real.argmax()].real, len(chain.floor.up)
    return GeometricTail(radius, float(law.level(top) @ v / (theta @ v) / radius**top), theta)
