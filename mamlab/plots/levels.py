"""Distributions over levels and phases, and the progress of iterations."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mamlab.numerics.arrays import Array
from mamlab.plots.axes import ceiling, log_axis
from mamlab.plots.style import BLACK, BLUE, COLOURS, SKY

_TOPS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.05)


def bars(ax: Axes, heights: ArrayLike, first: int = 1, **style: object) -> None:
    """Touching bars at ``first``, ``first + 1``, ..., drawn as one shape for speed."""
    edges = first - 0.5 + np.arange(np.size(heights) + 1)
    ax.fill_between(edges, np.append(heights, 0), step="post", linewidth=0, **style)  # type: ignore[arg-type]


def by_level(
    ax: Axes, marginal: Array, first: int = 1, *, least_top: float = 0.1, label: str = ""
) -> None:
    """The probability of each level, from ``first`` on."""
    bars(ax, marginal, first, color=SKY, label=label)
    ax.set(
        xlabel="level",
        ylabel="probability",
        xlim=(first - 1, first + len(marginal)),
        ylim=(0, ceiling(max(1.05 * marginal.max(), least_top), _TOPS)),
    )


def beside_printed(ax: Axes, printed: Sequence[float], label: str, first: int = 1) -> None:
    """A paper's figures as dots, over a computed distribution."""
    ax.plot(first + np.arange(len(printed)), printed, ".", color=BLACK, markersize=4, label=label)
    ax.legend(loc="upper right")


def by_phase(ax: Axes, laws: Mapping[str, Array], xlabel: str, first: int = 1) -> None:
    """One law over the phases as bars, and another as diamonds to compare it with."""
    (name, law), (other_name, other) = laws.items()
    places = first + np.arange(len(law))
    ax.bar(places, law, color=BLUE, label=name)
    ax.plot(places, other, "D", color=BLACK, markerfacecolor="white", label=other_name)
    ax.set(xlabel=xlabel, ylabel="probability", ylim=(0, 1), xticks=places[:: len(law) // 12 + 1])
    ax.legend(loc="upper right")


def convergence(ax: Axes, errors: Mapping[str, Array], decades: int = 3) -> None:
    """The error of several methods against the step, both on log scales."""
    for (name, error), colour, marker in zip(errors.items(), cycle(COLOURS), cycle(".so^v")):
        steps = np.arange(1, len(error) + 1)
        shape = marker if len(error) <= 60 else ""
        ax.plot(steps, np.maximum(error, 1e-16), marker=shape, color=colour, label=name)
    log_axis(ax, "x", 0, decades)
    log_axis(ax, "y", -17, 0, every=4)
    ax.set(xlabel="step", ylabel="error", xlim=(0.9, 1.2 * 10**decades))
    ax.legend(loc="lower right")
