"""The one look of every plot.

The colours are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.rcsetup import cycler

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#767676"
BLACK = "#1A1A1A"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, BLACK)

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.facecolor": "white",
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": BLACK,
    "axes.labelsize": 10,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # a fixed height spares matplotlib from measuring every tick label
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "figure.facecolor": "white",
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.7,
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "text.color": BLACK,
    "xtick.color": GREY,
    "xtick.labelcolor": BLACK,
    "xtick.labelsize": 9,
    "ytick.color": GREY,
    "ytick.labelcolor": BLACK,
    "ytick.labelsize": 9,
}


_CHECKED = dict(matplotlib.RcParams(_SETTINGS))


@contextmanager
def look() -> Iterator[None]:
    """Apply the look inside a ``with`` block, and put the user's settings back after it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> with look():
    ...     (line,) = Figure().subplots().plot([0, 1])
    >>> line.get_color() == BLUE
    True
    """
    # matplotlib's rc_context would copy all its settings, and check ours, at every picture.
    settings: Any = matplotlib.rcParams
    before = {name: settings._get(name) for name in _CHECKED}
    try:
        for name, value in _CHECKED.items():
            settings._set(name, value)
        yield
    finally:
        for name, value in before.items():
            settings._set(name, value)
