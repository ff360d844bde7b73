"""Times that are made of exponential stages."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammainc

from mamlab.chains import checks
from mamlab.display import listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen
from mamlab.numerics.graph import leading_to
from mamlab.numerics.gth import sojourn, trapped
from mamlab.queues.exponentials import orbit, survival
from mamlab.queues.law import Law, distribution, vector


class PhaseType(Law):
    """The time until a Markov process leaves its phases: ``F(t) = 1 - initial exp(t T) 1``.

    Attributes
    ----------
    initial : (m,) array
        The law of the first phase. It sums to 1.
    T : (m, m) array
        The rates between phases, with minus each phase's total rate on the diagonal.
    exits : (m,) array
        ``-T 1``, the rate at which the time ends in each phase.

    Examples
    --------
    >>> PhaseType([1, 0], [[-2, 1], [0, -1]]).mean
    1.0
    """

    initial: Array
    T: Array
    exits: Array

    def __init__(self, initial: ArrayLike, T: ArrayLike) -> None:
        rates, precision = checks.as_matrix(T, "T")
        checks.check_same_size({"T": rates})
        checks.check_signs(rates, "T", "continuous", precision, local=True)
        exits = checks.row_shortfall({"T": rates}, "continuous", precision)
        start = distribution(initial, "initial", len(rates), "row of T")
        stuck = np.flatnonzero(trapped(rates, exits))
        if stuck.size:
            raise ModelError(
                f"Block 'T', row {listed(stuck)}: the time never ends from there. "
                "Make one of these rows sum to less than 0.",
                block="T",
                row=int(stuck[0]) + 1,
            )
        stays = sojourn(rates, exits)
        left = stays.sum(axis=1)
        mean = float(start @ left)
        vars(self).update(
            initial=start,
            T=frozen(rates),
            exits=frozen(exits),
            mean=mean,
            variance=float(2 * start @ stays @ left - mean**2),
        )

    def reachable(self) -> tuple[Array, Array, Array]:
        """``initial``, ``T`` and ``exits``, without the phases that are never entered."""
        used = leading_to(self.T.T, self.initial > 0)
        return self.initial[used], self.T[np.ix_(used, used)], self.exits[used]

    def at_matrix(self, T: Array) -> Array:
        initial, own, exits = self.reachable()
        _require_decay(T, -np.linalg.eigvals(own).real.max())
        same = np.eye(len(T))
        both = np.kron(own, same) + np.kron(np.eye(len(own)), T)
        return np.kron(initial, same) @ np.linalg.solve(-both, np.kron(exits[:, None], same))

    def _cdf(self, times: Array) -> Array:
        return 1 - survival(self.initial, self.T, times)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        size, outflow = len(self.T), -self.T.diagonal()
        moves = np.column_stack([np.maximum(self.T, 0), self.exits]).cumsum(axis=1)
        times, running = np.zeros(n), np.arange(n)
        phases = rng.choice(size, n, p=self.initial)
        while running.size:
            times[running] += rng.exponential(1 / outflow[phases])
            draws = rng.random(running.size) * moves[phases, -1]
            phases = (moves[phases] <= draws[:, None]).sum(axis=1)
            running, phases = running[phases < size], phases[phases < size]
        return times

    def _ticks(self, rate: float, count: int) -> Array:
        stays = sojourn(self.T, self.exits + rate)
        alive = orbit(self.initial, rate * stays, count + 1)
        return np.append(alive[:-1] @ (stays @ self.exits), alive[-1].sum())

    def _facts(self) -> dict[str, object]:
        return {"initial": self.initial, "T": self.T} | super()._facts()


class Hyperexponential(PhaseType):
    """An exponential time whose rate is ``rates[k]`` with chance ``probabilities[k]``.

    Examples
    --------
    >>> Hyperexponential([0.5, 0.5], [1, 4]).mean
    0.625
    """

    probabilities: Array
    rates: Array

    def __init__(self, probabilities: ArrayLike, rates: ArrayLike) -> None:
        speeds = vector(rates, "rates")
        for k, speed in enumerate(speeds.tolist(), start=1):
            checks.positive_number(speed, f"Entry {k} of rates")
        chances = distribution(probabilities, "probabilities", len(speeds), "rate")
        super().__init__(chances, np.diag(-speeds))
        vars(self).update(probabilities=chances, rates=frozen(speeds))

    def _cdf(self, times: Array) -> Array:
        return -np.expm1(-times[:, None] * self.rates) @ self.probabilities

    def _facts(self) -> dict[str, object]:
        return {"probabilities": self.probabilities, "rates": self.rates} | Law._facts(self)


class Erlang(Law):
    """The sum of ``stages`` exponential times, each with the given rate.

    Examples
    --------
    >>> Erlang(4, 2).mean, Erlang(4, 2).variance
    (2.0, 1.0)
    """

    stages: int
    rate: float

    def __init__(self, stages: int, rate: float) -> None:
        stages = checks.whole_number(stages, "stages", 1)
        rate = checks.positive_number(rate, "rate")
        vars(self).update(
            stages=stages, rate=rate, mean=stages / rate, variance=stages / rate / rate
        )

    def phase_type(self) -> PhaseType:
        """The same law, with a phase for each stage."""
        same = np.eye(self.stages)
        return PhaseType(same[0], self.rate * (np.eye(self.stages, k=1) - same))

    def at_matrix(self, T: Array) -> Array:
        _require_decay(T, self.rate)
        return np.linalg.matrix_power(np.linalg.inv(np.eye(len(T)) - T / self.rate), self.stages)

    def _cdf(self, times: Array) -> Array:
        return gammainc(self.stages, self.rate * times)

    def _transform(self, s: float) -> float:
        return float(np.exp(-self.stages * np.log1p(s / self.rate)))

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return rng.gamma(self.stages, 1 / self.rate, n)

    def _ticks(self, rate: float, count: int) -> Array:
        # The negative binomial law, in logarithms, as its first term may underflow.
        tick, n = rate / (rate + self.rate), np.arange(1, count)
        logs = np.append(0, np.log(tick * (n + self.stages - 1) / n).cumsum())
        head = np.exp(logs - self.stages * np.log1p(rate / self.rate))
        return np.append(head, betainc(count, self.stages, tick))

    def _facts(self) -> dict[str, object]:
        return {"stages": self.stages, "rate": self.rate} | super()._facts()


class Exponential(Erlang):
    """The time with ``F(t) = 1 - exp(-rate t)``.

    Examples
    --------
    >>> Exponential(4).mean
    0.25
    """

    def __init__(self, rate: float) -> None:
        super().__init__(1, rate)

    def _facts(self) -> dict[str, object]:
        return {"rate": self.rate} | Law._facts(self)


def as_phase_type(law: object, name: str) -> PhaseType:
    """Refuse a law that is not made of exponential stages."""
    if isinstance(law, Erlang):
        return law.phase_type()
    if isinstance(law, PhaseType):
        return law
    raise ModelError(
        f"{name} must be Exponential, Erlang, Hyperexponential or PhaseType, not "
        f"{type(law).__name__}. For other times between arrivals, use gi_map_1."
    )


def _require_decay(T: Array, decay: float) -> None:
    growth = np.linalg.eigvals(T).real.max()
    if growth >= decay:
        raise ModelError(
            f"The integral is infinite: the exponential grows at rate {growth:.6g}, and the law's "
            f"tail falls only at rate {decay:.6g}. Try a smaller matrix."
        )
