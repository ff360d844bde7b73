"""Small pieces that many plots share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from mamlab.plots.style import GREY

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ceiling(value: float, rungs: Sequence[float]) -> float:
    """The first rung at or above a value, so that an axis moves in rare steps or not at all."""
    return next((rung for rung in rungs if value <= rung), rungs[-1])


def log_axis(ax: Axes, which: str, low: int, high: int, every: int = 1) -> None:
    """Run the "x" or "y" axis from ``10 ** low`` to ``10 ** high``.

    The ticks are plain text, which is many times quicker to set than matplotlib's formulas.
    """
    ax.set(**{f"{which}scale": "log", f"{which}lim": (10.0**low, 10.0**high)})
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
        ax.axvline(x, color=GREY, linewidth=1, linestyle=":")
    if y is not None:
        ax.axhline(y, color=GREY, linewidth=1)
