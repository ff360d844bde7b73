"""Arrivals of several types of customer."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains import checks
from mamlab.display import Displayed, listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array, frozen
from mamlab.numerics.graph import closed_classes
from mamlab.numerics.gth import stationary_vector
from mamlab.queues.discrete import Discrete, _exact
from mamlab.queues.law import Law, vector

_Move = tuple[int, int, int, Fraction, float]
_FORM = "(from phase, to phase, type, gap, probability)"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Poisson(Displayed):
    """Independent Poisson streams, in which type k arrives at ``rates[k - 1]``.

    Examples
    --------
    >>> Poisson([1, 0.5]).rate
    1.5
    """

    rates: Array
    rate: float

    def __init__(self, rates: ArrayLike) -> None:
        given = vector(rates, "rates")
        _check_all_used({int(k) + 1 for k in np.flatnonzero(given)}, len(given))
        vars(self).update(rates=frozen(given), rate=float(given.sum()))

    def _facts(self) -> dict[str, object]:
        return {"rates": self.rates, "rate": self.rate}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class SemiMarkov(Displayed):
    """Arrivals with ``D_k(t)[i, j] = P(gap t, then type k and phase j | phase i)``.

    Parameters
    ----------
    moves
        A list of ``(from phase, to phase, type, gap, probability)``, with phases and types counted
        from 1. The gap comes before the arrival, and is a positive number or a `Discrete` law.
        Or a dict from each gap t to the K matrices ``D_1(t), ..., D_K(t)``.

    Attributes
    ----------
    gaps : tuple of Fraction
        Ascending.
    D : array of shape (len(gaps), K, m, m)
        The chance of each gap exactly: the jumps of the cumulative matrices in He (2003).
    theta : array
        The stationary law of the phase after an arrival.
    rate : float
    rates : array
        Arrivals in unit time, in all and by type.

    Examples
    --------
    >>> SemiMarkov([(1, 2, 1, 0.5, 1), (2, 1, 2, 1.5, 1)]).rates
    array([0.5, 0.5])
    >>> SemiMarkov({1: [0.25, 0.25], 3: [0.5, 0]}).rates
    array([0.375, 0.125])
    """

    gaps: tuple[Fraction, ...]
    D: Array
    theta: Array
    rates: Array
    rate: float

    def __init__(self, moves: Iterable[Any] | Mapping[Any, Any]) -> None:
        if not isinstance(moves, Iterable):
            raise ModelError(f"The arrivals must be a list of moves {_FORM}, not {moves!r}.")
        read = list(_from_matrices(moves) if isinstance(moves, Mapping) else _from_list(moves))
        if not read:
            raise ModelError(f"The arrivals have no moves. Give at least one {_FORM}.")
        m, K = max(max(move[:2]) for move in read), max(move[2] for move in read)
        read = [move for move in read if move[4]]
        _check_totals(read, m)
        _check_all_used({move[2] for move in read}, K)
        place = {gap: n for n, gap in enumerate(sorted({move[3] for move in read}))}
        D = np.zeros((len(place), K, m, m))
        for start, end, kind, gap, chance in read:
            D[place[gap], kind - 1, start - 1, end - 1] += chance
        D /= D.sum(axis=(0, 1, 3))[:, None]
        embedded = D.sum(axis=(0, 1))
        if len(closed := closed_classes(embedded)[0]) < m:
            raise ModelError(
                f"The arrivals are reducible: phase {listed(closed)} never leads to the others. "
                "Add a move that does, or remove the phases that are not used.",
                row=int(closed[0]) + 1,
            )
        theta = stationary_vector(embedded)
        shares = D.sum(axis=3) @ theta
        rate = 1 / float(np.array(list(place), dtype=float) @ shares.sum(axis=1))
        rates = frozen(rate * shares.sum(axis=0))
        vars(self).update(
            gaps=tuple(place), D=frozen(D), theta=frozen(theta), rates=rates, rate=rate
        )

    def _facts(self) -> dict[str, object]:
        gaps = np.array(self.gaps, dtype=float)
        return {"phases": len(self.theta), "gaps": gaps, "rates": self.rates, "rate": self.rate}


def atoms(time: Any, name: str) -> list[tuple[Fraction, float]]:
    """The exact values that a number or a discrete law can take, ascending, with their chances."""
    if not isinstance(time, Law):
        checks.positive_number(time, name)
        return [(_exact(time), 1.0)]
    if not isinstance(time, Discrete):
        raise ModelError(
            f"{name} is {type(time).__name__}, but with SemiMarkov arrivals every time must be a "
            "number or a Discrete law. Exponential times go with Poisson arrivals."
        )
    pairs = zip(time.exact_values, time.probabilities.tolist(), strict=True)
    found = sorted(pair for pair in pairs if pair[1])
    if not found[0][0]:
        raise ModelError(f"{name} can be 0. Make all its values positive.")
    return found


def _from_list(moves: Iterable[Any]) -> Iterator[_Move]:
    for n, move in enumerate(moves, start=1):
        try:
            start, end, kind, time, chance = move
        except (TypeError, ValueError):
            raise ModelError(f"Move {n} must be {_FORM}, not {move!r}.", row=n) from None
        start, end = (checks.whole_number(i, f"Each phase of move {n}", 1) for i in (start, end))
        kind = checks.whole_number(kind, f"The type of move {n}", 1)
        if not isinstance(chance, Real) or not 0 <= float(chance) <= 1:
            raise ModelError(f"The probability of move {n} must be from 0 to 1, not {chance!r}.")
        for gap, share in atoms(time, f"The gap of move {n}"):
            yield start, end, kind, gap, float(chance) * share


def _from_matrices(matrices: Mapping[Any, Any]) -> Iterator[_Move]:
    named: dict[str, Array] = {}
    for time, blocks in matrices.items():
        if not isinstance(blocks, Iterable):
            raise ModelError(f"Gap {time} needs a list of matrices, one for each type.")
        gaps = atoms(time, "Each gap")
        for kind, block in enumerate(blocks, start=1):
            name = f"D{kind}({time})"
            named[name] = matrix = checks.as_matrix(block, name)[0]
            checks.refuse(matrix < 0, matrix, name, "is negative, but is a probability.")
            for (i, j), chance in np.ndenumerate(matrix):
                yield from ((i + 1, j + 1, kind, t, float(chance) * share) for t, share in gaps)
    if named:
        checks.check_same_size(named)


def _check_totals(moves: list[_Move], m: int) -> None:
    totals: dict[int, float] = {}
    for start, *_, chance in moves:
        totals[start] = totals.get(start, 0.0) + chance
    for phase in range(1, m + 1):
        if abs((total := totals.get(phase, 0.0)) - 1) > 1e-12:
            raise ModelError(
                f"The probabilities of the moves from phase {phase} sum to {total:.15g}, not 1. "
                "Count every type and gap, and type exact values (1/3, not 0.333).",
                row=phase,
            )


def _check_all_used(used: set[int], K: int) -> None:
    for kind in range(1, K + 1):
        if kind not in used:
            raise ModelError(f"Type {kind} never arrives. Give it a chance, or leave it out.")
