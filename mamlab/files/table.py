"""Rows of cells that know which line they came from, and their reading as numbers."""

import contextlib
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.cells import comma_in_doubt, is_number, parse_number
from mamlab.numerics.arrays import Array

_DECIMALS_ONLY = re.compile(r"[0-9eE.+-]*")
_POINT_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")


class Row(NamedTuple):
    """The cells of one row. Lines count from 1."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A matrix as text, without its labels. The name is empty if it has none."""

    name: str
    rows: list[Row]

    def cells(self) -> list[list[str]]:
        """The rows, which must be equally long, with any doubt about commas settled."""
        if not any(row.cells for row in self.rows):
            raise ModelError(f"There are no numbers in {self.name[:40] or 'the text'}.")
        rows = [row.cells for row in self.rows]
        usual = Counter(map(len, rows)).most_common(1)[0][0]
        limits.check_size((len(rows), usual))
        for number, (line, cells) in enumerate(self.rows, 1):
            if len(cells) != usual:
                entries = "entry" if len(cells) == 1 else "entries"
                raise ModelError(
                    f"Row {number} has {len(cells)} {entries} where the others have {usual}. "
                    f"See line {line}{self._of()}.",
                    row=number,
                )
        commas = (cell for row in rows if "," in "".join(row) for cell in row if "," in cell)
        if not any(is_number(cell) and not comma_in_doubt(cell) for cell in commas):
            return rows
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if _POINT_THOUSANDS.fullmatch(cell):
                    raise self._fault(i, j, f"Among decimal commas, “{cell}” could be thousands.")
        # One sure decimal comma settles the doubtful ones, such as 1,250.
        return [[c.replace(",", ".") if comma_in_doubt(c) else c for c in row] for row in rows]

    def matrix(self) -> Array:
        """The numbers, or a ModelError with the place of the first cell that is not one."""
        rows = self.cells()
        matrix = np.full((len(rows), len(rows[0])), np.nan)
        for i, row in enumerate(rows):
            if _DECIMALS_ONLY.fullmatch("".join(row)):
                with contextlib.suppress(ValueError):
                    matrix[i] = list(map(float, row))
            for j in np.flatnonzero(~np.isfinite(matrix[i])).tolist():
                try:
                    matrix[i, j] = parse_number(row[j])
                except ModelError as error:
                    raise self._fault(i, j, str(error)) from None
        return matrix

    def _of(self) -> str:
        return f", in {self.name!r:.40}" if self.name else ""

    def _fault(self, i: int, j: int, cause: str) -> ModelError:
        return ModelError(
            f"Row {i + 1}, column {j + 1}: {cause} See line {self.rows[i].line}{self._of()}.",
            block=self.name or None,
            row=i + 1,
            column=j + 1,
        )
