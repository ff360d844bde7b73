"""Axes that can be wiped and drawn on again, and that keep their legends meanwhile."""

import re
from collections.abc import Hashable
from copy import copy
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import Collection
from matplotlib.container import BarContainer
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from mamlab.plots.style import COLOURS

_MOST_LEGENDS, _MOST_PLACES = 8, 64
_SHARED = ("alpha", "linestyle", "linewidth", "visible")
_FILLED = (*_SHARED, "edgecolor", "facecolor", "hatch")
_MARKED = ("color", "drawstyle", "fillstyle", "marker", "markeredgecolor", "markeredgewidth")
_TRAITS = {
    Line2D: (*_SHARED, *_MARKED, "markerfacecolor", "markerfacecoloralt", "markersize"),
    Patch: _FILLED,
    Collection: _FILLED,
}


class Panel(Axes):
    """Matplotlib's axes, with `wipe` in place of the far slower ``clear``."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._legends: dict[Hashable, Legend] = {}
        self._legend_parts: dict[Legend, list[Artist]] = {}
        self._label_places: dict[Hashable, tuple[float, float]] = {}
        self._factory = [(a, a._scale, copy(a.major), copy(a.minor)) for a in self._both]
        self.wipe()

    @property
    def _both(self) -> tuple[Any, Any]:
        return self.xaxis, self.yaxis

    @property
    def titles(self) -> list[Text]:
        """The centre, left and right titles."""
        return [self.title, self._left_title, self._right_title]  # type: ignore[attr-defined]

    @property
    def contents(self) -> list[Artist]:
        """What has been added to the panel."""
        own = {self.patch, self.xaxis, self.yaxis, *self.spines.values(), *self.titles}
        return [artist for artist in self.get_children() if artist not in own]

    def wipe(self) -> None:
        """Undo what plots commonly do. `trim` describes the rest."""
        self.legend_ = None
        for artist in self.contents:
            artist.remove()
        self.containers.clear()
        self.set_prop_cycle(color=COLOURS)
        for text in self.titles:
            text.set_text("")
        self.set_axis_on()
        self.set_aspect("auto", adjustable="box", anchor="C")
        self.grid(True)
        self.relim()
        rescaled = False
        for axis, scale, major, minor in self._factory:
            axis.label.set_text("")
            rescaled |= axis._scale is not scale
            axis._scale = scale
            for ticker, first in (axis.major, major), (axis.minor, minor):
                ticker.locator, ticker.formatter = copy(first.locator), copy(first.formatter)
            # Otherwise categories and dates would take these for the user's, and keep them.
            axis.isDefault_majloc = axis.isDefault_majfmt = axis.isDefault_label = True
            axis.isDefault_minloc = axis.isDefault_minfmt = True
        if rescaled:
            self._update_transScale()  # type: ignore[attr-defined]
        self.use_sticky_edges = True
        self.margins(0.05, tight=False)
        self._stale_viewlims = {"x": False, "y": False}
        self.viewLim.set_points(np.array([[0.0, 0.0], [1.0, 1.0]]))
        self.set_autoscale_on(True)

    def set(self, **properties: Any) -> Any:
        """As matplotlib's, but limits that are about to be given are not first worked out."""
        for name in "x", "y":
            limits = properties.get(f"{name}lim")
            if isinstance(limits, tuple) and all(end is not None for end in limits):
                getattr(self, f"set_autoscale{name}_on")(False)
        return super().set(**properties)

    def has_usual_ticks(self, axis: Axis) -> bool:
        """Whether an axis places and words its ticks as a new one does, by its limits alone."""
        _, _, major, minor = self._factory[axis is self.yaxis]
        return all(
            type(now) is type(first)
            and all(vars(first).get(k, k) is v for k, v in vars(now).items())
            for ticker, model in ((axis.major, major), (axis.minor, minor))
            for now, first in ((ticker.locator, model.locator), (ticker.formatter, model.formatter))
        )

    def draw_axis(self, axis: Any, renderer: RendererBase) -> None:
        """Draw an axis. Its ticks' labels are measured only if their like has not been before."""
        ticks = axis._update_ticks()
        # All digits are one size, so these settle where the axis's own label goes.
        digits = (
            r"\d+" if axis is self.xaxis and not axis.majorTicks[0].label1.get_rotation() else r"\d"
        )
        shapes = frozenset(re.sub(digits, "0", tick.label1.get_text()) for tick in ticks)
        key = (axis, shapes, self.bbox.bounds, self.trim())
        usual = axis.get_visible() and axis._autolabelpos and not axis.major.formatter.get_offset()
        if usual and key in self._label_places:
            axis.label.set_position(self._label_places[key])
            for part in *ticks, axis.label:
                part.draw(renderer)
            return
        axis.draw(renderer)
        if len(self._label_places) >= _MOST_PLACES:
            self._label_places.clear()
        self._label_places[key] = axis.label.get_position()

    def trim(self) -> str:
        """Describe what `wipe` does not undo. A change here costs a new panel."""
        found: list[Any] = [self.get_facecolor(), self.get_frame_on(), self.get_visible()]
        found += [self.get_box_aspect(), self.titleOffsetTrans._t]  # type: ignore[attr-defined]
        for shared in self.get_shared_x_axes(), self.get_shared_y_axes():
            found.append(len(shared.get_siblings(self)))
        found += [(font(title), title.get_position()) for title in self.titles]
        for spine in self.spines.values():
            found += [spine.get_visible(), spine.get_edgecolor(), spine.get_linewidth()]
            found += [spine.get_position(), spine.get_bounds()]
        for axis in self._both:
            found += [axis._major_tick_kw | {"gridOn": None}, axis._minor_tick_kw]
            found += [axis.get_visible(), axis.have_units(), axis.labelpad]
            found += [axis.get_label_position(), font(axis.label)]
            # Ticks are made on demand as copies of the first, so a set has one member until one
            # of them is styled apart.
            found.append(sorted(map(repr, {font(tick.label1) for tick in axis.majorTicks})))
        return repr(found)

    def grid(self, visible: bool | None = None, *args: Any, **kwargs: Any) -> None:
        """As matplotlib's, but a plain switch does not restyle every tick."""
        if visible is None or args or kwargs:
            super().grid(visible, *args, **kwargs)
            return
        for axis in self._both:
            axis._major_tick_kw["gridOn"] = bool(visible)
            for tick in axis.majorTicks:
                if tick.gridline.get_visible() != bool(visible):
                    tick.gridline.set_visible(visible)

    def legend(self, *args: Any, **kwargs: Any) -> Legend:
        """As matplotlib's, but an earlier legend is used again if a new one would be its twin."""
        key = None if args else self._legend_key(kwargs)
        legend = self._legends.get(key)
        if legend is not None and self.is_untouched(legend):
            self.legend_ = legend
            return legend
        legend = super().legend(*args, **kwargs)
        if key is not None:
            if len(self._legends) >= _MOST_LEGENDS:
                self.forget_legends()
            self._legends[key], self._legend_parts[legend] = legend, legend.findobj()
            self.mark_untouched(legend)
        return legend

    def is_untouched(self, legend: Legend) -> bool:
        """Whether this is a kept legend, and is still as `legend` made it."""
        parts = self._legend_parts.get(legend)
        # A legend that is not the panel's own has been added as an artist, or removed.
        owned = legend.axes is self and legend._remove_method == self._remove_legend  # type: ignore[attr-defined]
        if parts is None or not owned or any(part.stale for part in parts):
            self._legend_parts.pop(legend, None)  # drawing it would lower the flags again
        return legend in self._legend_parts

    def forget_legends(self) -> None:
        """Use none of the present legends again."""
        self._legends, self._legend_parts = {}, {}

    def mark_untouched(self, legend: Legend) -> None:
        """Lower the flags that matplotlib raises at any change, and also as it draws."""
        for part in self._legend_parts[legend]:
            part.stale = False

    def _legend_key(self, options: dict[str, Any]) -> Hashable:
        """All that a legend would be made from, or None if that is hard to say."""
        if not all(isinstance(value, str | int | float) for value in options.values()):
            return None
        handles, labels = self.get_legend_handles_labels()
        marks = [_describe_mark(handle) for handle in handles]
        return repr((options, labels, marks)) if marks and all(marks) else None


def font(text: Text) -> Hashable:
    """Describe how a text is set."""
    return (
        hash(text.get_fontproperties()),
        str(text.get_color()),
        text.get_alpha(),
        text.get_rotation(),
        text.get_horizontalalignment(),
        text.get_verticalalignment(),
        text.get_visible(),
    )


def _describe_mark(handle: Any) -> list[Any]:
    """What a legend copies from a line, a bar or a shaded area. Empty for anything else."""
    if isinstance(handle, BarContainer) and len(handle):
        handle = handle[0]
    kind = next((kind for kind in _TRAITS if isinstance(handle, kind)), None)
    is_scatter = kind is Collection and (len(handle.get_offsets()) > 1 or _has_sizes(handle))
    if kind is None or is_scatter or handle.get_path_effects():
        return []
    if kind is Collection and handle.get_array() is not None:
        return []
    traits = [getattr(handle, f"get_{name}")() for name in _TRAITS[kind]]
    plain = [trait.tolist() if hasattr(trait, "tolist") else trait for trait in traits]
    return [type(handle), getattr(handle, "_unscaled_dash_pattern", None), *plain]


def _has_sizes(collection: Any) -> bool:
    return len(getattr(collection, "get_sizes", tuple)()) > 0
