"""Sliders, alone and in groups. Each holds a table of numbers and shows one row of it."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import traitlets
from numpy.typing import ArrayLike, NDArray

from mamlab.widgets import assets
from mamlab.widgets.base import SimpleControl


class _Sliders(SimpleControl):
    _esm = assets.script("sliders")
    _css = assets.style("controls")
    spec = traitlets.Dict().tag(sync=True)

    def __init__(self, label: str, values: ArrayLike, shape: tuple[int, ...], **spec: Any) -> None:
        if not spec["min"] < spec["max"] or not (spec["step"] is None or spec["step"] > 0):
            raise ValueError(f"“{label}” needs min below max, and a positive step.")
        self._shape = shape
        super().__init__(self._checked(values, label, spec), label=label, spec=spec)

    def _read(self) -> Any:
        return np.array(self.state, dtype=float).reshape(self._shape)

    def _write(self, value: ArrayLike) -> None:
        self.state = self._checked(value, self.label, self.spec)

    def _is_state(self, state: Any) -> bool:
        try:
            self._checked(np.reshape(state, self._shape), self.label, self.spec)
        except (ValueError, TypeError, OverflowError):
            return False
        return np.shape(state) == np.shape(self._first) and np.asarray(state).dtype.kind in "fi"

    def _checked(self, value: ArrayLike, label: str, spec: dict[str, Any]) -> list[list[float]]:
        array = np.asarray(value, dtype=float)
        name = f"“{label}”" if label else "The group of sliders"
        if array.shape != self._shape:
            raise ValueError(f"{name} takes shape {self._shape}, not {array.shape}.")
        low, high = spec["min"], spec["max"]
        rounding = 1e-12 * (high - low)
        if not np.all((array >= low - rounding) & (array <= high + rounding)):
            raise ValueError(f"{name} runs from {low} to {high}, so it cannot be {value!s}.")
        rows = np.atleast_2d(array.clip(low, high))
        if spec.get("linked") and not np.allclose(rows.sum(axis=1), 1, rtol=0, atol=1e-9):
            raise ValueError(f"{name} must sum to 1, not {rows.sum(axis=1).tolist()}.")
        return rows.tolist()


def _round_step(low: float, high: float) -> float:
    """The power of ten that gives from 100 to 1,000 stops."""
    return 10.0 ** int(np.floor(np.log10(high - low)) - 2) if high > low else 1.0


class Slider(_Sliders):
    """A number between two ends, which can be dragged or typed.

    Parameters
    ----------
    label : str
        Say what the number is: "chance of a good season, g".
    value, min, max : float
    step : float, optional
        The values are integers when `value` and `step` are (with no step, when the ends are too).
    log : bool
        Space the values by ratio. A step that is not an integer is then in powers of ten.
    play : bool
        Add a button that moves the slider on by itself, a step at a time.

    Examples
    --------
    >>> Slider("levels shown", 40, 10, 100, step=10).extremes()
    [10, 100]
    """

    def __init__(
        self,
        label: str,
        value: float,
        min: float,
        max: float,
        step: float | None = None,
        log: bool = False,
        play: bool = False,
    ) -> None:
        if log and min <= 0:
            raise ValueError(f"“{label}” is logarithmic, so min must be above 0.")
        deciding = (value, min, max) if step is None else (value, step)
        self._whole = all(isinstance(number, Integral) for number in deciding)
        if log and self._whole:
            step = None
        elif step is None and not log:
            step = 1 if self._whole else _round_step(min, max)
        super().__init__(
            label,
            value,
            (),
            min=float(min),
            max=float(max),
            step=None if step is None else float(step),
            log=log,
            play=play,
            whole=self._whole,
        )

    def extremes(self) -> list[float]:
        return [self._number(self.spec["min"]), self._number(self.spec["max"])]

    def _read(self) -> float:
        return self._number(self.state[0][0])

    def _number(self, value: float) -> float:
        return round(value) if self._whole else float(value)


class VectorSliders(_Sliders):
    """A compact group of independent sliders, whose value is an array.

    Examples
    --------
    >>> VectorSliders("chance of a birth", [0.5, 0.25], names=["b₁", "b₂"]).value.tolist()
    [0.5, 0.25]
    """

    def __init__(
        self,
        label: str,
        values: ArrayLike,
        names: Sequence[str] | None = None,
        min: float = 0,
        max: float = 1,
        step: float | None = None,
    ) -> None:
        shown = [str(name) for name in names or range(1, np.size(values) + 1)]
        step = _round_step(min, max) if step is None else step
        super().__init__(label, values, (len(shown),), names=shown, min=min, max=max, step=step)

    def extremes(self) -> list[NDArray[np.float64]]:
        return [np.full(self._shape, float(self.spec[end])) for end in ("min", "max")]


class _Linked(_Sliders):
    def __init__(self, label: str, values: ArrayLike, shape: tuple[int, ...], **spec: Any) -> None:
        if shape[-1] < 2:
            raise ValueError("Linked sliders need at least two probabilities.")
        super().__init__(label, values, shape, min=0, max=1, linked=True, **spec)

    def extremes(self) -> list[NDArray[np.float64]]:
        return [np.broadcast_to(corner, self._shape).copy() for corner in np.eye(self._shape[-1])]


class ProbabilitySliders(_Linked):
    """Probabilities that sum to 1: move one, and the others give way in proportion.

    Examples
    --------
    >>> ProbabilitySliders(["down", "stay", "up"], [0.5, 0.25, 0.25]).value.tolist()
    [0.5, 0.25, 0.25]
    """

    def __init__(
        self, labels: Sequence[str], values: ArrayLike, label: str = "", step: float = 0.01
    ) -> None:
        super().__init__(label, values, (len(labels),), names=list(labels), step=step)


class ProbabilityRows(_Linked):
    """An array whose rows each sum to 1: pick a row, then move its linked sliders.

    Examples
    --------
    >>> rows = ProbabilityRows("season", [[0.5, 0.5], [0, 1]], ["wet", "dry"], ["birth", "death"])
    >>> rows.value.shape
    (2, 2)
    """

    def __init__(
        self,
        label: str,
        rows: ArrayLike,
        row_names: Sequence[str],
        column_names: Sequence[str],
        step: float = 0.01,
    ) -> None:
        super().__init__(
            label,
            rows,
            (len(row_names), len(column_names)),
            rows=[str(name) for name in row_names],
            names=[str(name) for name in column_names],
            step=step,
        )
