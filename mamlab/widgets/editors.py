"""Editors for a matrix, and for the blocks of a chain together."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import traitlets
from numpy.typing import ArrayLike, NDArray

from mamlab.errors import ModelError
from mamlab.files import split_cells
from mamlab.widgets import assets
from mamlab.widgets.base import Control
from mamlab.widgets.sheet import MAX_PHASES, Place, Sheet

Blocks = dict[str, NDArray[np.float64]]

_UNDO_STEPS = 200
_ROUNDING = 1e-9


class Editor(Control):
    """What `MatrixEditor` and `BlocksEditor` share. Rows and columns count from 1.

    Reading `value` raises `ModelError` while the contents are invalid.
    """

    _esm = assets.script("editor")
    _css = assets.style("editor")
    view = traitlets.Dict().tag(sync=True)
    wide = True

    def __init__(
        self,
        value: Any,
        label: str,
        row_sum: float | None,
        phase_names: Sequence[str] | None,
        resizable: bool,
        titles: Mapping[str, str],
    ) -> None:
        self._row_sum, self._resizable, self._titles = row_sum, resizable, titles
        self._phases = tuple(str(name) for name in phase_names or ())
        self._first = self._sheet = self._to_sheet(value)
        if self._phases != self._sheet.phases:
            raise ValueError(f"phase_names needs {self._sheet.size} names.")
        if row_sum == 0 and not self._is_square():
            raise ValueError("Rows that sum to 0 need a square matrix, with a diagonal.")
        self._past: deque[Sheet] = deque(maxlen=_UNDO_STEPS)
        self._future: list[Sheet] = []
        self._source: Callable[[], Any] | None = None
        self._just_refilled = False
        self._problem: Exception | None = None
        self._evaluate()
        super().__init__(label=label, view=self._view())
        self.on_msg(self._receive)

    @property
    def error(self) -> str:
        """Why there is no value, or an empty string."""
        return "" if self._problem is None else str(self._problem)

    @property
    def cells(self) -> dict[str, list[list[str]]]:
        """The text on screen, by block."""
        return dict(zip(self._sheet.names, self._sheet.texts(), strict=True))

    def follow(self, function: Callable[..., Any], /, **controls: Control) -> Self:
        """Refill the editor from ``function(**values)``, now and whenever a control moves.

        Cells can still be edited. From here on, `reset` refills the editor too.
        """
        self._source = lambda: function(**{name: c.value for name, c in controls.items()})
        for control in controls.values():
            control.on_change(self._refill, early=True)
        self.reset()
        self._past.clear()
        self.view = self._view()
        return self

    def edit(self, row: int, column: int, text: str, block: str | None = None) -> None:
        """Type in a cell. Text that is not a number stays there, marked."""
        self._commit(self._sheet.written(self._place(block, row, column), [[text.strip()]]))

    def paste(self, text: str, row: int = 1, column: int = 1, block: str | None = None) -> None:
        """Paste from a cell onward. A larger matrix pasted in a block's corner adds phases."""
        cells, sheet = split_cells(text), self._sheet
        start = self._place(block, row, column)
        height, width = len(cells), len(cells[0])
        whole = (row, column) == (1, 1) and width in (height, height * len(sheet.names))
        if whole and self._can_resize():
            while sheet.size < height:
                sheet = sheet.with_phase(self._rates_in())
        self._commit(sheet.written(start, cells))

    def add_phase(self) -> None:
        """Add a last phase, which leaves as the one before it does."""
        self._commit(self._sheet.with_phase(self._rates_in()))

    def remove_phase(self, phase: int | None = None) -> None:
        """Remove a phase, by default the last."""
        phase = self._sheet.size if phase is None else phase
        self._commit(self._sheet.without_phase(self._place(None, phase, phase)[1]))

    def normalise(self) -> None:
        """Scale each row to its sum; in continuous time, set the diagonal."""
        if self._row_sum is not None:
            self._commit(self._sheet.normalised(self._row_sum, self._diagonal()))

    def undo(self) -> None:
        """Take back the last change. A run of slider moves counts as one."""
        if self._past:
            self._future.append(self._sheet)
            self._show(self._past.pop())

    def redo(self) -> None:
        """Make again the change that was last undone."""
        if self._future:
            self._past.append(self._sheet)
            self._show(self._future.pop())

    def reset(self) -> None:
        if self._source is None:
            self._commit(self._first)
        else:
            self._just_refilled = False
            self._refill()
            self._just_refilled = False

    def snapshot(self) -> dict[str, Any]:
        return self._sheet.snapshot()

    def restore(self, snapshot: Any, *, any_names: bool = False) -> None:
        sheet = Sheet.restored(snapshot)
        if not any_names and sheet.names not in (self._sheet.names, self._first.names):
            raise ValueError("its blocks have other names than the editor's")
        self._commit(sheet)

    def _to_sheet(self, value: Any) -> Sheet:
        raise NotImplementedError

    def _make_value(self) -> Any:
        raise NotImplementedError

    def _read(self) -> Any:
        if self._problem is not None:
            raise self._problem.with_traceback(None)
        return self._result.copy() if isinstance(self._result, np.ndarray) else self._result

    def _write(self, value: Any) -> None:
        self._commit(self._to_sheet(value))

    def _refill(self) -> None:
        assert self._source is not None
        try:
            sheet = self._to_sheet(self._source())
        except Exception as error:  # raised again by `value`, where an explorer can show it
            self._problem = error
            self.view = self._view()
            self._announce()
        else:
            self._commit(sheet, remember=not self._just_refilled)
            self._just_refilled = bool(self._past)

    def _commit(self, sheet: Sheet, remember: bool = True) -> None:
        if not sheet.same_as(self._sheet):
            if remember:
                self._past.append(self._sheet)
            self._future.clear()
        elif self._problem is None:
            self.view = self._view()
            return
        self._show(sheet)

    def _show(self, sheet: Sheet) -> None:
        self._sheet, self._just_refilled = sheet, False
        self._evaluate()
        self.view = self._view()
        self._announce()

    def _evaluate(self) -> None:
        try:
            for place, reason in self._sheet.unreadable().items():
                raise self._fault(place, reason)
            self._result, self._problem = self._make_value(), None
        except Exception as error:  # raised again by `value`, where an explorer can show it
            self._problem = error

    def _check(self, may_fall_short: bool) -> None:
        if self._row_sum is None:
            return
        negative = self._sheet.numbers < 0
        if self._row_sum == 0:
            np.fill_diagonal(negative[self._diagonal()], False)
        for block, row, column in np.argwhere(negative).tolist():
            kind = "rate off the diagonal" if self._row_sum == 0 else "probability"
            raise self._fault((block, row, column), f"A {kind} cannot be negative.")
        for row, (total, side) in enumerate(self._sums(), 1):
            if side == "over" or (side == "under" and not may_fall_short):
                raise ModelError(
                    f"Row {row} sums to {total:.10g}, not {self._row_sum:g}. "
                    "Change an entry, or press Normalise.",
                    row=row,
                )

    def _fault(self, place: Place, reason: str) -> ModelError:
        name, row, column = self._sheet.names[place[0]], place[1] + 1, place[2] + 1
        where = f"Block {name}, row" if name else "Row"
        message = f"{where} {row}, column {column}: {reason}"
        return ModelError(message, block=name or None, row=row, column=column)

    def _sums(self) -> list[tuple[float, str]]:
        """Each row's sum across the blocks, and the side on which it misses its target."""
        with np.errstate(over="ignore", invalid="ignore"):
            totals = self._sheet.numbers.sum(axis=(0, 2)).tolist()
        scales = np.abs(self._sheet.numbers).max(axis=(0, 2)).tolist()
        sums = []
        for total, scale in zip(totals, scales, strict=True):
            if self._row_sum is None or np.isnan(total):
                sums.append((total, ""))
            elif abs(total - self._row_sum) <= _ROUNDING * scale:
                sums.append((self._row_sum, "right"))
            else:
                sums.append((total, "over" if total > self._row_sum else "under"))
        return sums

    def _place(self, block: str | None, row: int, column: int) -> Place:
        _, height, width = self._sheet.numbers.shape
        names = self._sheet.names
        if block not in (None, *names) or not (1 <= row <= height and 1 <= column <= width):
            raise ModelError(f"There is no row {row}, column {column} in {block or 'the editor'}.")
        return 0 if block is None else names.index(block), row - 1, column - 1

    def _diagonal(self) -> int:
        """The block of moves within a level: the one called local, or else the second."""
        names = self._sheet.names
        return names.index("local") if "local" in names else min(1, len(names) - 1)

    def _rates_in(self) -> int | None:
        return self._diagonal() if self._row_sum == 0 else None

    def _is_square(self) -> bool:
        return self._sheet.size == self._sheet.numbers.shape[2]

    def _can_resize(self) -> bool:
        return self._resizable and self._is_square()

    def _filled(self, block: int, matrix: NDArray[np.float64]) -> Blocks:
        """Valid blocks with all their weight in one."""
        numbers = np.zeros_like(self._first.numbers)
        numbers[block] = matrix
        sheet = replace(self._first, numbers=numbers)
        if self._row_sum is not None:
            sheet = sheet.normalised(self._row_sum, min(self._diagonal(), len(numbers) - 1))
        return sheet.blocks()

    def _view(self, notice: str = "") -> dict[str, Any]:
        sheet, problem = self._sheet, self._problem
        _, height, width = sheet.numbers.shape
        finite = np.nan_to_num(sheet.numbers, posinf=0, neginf=0)
        largest = 1.0 if self._row_sum == 1 else np.abs(finite).max() or 1.0
        marks = {",".join(map(str, place)): why for place, why in sheet.unreadable().items()}
        bad_row = None
        if isinstance(problem, ModelError):
            bad_row = problem.row
            named = (problem.block or "") in sheet.names
            if named and problem.row and problem.column:
                block = sheet.names.index(problem.block or "")
                marks[f"{block},{problem.row - 1},{problem.column - 1}"] = str(problem)
        rows = list(sheet.phases) or [str(i + 1) for i in range(height)]
        return {
            "names": sheet.names,
            "titles": [self._titles.get(name, name) for name in sheet.names],
            "rows": rows,
            "columns": rows if self._is_square() else [str(j + 1) for j in range(width)],
            "texts": sheet.texts(),
            "shades": (finite.clip(-largest, largest) / largest).round(2).tolist(),
            "sums": [("?" if np.isnan(x) else f"{x:.10g}", side) for x, side in self._sums()],
            "target": self._row_sum,
            "marks": marks,
            "badRow": None if bad_row is None else bad_row - 1,
            "message": notice or self.error,
            "resizable": self._can_resize(),
            "can": {
                "add": height < MAX_PHASES,
                "remove": height > 1,
                "undo": bool(self._past),
                "redo": bool(self._future),
            },
        }

    def _receive(self, _: Any, message: dict[str, Any], __: Any) -> None:
        commands: dict[str, Callable[..., None]] = {
            "edit": self.edit,
            "paste": self.paste,
            "add": self.add_phase,
            "remove": self.remove_phase,
            "normalise": self.normalise,
            "undo": self.undo,
            "redo": self.redo,
            "reset": self.reset,
        }
        try:
            commands[message["command"]](**message.get("with", {}))
        except ModelError as refusal:
            self.view = self._view(notice=str(refusal))


class MatrixEditor(Editor):
    """A table for one matrix, whose value is an array.

    Parameters
    ----------
    matrix : array_like
        A vector is shown, and given back, as one row.
    label : str
    row_sum : 1, 0 or None
        1 for a stochastic matrix, 0 for a generator, None for any numbers.
    phase_names : sequence of str, optional
    resizable : bool
        Whether the reader may add and remove phases of a square matrix.

    Examples
    --------
    >>> editor = MatrixEditor([[0.5, 0.5], [1, 0]], label="P")
    >>> editor.edit(1, 1, "3/2")
    >>> editor.error
    'Row 1 sums to 2, not 1. Change an entry, or press Normalise.'
    >>> editor.normalise()
    >>> editor.value.tolist()
    [[0.75, 0.25], [1.0, 0.0]]
    """

    def __init__(
        self,
        matrix: ArrayLike,
        label: str = "",
        row_sum: float | None = 1,
        phase_names: Sequence[str] | None = None,
        resizable: bool = True,
    ) -> None:
        super().__init__(matrix, label, row_sum, phase_names, resizable, {})

    def extremes(self) -> list[NDArray[np.float64]]:
        ones = np.ones_like(self._first.numbers[0])
        sparse = np.eye(ones.shape[1])[np.arange(len(ones)) % ones.shape[1]]
        return [self._filled(0, matrix)[""] for matrix in (sparse, ones)]

    def _to_sheet(self, value: ArrayLike) -> Sheet:
        return Sheet.of({"": value}, self._phases)

    def _make_value(self) -> NDArray[np.float64]:
        self._check(may_fall_short=False)
        return self._sheet.blocks()[""]


class BlocksEditor(Editor):
    """Tables for the blocks of a chain, with row sums taken across them all.

    Parameters
    ----------
    blocks : dict of str to array_like
        Matrices of one size. Setting `value` takes such a dictionary too, of any size and names.
    build : callable, optional
        Given the dictionary of arrays, returns the editor's value. It alone judges the numbers,
        and a `ModelError` from it marks the place. Without it the value is the dictionary, and
        rows may fall short of their sum but not pass it.
    labels : dict of str to str, or sequence of str, optional
        Titles to show in place of the keys.
    phase_names : sequence of str, optional
    time : "discrete" or "continuous"
        In continuous time the negative diagonal is in the block "local", or else in the second.
    label : str
    resizable : bool
        Whether the reader may add and remove phases.
    row_sums : bool
        False where the blocks do not share one row, as on a tree. No sums are then shown.

    Examples
    --------
    >>> editor = BlocksEditor({"down": [[0.5]], "local": [[0.2]], "up": [[0.3]]})
    >>> editor.edit(1, 1, "1/4", block="up")
    >>> editor.value["up"].tolist()
    [[0.25]]
    """

    def __init__(
        self,
        blocks: Mapping[str, ArrayLike],
        build: Callable[[Blocks], Any] | None = None,
        labels: Mapping[str, str] | Sequence[str] | None = None,
        phase_names: Sequence[str] | None = None,
        time: str = "discrete",
        label: str = "",
        resizable: bool = True,
        row_sums: bool = True,
    ) -> None:
        if time not in ("discrete", "continuous"):
            raise ValueError(f'time must be "discrete" or "continuous", not {time!r}.')
        if not isinstance(labels, Mapping):
            labels = dict(zip(blocks, labels or blocks, strict=True))
        self._build = build
        total = int(time == "discrete") if row_sums else None
        super().__init__(blocks, label, total, phase_names, resizable, labels)

    @property
    def blocks(self) -> Blocks:
        """The matrices, valid or not, with NaN where a cell holds no number."""
        return self._sheet.blocks()

    def keep_blocks(self, names: Sequence[str], shape: tuple[int, int] | None = None) -> None:
        """Have just these blocks, in this shape, keeping what was typed. New entries are zero."""
        sheet = self._sheet.keeping(names, shape or self._sheet.numbers.shape[1:])
        if not sheet.same_as(self._sheet):
            self._commit(sheet)

    def reconfigure(self, row_sum: int | None, labels: Mapping[str, str]) -> None:
        """Judge the entries afresh, under another row sum and other titles."""
        self._row_sum, self._titles = row_sum, labels
        self._show(self._sheet)

    def make_start(self, *, forget: bool = False) -> None:
        """Let `reset` lead to the present entries. With `forget`, nothing is left to undo."""
        self._first = self._sheet
        if forget:
            self._past.clear()
            self._future.clear()
            self.view = self._view()

    def extremes(self) -> list[Blocks]:
        return [self._filled(block, np.ones_like(self._first.numbers[0])) for block in (0, -1)]

    def _to_sheet(self, value: Mapping[str, ArrayLike]) -> Sheet:
        if not isinstance(value, Mapping):
            raise TypeError(f"Blocks come as a dict of matrices, not as {type(value).__name__}.")
        return Sheet.of(value, self._phases)

    def _make_value(self) -> Any:
        if self._build is not None:
            return self._build(self.blocks)
        self._check(may_fall_short=True)
        return self.blocks
