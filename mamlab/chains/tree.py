"""Chains of GI/M/1 type whose levels are the nodes of a tree (Yeung and Sengupta 1994)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains import checks
from mamlab.chains.checks import Time
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS, Array, frozen
from mamlab.numerics.strings import Jacobian, StringPolynomial

String = tuple[int, ...]

MOST_TYPES = 1000
#: The most that K m^2 times the total length of the strings may be.
MOST_NUMBERS = 60_000_000


def spelt(string: String) -> str:
    """A string as messages write it: 12, or 1·12 once a type has two digits, or ∅."""
    return ("·" if max(string, default=0) > 9 else "").join(map(str, string)) or "∅"


def block_name(string: String, k: int | None = None) -> str:
    """What messages call A(J, k), or B(J)."""
    return f"B({spelt(string)})" if k is None else f"A({spelt(string)}, {k})"


def checked_string(string: Any, types: int = MOST_TYPES) -> String:
    """Refuse anything but a sequence of types from 1 to ``types``."""
    if not isinstance(string, tuple | list) or not all(
        isinstance(j, Integral) and 1 <= int(j) <= types for j in string
    ):
        raise ModelError(
            f"{string!r:.60} is not a string. Give a tuple of types from 1 to {types}, such as "
            "(1, 1) or (1,), or () for the root."
        )
    return tuple(map(int, string))


@dataclass(frozen=True, eq=False)
class Ending:
    """What all nodes that end in one string share, in discrete time.

    Attributes
    ----------
    moves : (m, m) array
        The sum of A(H, k) over all k and all endings H of the string.
    spare : (m,) array
        What those rows leave over, which goes to the root.
    to_root : (m, m) array
        B of the string itself.
    others : tuple of int
        The types that, put in front, give a string with no further blocks.
    """

    moves: Array
    spare: Array
    to_root: Array
    others: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class TreeChain(Displayed):
    """A chain on pairs (string, phase). A step replaces an ending of the string by one type.

    Parameters
    ----------
    blocks : dict from (J, k) to (m, m) matrices
        A(J, k) leads from any node H + J to the node H + k. J is a tuple of types from 1 to K, and
        () is the empty string. Blocks that are left out are zero.
    boundary : dict from J to (m, m) matrices, optional
        B(J) leads from the node J to the root. By default, whatever the blocks leave over goes to
        the root. Its phase is the one that a longer string's move would give, or else it is kept.
    time : "discrete" or "continuous", optional
        A generator has its negative diagonal in A((k,), k) and B(()), and is told by that.
    types : int, optional
        K, by default the largest type in use.

    Raises
    ------
    ModelError
        If some node's rows do not sum to 1, which is (2.1) in He (2003).

    Examples
    --------
    A stack on which either of two types is put, or whose top is removed:

    >>> push = {((), 1): 0.1, ((), 2): 0.2}
    >>> pop = {((i, j), i): 0.7 for i in (1, 2) for j in (1, 2)}
    >>> TreeChain(push | pop).to_root((2,))
    array([[0.7]])
    """

    blocks: Mapping[tuple[String, int], Array]
    boundary: Mapping[String, Array] | None
    time: Time
    types: int
    phases: int
    clock: float
    steps: Mapping[String, Array]
    endings: Mapping[String, Ending]

    def __init__(
        self,
        blocks: Mapping[tuple[String, int], ArrayLike],
        *,
        time: str | None = None,
        boundary: Mapping[String, ArrayLike] | None = None,
        types: int | None = None,
    ) -> None:
        if not isinstance(blocks, Mapping) or not blocks:
            raise ModelError("TreeChain takes a dict {(J, k): A}, with at least one block.")
        if boundary is not None and not isinstance(boundary, Mapping):
            raise ModelError("The boundary of a TreeChain is a dict {J: B}.")
        most = MOST_TYPES if types is None else checks.whole_number(types, "types", 1)
        keys = [_checked_key(key, min(most, MOST_TYPES)) for key in blocks]
        roots = [checked_string(string, most) for string in boundary or ()]
        K = types or max(max(k for _, k in keys), *(max(J, default=1) for J, _ in keys))
        roots = [checked_string(string, K) for string in roots]
        names = [block_name(*key) for key in keys] + [block_name(J) for J in roots]
        values = [*blocks.values(), *(boundary or {}).values()]
        read = [checks.as_matrix(value, name) for value, name in zip(values, names, strict=True)]
        matrices = [matrix for matrix, _ in read]
        checks.check_same_size(dict(zip(names, matrices, strict=True)))
        m, precision = len(matrices[0]), max(each for _, each in read)
        if K * m * m * (K + sum(len(J) for J in {J for J, _ in keys})) > MOST_NUMBERS:
            raise ModelError(f"This chain needs over {MOST_NUMBERS:,} numbers, which is the limit.")

        local = [(k,) == J for J, k in keys] + [not J for J in roots]
        diagonals = [X.diagonal() for X, is_local in zip(matrices, local, strict=True) if is_local]
        fastest = -min((diagonal.min() for diagonal in diagonals), default=0.0)
        checks.one_of("discrete" if time is None else time, "time", ("discrete", "continuous"))
        is_generator = time == "continuous" if time else fastest > 0
        when: Time = "continuous" if is_generator else "discrete"
        for matrix, name, is_local in zip(matrices, names, local, strict=True):
            checks.check_signs(matrix, name, when, precision, local=is_local)
            frozen(matrix)
        given = dict(zip(roots, matrices[len(keys) :], strict=True))
        vars(self).update(
            blocks=MappingProxyType(dict(zip(keys, matrices, strict=False))),
            boundary=None if boundary is None else MappingProxyType(given),
            time=when,
            types=K,
            phases=m,
            clock=float(fastest) if when == "continuous" and fastest > 0 else 1.0,
        )
        vars(self)["steps"] = MappingProxyType(self._rows(uniformised=when == "continuous"))
        vars(self)["endings"] = MappingProxyType(self._endings(given, precision))

    @property
    def longest(self) -> int:
        """The length N of the longest string with a block."""
        return max(map(len, self.steps))

    @cached_property
    def polynomial(self) -> StringPolynomial:
        """The mapping, without its checks."""
        return _polynomial(self.steps)

    @cached_property
    def excess(self) -> StringPolynomial:
        """For a generator, ``mapping(X) - X``, with no slow rate lost beside the identity."""
        return _polynomial(self._rows(uniformised=False))

    def mapping(self, X: ArrayLike) -> Array:
        """The K matrices ``sum over J of X[j1] ... X[jn] A(J, k)``, uniformised if need be."""
        return self.polynomial(self._point(X))

    def jacobian(self, X: ArrayLike, Y: ArrayLike | None = None) -> Array:
        """The matrix M of (3.1), with ``(mapping(Y) - mapping(X)).ravel() == (Y - X).ravel() @ M``.

        With Y left out, it is the derivative at X. It has K m^2 rows and columns.
        """
        if (size := self.types * self.phases**2) > 8000:
            raise ModelError(f"The Jacobian would have {size} rows. classify does not form it.")
        return Jacobian(
            self.polynomial, self._point(X), None if Y is None else self._point(Y)
        ).matrix

    def ending_of(self, string: String) -> String:
        """The longest ending of a string that decides its moves."""
        length = 0
        while length < len(string) and string[-length - 1 :] in self.endings:
            length += 1
        return string[len(string) - length :]

    def to_root(self, string: String) -> Array:
        """B(J), given or by default, as probabilities."""
        string = checked_string(string, self.types)
        ending = self.endings[self.ending_of(string)]
        return ending.to_root if string in self.endings else np.diag(ending.spare)

    @cached_property
    def homogeneous(self) -> bool:
        """Whether (5.6) holds: far from the root, the phase alone is one Markov chain."""
        deep = [ending for ending in self.endings.values() if ending.others]
        return all(
            not e.spare.any() and np.abs(e.moves - deep[0].moves).max() < 1e-12 for e in deep
        )

    def _point(self, X: ArrayLike) -> Array:
        shape, point = self.polynomial.shape, np.asarray(X)
        fits = point.shape == shape or (self.phases == 1 and point.size == self.types)
        if not fits or point.dtype.kind not in "fiu" or not np.isfinite(point).all():
            raise ModelError(f"X must hold finite real numbers, in the shape (K, m, m) = {shape}.")
        return point.astype(float).reshape(shape)

    def _rows(self, *, uniformised: bool) -> dict[String, Array]:
        """A(J, 1), ..., A(J, K) side by side, for each J that has a block."""
        K, m = self.types, self.phases
        rows = {J: np.zeros((m, K, m)) for J in {(), *(J for J, _ in self.blocks)}}
        for (J, k), block in self.blocks.items():
            rows[J][:, k - 1] = block / self.clock
        if uniformised:
            for k in range(K):
                rows.setdefault((k + 1,), np.zeros((m, K, m)))[:, k] += np.eye(m)
        return {J: frozen(row.reshape(m, K * m)) for J, row in rows.items()}

    def _endings(self, given: Mapping[String, Array], precision: float) -> dict[String, Ending]:
        K, m = self.types, self.phases
        strings = sorted(
            {J[cut:] for J in (*self.steps, *given) for cut in range(len(J) + 1)},
            key=lambda J: (len(J), J),
        )
        own = {J: row.reshape(m, K, m).sum(axis=1) for J, row in self.steps.items()}
        zero = np.zeros((m, m))
        moves: dict[String, Array] = {}
        for J in strings:
            moves[J] = (moves[J[1:]] if J else zero) + own.get(J, zero)
        allowance = max(16 * EPS, 2 * precision) * np.sqrt(K * m * len(strings[-1]) + 4)
        spare = 1 - np.array(list(moves.values())).sum(axis=2)
        self._require_balance(strings, np.minimum(spare, 0), allowance, "")
        spare = frozen(np.where(spare > allowance, spare, 0.0))

        endings: dict[String, Ending] = {}
        default: dict[String, Array] = {}
        for J, left in zip(strings[::-1], spare[::-1], strict=True):
            others = tuple(j for j in range(1, K + 1) if (j, *J) not in moves)
            longer = [(j, *J) for j in range(1, K + 1) if (j, *J) in moves]
            total = sum(
                (own.get(H, zero) + default[H] for H in longer), len(others) * np.diag(left)
            )
            to_root = default[J] = total / K
            if J in given:
                to_root = given[J] / self.clock + np.eye(m) * (self.time == "continuous" and not J)
                missing = 1 - (moves[J] + to_root).sum(axis=1)
                self._require_balance([J], missing[None], allowance, f", with {block_name(J)},")
            endings[J] = Ending(frozen(moves[J]), left, frozen(to_root), others)
        return endings

    def _require_balance(
        self, strings: list[String], missing: Array, allowance: float, extra: str
    ) -> None:
        for index, row in np.argwhere(np.abs(missing) > allowance).tolist():
            target, gap = int(self.time == "discrete"), missing[index, row] * self.clock
            J = strings[index]
            raise ModelError(
                f"At the string {spelt(J)}, row {row + 1} of all the blocks that lead out of it"
                f"{extra} sums to {target - gap:.15g}, which is {abs(gap):.3g} "
                f"{'short of' if gap > 0 else 'above'} {target}. Those are the A(H, k) for every "
                f"ending H of {spelt(J)}, the empty one too. Change an entry of one of them.",
                row=row + 1,
            )

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"time": self.time, "types": self.types, "phases": self.phases}
        facts |= {block_name(*key): self.blocks[key] for key in list(self.blocks)[:6]}
        return facts | ({"blocks": f"{len(self.blocks)} in all"} if len(self.blocks) > 6 else {})


def _polynomial(rows: Mapping[String, Array]) -> StringPolynomial:
    return StringPolynomial({tuple(j - 1 for j in J): row for J, row in rows.items()})


def _checked_key(key: Any, types: int) -> tuple[String, int]:
    if not isinstance(key, tuple) or len(key) != 2 or not isinstance(key[1], Integral):
        raise ModelError(f"The key {key!r:.60} must be a pair (J, k), such as ((1, 2), 1).")
    if not 1 <= int(key[1]) <= types:
        raise ModelError(f"In the key {key!r:.60}, k must be a type from 1 to {types}.")
    return checked_string(key[0], types), int(key[1])
