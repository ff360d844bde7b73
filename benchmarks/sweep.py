"""Seeded QBD, M/G/1 and GI/M/1 chains of 1 to 5 phases and 3 to 6 blocks go through every
analysis that applies: dense, sparse, periodic, reducible, null, nearly null and substochastic
ones, and ones with rates from 1e-6 to 1e6, a zero block or a block of rank one. Each GI/M/1
chain is also solved as a tree of two types. The oracles use 320-bit arithmetic. An answer is
right within 1e-12 for the default G and R and 1e-9 otherwise, relative. Where the answer
divides by a drift, it may also be off by 1,000 rounding errors of that drift. A refusal is a
`ModelError` or a `ConvergenceError`, and the default G and R may only be refused where they are
infinite.
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product

import numpy as np

import mamlab as mam
from benchmarks.exact import Exact
from benchmarks.table import Row
from mamlab.solvers import DUALS, SHIFTS
from tests.generated import awkward_chain

COUNT = 5005
EPS = np.finfo(float).eps
# A name, and a function that gives the error and the most that it may be.
Check = tuple[str, Callable[[], tuple[float, float]]]


def off(found, exact) -> float:
    return float(np.abs(found - exact).max() / (np.abs(exact).max() + 1e-25))


def matrix_checks(chain, exact: Exact, seed: int) -> Iterator[Check]:
    random = np.random.default_rng(seed)
    pairing = {"dual": str(random.choice(DUALS)), "shift": str(random.choice(SHIFTS))}
    others = [{"method": m} for m in ("cyclic-reduction", "logarithmic-reduction", "newton")]
    others += [{"method": m, "max_iterations": 400} for m in ("anderson", "u-based")]

    def check(name: str, options: dict) -> tuple[float, float]:
        try:
            X = getattr(mam, f"solve_{name}")(chain, **options).matrix
        except (mam.ModelError, mam.ConvergenceError):
            if options or getattr(exact, name).max() > 1e30:
                raise
            return np.inf, 0
        return off(X, getattr(exact, name)) + (X.min() < 0), 1e-9 if options else 1e-12

    for name in {mam.QBD: "GR", mam.MG1: "G", mam.GIM1: "R"}[type(chain)]:
        yield "G and R, by default", partial(check, name, {})
        yield "G and R, by a dual and a shift", partial(check, name, pairing)
        for options in others:
            yield "G and R, by a named method", partial(check, name, options)


def verdict_error(verdict: str, drift: float) -> float:
    right = (
        "null recurrent"
        if abs(drift) < 1e-40
        else "transient"
        if drift > 0
        else "positive recurrent"
    )
    return float(verdict != right and not (verdict == "null recurrent" and abs(drift) < 1e-14))


def analysis_checks(chain, exact: Exact) -> Iterator[Check]:
    def allowed() -> float:
        return 1e-9 + 1000 * EPS / (min(map(abs, exact.drifts)) + 1e-300)

    @cache
    def tangent():
        return exact.tangent(mam.passage_tail(chain).sigma)

    def stationary() -> tuple[float, float]:
        p = mam.stationary(chain)
        levels, mean = exact.stationary()
        return max(
            off([p.level(n) for n in range(len(levels))], levels), off(p.mean, mean)
        ), allowed()

    def quasi_stationary() -> tuple[float, float]:
        q = mam.quasi_stationary(chain)
        sigma, alpha = tangent()
        time = float(alpha / (alpha - 1)) / exact.clock
        return max(
            off(q.joint(4), exact.quasi_stationary(sigma)), off(q.extinction_time, time)
        ), allowed()

    def tail() -> tuple[float, float]:
        found = mam.passage_tail(chain)
        if found.sigma == np.inf:
            raise mam.ModelError("The oracle has no tangent to find.")
        return max(map(off, (found.sigma, found.radius), map(float, tangent()))), 1e-9

    def passages() -> tuple[float, float]:
        found = mam.passage_probabilities(chain, 8)[1:]
        # A generator's rounded diagonal leaves the oracle some 1e-17 where the truth is 0.
        truth = exact.passages(8)
        return float((np.abs(found - truth) / (truth + 1e-6 * truth.max() + 1e-25)).max()), 1e-9

    def dual(kind: str) -> tuple[float, float]:
        found = mam.dual(chain, kind).blocks[:: -1 if isinstance(chain, mam.QBD) else 1].copy()
        guess = 1.0 if kind == "ramaswami" else mam.zeros(chain).tau
        tau, blocks = exact.reversal(guess)
        for each in found, blocks:
            np.fill_diagonal(each[1], 0)
        rows = zip(found.swapaxes(0, 1), exact.clock * blocks.swapaxes(0, 1), strict=True)
        return max(off(guess, tau), *(off(*pair) for pair in rows)), 1e-9

    yield (
        "recurrence",
        lambda: (verdict_error(mam.classify(chain).recurrence, max(exact.drifts)), 0),
    )
    yield "stationary distribution", stationary
    yield "duals and zeros", partial(dual, "ramaswami")
    yield "duals and zeros", partial(dual, "bright")
    if isinstance(chain, mam.QBD):
        yield "quasi-stationary distribution", quasi_stationary
    if not isinstance(chain, mam.GIM1):
        yield "first passage", tail
        yield "first passage", passages


def tree_checks(chain, exact: Exact) -> Iterator[Check]:
    """Types drawn by a fair coin change nothing about the depth."""

    @cache
    def tree() -> mam.TreeChain:
        steps = chain.blocks
        strings = [J for n in range(len(steps)) for J in product((1, 2), repeat=n)]
        blocks = {(J, k): steps[len(J)] / 2 for J in strings for k in (1, 2)}
        if chain.time == "continuous":
            # A generator's diagonal is no move, and so draws no new type.
            half = np.diag(steps[1].diagonal()) / 2
            for j, k in product((1, 2), repeat=2):
                blocks[(j,), k] = steps[1] / 2 + (half if j == k else -half)
        return mam.TreeChain(blocks, time=chain.time)

    def verdict() -> tuple[float, float]:
        stable = mam.classify(tree()).recurrence == "positive recurrent"
        drift = max(exact.drifts)
        return float(stable != (drift < -1e-40) and (stable or drift < -1e-11)), 0

    yield "trees", lambda: (off(2 * mam.solve_R(tree()).matrix, exact.R), 1e-9)
    if chain.stochastic:
        yield "trees", verdict


def examine(seed: int) -> list[tuple[str, str, str]]:
    """The analysis, the outcome and the details of each check on one chain."""
    warnings.simplefilter("error")
    kind, chain = awkward_chain(seed)
    exact, outcomes = Exact(chain), []
    checks = [*matrix_checks(chain, exact, seed), *analysis_checks(chain, exact)]
    for name, check in checks + [*tree_checks(chain, exact)] * isinstance(chain, mam.GIM1):
        try:
            error, most = check()
            outcome, detail = "right" if error <= most else "wrong", f"{error:.0e}"
        except (mam.ModelError, mam.ConvergenceError) as refusal:
            outcome, detail = "refused", str(refusal)[:60]
        except Exception as crash:
            outcome, detail = "wrong", repr(crash)[:90]
        what = f"{getattr(check, 'func', check).__name__}{getattr(check, 'args', '')}"
        outcomes.append((name, outcome, f"{seed} {kind} {type(chain).__name__} {what}: {detail}"))
    return outcomes


def rows(first: int = 0, count: int = COUNT) -> list[Row]:
    counts: Counter = Counter()
    with ProcessPoolExecutor(2) as pool:
        for outcomes in pool.map(examine, range(first, first + count), chunksize=20):
            for name, outcome, detail in outcomes:
                counts[name, outcome] += 1
                if outcome == "wrong":
                    print(detail, flush=True)
    return [
        Row(
            f"{count:,} chains: {name}",
            ", ".join(f"{counts[name, each]:,} {each}" for each in ("right", "refused", "wrong")),
            "none wrong",
            not counts[name, "wrong"],
        )
        for name in dict.fromkeys(name for name, _ in counts)
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=COUNT)
    print(*rows(**vars(parser.parse_args())), sep="\n")
