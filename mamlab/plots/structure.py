"""A chain's lowest levels, as a block matrix and as a state diagram in the same colours."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb

from mamlab.chains import LevelChain
from mamlab.numerics.arrays import Array, Indices
from mamlab.plots.axes import numbers
from mamlab.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE

_DOWN_LOCAL_UP = np.array([to_rgb(colour) for colour in (BLUE, GREEN, ORANGE)])
_CELL = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
_MOST_NUMBERED = 8


def _moves(chain: LevelChain, levels: int) -> tuple[Indices, Indices, Array, Array, Indices]:
    """Each move as (level, phase) before and after, its size and its colour; and level sizes."""
    sizes = np.array([len(chain.block(n, n)) for n in range(levels)])
    states = np.array([(n, phase) for n, size in enumerate(sizes) for phase in range(size)])
    corner = chain.corner(levels)
    rows, columns = np.nonzero(corner)
    before, after = states[rows], states[columns]
    colours = _DOWN_LOCAL_UP[np.sign(after[:, 0] - before[:, 0]) + 1]
    return before, after, corner[rows, columns], colours, sizes


def block_matrix(ax: Axes, chain: LevelChain, levels: int = 4) -> None:
    """The top left corner of the matrix, ruled into blocks, with larger entries darker."""
    before, after, values, colours, sizes = _moves(chain, levels)
    edges = np.append(0, sizes.cumsum())
    places = np.c_[edges[after[:, 0]] + after[:, 1], edges[before[:, 0]] + before[:, 1]]
    depth = 0.12 + 0.55 * np.sqrt(np.abs(values) / np.abs(values).max(initial=1))
    cells = PolyCollection(list(places[:, None] + _CELL), facecolors=np.c_[colours, depth])
    ax.add_collection(cells, autolim=False)
    rules = [[(0, edge), (edges[-1], edge)] for edge in edges]
    rules += [[(edge, 0), (edge, edges[-1])] for edge in edges]
    ax.add_collection(LineCollection(rules, colors=GREY, linewidths=0.8), autolim=False)
    if edges[-1] <= _MOST_NUMBERED:
        numbers(ax, places + 0.5, [f"{value:.2g}" for value in values], 8)
    ax.set(xlim=(0, edges[-1]), ylim=(edges[-1], 0), xlabel="to level", ylabel="from level")
    ax.set_xticks(edges[:-1] + sizes / 2, map(str, range(levels)))
    ax.set_yticks(edges[:-1] + sizes / 2, map(str, range(levels)))
    ax.set(title="The transition matrix")
    ax.grid(False)


def state_diagram(ax: Axes, chain: LevelChain, levels: int = 4) -> None:
    """A dot for each state and an arrow for each move to another, thicker where it is likelier."""
    # One more level is drawn than fits, so that the pattern is seen to go on.
    before, after, values, colours, sizes = _moves(chain, levels + 1)
    m, moving = sizes.max(), (before != after).any(axis=1)
    start, end, colours = before[moving], after[moving], colours[moving]
    along, span = end - start, np.array([levels, m])
    # Every arrow bends to its own left, which keeps a move and its reverse apart.
    bend = (along / span)[:, ::-1] * [0.25, -1 / m] * span
    t = np.linspace(0, 1, 13)[:, None]
    arcs = start[:, None] + t * along[:, None] + 2 * t * (1 - t) * bend[:, None]
    widths = 0.5 + 6 * values[moving] / values.max(initial=1)
    ax.add_collection(LineCollection(list(arcs), colors=colours, linewidths=widths), autolim=False)
    if moving.any():
        heads = along / np.hypot(*along.T)[:, None]
        shape: dict = {"width": 0.03, "headwidth": 4, "headlength": 5, "headaxislength": 5}
        size: dict = {"units": "inches", "scale_units": "inches", "scale": 6.5, "angles": "xy"}
        ax.quiver(*arcs[:, 6].T, *heads.T, color=colours, pivot="mid", zorder=3, **shape, **size)
    dots = np.array([(n, phase) for n, size in enumerate(sizes) for phase in range(size)])
    ax.plot(*dots.T, "o", color=BLACK, markerfacecolor="white", markersize=min(13, 80 / m))
    ax.set(xlim=(-0.5, levels - 0.35), ylim=(m - 0.5, -0.5), xticks=range(levels))
    phases = range(0, m, m // 10 + 1)
    ax.set_yticks(phases, [str(phase + 1) for phase in phases])
    ax.set(xlabel="level", ylabel="phase", title="The state diagram")
    ax.grid(False)
