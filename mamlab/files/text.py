"""Matrices as typed, pasted or saved as text. Nothing is evaluated."""

import re

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.cells import PLAIN, parse_number
from mamlab.files.delimited import delimited_tables, octave_tables
from mamlab.files.latex import is_latex, latex_tables
from mamlab.files.scripts import code_tables, is_bare_matlab, is_code
from mamlab.files.table import Table
from mamlab.numerics.arrays import Array

__all__ = ["parse_matrix", "parse_number", "split_cells", "text_arrays"]

#: The limit on a paste. Files have their own.
MAX_CHARACTERS = 2_000_000


def split_cells(text: str) -> list[list[str]]:
    """Cut a matrix into rows of equally many cells, without reading the numbers.

    Titles, labels and brackets are taken off. A cell that is no number is kept as it is.

    Raises
    ------
    ModelError
        If the text is empty or too long, or its rows differ in length.

    Examples
    --------
    >>> split_cells("P = [0.5 half; 1 0];")
    [['0.5', 'half'], ['1', '0']]
    """
    if len(text) > MAX_CHARACTERS:
        raise ModelError(f"The text is longer than the limit of {MAX_CHARACTERS:,} characters.")
    return _only_table(text).cells()


def parse_matrix(text: str) -> Array:
    """Read one matrix: rows of separated numbers, or MATLAB, NumPy, R or LaTeX notation.

    Raises
    ------
    ModelError
        With the row, the column, the cause and the line.

    Examples
    --------
    >>> parse_matrix("1/4, 75%\\n1, 0").tolist()
    [[0.25, 0.75], [1.0, 0.0]]
    """
    return _only_table(text).matrix()


def text_arrays(text: str) -> list[tuple[str, Array]]:
    """The matrices in a text, with their names."""
    return [(table.name, table.matrix()) for table in _tables(text)]


def _only_table(text: str) -> Table:
    table, *others = _tables(text)
    if others:
        where = f", the second at line {others[0].rows[0].line}" if others[0].rows else ""
        raise ModelError(f"The text holds {len(others) + 1} matrices{where}. Give one at a time.")
    return table


def _tables(text: str) -> list[Table]:
    limits.require(len(text), limits.MAX_BYTES, "bytes")
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", "\n", text.translate(PLAIN))
    text = re.sub(r"\r\r?\n|[\r\v\f]", "\n", text).rstrip("\x1a")
    limits.require(text.count("\n"), limits.MAX_LINES, "lines")
    if "```" in text:
        text = re.sub(r"(?m)^```.*", "", text)
    if text.startswith("%%MatrixMarket"):
        raise ModelError("Matrix Market files are not read. Save the matrix as .mat, npy or CSV.")
    if "\n# type: " in text:
        tables = octave_tables(text)
    elif is_latex(text):
        tables = latex_tables(text)
    elif re.search(r"(?m)\[,1\]|^ *+\[1,\] ", text):
        # R prints [1,] and [,1] as labels, whose commas separate nothing.
        tables = delimited_tables(re.sub(r"\[,?([0-9]++),?\]", r"[\1]", text))
    elif is_bare_matlab(text):
        tables = code_tables(f"[{text}]")
    else:
        tables = code_tables(text) if is_code(text) else delimited_tables(text)
    limits.require(len(tables), limits.MAX_BLOCKS, "blocks")
    return tables or [Table("", [])]
