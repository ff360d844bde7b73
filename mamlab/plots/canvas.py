"""A lasting figure that is cheap to draw again.

Matplotlib spends most of its time on making axes and on setting their text. A `Canvas` keeps its
axes between pictures, and keeps the pixels of each axis, title and legend for as long as a
description of that part stays the same.
"""

import io
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any
from weakref import WeakSet

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from mamlab.plots.panel import Panel, font
from mamlab.plots.pixels import Renderer, Sprite, cut_out, encode
from mamlab.plots.style import look

_DPI = 96  # CSS pixels to the inch
_LEFT, _RIGHT, _BOTTOM, _TOP = 68, 14, 48, 30  # room around each panel, in CSS pixels
_NARROWEST_PANEL = 220
_NARROWEST_ROW = 520
_STACKED_HEIGHT = 270
_SPARE_PARTS = 4  # so that an axis which steps between a few ranges is drawn once for each

# A reader moves one explorer at a time, and these take 5 MB each on a fine screen. So all canvases
# share one sheet to draw on, and only the latest picture's parts are kept.
_sheet = lru_cache(maxsize=1)(Renderer)
_background: dict[Hashable, Any] = {}
_sprites: dict[Hashable, Sprite] = {}
_owners: WeakSet["Canvas"] = WeakSet()


class _Agg(FigureCanvasAgg):
    def get_renderer(self) -> RendererAgg:
        return _sheet(*self.get_width_height(physical=True), self.figure.dpi)


class Canvas:
    """Panels that are drawn on many times, each time as if they were new.

    Parameters
    ----------
    panels : int or (int, int)
        A number of panels side by side, or rows and columns.
    height : int, optional
        In CSS pixels, for the whole picture when its panels are not stacked.
    width_ratios : sequence of float, optional
        One for each column.

    Examples
    --------
    >>> canvas = Canvas(panels=2)
    >>> with canvas.drawing() as (left, right):
    ...     _ = left.plot([0, 1, 4])
    >>> canvas.png()[1:4]
    b'PNG'
    """

    def __init__(
        self,
        panels: int | tuple[int, int] = 1,
        height: int | None = None,
        width_ratios: Sequence[float] | None = None,
    ) -> None:
        self._rows, self._columns = (1, panels) if isinstance(panels, int) else panels
        self._ratios = list(width_ratios or [1.0] * self._columns)
        if self._rows < 1 or self._columns < 1:
            raise ValueError(f"panels must be at least 1, not {panels}.")
        if len(self._ratios) != self._columns or min(self._ratios) <= 0:
            raise ValueError(f"width_ratios needs {self._columns} positive numbers.")
        self._height = height or (360 if self._rows == 1 else 260 * self._rows)
        self.width, self.density = 780, 1.0
        with look():
            self.figure = Figure(dpi=_DPI)
        self._agg = _Agg(self.figure)
        self.axes: tuple[Panel, ...] = ()
        self._factory_trim: Hashable = None
        self._drawn_trim: Hashable = None
        self._placed: Hashable = None

    @property
    def stacked(self) -> bool:
        """Whether the picture is so narrow that its panels go one under another."""
        needed = max(_NARROWEST_ROW, _NARROWEST_PANEL * self._columns)
        return self._columns > 1 and self.width < needed

    @property
    def height(self) -> int:
        """The picture's height in CSS pixels."""
        if self.stacked:
            return _STACKED_HEIGHT * self._rows * self._columns
        return self._height

    @property
    def is_blank(self) -> bool:
        """Whether nothing has been plotted or written in any panel."""
        return not any(ax.contents for ax in self.axes) and len(self.figure.axes) == len(self.axes)

    def resize(self, width: int, density: float = 1.0) -> None:
        """Fit the picture to `width` CSS pixels, each `density` pixels of the screen wide."""
        self.width, self.density = width, density
        self._place()

    @contextmanager
    def drawing(self) -> Iterator[Any]:
        """Give empty axes to draw on: one, or a tuple in reading order."""
        with look():
            trim, self._drawn_trim = self._drawn_trim or self._trim(), None
            if self.axes and self._is_plain() and trim == self._factory_trim:
                for ax in self.axes:
                    ax.wipe()
                if self._layout() != self._placed:
                    self._place()
            else:
                self._build()
            yield self.axes if len(self.axes) > 1 else self.axes[0]

    def pixels(self) -> NDArray[np.uint8]:
        """Return the picture as RGBA rows, valid until any canvas is next drawn."""
        with look():
            if self._is_plain():
                return np.asarray(self._blit().buffer_rgba())
            self._agg.draw()
        return np.asarray(self._agg.buffer_rgba())

    def png(self) -> bytes:
        """Return the picture as a PNG, made for speed rather than size."""
        return encode(self.pixels())

    def export(self, format: str) -> bytes:
        """Return the picture at print quality, as ``"png"``, ``"svg"`` or ``"pdf"``."""
        file = io.BytesIO()
        for ax in self.axes:
            ax.forget_legends()  # another renderer would hide any change to them
        with look():
            self.figure.savefig(file, format=format, dpi=3 * _DPI)
        return file.getvalue()

    def _build(self) -> None:
        self.figure.clear()
        self.figure.set_facecolor("white")
        count = self._rows * self._columns
        self.axes = tuple(Panel(self.figure, (0, 0, 1, 1)) for _ in range(count))
        for ax in self.axes:
            self.figure.add_axes(ax)
        self._place()
        self._factory_trim = self._trim()

    def _place(self) -> None:
        width, height = self.width, self.height
        self.figure.set_dpi(_DPI * self.density)
        # The small excess keeps rounding from costing a row or a column of pixels.
        self.figure.set_size_inches((width + 0.01) / _DPI, (height + 0.01) / _DPI)
        ratios = [1.0] if self.stacked else self._ratios
        edges = width * np.cumsum([0, *ratios]) / sum(ratios)
        tall = height * len(ratios) / (self._rows * self._columns)
        for index, ax in enumerate(self.axes):
            row, column = divmod(index, len(ratios))
            left, right = edges[column] + _LEFT, edges[column + 1] - _RIGHT
            bottom = height - (row + 1) * tall + _BOTTOM
            wide, high = max(right - left, 10), max(tall - _BOTTOM - _TOP, 10)
            ax.set_position((left / width, bottom / height, wide / width, high / height))
        self._placed = self._layout()

    def _layout(self) -> Hashable:
        return self.figure.bbox.bounds, *(ax.get_position(original=True).bounds for ax in self.axes)

    def _is_plain(self) -> bool:
        """Whether the figure holds our panels alone: no twin, colour bar or figure title."""
        return self.figure.get_children() == [self.figure.patch, *self.axes]

    def _trim(self) -> Hashable:
        return repr(self.figure.get_facecolor()), *(ax.trim() for ax in self.axes)

    def _blit(self) -> Renderer:
        """Lay down the background, from memory if it is unchanged, and draw the rest over it."""
        if self not in _owners:
            for kept in _owners, _sprites, _background:
                kept.clear()
            _owners.add(self)
        size = (*self._agg.get_width_height(physical=True), self.figure.dpi)
        renderer, visible = _sheet(*size), [ax for ax in self.axes if ax.get_visible()]
        self._drawn_trim = self._trim()
        for ax in visible:
            ax.apply_aspect()
        places = {ax: (size, ax.bbox.bounds, ax.axison, self._drawn_trim) for ax in visible}
        behind = {
            (places[ax], description): draw
            for ax in visible
            for description, draw in _background_parts(ax)
        }
        legends = {
            legend: (places[ax], _describe_legend(ax, legend, renderer))
            for ax in visible
            for legend in ax.contents
            if isinstance(legend, Legend)
        }
        # New cut-outs come first, since the renderer is the sheet that they are drawn on.
        wanted = behind | {key: partial(_draw_legend, legend) for legend, key in legends.items()}
        _cut_out_all(wanted, renderer)

        whole = (self._drawn_trim, *places.values(), *behind)
        if whole in _background:
            renderer.restore_region(_background[whole])
        else:
            renderer.clear()
            self.figure.patch.draw(renderer)
            for ax in visible:
                if ax.axison and ax.get_frame_on():
                    ax.patch.draw(renderer)
            for key in behind:
                renderer.stamp(_sprites[key])
            _background.clear()
            _background[whole] = renderer.copy_from_bbox(self.figure.bbox)

        for ax in visible:
            frame = list(ax.spines.values()) if ax.axison and ax.get_frame_on() else []
            for artist in sorted(ax.contents + frame, key=Artist.get_zorder):
                if isinstance(artist, Legend):
                    renderer.stamp(_sprites[legends[artist]])
                else:
                    artist.draw(renderer)
        return renderer


def _cut_out_all(wanted: dict[Any, Callable[[RendererAgg], None]], sheet: Renderer) -> None:
    """Hold the parts that are wanted, after the latest few of those that no longer are."""
    for key in [key for key in _sprites if key not in wanted][:-_SPARE_PARTS]:
        del _sprites[key]
    for key, draw in wanted.items():
        _sprites[key] = _sprites.pop(key) if key in _sprites else cut_out(draw, sheet)


def _background_parts(ax: Panel) -> Iterator[tuple[Hashable, Callable[[RendererAgg], None]]]:
    if ax.axison:
        for axis in ax.xaxis, ax.yaxis:
            yield _describe_axis(ax, axis), partial(ax.draw_axis, axis)
    for title in ax.titles:
        if title.get_text():
            yield _describe_text(title), title.draw


def _describe_text(text: Text) -> Hashable:
    return text.get_text(), font(text), tuple(text.get_transform().transform(text.get_position()))


def _describe_axis(ax: Panel, axis: Axis) -> Hashable:
    outline = (
        type(axis).__name__,
        axis.get_scale(),
        axis.label.get_text(),
        axis.majorTicks[0].gridline.get_visible(),
        tuple(axis.get_view_interval()),
    )
    if ax.has_usual_ticks(axis):
        return outline
    major = axis.get_majorticklocs()
    has_minor = not isinstance(axis.get_minor_locator(), NullLocator)
    minor = axis.get_minorticklocs() if has_minor else np.empty(0)
    return (
        outline,
        axis.get_transform().transform(np.concatenate([major, minor])).tobytes(),
        tuple(axis.get_major_formatter().format_ticks(list(major))),
        tuple(axis.get_minor_formatter().format_ticks(list(minor))),
        axis.get_major_formatter().get_offset(),
    )


def _describe_legend(ax: Panel, legend: Legend, renderer: RendererAgg) -> Hashable:
    if not ax.is_untouched(legend):
        return object()  # like no other
    if legend._loc != Legend.codes["best"]:  # type: ignore[attr-defined]
        return legend
    box = legend.get_window_extent(renderer).bounds
    ax.mark_untouched(legend)
    return legend, box


def _draw_legend(legend: Any, renderer: RendererAgg) -> None:
    untouched = legend.axes.is_untouched(legend)
    legend.draw(renderer)
    if untouched:
        legend.axes.mark_untouched(legend)
