"""``solve_G`` and ``solve_R``."""

from functools import partial
from typing import Any

import numpy as np

from mamlab.chains import GIM1, MG1, QBD, LevelChain, TreeChain
from mamlab.chains.checks import one_of, positive_number, whole_number
from mamlab.chains.level import level_chain
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen, norm
from mamlab.numerics.polynomial import at_matrix
from mamlab.solvers import duals, routes, shifts, tree
from mamlab.solvers.equation import Frame, discounted
from mamlab.solvers.pointwise import most_roots
from mamlab.solvers.routes import METHODS
from mamlab.solvers.solution import Callback, Solution


def solve_G(
    chain: LevelChain,
    method: str = "auto",
    *,
    shift: str | None = None,
    dual: str | None = None,
    discount: float = 1.0,
    tolerance: float = 1e-14,
    max_iterations: int | None = None,
    max_roots: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The minimal nonnegative solution of ``G = discount (A0 + A1 G + A2 G^2 + ...)``.

    For a QBD, the blocks are down, local and up.

    ``G[i, j]`` is the chance that the chain, from phase i, first reaches the level below in
    phase j. With a discount, a path of n steps counts ``discount ** n``. A continuous-time chain
    is read as ``chain.uniformised()``, which changes nothing unless there is a discount.

    Parameters
    ----------
    chain : QBD or MG1
    method : str
        "auto", "natural", "traditional", "u-based", "anderson", "newton",
        "logarithmic-reduction" or "cyclic-reduction".
    shift : "none", "one", "tau" or "double", optional
    dual : "none", "ramaswami", "bright" or "combined", optional
        They change the work and not the answer. By default the best that exists, except that
        the functional iterations run as they are defined. With either, "auto" means pointwise
        cyclic reduction.
    discount : float
        Any positive number up to the chain's convergence radius α.
    tolerance : float
        The relative error at which a method may stop.
    max_iterations : int, optional
        By default 100,000 for the functional iterations and 200 for the others.
    max_roots : int, optional
        The largest FFT in pointwise cyclic reduction. By default 16,384, and fewer from 12 phases
        on, so that a step takes at most about 350 MB.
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
    return _solve(
        chain, False, method, shift, dual, discount, tolerance, max_iterations, max_roots, callback
    )


def solve_R(
    chain: LevelChain | TreeChain,
    method: str = "auto",
    *,
    shift: str | None = None,
    dual: str | None = None,
    discount: float = 1.0,
    tolerance: float = 1e-14,
    max_iterations: int | None = None,
    max_roots: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The minimal nonnegative solution of ``R = discount (A0 + R A1 + R^2 A2 + ...)``.

    The chain is a GIM1, or a QBD, for which the blocks are up, local and down.

    ``R[i, j]`` is the mean number of visits to phase j of the level above, from phase i, before
    the chain comes back. The options and errors are those of `solve_G`.

    For a TreeChain, it is the minimal fixed point of the mapping, of shape (K, m, m). The methods
    are then "natural" and "newton", with no dual, shift or discount.

    Examples
    --------
    >>> solve_R(QBD(down=[[4]], local=[[-5]], up=[[1]])).matrix
    array([[0.25]])
    """
    if isinstance(chain, TreeChain):
        one_of(method, "For a TreeChain, method", tree.METHODS)
        if {dual, shift} - {None, "none"} or discount != 1:
            raise ModelError("A TreeChain takes no dual, shift or discount. Leave them out.")
        limit = _optional_count(max_iterations, "max_iterations")
        tolerance = positive_number(tolerance, "tolerance")
        return tree.minimal_fixed_point(chain, method, tolerance, limit, callback)
    return _solve(
        chain, True, method, shift, dual, discount, tolerance, max_iterations, max_roots, callback
    )


def _solve(
    chain: LevelChain,
    want_R: bool,
    method: str,
    shift: str | None,
    dual: str | None,
    discount: float,
    tolerance: float,
    max_iterations: int | None,
    max_roots: int | None,
    callback: Callback | None,
) -> Solution:
    if isinstance(level_chain(chain), MG1 if want_R else GIM1):
        asked, has = ("R", "G") if want_R else ("G", "R")
        raise ModelError(
            f"A chain of type {type(chain).__name__} has a matrix {has}, not {asked}. "
            f"Use solve_{has}, or solve_{asked} on mamlab.dual(chain)."
        )
    one_of(method, "method", METHODS)
    discount = positive_number(discount, "discount")
    # With A0 as the move by one level that G or R describes, both equations have one form.
    walk = chain.walk.mirrored() if want_R and isinstance(chain, QBD) else chain.walk
    plain = Frame(walk.discounted(discount), want_R)
    note = chain.leak_note()
    for name, value, choices, needing_tau in (
        ("dual", dual, duals.DUALS, duals.TILTING),
        ("shift", shift, shifts.SHIFTS, shifts.MOVING_TAU),
    ):
        if value not in (None, "none"):
            one_of(value, name, choices)
            cure = f"{note or 'That is due to the discount.' * (discount != 1)} Leave {name}= out."
            what = f"The {name} '{value}'"
            duals.require(plain.walk, what, second=value in needing_tau, more=cure.strip())
    request = routes.Request(
        plain,
        plain if discount == 1 else discounted(walk, discount, want_R),
        positive_number(tolerance, "tolerance"),
        _optional_count(max_iterations, "max_iterations"),
        _optional_count(max_roots, "max_roots") or most_roots(chain.phases),
        callback,
    )
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        order = routes.choose(request, method, dual, shift, is_qbd=isinstance(chain, QBD))
        found = routes.follow(request, order)
    X, record = np.maximum(found.matrix, 0, order="C"), found.progress
    return Solution(
        frozen(X),
        partial(_residual, plain, X),
        record.name,
        tuple(record.history),
        tuple(record.roots),
        note,
        found.dual,
        found.shift,
    )


def _residual(frame: Frame, X: Array) -> float:
    return norm(
        (at_matrix(frame.blocks, X.T).T if frame.want_R else at_matrix(frame.blocks, X)) - X
    )


def _optional_count(value: Any, name: str) -> int | None:
    return None if value is None else whole_number(value, name, 1)
