"""The zeros that set the pace of cyclic reduction (Taylor and Van Houdt 2010, Section 4)."""

from dataclasses import dataclass

import numpy as np

from mamlab.chains import MG1, LevelChain
from mamlab.chains.checks import one_of
from mamlab.chains.level import level_chain
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.gth import sojourn
from mamlab.numerics.polynomial import tails_at_matrix
from mamlab.solvers import DUALS, SHIFTS, solve_G
from mamlab.solvers.duals import TILTING, obstacle
from mamlab.solvers.shifts import MOVING_TAU

_MOST_ZEROS = 3000
# Moduli closer than this are one, and a zero beyond its inverse is at infinity.
_CLOSE = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Zeros(Displayed):
    """The finite zeros of ``det A(z)``, or of ``det(A(z) - zI)`` in discrete time.

    Attributes
    ----------
    inner : (m,) complex array
        The eigenvalues of G (or of R, for a GIM1), from the largest modulus down.
    outer : complex array
        The others, from the least modulus up.
    mu : float
        The paper's drift: the mean of k - 1 over the blocks Ak.
    """

    inner: np.ndarray
    outer: np.ndarray
    mu: float

    @property
    def eta(self) -> float:
        """The largest modulus below 1, or 0 if there is none."""
        return self._next(1.0, -1) if self.mu <= 0 else float(abs(self.inner[0]))

    @property
    def xi(self) -> float:
        """The least modulus above 1, or infinity if there is none."""
        return self._next(1.0, 1) if self.mu >= 0 else _first_modulus(self.outer)

    @property
    def eta2(self) -> float:
        """The largest modulus below η."""
        return self._next(self.eta, -1)

    @property
    def xi2(self) -> float:
        """The least modulus above ξ."""
        return self._next(self.xi, 1)

    @property
    def tau(self) -> float:
        """The zero of the Bright dual: η if μ > 0, and ξ if μ < 0."""
        tau = self.eta if self.mu > 0 else self.xi
        if self.mu == 0 or not _CLOSE < tau < np.inf:
            why = "the drift is zero" if self.mu == 0 else "the level cannot move against its drift"
            raise ModelError(f"There is no second zero τ, since {why}.")
        return tau

    @property
    def rate(self) -> float:
        """The r for which the error of cyclic reduction after n steps is about ``r ** 2 ** n``."""
        return float(abs(self.inner[0])) / _first_modulus(self.outer)

    @property
    def series_rate(self) -> float:
        """The same for the higher terms of its series. At 1 they do not shrink."""
        return min(1 / _first_modulus(self.outer), 1.0)

    def after(self, dual: str = "none", shift: str = "none") -> "Zeros":
        """The zeros that cyclic reduction meets. Their two rates are those of Table 1."""
        one_of(dual, "dual", DUALS)
        one_of(shift, "shift", SHIFTS)
        tau = self.tau if dual in TILTING or shift in MOVING_TAU else 1.0
        inner, outer, mu = self.inner, self.outer, self.mu
        if dual in TILTING:
            # Only the sign of the new drift follows from the zeros.
            inner, outer, mu = inner / tau, outer / tau, -mu
        if shift in ("double", "one" if mu <= 0 else "tau"):
            inner = np.append(inner[1:], 0)
        if shift in ("double", "tau" if mu <= 0 else "one"):
            outer = outer[1:]
        return Zeros(inner, outer, mu)

    def _next(self, modulus: float, side: int) -> float:
        moduli = np.abs(self.outer if side > 0 else self.inner)
        beyond = moduli[side * moduli > side * modulus * (1 + side * _CLOSE)]
        return float(beyond[0]) if beyond.size else max(side * np.inf, 0.0)

    def _facts(self) -> dict[str, object]:
        return {"eta2": self.eta2, "eta": self.eta, "xi": self.xi, "xi2": self.xi2, "mu": self.mu}


def _first_modulus(points: np.ndarray) -> float:
    return float(abs(points[0])) if points.size else np.inf


def zeros(chain: LevelChain) -> Zeros:
    """The zeros for ``A(z) = A0 + A1 z + A2 z^2 + ...``. A QBD's blocks are down, local and up.

    They come from the factors ``(I - K1 z - K2 z^2 - ...)(I - U)(G - zI)`` of ``A(z) - zI``,
    which keeps the two zeros near 1 apart however small the drift.

    Raises
    ------
    ModelError
        If the blocks lose probability, or the phases do not communicate.

    Examples
    --------
    >>> z = zeros(MG1([0.6, 0.1, 0.3]))
    >>> round(z.xi, 12), round(z.rate, 12), z.after(shift="one").rate
    (2.0, 0.5, 0.0)
    """
    walk = level_chain(chain).walk
    if reason := obstacle(walk, second=False):
        raise ModelError(
            f"The zeros η and ξ are not defined: {reason}. {chain.leak_note()}".strip()
        )
    m, depth = chain.phases, len(walk.rates) - 2
    if m * depth > _MOST_ZEROS:
        raise ModelError(f"This chain has {m * depth} outer zeros. The limit is {_MOST_ZEROS}.")
    G = solve_G(MG1(chain.blocks, time=chain.time)).matrix
    returns = tails_at_matrix(walk.rates[1:], G)
    escapes = walk.row_sums[0].copy()
    if not walk.sure_to_fall:
        escapes += tails_at_matrix(walk.rates[2:], G).sum(axis=0) @ np.maximum(1 - G.sum(axis=1), 0)
    kernel = returns[1:] @ sojourn(returns[0], escapes)
    companion = np.eye(m * depth, k=-m)
    companion[:m] = np.concatenate(list(kernel), axis=1)
    inverses = _descending(np.linalg.eigvals(companion))
    outer = 1 / inverses[np.abs(inverses) > _CLOSE]
    return Zeros(_descending(np.linalg.eigvals(G)), outer, float(walk.drifts[0]))


def _descending(points: np.ndarray) -> np.ndarray:
    """By modulus, with the Perron root ahead of any that tie with it."""
    points = points.astype(complex)
    return points[np.argsort(-np.abs(points) - _CLOSE * points.real, kind="stable")]
