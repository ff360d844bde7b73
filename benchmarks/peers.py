"""The solver runs beside the ports of SMCSolver and BuTools in PyPI's `line-solver`, with one
BLAS thread each. The peer's time is that of its quickest method with an error under 1e-10 (if
it has one), and ours includes building and checking the chain. Runs alternate, and the quickest
of each counts. Blocks are random with uneven row sums, at load 0.9, and sparse ones have a
tenth of their entries. The error is the largest in any entry, against a Newton refinement in
extended precision.
"""

from collections.abc import Callable, Iterator
from functools import partial
from time import process_time

import numpy as np
from line_solver.lib.thirdparty import smc
from line_solver.lib.thirdparty.butools import mam as butools

import mamlab as mam
from benchmarks.table import Row
from mamlab.solvers.newton import correction
from tests.generated import blocks_at

Methods = dict[str, Callable[[], np.ndarray]]


def refined(blocks: np.ndarray, X: np.ndarray, is_R: bool) -> np.ndarray:
    """One Newton step from X, with the residual in extended precision."""
    if is_R:
        return refined(blocks.transpose(0, 2, 1), X.T, False).T

    def residual(dtype: type) -> np.ndarray:
        total = blocks[-1].astype(dtype)
        for block in blocks[-2::-1]:
            total = total @ X.astype(dtype) + block
        return total - X

    unseen = (residual(np.longdouble) - residual(np.float64)).astype(float)
    return X.astype(np.longdouble) + correction(blocks, X, unseen)


def timed(run: Callable[[], np.ndarray], repeats: int = 1) -> float:
    start = process_time()
    for _ in range(repeats):
        run()
    return (process_time() - start) / repeats


def race(
    work: str,
    ours: Callable[[], np.ndarray],
    theirs: Methods,
    blocks: np.ndarray,
    target: float | None,
) -> Row:
    exact = refined(blocks, ours(), work.startswith("R"))
    errors, times = {}, {}
    for name, run in theirs.items():
        try:
            start = process_time()
            errors[name] = float(np.abs(np.asarray(run()) - exact).max())
        except Exception:  # a peer's method that fails is simply not its best
            continue
        times[name] = process_time() - start
    times = {name: time for name, time in times.items() if errors[name] < 1e-10} or times
    rivals = {name: theirs[name] for name in times if times[name] < 4 * min(times.values()) + 2e-3}
    runs = {"ours": ours, **rivals}
    repeats = max(1, int(0.01 / timed(ours)))
    best = dict.fromkeys(runs, np.inf)
    for _ in range(7):
        for name, run in runs.items():
            best[name] = min(best[name], timed(run, repeats))
    rival = min(rivals, key=best.get)
    ratio, error = best[rival] / best["ours"], np.abs(ours() - exact).max()
    measured = (
        f"{ratio:.2f} times as fast: {1e3 * best['ours']:.2f} ms (error {error:.0e}) against "
        f"{1e3 * best[rival]:.2f} ms ({errors[rival]:.0e}) for {rival}"
    )
    return Row(work, measured, *((f"{target:g} or more", ratio >= target) if target else ()))


def long_jumps(density: float, label: str) -> Iterator[Row]:
    A, B = blocks_at(0.9, 20, 41, density), blocks_at(1 / 0.9, 20, 41, density)
    wide_A, wide_B = np.hstack(A), np.hstack(B)
    iterations = ("Natural", "Traditional", "U-Based", "ShiftU-Based", "ShiftTraditional")
    theirs: Methods = {f"`mg1_fi` {mode}": partial(smc.mg1_fi, wide_A, mode) for mode in iterations}
    reductions: Methods = {
        "`mg1_cr`": partial(smc.mg1_cr, wide_A),
        "BuTools": lambda: butools.MG1FundamentalMatrix(list(map(np.matrix, A))),
    }
    theirs |= reductions | {"`mg1_cr` double": partial(smc.mg1_cr, wide_A, shift_type="dbl")}
    theirs["`mg1_ni`"] = partial(smc.mg1_ni, wide_A)

    def ours() -> np.ndarray:
        return mam.solve_G(mam.MG1(A)).matrix

    yield race(f"G, M/G/1, {label}", ours, theirs, A, 10)
    defaults = reductions | {"`mg1_fi`": partial(smc.mg1_fi, wide_A)}
    yield race(f"G, M/G/1, {label}, against the peer's default modes", ours, defaults, A, None)

    def dual_reductions(letter: str) -> Methods:
        return {
            f"`gim1_r_dual` {letter} CR": partial(smc.gim1_r_dual, wide_B, letter, "CR"),
            f"BuTools {letter}": lambda: butools.GM1FundamentalMatrix(
                list(map(np.matrix, B)), dual=letter
            ),
        }

    theirs = dual_reductions("R") | dual_reductions("B")
    for letter, method in ("R", "FI"), ("B", "FI"), ("R", "NI"), ("B", "NI"):
        theirs[f"`gim1_r_dual` {letter} {method}"] = partial(
            smc.gim1_r_dual, wide_B, letter, method
        )
    yield race(f"R, GI/M/1, {label}", lambda: mam.solve_R(mam.GIM1(B)).matrix, theirs, B, 5)

    def pointwise(dual: str) -> np.ndarray:
        if dual == "none":
            return mam.solve_G(mam.MG1(A), dual=dual, shift="one").matrix
        return mam.solve_R(mam.GIM1(B), dual=dual, shift="one").matrix

    yield race(f"G, pointwise, shift one, {label}", partial(pointwise, "none"), reductions, A, 2)
    for dual in "ramaswami", "bright":
        work = f"R, pointwise, {dual.title()} dual, shift one, {label}"
        yield race(work, partial(pointwise, dual), dual_reductions(dual[0].upper()), B, 2)


def qbd(m: int, density: float, label: str, target: float, thin: int | None = None) -> Row:
    down, local, up = blocks = blocks_at(0.9, m, 3, density, thin)
    theirs: Methods = {
        "`qbd_cr`": lambda: smc.qbd_cr(down, local, up)["R"],
        "`qbd_lr`": lambda: smc.qbd_lr(down, local, up)["R"],
        "BuTools": lambda: butools.QBDFundamentalMatrices(*map(np.matrix, blocks), "R"),
    }
    rank = "" if thin is None else f", {'up' if thin else 'down'} of rank 10"
    return race(
        f"R, QBD, {m} phases{rank}, {label}",
        lambda: mam.solve_R(mam.QBD(down=down, local=local, up=up)).matrix,
        theirs,
        blocks[::-1],
        target,
    )


def _races() -> Iterator[Row]:
    for density, label in (1.0, "dense"), (0.1, "sparse"):
        yield from (
            qbd(m, density, label, target) for m, target in ((5, 1), (30, 1.5), (200, 1.25))
        )
        yield from (qbd(200, density, label, 3, thin) for thin in (2, 0))
    for density, label in (1.0, "dense"), (0.1, "sparse"):
        yield from long_jumps(density, f"41 {label} blocks of size 20")


def rows() -> list[Row]:
    return list(_races())


if __name__ == "__main__":
    for row in _races():
        print(row, flush=True)
