"""Distributions over levels and phases, and the progress of iterations."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from mamlab.numerics.arrays import Array
from mamlab.plots.axes import ceiling, log_axis
from mamlab.plots.style import BLACK, BLUE, COLOURS, SKY

_TOPS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.05)


def bars(ax: Axes, heights: ArrayLike, first: int = 1, **style: Any) -> None:
    """Touching bars at ``first``, ``first + 1``, ..., drawn as one shape for speed."""
    edges = first - 0.5 + np.arange(np.size(heights) + 1)
    shade(ax, edges, heights, **style)
    ax.update_datalim([(edges[0], 0), (edges[-1], np.nanmax(heights))])


def shade(ax: Axes, edges: ArrayLike, heights: ArrayLike, **style: Any) -> None:
    """Fill from 0 to each height, between one edge and the next. It moves no limit."""
    outline = np.c_[np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0]]
    ax.add_collection(PolyCollection([outline], linewidth=0, **style), autolim=False)


def columns(ax: Axes, places: ArrayLike, heights: ArrayLike, **style: Any) -> None:
    """Bars with gaps between them, drawn as one artist for speed. They move no limit."""
    x = np.add.outer(places, [-0.4, -0.4, 0.4, 0.4])
    outlines = np.stack([x, np.outer(np.asarray(heights), [0, 1, 1, 0])], axis=-1)
    ax.add_collection(PolyCollection(list(outlines), linewidth=0, **style), autolim=False)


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
    ax.plot(places, other, "D", color=BLACK, markerfacecolor="white", label=other_name)
    columns(ax, places, law, color=BLUE, label=name)
    ax.set(xlim=(first - 0.65, places[-1] + 0.65))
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
