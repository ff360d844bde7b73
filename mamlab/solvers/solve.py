"""``solve_G`` and ``solve_R``, and the choice that ``method="auto"`` makes."""

import numpy as np

from mamlab.chains import QBD, LevelChain
from mamlab.chains.checks import one_of, positive_number, whole_number
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen, norm
from mamlab.numerics.polynomial import at_matrix
from mamlab.numerics.walk import Walk
from mamlab.solvers import functional, logarithmic_reduction, quadratic
from mamlab.solvers.equation import discounted
from mamlab.solvers.solution import Callback, Progress, Solution

_LINEAR = {
    "natural": functional.natural,
    "traditional": functional.traditional,
    "u-based": functional.u_based,
}
METHODS = ("auto", *_LINEAR, "logarithmic-reduction", "cyclic-reduction")


def solve_G(
    chain: LevelChain,
    method: str = "auto",
    *,
    discount: float = 1.0,
    tolerance: float = 1e-14,
    max_iterations: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The minimal nonnegative solution of ``G = discount (down + local G + up G^2)``.

    ``G[i, j]`` is the chance that the chain, from phase i, first reaches the level below in
    phase j. With a discount, a path of n steps counts ``discount ** n``. A continuous-time chain
    is read as ``chain.uniformised()``, which changes nothing unless there is a discount.

    Parameters
    ----------
    chain : QBD
    method : str
        "auto", "natural", "traditional", "u-based", "logarithmic-reduction" or
        "cyclic-reduction".
    discount : float
        Any positive number up to the chain's convergence radius α.
    tolerance : float
        The relative error at which a method may stop. Cyclic reduction always runs to rounding.
    max_iterations : int, optional
        By default 100,000 for the functional iterations and 200 for the others.
    callback : callable, optional
        Called after each step with the step's number and its approximation.

    Raises
    ------
    ModelError
        If the solution is infinite, or an option does not apply.
    ConvergenceError
        If the method does not converge.

    Examples
    --------
    >>> solve_G(QBD(down=[[0.2]], local=[[0.3]], up=[[0.5]])).matrix
    array([[0.4]])
    """
    return _solve(chain, False, method, discount, tolerance, max_iterations, callback)


def solve_R(
    chain: LevelChain,
    method: str = "auto",
    *,
    discount: float = 1.0,
    tolerance: float = 1e-14,
    max_iterations: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The minimal nonnegative solution of ``R = discount (up + R local + R^2 down)``.

    ``R[i, j]`` is the mean number of visits to phase j of the level above, from phase i, before
    the chain comes back. The options and errors are those of `solve_G`.

    Examples
    --------
    >>> solve_R(QBD(down=[[4]], local=[[-5]], up=[[1]])).matrix
    array([[0.25]])
    """
    return _solve(chain, True, method, discount, tolerance, max_iterations, callback)


def _solve(
    chain: LevelChain,
    want_R: bool,
    method: str,
    discount: float,
    tolerance: float,
    max_iterations: int | None,
    callback: Callback | None,
) -> Solution:
    if not isinstance(chain, QBD):
        raise ModelError(f"Expected a chain such as mamlab.QBD, not {type(chain).__name__}.")
    one_of(method, "method", METHODS)
    discount = positive_number(discount, "discount")
    tolerance = positive_number(tolerance, "tolerance")
    usual = 100_000 if method in _LINEAR else 200
    limit = usual if max_iterations is None else whole_number(max_iterations, "max_iterations", 1)

    frame = discounted(chain.walk, discount)
    creates_mass = frame.walk.leak.min() < 0
    if method == "auto":
        method = "logarithmic-reduction" if creates_mass else "cyclic-reduction"
    progress = Progress(method, limit, callback)

    # R is G of the transposed blocks.
    blocks = _equation(chain.walk.discounted(discount), want_R)
    turn = np.transpose if want_R else np.asarray
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        try:
            if method in _LINEAR or creates_mass:
                run = _LINEAR.get(method, logarithmic_reduction.plain)
                X = turn(run(blocks, progress.through(turn), tolerance))
            else:
                back = frame.mirrored().back if want_R else frame.back
                if method == "cyclic-reduction":
                    X = quadratic.by_cyclic_reduction(
                        frame.walk, want_R, progress.through(back), complete=True
                    )
                else:
                    X = quadratic.by_logarithmic_reduction(
                        frame.walk, want_R, progress.through(back), tolerance
                    )
                X = back(X)
        except np.linalg.LinAlgError as error:
            raise progress.failure("met a singular matrix") from error
    X = np.maximum(X, 0)
    residual = norm(turn(at_matrix(blocks, turn(X))) - X)
    return Solution(frozen(X), residual, method, tuple(progress.history), note=chain.leak_note())


def _equation(walk: Walk, want_R: bool) -> Array:
    return walk.steps[::-1].transpose(0, 2, 1) if want_R else walk.steps
