"""Chains whose states are pairs (level, phase), with the same blocks at every level."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mamlab.chains import checks
from mamlab.chains.boundary import Boundary, block_name
from mamlab.chains.checks import Time
from mamlab.display import Displayed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS, Array, frozen, least, most, ones
from mamlab.numerics.walk import Walk


@dataclass(frozen=True, eq=False)
class Floor:
    """A boundary with its defaults filled in. ``up[k]`` and ``down[k]`` concern level k + 1."""

    local: Array
    up: Array
    down: Array


@dataclass(frozen=True, eq=False, repr=False, init=False)
class LevelChain(Displayed):
    """What all chains with levels share.

    Attributes
    ----------
    blocks : (N, m, m) array
        Block k changes the level by ``direction * (k - 1)``.
    names : tuple of str
        What messages call the blocks.
    time : "discrete" or "continuous"
    boundary : Boundary or None
        As it was given.
    shortfall : (m,) array
        How far each row falls short of 1, or of 0 in continuous time.
    """

    direction: ClassVar[int] = 1

    blocks: Array
    names: tuple[str, ...]
    time: Time
    boundary: Boundary | None
    shortfall: Array

    def _build(self, given: Mapping[str, Any], time: str | None, boundary: Boundary | None) -> None:
        if boundary is not None and not isinstance(boundary, Boundary):
            raise ModelError("boundary must be a mamlab.Boundary(local=..., up=..., down=...).")
        blocks, precision = checks.as_blocks(given)
        sums = blocks.sum(axis=0).dot(ones(blocks.shape[1]))
        when = checks.read_time(time, blocks[1], sums)
        shortfall = np.zeros(len(sums))
        if when == "continuous" or least(blocks) < 0 or most(np.abs(sums - 1)) > 32 * EPS:
            named = dict(zip(given, blocks, strict=True))
            for k in np.flatnonzero(blocks.min(axis=(1, 2)) < 0).tolist():
                checks.check_signs(blocks[k], list(named)[k], when, precision, local=k == 1)
            shortfall = checks.row_shortfall(named, when, precision)
        vars(self).update(
            shortfall=frozen(shortfall),
            blocks=frozen(blocks),
            names=tuple(given),
            time=when,
            boundary=boundary,
            _boundary_leak=None,
        )
        if boundary is not None:
            self._check_boundary(boundary, max(precision, boundary.precision))

    @classmethod
    def from_blocks(
        cls, blocks: Any, *, time: str | None = None, boundary: Boundary | None = None
    ) -> Self:
        """Build a chain from its blocks, in the order of ``.blocks``."""
        raise NotImplementedError

    @property
    def phases(self) -> int:
        """The number of phases, m."""
        return self.blocks.shape[1]

    @cached_property
    def stochastic(self) -> bool:
        """Whether the blocks lose no probability."""
        return not np.count_nonzero(self.shortfall)

    @cached_property
    def walk(self) -> Walk:
        """The blocks as rates, whichever the time. This is where a generator gets its clock."""
        used = len(self.blocks)
        while used > 3 and not self.blocks[used - 1].any():
            used -= 1
        rates = self.blocks[:used].copy()
        if used < 3:
            rates = np.concatenate([rates, np.zeros_like(rates[:1])])
        rates[1].reshape(-1)[:: self.phases + 1] = 0
        diagonal, clock = self.blocks[1].diagonal(), 1.0
        if self.time == "continuous":
            clock = float(-diagonal.min()) or 1.0
            diagonal = diagonal + clock
        return Walk(frozen(rates), self.shortfall, clock, diagonal=diagonal)

    @cached_property
    def floor(self) -> Floor:
        """The blocks that touch level 0, whether given or by default."""
        rates = self.walk.rates
        up, down = (rates[2:], rates[:1])[:: self.direction]
        down = np.cumsum(down[::-1], axis=0)[::-1]
        if self.boundary is None:
            return Floor(frozen(self.blocks[1] + down[0]), up, frozen(down))
        given = self.boundary
        return Floor(
            given.local,
            up if given.up is None else frozen(np.array(given.up)),
            frozen(down if given.down is None else np.array(given.down)),
        )

    def block(self, source: int, target: int) -> Array:
        """The block of the infinite matrix that leads from one level to another."""
        floor = self.floor
        if source == target == 0:
            return floor.local
        if source == 0:
            blocks, index = floor.up, target - 1
        elif target == 0:
            blocks, index = floor.down, source - 1
        else:
            blocks, index = self.blocks, self.direction * (target - source) + 1
        return blocks[index] if 0 <= index < len(blocks) else np.zeros(blocks.shape[1:])

    def corner(self, levels: int) -> Array:
        """The infinite matrix, cut off after levels 0 to ``levels - 1``."""
        span = range(checks.whole_number(levels, "levels", 1))
        return np.block([[self.block(source, target) for target in span] for source in span])

    def uniformised(self, rate: float | None = None) -> Self:
        """The discrete-time chain ``I + Q / rate``, which has the same distributions.

        The rate defaults to the least that will do. A discrete-time chain is returned as it is.
        """
        if self.time == "discrete":
            return self
        least = max(self.walk.clock, float(-self.floor.local.diagonal().min()))
        clock = least if rate is None else checks.positive_number(rate, "rate")
        if clock < least * (1 - 4 * EPS):
            raise ModelError(f"rate must be at least the fastest total rate, {least:.12g}.")

        def stay(local: Array, outflow: Array) -> Array:
            scaled = local / clock
            np.fill_diagonal(scaled, np.maximum(1 - outflow / clock, 0))
            return scaled

        blocks = self.blocks / clock
        blocks[1] = stay(self.blocks[1], self.walk.outflow)
        if self.boundary is None:
            return self.from_blocks(blocks, time="discrete")
        floor = self.floor
        local = stay(floor.local, -floor.local.diagonal())
        boundary = Boundary(local, floor.up / clock, floor.down / clock)
        vars(boundary)["precision"] = self.boundary.precision
        return self.from_blocks(blocks, time="discrete", boundary=boundary)

    def leak_note(self) -> str:
        """Say which row of the blocks loses probability, and how much. Empty if none does."""
        if self.stochastic:
            return ""
        return _leak_note(
            dict(zip(self.names, self.blocks, strict=True)), self.shortfall, self.time
        )

    def require_stochastic(self, purpose: str, *, boundary: bool = False) -> None:
        """Refuse a chain that loses probability, saying where and how much."""
        note, shortfall = self.leak_note(), self.shortfall
        if not note and boundary and vars(self)["_boundary_leak"]:
            note, shortfall = vars(self)["_boundary_leak"]
        if note:
            raise ModelError(
                f"{note} {purpose} needs rows that lose nothing. "
                "Type exact values (1/3, not 0.333), or normalise the row.",
                row=int(np.argmax(shortfall)) + 1,
            )

    def _check_boundary(self, boundary: Boundary, precision: float) -> None:
        size, m = len(boundary.local), self.phases
        why = f"level 0 has {size} phases and the others have {m}"
        checks.check_signs(boundary.local.copy(), "boundary local", self.time, 0, local=True)
        for side, given, shape in (
            ("up", boundary.up, (size, m)),
            ("down", boundary.down, (m, size)),
        ):
            if given is None and size != m:
                raise ModelError(
                    f"The boundary needs its own '{side}': {why}.", block=block_name(side, 1)
                )
            for level, block in enumerate(given or (), start=1):
                checks.check_shape(block, block_name(side, level), shape, why)
                checks.check_signs(block.copy(), block_name(side, level), self.time, 0, local=False)
        for rows in self._rows_near_floor():
            shortfall = checks.row_shortfall(rows, self.time, precision)
            if shortfall.any() and not vars(self)["_boundary_leak"]:
                vars(self)["_boundary_leak"] = _leak_note(rows, shortfall, self.time), shortfall

    def _rows_near_floor(self) -> list[dict[str, Array]]:
        """The named blocks in the row of each level that the boundary touches."""
        up = {block_name("up", k): block for k, block in enumerate(self.floor.up, start=1)}
        rows = [{"boundary local": self.floor.local} | up]
        deepest = 1 if self.direction > 0 else len(self.blocks) - 2
        for level in range(1, max(deepest, len(self.floor.down)) + 1):
            kept = {
                name: self.blocks[k]
                for k, name in enumerate(self.names)
                if level + self.direction * (k - 1) > 0
            }
            rows.append({block_name("down", level): self.block(level, 0)} | kept)
        return rows

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"time": self.time, "phases": self.phases}
        facts |= dict(zip(self.names[:6], self.blocks[:6], strict=True))
        if len(self.blocks) > 6:
            facts["blocks"] = f"{len(self.blocks)} in all"
        if self.boundary is not None:
            facts["boundary"] = f"{len(self.boundary.local)} phases in level 0"
        if not self.stochastic:
            facts["substochastic"] = self.leak_note()
        return facts


def _leak_note(blocks: Mapping[str, Array], shortfall: Array, time: Time) -> str:
    if not shortfall.any():
        return ""
    row, target = int(np.argmax(shortfall)), int(time == "discrete")
    return (
        f"Row {row + 1} of {checks.together(blocks)} sums to {target - shortfall[row]:.15g}, "
        f"which is {shortfall[row]:.3g} short of {target}."
    )


def level_chain(chain: object) -> LevelChain:
    """Refuse anything but a chain with levels."""
    if not isinstance(chain, LevelChain):
        raise ModelError(f"Expected a chain: a QBD, an MG1 or a GIM1, not {type(chain).__name__}.")
    return chain


def checked_state(chain: LevelChain, state: tuple[int, int], lowest: int = 0) -> tuple[int, int]:
    """Refuse a pair (level, phase) that is no state of the chain. Phases count from 0."""
    if not isinstance(state, tuple | list) or len(state) != 2:
        raise ModelError(f"start must be a pair (level, phase), not {state!r}.")
    level = checks.whole_number(state[0], "The starting level", lowest)
    phase = checks.whole_number(state[1], "The starting phase")
    size = level_chain(chain).phases if level else len(level_chain(chain).floor.local)
    if phase >= size:
        raise ModelError(f"Level {level} has phases 0 to {size - 1}, so there is no phase {phase}.")
    return level, phase
