"""The polynomial ``Q(z) = Q0 + Q1 z + Q2 z^2 + ...`` behind every equation for G or R."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mamlab.numerics.arrays import EPS, TINY, Array, Indices, most, ones
from mamlab.numerics.graph import closed_classes, has_gaining_cycle
from mamlab.numerics.gth import class_vector


@dataclass(frozen=True, eq=False)
class Walk:
    """A random walk with phases and no boundary, in which ``Qk`` holds the rates of a jump k - 1.

    The diagonal of Q1 is not stored. It follows from the other entries and the leak, so a row
    that should balance does so exactly, and a tiny leak is not lost beside a large rate.

    Attributes
    ----------
    rates : (N, m, m) array
        The blocks, N >= 3, with zeros on the diagonal of ``rates[1]``.
    leak : (m,) array
        Minus the row sums of Q(1). Negative where mass is created.
    clock : float
        The uniformisation rate: the blocks in discrete time are those of ``zI + Q(z) / clock``.
    balanced : bool
        Whether the drift is zero by construction, whatever rounding makes of it.
    stays : (m,) array, optional
        ``clock - outflow``, where it is known to more digits than that difference would have.
    diagonal : (m,) array, optional
        The same as a user gave it, which may be a little off.
    """

    rates: Array
    leak: Array
    clock: float
    balanced: bool = False
    stays: Array | None = None
    diagonal: Array | None = None

    @cached_property
    def jumps(self) -> Indices:
        """The jump that each block makes."""
        return np.arange(len(self.rates)) - 1

    @cached_property
    def row_sums(self) -> Array:
        """Entry (k, i) is the total rate of block k in phase i."""
        m = len(self.leak)
        return self.rates.reshape(-1, m).dot(ones(m)).reshape(-1, m)

    @cached_property
    def switches(self) -> Array:
        """The rates between phases, whatever the jump."""
        return self.rates.sum(axis=0)

    @cached_property
    def outflow(self) -> Array:
        """Minus the diagonal of Q1."""
        return self.row_sums.sum(axis=0) + self.leak

    @cached_property
    def idling(self) -> Array:
        """The rate of the clock's ticks at which nothing moves."""
        if self.stays is not None:
            return self.stays
        rest, given = np.maximum(self.clock - self.outflow, 0), self.diagonal
        if given is None:
            return rest
        # A diagonal gives way so that rows balance exactly, unless it is tiny and needs its digits.
        tiny = (given < 1e-3 * self.clock) & (np.abs(given - rest) < 1e-12 * self.clock)
        return np.where(tiny, given, rest)

    @cached_property
    def steps(self) -> Array:
        """The uniformised blocks Ak, for which Q(X) = 0 reads ``X = A0 + A1 X + ...``."""
        blocks = self.rates / self.clock
        np.fill_diagonal(blocks[1], self.idling / self.clock)
        return blocks

    @cached_property
    def jump_chain(self) -> Array:
        """The blocks of the walk watched only when it moves: the same G, whatever the clock."""
        return self.rates / np.where(self.outflow > 0, self.outflow, 1)[:, None]

    @cached_property
    def classes(self) -> list[Indices]:
        """The closed classes of phases."""
        return closed_classes(self.switches)

    @property
    def irreducible(self) -> bool:
        """Whether every phase leads to every other."""
        return len(self.classes[0]) == len(self.leak)

    @cached_property
    def phase_laws(self) -> Array:
        """The long-run law of the phase in each closed class, one to a row, leaks ignored."""
        return np.array([class_vector(self.switches, members) for members in self.classes])

    @cached_property
    def raw_drifts(self) -> Array:
        """The mean jump per unit of time in each closed class."""
        return self.phase_laws @ (self.jumps @ self.row_sums)

    @cached_property
    def drifts(self) -> Array:
        """The same, but exactly zero where rounding alone could explain it."""
        if self.balanced:
            return np.zeros(len(self.classes))
        traffic = self.phase_laws @ (np.abs(self.jumps) @ self.row_sums)
        noise = 4 * EPS * np.sqrt(len(self.leak) + len(self.rates)) * traffic
        return np.where(np.abs(self.raw_drifts) <= noise, 0.0, self.raw_drifts)

    @cached_property
    def leaks(self) -> bool:
        """Whether mass is lost or created anywhere."""
        return bool(np.count_nonzero(self.leak))

    @property
    def creates_mass(self) -> bool:
        """Whether some leak is negative."""
        return self.leaks and bool(self.leak.min() < 0)

    @cached_property
    def sure_to_fall(self) -> bool:
        """Whether nothing leaks, and each class drifts downward or wanders freely."""
        if self.leaks:
            return False
        # If the mean jump a few steps from now is downward from every phase, so is every drift.
        outflow = self.outflow + TINY
        ahead = self.jumps.dot(self.row_sums) / outflow
        for _ in range(3):
            for _ in range(3):
                ahead = self.switches.dot(ahead) / outflow
            if most(ahead) < -1e-12 * len(self.rates):
                return True
        return all(
            drift < 0 or (drift == 0 and self.unbounded(-1, members))
            for members, drift in zip(self.classes, self.drifts, strict=True)
        )

    def unbounded(self, direction: int, members: Indices) -> bool:
        """Whether the walk can go any distance up (+1) or down (-1) within a class of phases."""
        return has_gaining_cycle(self.rates[:, members][:, :, members], direction * self.jumps)

    def discounted(self, factor: float) -> Walk:
        """The walk whose uniformised blocks are ``factor`` times as large."""
        if factor == 1:
            return self
        leak = self.leak + self.clock * (1 - factor) / factor
        return replace(self, leak=leak, clock=self.clock / factor, stays=self.idling)

    def mirrored(self) -> Walk:
        """A walk of three blocks, upside down."""
        return Walk(
            self.rates[::-1], self.leak, self.clock, self.balanced, self.stays, self.diagonal
        )

    def reversed(self) -> Walk:
        """An irreducible walk with no leak, with the order of its phases reversed in time."""
        law = self.phase_laws[0]
        return replace(self, rates=self.rates.transpose(0, 2, 1) * (law / law[:, None]))
