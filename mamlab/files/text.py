"""Numbers and blocks of numbers, as typed or pasted. Nothing is evaluated."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from mamlab.errors import ModelError

MAX_CHARACTERS = 2_000_000
_MAX_CELL = 100

_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2044": "/", "\ufeff": None}
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
)
_DECIMAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *({_DECIMAL}))? *(%?)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_COMMA_DECIMAL = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+|/[0-9]+)?%?")


def parse_number(text: str) -> float:
    """Read a decimal, a fraction or a percentage.

    Raises
    ------
    ModelError
        If the text is anything else, or if its comma could as well mark thousands.

    Examples
    --------
    >>> [parse_number(text) for text in ("1/4", "25%", "0,25", "−2.5e-1")]
    [0.25, 0.25, 0.25, -0.25]
    """
    plain = text.translate(_PLAIN).strip()
    if not plain:
        raise ModelError("Nothing is written here. Type a number, such as 0, 0.25 or 1/4.")
    quoted = f"“{plain}”" if len(plain) <= 24 else f"“{plain[:24]}…”"
    match = _NUMBER.fullmatch(plain) if len(plain) <= _MAX_CELL else None
    if not match:
        raise ModelError(f"{quoted} is not a number. Write it like 0.25, 1/4, 25% or 2.5e-1.")
    top, bottom, percent = match.groups(default="1")
    if _THOUSANDS.fullmatch(top) or _THOUSANDS.fullmatch(bottom):
        raise ModelError(
            f"The comma in {quoted} could mark decimals or thousands. Use a point, or leave it out."
        )
    numerator, denominator = (float(part.replace(",", ".")) for part in (top, bottom))
    if denominator == 0:
        raise ModelError(f"{quoted} divides by zero.")
    value = numerator / denominator / (100 if percent else 1)
    if not (math.isfinite(value) and math.isfinite(denominator)):
        raise ModelError(f"{quoted} is too large.")
    return value


def split_cells(text: str) -> list[list[str]]:
    """Cut a block of text into rows of equally many cells, without reading the numbers.

    Tabs separate cells if there are any; failing that semicolons, then commas, then spaces.
    Commas are decimal marks where spaces separate numbers such as ``0,5 0,5``, and in a lone
    ``0,5``.

    Raises
    ------
    ModelError
        If the text is empty or too long, or its rows differ in length.

    Examples
    --------
    >>> split_cells("0,5;0,5\\n1;0")
    [['0,5', '0,5'], ['1', '0']]
    """
    if len(text) > MAX_CHARACTERS:
        raise ModelError(f"The text is longer than the limit of {MAX_CHARACTERS:,} characters.")
    lines = [line for line in text.translate(_PLAIN).splitlines() if line.strip(" \t;,")]
    if not lines:
        raise ModelError("There are no numbers in the text.")
    separator = _separator(lines)
    if separator is None:
        # "1 / 4" and "25 %" are one cell each.
        lines = [re.sub(r" ?(/) ?| (%)", r"\1\2", " ".join(line.split())) for line in lines]
    rows = [[_unquote(cell) for cell in line.split(separator)] for line in lines]
    if separator in (";", ","):
        rows = [row[:-1] if not row[-1] and len(row) > 1 else row for row in rows]
    lengths = [len(row) for row in rows]
    usual = max(dict.fromkeys(lengths), key=lengths.count)
    for number, length in enumerate(lengths, 1):
        if length != usual:
            entries = "entry" if length == 1 else "entries"
            raise ModelError(
                f"Row {number} has {length} {entries} where the others have {usual}.", row=number
            )
    if any("," in cell and not _is_in_doubt(cell) and _is_number(cell) for r in rows for cell in r):
        # One sure decimal comma settles the doubtful ones, such as 1,250.
        rows = [[c.replace(",", ".") if _is_in_doubt(c) else c for c in row] for row in rows]
    return rows


def parse_matrix(text: str) -> NDArray[np.float64]:
    """Read a block of numbers, one row to a line.

    Raises
    ------
    ModelError
        With the row, the column and the cause.

    Examples
    --------
    >>> parse_matrix("1/4, 75%\\n1, 0").tolist()
    [[0.25, 0.75], [1.0, 0.0]]
    """
    rows = split_cells(text)
    matrix = np.empty((len(rows), len(rows[0])))
    for i, j in np.ndindex(len(rows), len(rows[0])):
        try:
            matrix[i, j] = parse_number(rows[i][j])
        except ModelError as error:
            raise ModelError(
                f"Row {i + 1}, column {j + 1}: {error}", row=i + 1, column=j + 1
            ) from None
    return matrix


def _separator(lines: list[str]) -> str | None:
    """The character between cells, or None for runs of spaces."""
    text = "\n".join(lines)
    for mark in "\t;":
        if mark in text:
            return mark
    if "," not in text:
        return None
    words = text.split()
    spaced = len(words) > len(lines)
    if (spaced or len(words) == 1) and all(map(_COMMA_DECIMAL.fullmatch, words)):
        return None
    return ","


def _unquote(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _is_in_doubt(cell: str) -> bool:
    return bool(_THOUSANDS.fullmatch(cell.rstrip(" %")))


def _is_number(cell: str) -> bool:
    return len(cell) <= _MAX_CELL and bool(_NUMBER.fullmatch(cell))


def text_arrays(text: str) -> list[tuple[str, NDArray[np.float64]]]:
    """The matrices in a text, with their names."""
    return [("", parse_matrix(text))]
