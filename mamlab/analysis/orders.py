"""Partial orders on sequences of blocks (He 1999, Sections 3 and 6).

"Smaller" means that the block index tends to be smaller. In a GIM1, where A0 leads up, the smaller
chain is therefore the one that climbs more.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mamlab.chains import MG1, QBD, LevelChain
from mamlab.chains.checks import as_matrix, check_same_size, one_of, whole_number
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.numerics.polynomial import at_points
from mamlab.numerics.signs import first_negative_step, lowest_point, run_on

ORDERS = ("entrywise", "st", "phi", "mgf", "J")
# Blocks that differ by less than this share of an entry's total are equal: 0.1 + 0.2 is 0.3.
_ROUNDING = 1e-13
_LARGEST_K = 50


@dataclass(frozen=True)
class Violation:
    """A place at which an order fails.

    Attributes
    ----------
    n : int or None
        The index of the block, or of the sum of blocks.
    z : float or None
        In its place, for the moment-generating order.
    row, column : int
        Counted from 1.
    margin : float
        The side that should be larger, less the other: a negative number.
    """

    n: int | None
    z: float | None
    row: int
    column: int
    margin: float

    def __str__(self) -> str:
        where = f"n = {self.n}" if self.z is None else f"z = {self.z:.6g}"
        return f"at {where}, row {self.row}, column {self.column}, by {-self.margin:.3g}"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """Whether an order holds, with a witness if it does not. It is true or false as `holds` is."""

    order: str
    violation: Violation | None

    @property
    def holds(self) -> bool:
        """Whether no violation exists."""
        return self.violation is None

    def __bool__(self) -> bool:
        return self.holds

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"order": self.order, "holds": self.holds}
        return facts if self.holds else facts | {"fails": self.violation}


def compare(a: Any, b: Any, order: str = "st", *, k: int | None = None) -> Comparison:
    """Is the sequence ``A0, A1, ...`` of a smaller than the sequence ``B0, B1, ...`` of b?

    Parameters
    ----------
    a, b : chains, or lists of matrices
        The shorter is continued with zeros. A QBD counts as a GIM1: up, local, down.
    order : str
        "entrywise": ``An >= Bn`` for all n.
        "st": ``A0 + ... + An >= B0 + ... + Bn`` for all n.
        "phi": the same after summing k times, which is (3.2) for ``phi = (1 - x)^-k``.
        "mgf": ``sum An z^n >= sum Bn z^n`` for all z in [0, 1).
        "J": ``An J <= Bn J`` for all n, where J sums each row from a column to its end.
    k : int
        For "phi" only, from 0 to 50.

    Returns
    -------
    Comparison
        Its witness is at the first n that fails, however far past the last block, or at the
        worst z.

    Examples
    --------
    >>> from mamlab import GIM1
    >>> a, b = GIM1([0.3, 0.2, 0.5]), GIM1([0.2, 0.4, 0.4])
    >>> print(compare(a, b, "st").violation)
    at n = 1, row 1, column 1, by 0.1
    >>> compare(a, b, "phi", k=2).holds
    True
    """
    one_of(order, "order", ORDERS)
    if (order == "phi") != (k is not None):
        raise ModelError("k= belongs to order='phi', which needs it: k = 1 is the order 'st'.")
    A, B = _aligned(a, b)
    allowance = _ROUNDING * (np.abs(A) + np.abs(B)).sum(axis=0)
    if order == "J":
        return Comparison(order, _first_negative(times_J(B - A), times_J(allowance)))
    if order == "mgf":
        return Comparison(order, _generating_functions(A - B, allowance))
    if k is not None and whole_number(k, "k") > _LARGEST_K:
        raise ModelError(f"k may be at most {_LARGEST_K}. For large k, try order='mgf'.")
    sums = {"entrywise": 0, "st": 1}.get(order, k or 0)
    return Comparison(order if k is None else f"phi, k = {k}", _summed(A - B, allowance, sums))


def j_monotone(blocks: Any) -> Comparison:
    """Is every row of every block J-smaller than the row under it?

    A generator is uniformised first, since its negative diagonal could never pass. A violation
    names the lower of the two rows.

    Examples
    --------
    >>> j_monotone([[[0.6, 0.4], [0.3, 0.7]]]).holds
    True
    """
    if isinstance(blocks, LevelChain) and blocks.time == "continuous":
        # Any rate will do for R, and this one is large enough if any is.
        blocks = blocks.uniformised(4 * blocks.walk.clock + abs(blocks.floor.local).max())
    tails = times_J(_sequence(blocks, "A"))
    rises = np.diff(tails, axis=1, prepend=tails[:, :1])
    return Comparison("J-monotone", _first_negative(rises, _ROUNDING * np.abs(tails).max()))


def times_J(X: Array) -> Array:
    """``X J``: each entry becomes the sum of its row from that column on."""
    return np.cumsum(X[..., ::-1], axis=-1)[..., ::-1]


def _sequence(given: Any, letter: str) -> Array:
    if isinstance(given, LevelChain):
        return given.blocks[::-1] if isinstance(given, QBD) else given.blocks
    if isinstance(given, np.ndarray) and given.ndim == 2:
        given = [given]
    if not isinstance(given, list | tuple | np.ndarray) or not len(given):
        raise ModelError(f"Expected a chain or a list of matrices, not {given!r:.40}.")
    named = {f"{letter}{n}": as_matrix(block, f"{letter}{n}")[0] for n, block in enumerate(given)}
    check_same_size(named)
    return np.array(list(named.values()))


def _aligned(a: Any, b: Any) -> tuple[Array, Array]:
    if isinstance(a, LevelChain) and isinstance(b, LevelChain):
        if a.time != b.time:
            raise ModelError(f"Chain a is in {a.time} time and b is not. Use uniformised().")
        if isinstance(a, MG1) != isinstance(b, MG1):
            raise ModelError(
                "A0 leads down in an MG1 and up in other chains. Compare like with like."
            )
    A, B = _sequence(a, "A"), _sequence(b, "B")
    if A.shape[1] != B.shape[1]:
        raise ModelError(
            f"Chain a has {A.shape[1]} phases and b has {B.shape[1]}. Make them equal."
        )
    both = np.zeros((2, max(len(A), len(B)), *A.shape[1:]))
    both[0, : len(A)], both[1, : len(B)] = A, B
    return both[0], both[1]


def _first_negative(margins: Array, allowance: Array | float) -> Violation | None:
    failing = margins + allowance < 0
    if not failing.any():
        return None
    n = int(failing.any(axis=(1, 2)).argmax())
    row, column = divmod(int((margins[n] * failing[n]).argmin()), margins.shape[2])
    return Violation(n, None, row + 1, column + 1, float(margins[n, row, column]))


def _summed(margins: Array, allowance: Array, k: int) -> Violation | None:
    allowances, last = np.broadcast_to(allowance, margins.shape), []
    for times in range(k):
        margins = margins.cumsum(axis=0)
        allowances = allowances.cumsum(axis=0) if times else allowances
        last.append((margins[-1], margins[-1] + allowances[-1]))
    if (violation := _first_negative(margins, allowances)) or k < 2:
        return violation
    # Past the last block, each entry follows a polynomial in n, which may yet turn down.
    exact, lenient = np.array(last).transpose(1, 2, 3, 0)
    late = [
        (step, row, column)
        for row, column in np.argwhere((lenient < 0).any(axis=2)).tolist()
        if (step := first_negative_step(lenient[row, column].tolist()))
    ]
    if not late:
        return None
    step, row, column = min(late)
    margin = float(run_on(exact[row, column].tolist(), step))
    return Violation(len(margins) - 1 + step, None, row + 1, column + 1, margin)


def _generating_functions(margins: Array, allowance: Array) -> Violation | None:
    lenient = margins.copy()
    lenient[0] += allowance
    found = lowest_point(lenient.reshape(len(margins), -1))
    if found is None:
        return None
    z, (row, column) = found[0], divmod(found[1], margins.shape[2])
    return Violation(None, z, row + 1, column + 1, float(at_points(margins, z)[row, column]))
