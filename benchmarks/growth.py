"""Times are the least CPU time of up to five runs. Some problems are solved at ten times their
size. The growth is the power of the size that fits the two times, and memory is the peak of the
arrays that the solve allocates.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from math import log
from time import process_time

import numpy as np

import mamlab as mam
from benchmarks.table import Row
from mamlab.examples import bilby
from mamlab.examples.he2003 import example_4_1
from mamlab.examples.taylor2010 import random_blocks
from tests.generated import random_tree


def qbd(phases: int) -> Callable[[], object]:
    blocks = random_blocks(1.1, phases, 3)
    return lambda: mam.solve_R(mam.QBD.from_blocks(blocks))


def long_jumps(kind: type, count: int) -> Callable[[], object]:
    solve, tau = (
        (mam.solve_G, 1 + 0.3 / count) if kind is mam.MG1 else (mam.solve_R, 1 - 0.3 / count)
    )
    blocks = random_blocks(tau, 20, count)
    return lambda: solve(kind(blocks))


def passage(terms: int) -> Callable[[], object]:
    chain = mam.MG1(random_blocks(1.1, 3, 10))
    return lambda: mam.passage_probabilities(chain, terms)


def cost(run: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and megabytes."""
    tracemalloc.start()
    run()
    memory = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    times = []
    while len(times) < 5 and sum(times) < 1:
        start = process_time()
        run()
        times.append(process_time() - start)
    return min(times), memory


def single_jobs() -> Iterator[Row]:
    poisson = mam.examples.bini2008.poisson_chain(0.5)
    for work, run, most, target in (
        ("The bilby's quasi-stationary law", lambda: mam.quasi_stationary(bilby()), 0.005, "5 ms"),
        ("400 terms of the Borel law", lambda: mam.passage_probabilities(poisson, 400), 1, "1 s"),
        (
            "He's tree, classified at its threshold",
            lambda: mam.classify(example_4_1(5 / 28)),
            0.02,
            "20 ms",
        ),
        (
            "A tree with K = 4, m = 30, strings to length 3",
            lambda: mam.classify(random_tree(1, 4, 30, 3, 0.45)),
            10,
            "10 s, 500 MB",
        ),
    ):
        time, memory = cost(run)
        yield Row(
            work, f"{1e3 * time:,.1f} ms, {memory:.2g} MB", target, time <= most and memory < 500
        )


def rows() -> list[Row]:
    found = list(single_jobs())
    for work, make, size, time_power, memory_power in (
        ("R of a QBD, {} phases", qbd, 200, 3, 2),
        ("G of an M/G/1 chain, {} blocks of size 20", partial(long_jumps, mam.MG1), 40, 1, 1),
        ("R of a GI/M/1 chain, {} blocks of size 20", partial(long_jumps, mam.GIM1), 40, 1, 1),
        ("{} passage terms, 10 blocks of size 3", passage, 400, 2, 1),
    ):
        make(size)()
        (short, small), (long, large) = cost(make(size)), cost(make(10 * size))
        powers = np.array([log(long / short, 10), log(large / small, 10)])
        measured = (
            f"time {1e3 * short:.3g} ms to {1e3 * long:,.0f} ms (power {powers[0]:.1f}), "
            f"memory {small:.2g} MB to {large:.3g} MB (power {powers[1]:.1f})"
        )
        met = bool((powers < [time_power + 0.15, memory_power + 0.15]).all())
        sizes = f"{size} to {10 * size:,}"
        found.append(
            Row(work.format(sizes), measured, f"powers {time_power} and {memory_power}", met)
        )
    return found


if __name__ == "__main__":
    print(*rows(), sep="\n")
