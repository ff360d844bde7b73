"""The blocks A(J, k) of the LCFS preemptive-repeat queue (He 2003, Section 6)."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import lcm
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.queues.arrivals import SemiMarkov, atoms
from mamlab.queues.law import Law

MOST_STRINGS = 2_000
MOST_SUMS = 1_000_000

String = tuple[int, ...]
Blocks = dict[tuple[String, int], Array]


@dataclass(frozen=True)
class Ticks:
    """The gaps and each type's service times, ascending, in whole units of ``1 / scale``."""

    scale: int
    gaps: list[int]
    services: list[list[int]]
    chances: list[list[float]]

    @classmethod
    def of(cls, arrivals: SemiMarkov, services: Sequence[Law]) -> Self:
        """Find a unit in which every time is whole, so that sums and ties are exact."""
        laws = [atoms(law, f"The service time of type {k}") for k, law in enumerate(services, 1)]
        times = [*arrivals.gaps, *(time for law in laws for time, _ in law)]
        scale = lcm(*(time.denominator for time in times))
        return cls(
            scale,
            [int(gap * scale) for gap in arrivals.gaps],
            [[int(time * scale) for time, _ in law] for law in laws],
            [[chance for _, chance in law] for law in laws],
        )


def check_strings(ticks: Ticks) -> None:
    """Refuse a model with too many strings, which are counted by their least times, not built."""
    least = [times[0] for times in ticks.services]
    room, count, level = ticks.gaps[-1] - min(least), 0, Counter({0: 1})
    while level := Counter({time: n for time, n in level.items() if time <= room}):
        count += len(least) * level.total()
        if count > MOST_STRINGS:
            raise ModelError(
                f"The chain would need more than the limit of {MOST_STRINGS:,} strings, as up to "
                f"{ticks.gaps[-1] // min(least):,} services fit between two arrivals. Shorten the "
                "longest gap, lengthen the shortest services, or use fewer types."
            )
        longer: Counter[int] = Counter()
        for step in least:
            longer.update({time + step: n for time, n in level.items()})
        level = longer


def entered(arrivals: SemiMarkov) -> NDArray[np.bool_]:
    """Mark, by type and phase, the pairs that an arrival can leave behind."""
    return np.asarray(arrivals.D.any(axis=(0, 2)))


def semi_markov_blocks(arrivals: SemiMarkov, ticks: Ticks) -> Blocks:
    """``A(k + J, k) = Σ_t P(s_h + s_J ≤ t < s_h + s_J + s_k) (D_1(t), ..., D_K(t))`` in rows h.

    Here h is the type that has just arrived. ``A((), k)`` has ``P(t < s_k)`` in rows k alone.
    """
    kinds, phases = np.nonzero(entered(arrivals))
    moves = arrivals.D.transpose(0, 2, 1, 3)[:, phases][:, :, kinds, phases]
    sums, types = _Sums(ticks), range(1, len(ticks.services) + 1)

    def block(chances: Array) -> Array:
        matrix: Array = np.einsum("it,tij->ij", chances[kinds], moves)
        return matrix

    blocks: Blocks = {
        ((), k): block(np.outer(np.eye(len(types))[k - 1], sums.caught((), k))) for k in types
    }
    level: list[String] = [()]
    while level := [J for J in level if any(sums.law((h, *J)) for h in types)]:
        for J in level:
            for k in types:
                chances = np.array([sums.caught((h, *J), k) for h in types])
                if chances.any():
                    blocks[(k, *J), k] = block(chances)
        level = [(k, *J) for J in level for k in types]
    return blocks


def exponential_blocks(rates: Array, services: Sequence[Law]) -> Blocks:
    """The rates of the M[K]/M[K]/1 queue, in which a restart changes nothing."""
    blocks: Blocks = {}
    for k, (rate, law) in enumerate(zip(rates, services, strict=True), start=1):
        blocks[(), k] = np.array([[rate]])
        blocks[(k,), k] = np.array([[-rates.sum() - 1 / law.mean]])
        for j in range(1, len(rates) + 1):
            blocks[(j, k), j] = np.array([[1 / law.mean]])
    return blocks


class _Sums:
    """Laws of sums of service times, up to the longest gap. The order of a string is immaterial."""

    def __init__(self, ticks: Ticks) -> None:
        self.ticks, self.work = ticks, 0
        self.tails = [[*accumulate(reversed(each), initial=0.0)][::-1] for each in ticks.chances]
        self.laws: dict[String, dict[int, float]] = {(): {0: 1.0}}
        self.found: dict[tuple[String, int], list[float]] = {}

    def law(self, J: String) -> dict[int, float]:
        """The chance of each value of ``s_J``."""
        J = tuple(sorted(J))
        if J not in self.laws:
            before, times = self.law(J[1:]), self.ticks.services[J[0] - 1]
            chances, total = self.ticks.chances[J[0] - 1], defaultdict[int, float](float)
            for time, chance in before.items():
                fit = bisect_right(times, self.ticks.gaps[-1] - time)
                self._spend(fit)
                for n in range(fit):
                    total[time + times[n]] += chance * chances[n]
            self.laws[J] = total
        return self.laws[J]

    def caught(self, J: String, k: int) -> list[float]:
        """``P(s_J ≤ t < s_J + s_k)`` for each gap t, with no subtraction to blur a zero."""
        key = tuple(sorted(J)), k
        if key not in self.found:
            gaps, times, tail = self.ticks.gaps, self.ticks.services[k - 1], self.tails[k - 1]
            row = [0.0] * len(gaps)
            for time, chance in self.law(J).items():
                within = range(bisect_left(gaps, time), bisect_left(gaps, time + times[-1]))
                self._spend(len(within))
                for n in within:
                    row[n] += chance * tail[bisect_right(times, gaps[n] - time)]
            self.found[key] = row
        return self.found[key]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > MOST_SUMS:
            raise ModelError(
                f"The chain would need more than the limit of {MOST_SUMS:,} exact sums of times. "
                "Round the times to fewer digits, or give the laws fewer values."
            )
