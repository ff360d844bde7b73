"""A lasting figure that is cheap to draw again.

Matplotlib spends most of its time on making axes and on setting their text. A `Canvas` keeps its
axes between pictures, and keeps the pixels of each axis, title and legend for as long as a
description of that part stays the same.
"""

import io
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from numpy.typing import NDArray

from mamlab.plots.style import COLOURS, look

_DPI = 96  # CSS pixels to the inch
_LEFT, _RIGHT, _BOTTOM, _TOP = 68, 14, 48, 30  # room around each panel, in CSS pixels
_NARROWEST_PANEL = 220
_NARROWEST_ROW = 520
_STACKED_HEIGHT = 270
_TRAITS = (
    "alpha", "color", "edgecolor", "facecolor", "fillstyle", "hatch", "linestyle", "linewidth",
    "marker", "markeredgecolor", "markeredgewidth", "markerfacecolor", "markersize", "paths",
    "sizes", "visible",
)  # fmt: skip

Sprite = tuple[int, int, NDArray[np.uint8]]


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
        self._agg = FigureCanvasAgg(self.figure)
        self.axes: tuple[Axes, ...] = ()
        self._factory_trim: Hashable = None
        self._sprites: dict[Hashable, Sprite] = {}
        self._background: tuple[Hashable, Any] = (None, None)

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
        return not any(_contents(ax) for ax in self.figure.axes)

    def resize(self, width: int, density: float = 1.0) -> None:
        """Fit the picture to `width` CSS pixels, each `density` pixels of the screen wide."""
        self.width, self.density = width, density
        self._place()

    @contextmanager
    def drawing(self) -> Iterator[Any]:
        """Give empty axes to draw on: one, or a tuple in reading order."""
        with look():
            if self.axes and self._is_plain() and self._trim() == self._factory_trim:
                for ax in self.axes:
                    _wipe(ax)
                self._place()
            else:
                self._build()
            yield self.axes if len(self.axes) > 1 else self.axes[0]

    def pixels(self) -> NDArray[np.uint8]:
        """Return the picture as RGBA rows, valid until the next call."""
        with look():
            if self._is_plain():
                self._blit()
            else:
                self._agg.draw()
        return np.asarray(self._agg.buffer_rgba())

    def png(self) -> bytes:
        """Return the picture as a PNG, made for speed rather than size."""
        return _encode(self.pixels())

    def export(self, format: str) -> bytes:
        """Return the picture at print quality, as ``"png"``, ``"svg"`` or ``"pdf"``."""
        file = io.BytesIO()
        with look():
            self.figure.savefig(file, format=format, dpi=3 * _DPI)
        return file.getvalue()

    def _build(self) -> None:
        self.figure.clear()
        self.figure.set_facecolor("white")
        count = self._rows * self._columns
        self.axes = tuple(self.figure.add_axes((0, 0, 1, 1)) for _ in range(count))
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

    def _is_plain(self) -> bool:
        """Whether the figure holds our panels alone: no twin, colour bar or figure title."""
        return self.figure.get_children() == [self.figure.patch, *self.axes]

    def _trim(self) -> Hashable:
        return repr(self.figure.get_facecolor()), *map(_trim, self.axes)

    def _blit(self) -> None:
        renderer = self._agg.get_renderer()
        size = (renderer.width, renderer.height, self.density)
        parts: list[tuple[Hashable, Artist]] = []
        places = []
        for ax in self.axes:
            ax.apply_aspect()
            place = (size, ax.bbox.bounds, _trim(ax))
            places.append((place, ax.axison, ax.get_visible()))
            if ax.get_visible():
                if ax.axison:
                    parts += [((place, _describe_axis(a)), a) for a in (ax.xaxis, ax.yaxis)]
                parts += [((place, _describe_text(t)), t) for t in _titles(ax) if t.get_text()]

        kept, self._sprites = self._sprites, {}

        def stamp(key: Hashable, artist: Artist) -> None:
            sprite = kept.get(key) or _sprite(artist.draw, renderer)
            self._sprites[key] = sprite
            if sprite[2].size:
                renderer.draw_image(renderer.new_gc(), *sprite)

        visible = [ax for ax in self.axes if ax.get_visible()]
        whole = (self.figure.get_facecolor(), places, [key for key, _ in parts])
        if self._background[0] == repr(whole):
            renderer.restore_region(self._background[1])
            self._sprites = {key: kept[key] for key, _ in parts if key in kept}
        else:
            renderer.clear()
            self.figure.patch.draw(renderer)
            for ax in visible:
                if ax.axison and ax.get_frame_on():
                    ax.patch.draw(renderer)
            for key, artist in parts:
                stamp(key, artist)
            self._background = (repr(whole), self._agg.copy_from_bbox(self.figure.bbox))

        for ax in visible:
            frame = list(ax.spines.values()) if ax.axison and ax.get_frame_on() else []
            for artist in sorted(_contents(ax) + frame, key=Artist.get_zorder):
                if isinstance(artist, Legend):
                    stamp((size, _describe_legend(artist, renderer)), artist)
                else:
                    artist.draw(renderer)


def _titles(ax: Any) -> list[Text]:
    return [ax.title, ax._left_title, ax._right_title]


def _contents(ax: Axes) -> list[Artist]:
    """What the user has added to a panel."""
    own = {ax.patch, ax.xaxis, ax.yaxis, *ax.spines.values(), *_titles(ax)}
    return [artist for artist in ax.get_children() if artist not in own]


def _wipe(ax: Axes) -> None:
    """Undo what plots commonly do, at a tenth of the cost of ``ax.clear()``."""
    for artist in _contents(ax):
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(color=COLOURS)
    for text in _titles(ax):
        text.set_text("")
    ax.set_axis_on()
    ax.set_aspect("auto", adjustable="box", anchor="C")
    ax.relim()
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_text("")
        axis._scale.set_default_locators_and_formatters(axis)  # type: ignore[union-attr]
        # Otherwise categories and dates would take these for the user's, and keep them.
        axis.isDefault_majloc = axis.isDefault_majfmt = axis.isDefault_label = True
        axis.isDefault_minloc = axis.isDefault_minfmt = True
    ax.use_sticky_edges = True
    ax.margins(0.05, tight=False)
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)


def _font(text: Text) -> Hashable:
    return (
        hash(text.get_fontproperties()),
        str(text.get_color()),
        text.get_alpha(),
        text.get_rotation(),
        text.get_horizontalalignment(),
        text.get_verticalalignment(),
        text.get_visible(),
    )


def _describe_text(text: Text) -> Hashable:
    return text.get_text(), _font(text), tuple(text.get_transform().transform(text.get_position()))


def _trim(ax: Any) -> Hashable:
    """Describe what `_wipe` does not undo. A change here costs new axes for the next picture."""
    found: list[Any] = [ax.get_facecolor(), ax.get_frame_on(), ax.get_visible()]
    found += [ax.get_box_aspect(), len(ax.get_shared_x_axes().get_siblings(ax))]
    found += [len(ax.get_shared_y_axes().get_siblings(ax)), ax.titleOffsetTrans._t]
    found += [(_font(title), title.get_position()) for title in _titles(ax)]
    for spine in ax.spines.values():
        found += [spine.get_visible(), spine.get_edgecolor(), spine.get_linewidth()]
        found += [spine.get_position(), spine.get_bounds()]
    for axis in (ax.xaxis, ax.yaxis):
        found += [axis.get_tick_params("major"), axis.get_tick_params("minor"), axis.get_visible()]
        found += [axis.have_units(), axis.labelpad, axis.get_label_position(), _font(axis.label)]
        # Ticks are made on demand as copies of the first, so a set has one member until one
        # of them is styled apart.
        found.append(sorted({repr(_font(tick.label1)) for tick in axis.majorTicks}))
    return repr(found)


def _describe_axis(axis: Axis) -> Hashable:
    major, minor = axis.get_majorticklocs(), axis.get_minorticklocs()
    return (
        type(axis).__name__,
        axis.get_scale(),
        axis.label.get_text(),
        tuple(axis.get_view_interval()),
        axis.get_transform().transform(np.concatenate([major, minor])).tobytes(),
        tuple(axis.get_major_formatter().format_ticks(list(major))),
        tuple(axis.get_minor_formatter().format_ticks(list(minor))),
        axis.get_major_formatter().get_offset(),
    )


def _describe_legend(legend: Legend, renderer: RendererAgg) -> Hashable:
    box = legend.get_window_extent(renderer).bounds
    texts = [(t.get_text(), _font(t)) for t in (*legend.get_texts(), legend.get_title())]
    marks: list[Any] = [
        (
            getattr(mark, "_unscaled_dash_pattern", None),
            [getattr(mark, f"get_{name}", tuple)() for name in _TRAITS],
        )
        for mark in (*legend.legend_handles, legend.get_frame())
    ]
    return box, legend.get_visible(), repr((texts, marks))


def _sprite(draw: Callable[[RendererAgg], None], like: RendererAgg) -> Sprite:
    """Draw on a clear sheet and cut out the part that was touched, bottom row first."""
    sheet = RendererAgg(like.width, like.height, like.dpi)
    sheet.clear()
    draw(sheet)
    pixels = np.asarray(sheet.buffer_rgba())[::-1]
    touched = pixels[..., 3] > 0
    rows, columns = np.flatnonzero(touched.any(axis=1)), np.flatnonzero(touched.any(axis=0))
    if not rows.size:
        return 0, 0, pixels[:0].copy()
    cut = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return int(columns[0]), int(rows[0]), cut.copy()


def _encode(pixels: NDArray[np.uint8]) -> bytes:
    """Write a PNG with no row filters: choosing them is most of a general encoder's time."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
