"""Each method as a route from a problem to its matrix, and the order in which "auto" tries them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mamlab.errors import ConvergenceError, ModelError
from mamlab.numerics.arrays import Array
from mamlab.solvers import (
    duals,
    functional,
    grouping,
    logarithmic_reduction,
    low_rank,
    quadratic,
    shifts,
)
from mamlab.solvers.accuracy import forward_error
from mamlab.solvers.anderson import accelerated
from mamlab.solvers.equation import Frame, falling
from mamlab.solvers.newton import newton
from mamlab.solvers.pointwise import cyclic_reduction
from mamlab.solvers.solution import Callback, Progress

LINEAR = {
    "natural": functional.natural,
    "traditional": functional.traditional,
    "u-based": functional.u_based,
}
METHODS = ("auto", *LINEAR, "anderson", "newton", "logarithmic-reduction", "cyclic-reduction")

# The estimated error that a route may leave: when it was asked for, and when another could follow.
_ASKED_FOR, _ON_TRIAL = 1e-10, 2e-13
# Below this many grouped phases, the most robust route is also about the quickest.
_SMALL = 120


@dataclass(frozen=True, eq=False)
class Request:
    """A problem, and the options that every route shares.

    Attributes
    ----------
    plain : Frame
        The discounted equation as it stands.
    frame : Frame
        The same, tilted if that stops it creating mass.
    """

    plain: Frame
    frame: Frame
    tolerance: float
    max_iterations: int | None
    max_roots: int
    callback: Callback | None

    def progress(self, method: str, usual: int = 200) -> Progress[Array]:
        """A new record, for one run of a method."""
        return Progress(method, self.max_iterations or usual, self.callback)


@dataclass(frozen=True, eq=False)
class Found:
    """The wanted matrix, and the route that gave it."""

    matrix: Array
    progress: Progress[Array]
    dual: str = "none"
    shift: str = "none"


Route = Callable[[Request], Found]


def follow(request: Request, routes: Iterator[Route]) -> Found:
    """The result of the first route that converges. If none does, the last one's failure."""
    failure = None
    for route in routes:
        try:
            return route(request)
        except ConvergenceError as error:
            failure = error
        except np.linalg.LinAlgError as error:
            failure = ConvergenceError(
                f"The method met a singular matrix ({error}). "
                "method='auto' with no other option is the most robust."
            )
    assert failure is not None
    raise failure


def choose(
    request: Request, method: str, dual: str | None, shift: str | None, *, is_qbd: bool
) -> Iterator[Route]:
    """The routes to try, in order."""
    frame, size = request.frame, grouping.grouped_size(request.frame.walk)
    free = dual is None and shift is None
    three_blocks = len(frame.walk.rates) == 3
    if method in ("anderson", "logarithmic-reduction"):
        if {dual, shift} - {None, "none"}:
            raise ModelError(f"The method '{method}' takes no dual or shift. Leave them out.")
        yield _by_anderson if method == "anderson" else partial(_by_grouping, method=method)
    elif method in LINEAR:
        yield partial(_by_series, method=method, dual=dual or "none", shift=shift or "none")
    elif free and (three_blocks if method == "auto" else is_qbd and method != "newton"):
        if method == "auto" and size >= low_rank.LEAST_PHASES:
            yield _by_low_rank
        yield _by_grouping
    else:
        best = partial(
            _by_series,
            method="newton" if method == "newton" else "cyclic-reduction",
            dual=dual or duals.best_dual(request.plain),
            shift=shift or shifts.best_shift(request.plain.walk),
        )
        if method == "newton" or not free:
            yield best
            return
        if not frame.walk.creates_mass:
            if method == "auto":
                yield partial(_by_anderson, required=False)
            if method != "auto" or size > _SMALL:
                yield partial(best, allowed=_ON_TRIAL)
        if size <= grouping.MOST_PHASES:
            yield _by_grouping
        else:
            yield partial(best, method="newton") if method == "auto" else best


def _by_anderson(request: Request, required: bool = True) -> Found:
    frame = falling(request.frame) if not request.frame.walk.creates_mass else None
    if frame is None:
        raise (ModelError if required else ConvergenceError)(
            "The method 'anderson' needs a stochastic G, or else phases that communicate and a "
            "level that can fall without bound. Use method='auto'."
        )
    progress = request.progress("anderson", 200 if required else 60)
    G = accelerated(frame.walk, progress.through(frame.back), request.tolerance)
    return Found(frame.back(G), progress, duals.best_dual(request.plain))


def _by_low_rank(request: Request) -> Found:
    frame, progress = request.frame, request.progress("low-rank", 40)
    walk = frame.walk.mirrored() if frame.want_R else frame.walk

    def wanted(times: Array) -> Array:
        return frame.back(walk.rates[2] @ times if frame.want_R else times @ walk.rates[0])

    return Found(
        wanted(low_rank.sojourn_times(walk, progress.through(wanted), request.tolerance)), progress
    )


def _by_grouping(request: Request, method: str = "cyclic-reduction") -> Found:
    """A reduction for three blocks. With no mass created, it has no subtraction."""
    frame, m = request.frame, len(request.frame.walk.leak)
    size = grouping.grouped_size(frame.walk)
    if size > max(m, grouping.MOST_PHASES):
        raise ModelError(
            f"The method '{method}' would work on this chain as a QBD with {size} phases, and "
            f"the limit is {grouping.MOST_PHASES}. Use method='auto'."
        )
    creates_mass = frame.walk.creates_mass
    progress = request.progress("logarithmic-reduction" if creates_mass else method)

    def back(X: Array) -> Array:
        return (frame.back_from_G if creates_mass else frame.back)(grouping.ungrouped(X, m))

    watched = progress.through(back)
    if creates_mass:
        blocks = grouping.grouped_blocks(frame.blocks)
        return Found(
            back(logarithmic_reduction.plain(blocks, watched, request.tolerance)), progress
        )
    walk = grouping.grouped(frame.walk)
    walk = walk.mirrored() if frame.want_R else walk
    if method == "cyclic-reduction":
        X = quadratic.by_cyclic_reduction(walk, frame.want_R, watched, complete=True)
    else:
        X = quadratic.by_logarithmic_reduction(walk, frame.want_R, watched, request.tolerance)
    return Found(back(X), progress)


def _by_series(
    request: Request, method: str, dual: str, shift: str, allowed: float = _ASKED_FOR
) -> Found:
    """A method that works on the blocks as a power series, through any dual and shift."""
    frame, tolerance = request.plain, request.tolerance
    if (dual, shift) != ("none", "none"):
        frame = duals.through(frame, dual)
    elif method == "newton" and not request.frame.walk.creates_mass:
        # Tilted to a stochastic walk, even an equation at its radius can be shifted.
        tilted = falling(request.frame) if frame.walk.leaks else None
        if tilted is not None:
            frame, shift = tilted, "one"
    walk = frame.walk
    # The functional iterations are defined on the uniformised blocks. Others may ignore the clock.
    uniform = method in LINEAR or frame.want_R or walk.leaks or walk.outflow.min() <= 0
    blocks = frame.blocks if uniform else walk.jump_chain
    equation = shifts.shifted(
        blocks, walk, shift, np.ones_like(walk.leak) if uniform else walk.outflow
    )

    def back(X: Array) -> Array:
        return frame.back_from_G(X + equation.offset)

    progress = request.progress(method, 100_000 if method in LINEAR else 200)
    watched = progress.through(back)
    if method in LINEAR:
        X = LINEAR[method](equation.blocks, watched, tolerance)
    elif method == "newton":
        X = np.zeros_like(blocks[0])
        if shift != "none":
            # Only the unshifted steps are sure to head for the minimal solution.
            X = newton(blocks, progress.through(frame.back_from_G), 1e-3, X) - equation.offset
        X = newton(equation.blocks, watched, tolerance, X)
    else:
        X = cyclic_reduction(equation.blocks, watched, tolerance, request.max_roots)

    matrix = back(X)
    allowed, size = max(allowed, 20 * tolerance), float(matrix.max())
    if matrix.min() < -allowed * size:
        raise progress.failure("ended on a matrix with negative entries")
    error = forward_error(equation.blocks, X, X + equation.offset, frame.back_from_G, size, allowed)
    if not error <= allowed:
        raise progress.failure(f"left an error of about {error:.0e}")
    return Found(matrix, progress, dual, shift)
