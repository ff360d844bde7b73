"""The LCFS preemptive-repeat queue, one event at a time, with no blocks and no R."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mamlab.chains import checks
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, Indices, frozen
from mamlab.queues.arrivals import Poisson, SemiMarkov
from mamlab.queues.law import Law
from mamlab.queues.lcfs_blocks import String, Ticks

_BATCH = 1024


@dataclass(frozen=True, eq=False, repr=False)
class LCFSRun(Displayed):
    """A run that starts empty at time 0 and stops at its last arrival.

    Customers and events are counted from 0, and -1 stands for nobody.

    Attributes
    ----------
    types, seen, below : arrays, by customer
        The type, the number of customers found on arrival, and the customer pushed aside.
    times, is_arrival, lengths, serving : arrays, by event
        The time, the kind, and then the number of customers and the one in service.
    useful, lost, elapsed : float
        The time spent on services that finished, on services that were cut short, and in all.
    """

    types: Indices
    seen: Indices
    below: Indices
    times: Array
    is_arrival: NDArray[np.bool_]
    lengths: Indices
    serving: Indices
    useful: float
    lost: float
    elapsed: float

    @property
    def kinds(self) -> NDArray[np.str_]:
        """``"arrival"`` or ``"departure"``, by event."""
        return np.where(self.is_arrival, "arrival", "departure")

    def stack(self, event: int) -> String:
        """The types in the queue just after an event, from the oldest to the one in service."""
        if checks.whole_number(event, "event", -len(self.times)) >= len(self.times):
            raise ModelError(f"The last event is number {len(self.times) - 1}, not {event}.")
        found, customer = [], self.serving[event]
        while customer >= 0:
            found.append(int(self.types[customer]))
            customer = self.below[customer]
        return tuple(reversed(found))

    def frequencies(self, longest: int = 8) -> dict[String, float]:
        """The share of all arrivals that found each string, for lengths up to ``longest``."""
        short = np.flatnonzero(self.seen <= checks.whole_number(longest, "longest")).tolist()
        types, below = self.types.tolist(), self.below.tolist()
        after: dict[int, String] = {-1: ()}
        counts: dict[String, int] = {}
        for customer in short:
            found = after[below[customer]]
            counts[found] = counts.get(found, 0) + 1
            after[customer] = (*found, types[customer])
        return {J: counts[J] / len(types) for J in sorted(counts, key=lambda J: (len(J), J))}

    def _facts(self) -> dict[str, object]:
        return {
            "arrivals": len(self.seen),
            "mean length seen": float(self.seen.mean()),
            "useful work": self.useful,
            "lost work": self.lost,
            "elapsed time": self.elapsed,
        }


def run(
    arrivals: SemiMarkov | Poisson, services: Sequence[Law], n: int, rng: np.random.Generator
) -> LCFSRun:
    """Draw n arrivals and serve them. Discrete times are whole numbers, so ties are exact."""
    if isinstance(arrivals, Poisson):
        types = rng.choice(len(services), n, p=arrivals.rates / arrivals.rate).tolist()
        draws = [_endless(partial(law._sample, rng=rng)) for law in services]
        return _serve(rng.exponential(1 / arrivals.rate, n).tolist(), types, draws, 1)
    ticks = Ticks.of(arrivals, services)
    draws = [
        _endless(partial(rng.choice, np.array(times, dtype=object), p=chances))
        for times, chances in zip(ticks.services, ticks.chances, strict=True)
    ]
    gaps, types = _walk(arrivals, n, rng)
    return _serve([ticks.gaps[gap] for gap in gaps], types, draws, ticks.scale)


def _endless(draw: Callable[[int], Any]) -> Iterator[Any]:
    return chain.from_iterable(draw(_BATCH).tolist() for _ in count())


def _walk(arrivals: SemiMarkov, n: int, rng: np.random.Generator) -> tuple[list[int], list[int]]:
    """The index of the gap before each arrival, and of its type."""
    G, K, m, _ = arrivals.D.shape
    totals = arrivals.D.transpose(2, 0, 1, 3).reshape(m, -1).cumsum(axis=1)
    choices = (totals / totals[:, -1:]).tolist()
    move, moves = int(rng.choice(m, p=arrivals.theta)), []
    for choice in rng.random(n).tolist():
        move = bisect_right(choices[move % m], choice)
        moves.append(move)
    gaps, types, _ = np.unravel_index(moves, (G, K, m))
    return gaps.tolist(), types.tolist()


def _serve(gaps: list[Any], types: list[int], draws: list[Iterator[Any]], scale: int) -> LCFSRun:
    now = useful = lost = 0
    below: list[int] = []
    top, times, serving = -1, [], []
    for customer, gap in enumerate(gaps):
        due = now + gap
        while top >= 0:
            service = next(draws[types[top]])
            if now + service > due:
                lost += due - now
                break
            now += service
            useful += service
            top = below[top]
            times.append(now / scale)
            serving.append(top)
        below.append(top)
        now, top = due, customer
        times.append(now / scale)
        serving.append(top)
    tops = np.array(serving)
    is_arrival = np.diff(tops, prepend=-1) > 0
    lengths = np.where(is_arrival, 1, -1).cumsum()
    return LCFSRun(
        types=np.array(types) + 1,
        seen=lengths[is_arrival] - 1,
        below=np.array(below),
        times=frozen(np.array(times)),
        is_arrival=is_arrival,
        lengths=lengths,
        serving=tops,
        useful=useful / scale,
        lost=lost / scale,
        elapsed=now / scale,
    )
