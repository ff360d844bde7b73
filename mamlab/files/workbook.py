"""The matrices on the sheets of an xlsx workbook."""

import io
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
from openpyxl import load_workbook

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.cells import PLAIN
from mamlab.files.layout import tables_in
from mamlab.files.table import Row


def workbook_arrays(data: bytes) -> Iterator[tuple[str, np.ndarray]]:
    """Each matrix, named by its title or else by its sheet. A formula gives its stored value."""
    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for sheet, source in zip(values.worksheets, formulas.worksheets, strict=True):
            try:
                rows = _rows(sheet, source)
                # A sheet of notes has no digits, or has them only within sentences.
                if any(cell[:1] in "+-.=0123456789" for r in rows for cell in r.cells if cell):
                    tables = tables_in(rows)
                    for k, table in enumerate(tables):
                        place = f"{sheet.title}[{k}]" if len(tables) > 1 else sheet.title
                        yield table.name or place, table.matrix()
            except ModelError as error:
                raise ModelError(
                    f"Sheet {sheet.title!r}: {error}",
                    block=error.block,
                    row=error.row,
                    column=error.column,
                ) from None


def _rows(sheet: Any, source: Any) -> list[Row]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    source.reset_dimensions()
    rows, width = [], 0
    for line, (values, formulas) in enumerate(zip(sheet.values, source.values, strict=True), 1):
        limits.require(line, limits.MAX_LINES, "rows")
        # A formula that was never calculated stays as its text, to be refused.
        cells = [f if value is None else value for value, f in zip(values, formulas, strict=True)]
        texts = ["" if cell is None else str(cell).translate(PLAIN).strip() for cell in cells]
        if any(texts):
            rows.append(Row(line, texts))
            limits.check_size((len(rows), width := max(width, len(texts))))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
