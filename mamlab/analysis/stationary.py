"""The stationary distribution, with any boundary."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import overload

import numpy as np

from mamlab.analysis.distribution import LevelDistribution, Recursion
from mamlab.analysis.recurrence import classify
from mamlab.analysis.tree import TreeStationary, stationary_tree
from mamlab.chains import LevelChain, TreeChain
from mamlab.display import listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.numerics.graph import closed_classes
from mamlab.numerics.gth import class_vector, sojourn
from mamlab.numerics.polynomial import tails_at_matrix
from mamlab.numerics.walk import Walk
from mamlab.solvers import solve_G, solve_R


@dataclass(frozen=True, eq=False, repr=False)
class Stationary(LevelDistribution):
    """The long-run distribution of a positive recurrent chain, from level 0 up."""


@overload
def stationary(chain: LevelChain) -> Stationary: ...
@overload
def stationary(chain: TreeChain) -> TreeStationary: ...
def stationary(chain: LevelChain | TreeChain) -> Stationary | TreeStationary:
    """Solve ``p = p P``, or ``p Q = 0``, on all levels or all nodes.

    Raises
    ------
    ModelError
        If the chain is not positive recurrent, loses probability, or has several such solutions.

    Examples
    --------
    The M/M/1 queue at load 1/2:

    >>> from mamlab import QBD
    >>> p = stationary(QBD(down=[[2]], local=[[-3]], up=[[1]]))
    >>> p.marginal(3), round(p.mean, 12)
    (array([0.5  , 0.25 , 0.125]), 1.0)
    """
    if isinstance(chain, TreeChain):
        return stationary_tree(chain)
    verdict = classify(chain)
    chain.require_stochastic("A stationary distribution", boundary=True)
    if verdict.recurrence != "positive recurrent":
        raise ModelError(
            f"The chain is {verdict.recurrence} (its drift is {verdict.drift:.3g}), so it has no "
            "stationary distribution. Make moves up rarer, or moves down likelier."
        )
    ground, above = (_by_ramaswami if chain.direction > 0 else _matrix_geometric)(chain)
    total = ground.sum() + above.moment(0).sum()
    above = Recursion(above.source / total, above.kernel, above.resolvent)
    return Stationary(ground / total, above, chain.phases)


def _by_ramaswami(chain: LevelChain) -> tuple[Array, Recursion]:
    """Watch the chain on the levels up to n, for each n in turn (Ramaswami 1988)."""
    walk, floor, G = chain.walk, chain.floor, solve_G(chain).matrix
    returns = tails_at_matrix(walk.rates[1:], G)
    times = sojourn(returns[0], walk.row_sums[0])
    entries = tails_at_matrix(floor.up, G) @ times
    ground = _balance(floor.local + entries[0] @ floor.down[0], len(floor.local))
    kernel = returns[1:] @ times

    def exits() -> Array:
        # The phase law p and the stationary vector g of G satisfy p (I - C) = |drift| g times.
        return -walk.drifts[0] * _any_stationary_vector(G) @ times

    return ground, Recursion(ground @ entries, kernel, _resolvent(walk, kernel.sum(axis=0), exits))


def _matrix_geometric(chain: LevelChain) -> tuple[Array, Recursion]:
    """Solve the levels that level 0 leads to. Each later one is R times the last (Neuts 1981)."""
    walk, floor, R = chain.walk, chain.floor, solve_R(chain).matrix
    top, size = len(floor.up), len(floor.local)

    def tails(blocks: Array) -> Array:
        return tails_at_matrix(blocks.transpose(0, 2, 1), R.T).transpose(0, 2, 1)

    # From the top level, a move down may come after an excursion above it.
    falls, landings = tails(walk.rates), tails(floor.down)
    watched = chain.corner(top + 1)
    last = watched[-chain.phases :]
    if top <= len(landings):
        last[:, :size] = landings[top - 1]
    for k in range(1, min(top, len(falls) - 1) + 1):
        start = size + (top - k) * chain.phases
        last[:, start : start + chain.phases] = falls[k]
    law = _balance(watched, size)
    source = law[size:].reshape(top, -1)
    source[1:] = np.maximum(source[1:] - source[:-1] @ R, 0)

    def exits() -> Array:
        # Q(z) = (zI - R) H(z), where H has the blocks falls[1:]. At z = 1, this shows that the
        # phase law times I - R is a stationary vector of H(1), and its derivative gives the size.
        h = _any_stationary_vector(falls[1:].sum(axis=0))
        return h * walk.drifts[0] / (np.arange(len(falls) - 1) @ falls[1:].sum(axis=2) @ h)

    return law[:size], Recursion(source, R[None], _resolvent(walk, R, exits))


def _balance(rates: Array, size: int) -> Array:
    """The stationary vector of the chain as watched on its lowest states, ``size`` in level 0."""
    classes = closed_classes(rates)
    if len(classes) > 1:
        first, second = (listed(members[members < size]) for members in classes[:2])
        raise ModelError(
            f"The stationary distribution is not unique: in level 0, phase {first} and phase "
            f"{second} never lead to each other. Link them, or solve each part as a chain of its "
            "own."
        )
    return class_vector(rates, classes[0])


def _any_stationary_vector(rates: Array) -> Array:
    return class_vector(rates, closed_classes(rates)[0])


def _resolvent(walk: Walk, C: Array, exits: Callable[[], Array]) -> Array:
    """``(I - C)^-1``, which a slow phase in overload brings close to singular.

    ``exits`` gives the phase law times ``I - C``, and so the row sums of a rescaled ``I - C``,
    without a subtraction.
    """
    if not walk.irreducible:
        return np.maximum(np.linalg.inv(np.eye(len(C)) - C), 0)
    law = walk.phase_laws[0]
    return sojourn(C.T * law, exits()).T * law[None, :]
