"""What all controls share, and how news of a change reaches those who depend on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

Callback = Callable[[], None]

# Dictionaries serve as ordered sets: a callback that is owed twice runs once.
_owed_followers: dict[Callback, None] = {}
_owed_listeners: dict[Callback, None] = {}
_depth = 0
# Traits that only Python sets.
_KERNELS_OWN = ("label", "spec", "names", "view")


@contextmanager
def together() -> Iterator[None]:
    """Set several controls with one redraw, at the end of the block.

    Examples
    --------
    >>> from mamlab.widgets import Slider
    >>> n = Slider("levels, n", 1, 0, 9)
    >>> n.on_change(lambda: print(n.value))
    >>> with together():
    ...     n.value = 2
    ...     n.value = 3
    3
    """
    global _depth
    _depth += 1
    try:
        yield
    finally:
        try:
            while _depth == 1 and (_owed_followers or _owed_listeners):
                _run_first(_owed_followers or _owed_listeners)
        finally:
            _depth -= 1


def defer(callback: Callback) -> None:
    """Call `callback` once, at the end of the present `together` block."""
    with together():
        _owed_listeners[callback] = None


def update_followers() -> None:
    """Refill now every editor that follows a control that has moved."""
    while _owed_followers:
        _run_first(_owed_followers)


def _run_first(owed: dict[Callback, None]) -> None:
    callback = next(iter(owed))
    del owed[callback]
    callback()


class Control(anywidget.AnyWidget):
    """Something with a `value` that the reader can change.

    Attributes
    ----------
    label : str
        What the reader sees it called.
    """

    label = traitlets.Unicode().tag(sync=True)
    #: Whether it goes under an explorer's picture, not beside it.
    wide = False

    def __init__(self, **traits: Any) -> None:
        self._followers: list[Callback] = []
        self._listeners: list[Callback] = []
        super().__init__(**traits)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Take from the browser only what a reader could have set, and correct it otherwise."""
        if all(self._accepts(name, value) for name, value in sync_data.items()):
            super().set_state(sync_data)
        else:
            self.send_state([name for name in sync_data if name in self.keys])

    def _accepts(self, name: str, value: Any) -> bool:
        return name not in _KERNELS_OWN

    @property
    def value(self) -> Any:
        """What the control now says. Setting it moves the control."""
        return self._read()

    @value.setter
    def value(self, value: Any) -> None:
        self._write(value)

    def reset(self) -> None:
        """Go back to the first value."""
        raise NotImplementedError

    @property
    def parts(self) -> list[ipywidgets.Widget]:
        """The widgets that show it."""
        return [self]

    def snapshot(self) -> Any:
        """Return what the reader has set, as JSON's types, for a link."""
        return np.asarray(self.value).tolist()

    def restore(self, snapshot: Any) -> None:
        """Go back to a snapshot."""
        self.value = snapshot

    def extremes(self) -> list[Any]:
        """Return values that take the control to each of its ends, for tests to set."""
        raise NotImplementedError

    def on_change(self, callback: Callback, *, early: bool = False) -> None:
        """Call `callback`, with no arguments, after each change.

        A callback that sets other controls should be `early`, so that it runs before any redraw.
        """
        (self._followers if early else self._listeners).append(callback)

    def _read(self) -> Any:
        raise NotImplementedError

    def _write(self, value: Any) -> None:
        raise NotImplementedError

    def _announce(self) -> None:
        with together():
            _owed_followers.update(dict.fromkeys(self._followers))
            _owed_listeners.update(dict.fromkeys(self._listeners))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.label!r})"


class SimpleControl(Control):
    """A control whose whole `state` is one JSON value, which the browser may set."""

    state = traitlets.Any().tag(sync=True)

    def __init__(self, state: Any, **traits: Any) -> None:
        super().__init__(state=state, **traits)
        self._first = state
        self.observe(lambda _: self._announce(), "state")

    def reset(self) -> None:
        self.state = self._first

    def _accepts(self, name: str, value: Any) -> bool:
        return self._is_state(value) if name == "state" else super()._accepts(name, value)

    def _is_state(self, state: Any) -> bool:
        return type(state) is type(self._first)
