"""One number, as typed or pasted. Nothing is evaluated."""

import math
import re
import unicodedata

from mamlab.errors import ModelError

_MAX_CELL = 100

PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2011": "-", "\u2044": "/", "\ufeff": None, "\u200b": None}
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
)
_DECIMAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *({_DECIMAL}))? *(%?)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_FRACTIONS = frozenset("¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞")
COMMA_DECIMAL = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+|/[0-9]+)?%?")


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
    plain = text.translate(PLAIN).strip()
    if not plain:
        raise ModelError("Nothing is written here. Type a number, such as 0, 0.25 or 1/4.")
    if plain in _FRACTIONS:
        return unicodedata.numeric(plain)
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


def is_number(cell: str) -> bool:
    """Whether a cell is written as a number, even one that `parse_number` will refuse."""
    return len(cell) <= _MAX_CELL and bool(_NUMBER.fullmatch(cell) or cell in _FRACTIONS)


def comma_in_doubt(cell: str) -> bool:
    """Whether a cell's comma could mark decimals or thousands, as in 1,250."""
    return bool(_THOUSANDS.fullmatch(cell.rstrip(" %")))


def words(line: str) -> list[str]:
    """Split at spaces, but keep "1 / 4" and "25 %" whole."""
    if "/" in line or "%" in line:
        line = re.sub(r" ?(/) ?| (%)", r"\1\2", " ".join(line.split()))
    return line.split()
