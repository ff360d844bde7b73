"""Logarithmic reduction for three blocks (Latouche and Ramaswami 1993).

Let Lk and Hk give the phase when the walk first moves 2^k levels down or up. Then
``G = L0 + H0 L1 + H0 H1 L2 + ...``, and each term covers paths twice as high as the one before.
"""

from collections.abc import Iterator

import numpy as np

from mamlab.errors import ModelError
from mamlab.numerics.arrays import TINY, Array, norm
from mamlab.numerics.walk import Walk
from mamlab.solvers.cyclic_reduction import NEGLIGIBLE, sojourn_or_stuck
from mamlab.solvers.solution import Progress


def terms(walk: Walk) -> Iterator[tuple[Array, Array]]:
    """Each term of the series, with the product of the H that follow. Nothing is subtracted."""
    (down, local, up), leak = walk.rates, walk.leak
    climb = np.eye(len(leak))
    while True:
        times, stuck = sojourn_or_stuck(local, down.sum(axis=1) + up.sum(axis=1) + leak)
        L, H, lost = times @ down, times @ up, times @ (leak if stuck is None else leak + stuck)
        term, climb = climb @ L, climb @ H
        yield term, climb
        down, local, up, leak = L @ L, L @ H + H @ L, H @ H, lost + (L + H) @ lost


def without_subtraction(walk: Walk, progress: Progress[Array], tolerance: float) -> Array:
    """Sum the series for a walk that creates no mass."""
    series = terms(walk)
    G = np.zeros_like(walk.rates[0])
    while True:
        term, climb = next(series)
        G += term
        found = G.sum(axis=1) + TINY
        added = term.sum(axis=1)
        # In the first few terms, a zero may only mean that the way down is longer.
        spent = (added <= NEGLIGIBLE * found) & (2 ** len(progress.history) > len(G))
        done = ((climb.sum(axis=1) <= tolerance * found) | spent).all()
        if progress.step((added / found).max(), done, G.copy):
            return G


def plain(blocks: Array, progress: Progress[Array], tolerance: float) -> Array:
    """Sum the series for any blocks, whatever their row sums or signs."""
    down, local, up = blocks
    identity = np.eye(len(local))
    G, climb = np.zeros_like(local), identity
    while True:
        times = np.linalg.inv(identity - local)
        if blocks.min() >= 0 and times.min() < -1e-9 * times.max():
            raise ModelError(
                "The discount β is above α, the largest at which this chain's G and R are "
                "finite: their series diverges. Use a smaller discount."
            )
        L, H = times @ down, times @ up
        term = climb @ L
        G += term
        # One of L and H can overflow while the other underflows. Their product is what matters
        # (Bean et al. 1997, Remark 3).
        balance = np.sqrt(norm(L) + TINY) / np.sqrt(norm(H) + TINY)
        L, H = L / balance, H * balance
        climb = climb @ H * balance
        change = norm(term) / (norm(G) + TINY)
        still_to_come = norm(climb) * norm(L) ** 2 / (norm(G) + TINY)
        if progress.step(change, still_to_come <= tolerance / 100, G.copy):
            return G
        down, local, up = L @ L, L @ H + H @ L, H @ H
