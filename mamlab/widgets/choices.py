"""Controls that pick one of a few values."""

from collections.abc import Iterable, Mapping
from typing import Any

import traitlets

from mamlab.widgets import assets
from mamlab.widgets.base import SimpleControl


class Choice(SimpleControl):
    """A menu.

    Parameters
    ----------
    label : str
    options : list or dict
        The values, or a dictionary from the words on show to the values.
    value : optional
        The first value, or its words. By default, the first option.

    Examples
    --------
    >>> Choice("start", {"few": 1, "many": 20}, value=20).value
    20
    """

    _esm = assets.script("choice")
    _css = assets.style("controls")
    names = traitlets.List(traitlets.Unicode()).tag(sync=True)

    def __init__(
        self, label: str, options: Mapping[str, Any] | Iterable[Any], value: Any = None
    ) -> None:
        pairs = list(options.items() if isinstance(options, Mapping) else ((o, o) for o in options))
        if not pairs:
            raise ValueError(f"“{label}” needs at least one option.")
        self._names = [str(name) for name, _ in pairs]
        self._options = [option for _, option in pairs]
        super().__init__(0 if value is None else self._index(value), label=label, names=self._names)

    def extremes(self) -> list[Any]:
        return list(self._options)

    def snapshot(self) -> str:
        return self._names[self.state]

    def restore(self, snapshot: Any) -> None:
        if snapshot not in self._names:
            raise ValueError(f"“{self.label}” has no option {snapshot!r:.40}.")
        self.state = self._names.index(snapshot)

    def _read(self) -> Any:
        return self._options[self.state]

    def _write(self, value: Any) -> None:
        self.state = self._index(value)

    def _is_state(self, state: Any) -> bool:
        return type(state) is int and 0 <= state < len(self._options)

    def _index(self, value: Any) -> int:
        for index, option in enumerate(self._options):
            if option is value:
                return index
        for index, option in [*enumerate(self._options), *enumerate(self._names)]:
            # Arrays compare entry by entry, so they are found by identity or by name alone.
            same = option == value
            if getattr(same, "ndim", 0) == 0 and same:
                return index
        raise ValueError(f"{value!r} is not one of the options: {', '.join(self._names)}.")


class Toggle(SimpleControl):
    """A tick box.

    Examples
    --------
    >>> Toggle("log scale", True).value
    True
    """

    _esm = assets.script("toggle")
    _css = assets.style("controls")

    def __init__(self, label: str, value: bool = False) -> None:
        super().__init__(bool(value), label=label)

    def extremes(self) -> list[bool]:
        return [False, True]

    def _read(self) -> bool:
        return self.state

    def _write(self, value: bool) -> None:
        self.state = bool(value)
