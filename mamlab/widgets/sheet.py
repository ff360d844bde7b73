"""The contents of an editor: blocks side by side, as numbers and as the text that was typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mamlab.errors import ModelError
from mamlab.files import parse_number

MAX_PHASES = 50

Place = tuple[int, int, int]  # block, row and column, from 0


@dataclass(frozen=True, eq=False)
class Sheet:
    """An immutable state of an editor, so that undoing is a matter of keeping the old ones.

    Attributes
    ----------
    names : tuple of str
        One for each block.
    numbers : ndarray, shape (blocks, rows, columns)
        NaN where the text is not a number.
    typed : dict
        The reader's own text, by place. Other cells show their number rounded and keep it exact.
    phases : tuple of str, optional
        Names for the rows.
    """

    names: tuple[str, ...]
    numbers: NDArray[np.float64]
    typed: Mapping[Place, str] = field(default_factory=dict)
    phases: tuple[str, ...] = ()

    @classmethod
    def of(cls, blocks: Mapping[str, ArrayLike], phases: tuple[str, ...] = ()) -> "Sheet":
        """Copy matrices of one shape. The names of the phases are kept if they are as many."""
        if any(np.iscomplexobj(block) for block in blocks.values()):
            raise ModelError("An editor holds real numbers, not complex ones.")
        arrays = [np.atleast_2d(np.asarray(block, dtype=float)) for block in blocks.values()]
        shapes = [array.shape for array in arrays]
        if len(set(shapes)) != 1 or arrays[0].ndim != 2 or not arrays[0].size:
            raise ModelError(f"An editor needs matrices of one size, not of sizes {shapes}.")
        return cls(tuple(blocks), np.array(arrays), {}, phases * (len(phases) == shapes[0][0]))

    @classmethod
    def restored(cls, snapshot: Mapping[str, Any]) -> "Sheet":
        """Read what `snapshot` gave, which may have come from anyone."""
        names = [str(name)[:60] for name in snapshot["names"]]
        sheet = cls.of(dict(zip(names, snapshot["numbers"], strict=True)))
        if max(sheet.numbers.shape[1:]) > 4 * MAX_PHASES:
            raise ModelError("its matrices are too large for an editor")
        numbers, typed = sheet.numbers, {}
        for block, row, column, text in snapshot["typed"]:
            typed[block, row, column] = str(text)
            numbers.flat[np.ravel_multi_index((block, row, column), numbers.shape)] = (
                _number_or_nan(str(text))
            )
        phases = tuple(map(str, snapshot["phases"]))
        return replace(sheet, typed=typed, phases=phases * (len(phases) == sheet.size))

    def snapshot(self) -> dict[str, Any]:
        """Everything in it, as JSON's types."""
        return {
            "names": list(self.names),
            "numbers": np.where(np.isfinite(self.numbers), self.numbers, None).tolist(),  # type: ignore[call-overload]
            "typed": [[*place, text] for place, text in self.typed.items()],
            "phases": list(self.phases),
        }

    def keeping(self, names: Sequence[str], shape: tuple[int, int]) -> "Sheet":
        """These blocks, cut or padded to a shape. Whatever is new is zero."""
        numbers, (height, width) = np.zeros((len(names), *shape)), shape
        moved = {
            self.names.index(name): new for new, name in enumerate(names) if name in self.names
        }
        for old, new in moved.items():
            part = self.numbers[old, :height, :width]
            numbers[new, : part.shape[0], : part.shape[1]] = part
        typed = {
            (moved[block], i, j): text
            for (block, i, j), text in self.typed.items()
            if block in moved and i < height and j < width
        }
        return Sheet(tuple(names), numbers, typed, self.phases * (height == self.size))

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.numbers.shape[1]

    def same_as(self, other: "Sheet") -> bool:
        """Whether nothing tells the two apart."""
        return (self.names, self.typed, self.phases) == (
            other.names,
            other.typed,
            other.phases,
        ) and np.array_equal(self.numbers, other.numbers, equal_nan=True)

    def blocks(self) -> dict[str, NDArray[np.float64]]:
        """Return copies of the matrices, by name."""
        return dict(zip(self.names, self.numbers.copy(), strict=True))

    def texts(self) -> list[list[list[str]]]:
        """Return what each cell shows."""
        texts = [[[f"{x + 0:.6g}" for x in row] for row in b] for b in self.numbers.tolist()]
        for (block, row, column), text in self.typed.items():
            texts[block][row][column] = text
        return texts

    def unreadable(self) -> dict[Place, str]:
        """Return the reason for each cell that holds no number."""
        reasons = {}
        for block, row, column in np.argwhere(~np.isfinite(self.numbers)).tolist():
            place = (block, row, column)
            try:
                parse_number(self.typed.get(place, str(self.numbers[place])))
            except ModelError as error:
                reasons[place] = str(error)
        return reasons

    def written(self, start: Place, cells: list[list[str]]) -> "Sheet":
        """Write rows of text from `start`, running on into the blocks to the right."""
        count, height, width = self.numbers.shape
        block, top, left = start
        left += block * width
        if top + len(cells) > height or left + len(cells[0]) > count * width:
            raise ModelError(
                f"{len(cells)} × {len(cells[0])} entries do not fit from row {top + 1}, "
                f"column {start[2] + 1}. Nothing was changed."
            )
        numbers, typed = self.numbers.copy(), dict(self.typed)
        for i, row in enumerate(cells, top):
            for j, text in enumerate(row, left):
                place = (j // width, i, j % width)
                typed[place] = text
                numbers[place] = _number_or_nan(text)
        return replace(self, numbers=numbers, typed=typed)

    def with_phase(self, rates_in: int | None) -> "Sheet":
        """Add a phase that nothing enters and that leaves as the last does, so sums stay right.

        `rates_in` is the block whose diagonal holds the negative rates, if any does.
        """
        if self.size >= MAX_PHASES:
            raise ModelError(f"An editor grows to {MAX_PHASES} phases at most.")
        numbers = np.pad(self.numbers, ((0, 0), (0, 1), (0, 1)))
        numbers[:, -1] = np.nan_to_num(numbers[:, -2])
        if rates_in is not None:
            numbers[rates_in, -1, -2:] = 0, numbers[rates_in, -1, -2]
        phases = (*self.phases, str(self.size + 1)) if self.phases else ()
        return replace(self, numbers=numbers, phases=phases)

    def without_phase(self, phase: int) -> "Sheet":
        """Remove a row and its column from every block."""
        if self.size == 1:
            raise ModelError("The last phase cannot be removed.")
        numbers = np.delete(np.delete(self.numbers, phase, axis=1), phase, axis=2)
        typed = {
            (block, i - (i > phase), j - (j > phase)): text
            for (block, i, j), text in self.typed.items()
            if phase not in (i, j)
        }
        return Sheet(self.names, numbers, typed, self.phases[:phase] + self.phases[phase + 1 :])

    def normalised(self, total: float, diagonal: int) -> "Sheet":
        """Scale each row to `total`, or for a total of 0 set the diagonal of block `diagonal`."""
        numbers = self.numbers.copy()
        rows = np.arange(self.size)
        if total == 0:
            numbers[diagonal, rows, rows] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            sums = numbers.sum(axis=(0, 2))
        if not np.isfinite(sums).all() or (numbers < 0).any():
            raise ModelError("Mend the entries that are negative or not numbers, then normalise.")
        if total == 0:
            numbers[diagonal, rows, rows] = -sums
        elif not sums.all():
            raise ModelError(f"Row {np.argmin(sums) + 1} is all zeros, so it cannot be scaled.")
        else:
            numbers = numbers / sums[:, None] * total
        unmoved = np.isclose(numbers, self.numbers, rtol=1e-14, atol=0)
        typed = {place: text for place, text in self.typed.items() if unmoved[place]}
        return replace(self, numbers=np.where(unmoved, self.numbers, numbers), typed=typed)


def _number_or_nan(text: str) -> float:
    try:
        return parse_number(text)
    except ModelError:
        return np.nan
