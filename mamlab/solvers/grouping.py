"""A walk with long jumps, as one with three blocks: each new level is a run of N - 2 old ones."""

import numpy as np

from mamlab.numerics.arrays import Array
from mamlab.numerics.walk import Walk

#: The most phases that a grouped walk may have. Its solution then takes about 500 MB.
MOST_PHASES = 1600


def grouped_size(walk: Walk) -> int:
    """The number of phases after grouping."""
    return (len(walk.rates) - 2) * len(walk.leak)


def grouped_blocks(blocks: Array) -> Array:
    """The three blocks, in the same order: the move by one level comes first."""
    run, m = len(blocks) - 2, blocks.shape[1]
    if run == 1:
        return blocks
    rows = np.zeros((run, m, 3 * run, m))
    for level in range(run):
        first = run + level - 1
        rows[level, :, first : first + len(blocks)] = blocks.transpose(1, 0, 2)
    return rows.reshape(run * m, 3, run * m).transpose(1, 0, 2).copy()


def grouped(walk: Walk) -> Walk:
    """The same walk, with three blocks."""
    if len(walk.rates) == 3:
        return walk
    leak = np.tile(walk.leak, len(walk.rates) - 2)
    return Walk(grouped_blocks(walk.rates), leak, walk.clock, walk.balanced)


def ungrouped(X: Array, phases: int) -> Array:
    """G or R, from the grouped one. Both lead from the first old level to the last."""
    return X[:phases, -phases:]
