"""The stationary distribution, with any boundary."""

from dataclasses import dataclass

import numpy as np

from mamlab.analysis.distribution import LevelDistribution, Recursion
from mamlab.analysis.recurrence import classify
from mamlab.chains import LevelChain
from mamlab.display import listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.numerics.graph import closed_classes
from mamlab.numerics.gth import class_vector, sojourn
from mamlab.numerics.polynomial import tails_at_matrix
from mamlab.numerics.walk import Walk
from mamlab.solvers import solve_G


@dataclass(frozen=True, eq=False, repr=False)
class Stationary(LevelDistribution):
    """The long-run distribution of a positive recurrent chain, from level 0 up."""


def stationary(chain: LevelChain) -> Stationary:
    """Solve ``p = p P``, or ``p Q = 0``, on all levels.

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
    verdict = classify(chain)
    chain.require_stochastic("A stationary distribution", boundary=True)
    if verdict.recurrence != "positive recurrent":
        raise ModelError(
            f"The chain is {verdict.recurrence} (its drift is {verdict.drift:.3g}), so it has no "
            "stationary distribution. Make moves up rarer, or moves down likelier."
        )
    ground, above = _by_ramaswami(chain)
    total = ground.sum() + above.moment(0).sum()
    above = Recursion(above.source / total, above.kernel, above.resolvent)
    return Stationary(ground / total, above, chain.phases)


def _by_ramaswami(chain: LevelChain) -> tuple[Array, Recursion]:
    """Watch the chain on the levels up to n, for each n in turn (Ramaswami 1988)."""
    walk, floor, G = chain.walk, chain.floor, solve_G(chain).matrix
    returns = tails_at_matrix(walk.rates[1:], G)
    times = sojourn(returns[0], walk.row_sums[0])
    entries = tails_at_matrix(floor.up, G) @ times
    ground = _balance(floor.local + entries[0] @ floor.down[0])
    kernel = returns[1:] @ times
    return ground, Recursion(
        ground @ entries, kernel, _resolvent(walk, G, times, kernel.sum(axis=0))
    )


def _balance(rates: Array) -> Array:
    """The stationary vector of the chain as watched on its lowest states."""
    classes = closed_classes(rates)
    if len(classes) > 1:
        raise ModelError(
            f"The stationary distribution is not unique: in level 0, phase {listed(classes[0])} "
            f"and phase {listed(classes[1])} never lead to each other. Link them, or solve each "
            "part as a chain of its own."
        )
    return class_vector(rates, classes[0])


def _resolvent(walk: Walk, G: Array, times: Array, C: Array) -> Array:
    """``(I - C)^-1``, which a slow phase in overload brings close to singular."""
    if not walk.irreducible:
        return np.maximum(np.linalg.inv(np.eye(len(C)) - C), 0)
    # The phase law p and the stationary vector g of G satisfy p (I - C) = |drift| g times.
    # That gives the row sums of a rescaled I - C without a subtraction.
    law = walk.phase_laws[0]
    exits = -walk.drifts[0] * class_vector(G, closed_classes(G)[0]) @ times
    return sojourn(C.T * law, exits).T * law[None, :]
