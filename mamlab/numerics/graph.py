"""What the pattern of nonzero entries alone decides."""

import numpy as np
from numpy.typing import NDArray

from mamlab.numerics.arrays import Array, Indices


def communicating_classes(rates: Array) -> list[Indices]:
    """The strongly connected sets of states, in order of their first members."""
    size = len(rates)
    if np.count_nonzero(rates) - np.count_nonzero(rates.diagonal()) == size * (size - 1):
        return [np.arange(size)]
    if size <= 32:
        reach = (rates > 0) | np.eye(size, dtype=bool)
        for _ in range((size - 1).bit_length()):
            reach = reach @ reach
        firsts = (reach & reach.T).argmax(axis=1)
        return [np.flatnonzero(firsts == first) for first in sorted(set(firsts.tolist()))]
    from scipy.sparse import csr_array  # slow to import, and to call on a small matrix
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(csr_array(rates > 0), connection="strong")
    return sorted((np.flatnonzero(labels == label) for label in range(count)), key=lambda c: c[0])


def closed_classes(rates: Array) -> list[Indices]:
    """The communicating classes that are never left."""
    classes = communicating_classes(rates)
    if len(classes) == 1:
        return classes
    return [c for c in classes if not np.delete(rates[c], c, axis=1).any()]


def leading_to(rates: Array, targets: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the states from which a path leads to a target, the targets included."""
    found = targets.copy()
    newest = targets
    while newest.any():
        newest = (rates[:, newest] > 0).any(axis=1) & ~found
        found |= newest
    return found


def has_gaining_cycle(blocks: Array, gains: Indices) -> bool:
    """Whether some cycle has a positive total, when a move in ``blocks[k]`` gains ``gains[k]``."""
    if blocks.diagonal(axis1=1, axis2=2)[gains > 0].any():
        return True
    best = np.where(blocks > 0, gains[:, None, None], -np.inf).max(axis=0)
    if (best + best.T > 0).any():
        return True
    # Bellman and Ford: without such a cycle, the best totals settle within one round per state.
    totals = np.zeros(len(best))
    for _ in range(len(best)):
        longer = np.maximum(totals, (totals[:, None] + best).max(axis=0))
        if (longer == totals).all():
            return False
        totals = longer
    return True
