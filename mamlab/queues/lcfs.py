"""The SM[K]/G[K]/1 LCFS preemptive-repeat queue of He (2003, Section 6)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mamlab.analysis.recurrence import classify
from mamlab.analysis.stationary import stationary
from mamlab.analysis.tree import TreeClassification, TreeStationary
from mamlab.chains import TreeChain, checks
from mamlab.display import Displayed
from mamlab.errors import ConvergenceError, ModelError
from mamlab.queues import lcfs_blocks
from mamlab.queues.arrivals import Poisson, SemiMarkov
from mamlab.queues.discrete import Deterministic
from mamlab.queues.law import Law, generator
from mamlab.queues.lcfs_simulation import LCFSRun, run
from mamlab.queues.phase_type import Exponential


@dataclass(frozen=True, eq=False, repr=False, init=False)
class LCFS(Displayed):
    """One server, newest customer first, with load ``ρ = Σ λ_k E[s_k]``.

    An arrival interrupts the service under way, which later starts again with a new time drawn.
    A service that ends at the instant of an arrival counts as finished.

    Parameters
    ----------
    arrivals : SemiMarkov or Poisson
    services : list
        One for each type: numbers or `Discrete` laws with `SemiMarkov` arrivals, and
        `Exponential` laws with `Poisson` arrivals.

    Attributes
    ----------
    load : float
        ρ. It leaves out the work lost to restarts, and so does not decide stability.

    Examples
    --------
    >>> queue = LCFS(Poisson([1, 1]), [Exponential(4), Exponential(2)])
    >>> queue.load, queue.stable, round(queue.queue_length().mean, 10)
    (0.75, True, 3.0)
    """

    arrivals: SemiMarkov | Poisson
    services: tuple[Law, ...]
    load: float

    def __init__(self, arrivals: SemiMarkov | Poisson, services: Any) -> None:
        if not isinstance(arrivals, SemiMarkov | Poisson):
            raise ModelError(
                f"The arrivals must be SemiMarkov or Poisson, not {type(arrivals).__name__}."
            )
        given = services if isinstance(services, Iterable) else [services]
        laws = tuple(_service(each, k) for k, each in enumerate(given, start=1))
        if len(laws) != len(arrivals.rates):
            raise ModelError(
                f"Give one service law for each type: {len(arrivals.rates)}, not {len(laws)}."
            )
        if isinstance(arrivals, SemiMarkov):
            lcfs_blocks.check_strings(lcfs_blocks.Ticks.of(arrivals, laws))
        else:
            _check_exponential(laws)
        load = float(arrivals.rates @ [law.mean for law in laws])
        vars(self).update(arrivals=arrivals, services=laws, load=load)

    @cached_property
    def chain(self) -> TreeChain:
        """The string that each arrival finds. With Poisson arrivals it is in continuous time."""
        arrivals, K = self.arrivals, len(self.services)
        if isinstance(arrivals, Poisson):
            blocks = lcfs_blocks.exponential_blocks(arrivals.rates, self.services)
            return TreeChain(blocks, time="continuous", types=K)
        ticks = lcfs_blocks.Ticks.of(arrivals, self.services)
        return TreeChain(lcfs_blocks.semi_markov_blocks(arrivals, ticks), time="discrete", types=K)

    @property
    def phases(self) -> tuple[tuple[int, int], ...]:
        """The arrival's type and phase in each phase of `chain`. Empty for Poisson arrivals."""
        if isinstance(self.arrivals, Poisson):
            return ()
        pairs = np.argwhere(lcfs_blocks.entered(self.arrivals)).tolist()
        return tuple((k + 1, j + 1) for k, j in pairs)

    @cached_property
    def verdict(self) -> TreeClassification:
        """The result of `classify` for `chain`."""
        return classify(self.chain)

    @property
    def stable(self) -> bool:
        """Whether the chain is positive recurrent."""
        return self.verdict.recurrence == "positive recurrent"

    def queue_length(self) -> TreeStationary:
        """The stationary law of the string that an arrival finds, whose depth is the length."""
        try:
            return stationary(self.chain)
        except (ModelError, ConvergenceError):
            # The verdict costs more than the law, so it is asked for only to explain a failure.
            if self.stable:
                raise
        raise ModelError(
            f"The queue is not stable (its load before restarts is {self.load:.6g}), so it has "
            "no stationary length. Shorten the services or lengthen the gaps."
        )

    def simulate(self, arrivals: int, seed: int | None = None) -> LCFSRun:
        """Follow that many arrivals from an empty start, event by event, without the blocks."""
        n = checks.whole_number(arrivals, "arrivals", 1)
        return run(self.arrivals, self.services, n, generator(seed))

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"arrival rates": self.arrivals.rates, "load ρ": self.load}
        return facts | {"stable": self.stable, "sp(R1 + ... + RK)": self.verdict.radius_R}


def _service(time: Any, kind: int) -> Law:
    if isinstance(time, Law):
        return time
    checks.positive_number(time, f"The service time of type {kind}, unless it is a Law,")
    return Deterministic(time)


def _check_exponential(laws: tuple[Law, ...]) -> None:
    for kind, law in enumerate(laws, start=1):
        if not isinstance(law, Exponential):
            raise ModelError(
                f"The service time of type {kind} is {type(law).__name__}, but with Poisson "
                "arrivals it must be Exponential. Discrete times go with SemiMarkov arrivals."
            )
