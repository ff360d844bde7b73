"""A walk on a tree, drawn from the blocks alone."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mamlab.analysis.path import Path, Seed
from mamlab.chains import TreeChain
from mamlab.chains.checks import whole_number
from mamlab.chains.tree import String, checked_string
from mamlab.errors import ModelError


@dataclass(frozen=True, eq=False, repr=False)
class TreePath(Path):
    """A path whose levels are depths. In continuous time, a step is a tick of the fastest rate.

    Attributes
    ----------
    start : tuple of int
    last_types : list of int
        After each step, the type at the end of the string, or 0 at the root.
    """

    start: String
    last_types: list[int]

    def stacks(self) -> Iterator[list[int]]:
        """The string at the start and after each step, as one list that keeps changing."""
        stack = list(self.start)
        for depth, k in zip(self.levels.tolist(), self.last_types, strict=True):
            stack[max(depth - 1, 0) :] = [k] if k else []
            yield stack

    def string(self, step: int) -> String:
        """The string after so many steps."""
        for now, stack in enumerate(self.stacks()):
            if now == step:
                return tuple(stack)
        raise ModelError(f"The path has steps 0 to {len(self.levels) - 1}, and no step {step!r}.")

    def frequency(self, J: String) -> float:
        """The share of the steps that end at the node J."""
        wanted = list(checked_string(J))
        return sum(stack == wanted for stack in self.stacks()) / len(self.levels)


def _moves(chain: TreeChain, ending: String, whole: bool, phase: int) -> tuple[list, list]:
    """Cumulative chances, and for each the types removed, the type added and the new phase."""
    known = chain.endings[ending]
    to_root = known.to_root[phase] if whole else np.diag(known.spare)[phase]
    weights, moves = list(to_root), [(0, 0, j) for j in range(chain.phases)]
    for cut in range(len(ending) + 1):
        if (row := chain.steps.get(ending[cut:])) is not None:
            for column in np.flatnonzero(row[phase]).tolist():
                weights.append(row[phase, column])
                k, j = divmod(column, chain.phases)
                moves.append((len(ending) - cut, k + 1, j))
    cumulative = np.cumsum(weights)
    return (cumulative / cumulative[-1]).tolist(), moves


def simulate_tree(chain: TreeChain, steps: int, seed: Seed, start: tuple) -> TreePath:
    """See `mamlab.simulate`."""
    if not isinstance(start, tuple | list) or len(start) != 2:
        raise ModelError(f"start must be a pair (string, phase), not {start!r}.")
    first = checked_string(start[0] or (), chain.types)
    if (phase := whole_number(start[1], "The starting phase")) >= chain.phases:
        raise ModelError(f"The phases are 0 to {chain.phases - 1}, so there is no phase {phase}.")
    random, stack = np.random.default_rng(seed), list(first)
    reach = max(map(len, chain.endings)) + 1
    known: dict[tuple[String, int], tuple[list, list]] = {}
    states = [(len(stack), stack[-1] if stack else 0, phase)]
    for draw in random.random(whole_number(steps, "steps")).tolist():
        top = tuple(stack[-reach:])
        if (top, phase) not in known:
            known[top, phase] = _moves(chain, chain.ending_of(top), top in chain.endings, phase)
        cumulative, moves = known[top, phase]
        removed, k, phase = moves[bisect_right(cumulative, draw)]
        stack[len(stack) - removed if k else 0 :] = [k] if k else []
        states.append((len(stack), k, phase))
    depths, last_types, phases = np.transpose(states)
    stays = (
        np.ones(steps) if chain.time == "discrete" else random.exponential(1 / chain.clock, steps)
    )
    return TreePath(depths, phases, np.append(0.0, stays.cumsum()), first, last_types.tolist())
