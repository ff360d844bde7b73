"""Small pieces that many plots share."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from mamlab.plots.style import BLACK, GREY

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ceiling(value: float, rungs: Sequence[float]) -> float:
    """The first rung at or above a value, so that an axis moves in rare steps or not at all."""
    return next((rung for rung in rungs if value <= rung), rungs[-1])


def log_axis(ax: Axes, which: str, low: int, high: int, every: int = 1) -> None:
    """Run the "x" or "y" axis from ``10 ** low`` to ``10 ** high``.

    The ticks are plain text, which is many times quicker to set than matplotlib's formulas.
    """
    # With the limits set first, the change of scale has none to work out.
    getattr(ax, f"set_{which}lim")(10.0**low, 10.0**high)
    getattr(ax, f"set_{which}scale")("log")
    axis = ax.xaxis if which == "x" else ax.yaxis
    powers = [power for power in range(low, high + 1) if power % every == 0]
    axis.set_major_locator(FixedLocator([10.0**power for power in powers]))
    axis.set_major_formatter(FuncFormatter(_power_of_ten))
    axis.set_minor_locator(NullLocator())


def _power_of_ten(value: float, _: int) -> str:
    power = round(np.log10(value))
    return f"{value:g}" if -2 <= power <= 3 else "10" + str(power).translate(_RAISED)


def guide(ax: Axes, *, x: float | None = None, y: float | None = None) -> None:
    """A thin line across the panel, to mark a threshold or the slider's place."""
    if x is not None:
        rule(ax, "x", x, color=GREY, linewidth=1, linestyle=":")
    if y is not None:
        rule(ax, "y", y, color=GREY, linewidth=1)


def rule(ax: Axes, which: str, at: float, **style: Any) -> None:
    """A line across the panel at a value of "x" or "y". Unlike ``axhline``, it moves no limit."""
    if which == "x":
        ax.add_artist(Line2D([at, at], [0, 1], transform=ax.get_xaxis_transform(), **style))
    else:
        ax.add_artist(Line2D([0, 1], [at, at], transform=ax.get_yaxis_transform(), **style))


def numbers(ax: Axes, places: ArrayLike, texts: Sequence[str], size: float) -> None:
    """Numbers centred on points, as one shape: a text for each would be many times slower."""
    outlines = [_outline(text) for text in texts]
    shapes = PathCollection(
        outlines,
        sizes=[size**2],
        offsets=np.reshape(places, (-1, 2)),
        offset_transform=ax.transData,
        transform=IdentityTransform(),
        facecolors=BLACK,
        linewidths=0,
        snap=False,
        zorder=3,
    )
    ax.add_collection(shapes, autolim=False)


def _outline(text: str) -> Path:
    """A number in type of size 1, with its centre at the origin."""
    glyphs, widths = zip(*map(_glyph, text), strict=True)
    starts = np.cumsum([0, *widths[:-1]]) - sum(widths) / 2
    points = [np.add(glyph.vertices, [x, -0.36]) for glyph, x in zip(glyphs, starts, strict=True)]
    return Path(np.concatenate(points), np.concatenate([glyph.codes for glyph in glyphs]))


@cache
def _glyph(character: str) -> tuple[Any, float]:
    font = FontProperties(size=100)
    wide, narrow = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"0{character}0", "00")
    )
    return TextPath((0, 0), character, size=1, prop=font), (wide - narrow) / 100
