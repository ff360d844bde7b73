"""The approach to level 0 from a given state, computed exactly."""

from dataclasses import dataclass

import numpy as np

from mamlab.analysis.recurrence import classify
from mamlab.chains import QBD
from mamlab.chains.checks import whole_number
from mamlab.chains.level import checked_state
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.numerics.gth import sojourn
from mamlab.solvers import solve_G


@dataclass(frozen=True, eq=False)
class Survivors:
    """Populations that have not yet reached level 0, at steps 0, 1, 2, ...

    Attributes
    ----------
    alive : (steps + 1,) array
        The share that is left.
    levels : (steps + 1, L) array
        The law of the level among those left, with level 1 in the first column. A row of zeros
        where none is left.
    """

    alive: Array
    levels: Array

    def distance(self, law: Array) -> Array:
        """The total variation distance from a law on levels 1, 2, ..., or NaN if none is left."""
        shared = min(len(law), self.levels.shape[1])
        overlap = np.minimum(self.levels[:, :shared], law[:shared]).sum(axis=1)
        return np.where(self.alive > 0, 1 - overlap, np.nan)


def survivors(chain: QBD, steps: int, start: tuple[int, int] = (1, 0)) -> Survivors:
    """Push the law of a discrete-time QBD forward from ``start``, a pair (level, phase).

    No level is cut off: the chain can only climb one level a step.

    Examples
    --------
    >>> survivors(QBD(down=[[0.5]], local=[[0]], up=[[0.5]]), 3).alive
    array([1.   , 0.5  , 0.5  , 0.375])
    """
    level, phase = checked_state(chain, start, lowest=1)
    if chain.time != "discrete":
        raise ModelError("Survivors are counted step by step. Pass chain.uniformised().")
    highest = level + whole_number(steps, "steps")
    law = np.zeros((highest + 2, chain.phases))
    law[level, phase] = 1
    alive, levels = np.ones(steps + 1), np.zeros((steps + 1, highest))
    levels[0, level - 1] = 1
    for step in range(1, steps + 1):
        top = level + step + 1
        law[1:top] = (
            law[2 : top + 1] @ chain.down + law[1:top] @ chain.local + law[: top - 1] @ chain.up
        )
        kept = law.sum()
        alive[step] = alive[step - 1] * kept
        law /= kept or 1
        levels[step] = law[1:-1].sum(axis=1)
    return Survivors(alive, levels)


def extinction_time(chain: QBD, level: int = 1) -> Array:
    """The mean time to reach level 0 from each phase of a level.

    Examples
    --------
    The mean busy period of the M/M/1 queue is 1 / (3 - 1):

    >>> extinction_time(QBD(down=[[3]], local=[[-4]], up=[[1]])).round(12)
    array([0.5])
    """
    verdict = classify(chain)
    if verdict.drift >= 0:
        raise ModelError(f"The chain is {verdict.recurrence}, so the mean time is infinite.")
    walk, G = chain.walk, solve_G(chain).matrix
    times = sojourn(chain.local + chain.up @ G, walk.row_sums[0])
    # One level down costs the time spent on the level, and one more such trip for each move up.
    one = np.linalg.solve(np.eye(chain.phases) - times @ chain.up, times.sum(axis=1))
    total = np.zeros(chain.phases)
    for _ in range(whole_number(level, "level")):
        total = one + G @ total
    return total
