"""Text with one row to a line: CSV, TSV, Markdown, and what R, pandas and Octave print."""

import csv
import re
from itertools import islice

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.cells import COMMA_DECIMAL, words
from mamlab.files.layout import tables_in
from mamlab.files.table import Row, Table

_RULE = re.compile(r"[\s|:+=-]*")
_QUOTED = re.compile(r'"[^"\n]*"')
_NUMERIC = re.compile(r"(?:^|[\s,;|])[+-]?\.?[0-9]")
_WORDY = re.compile(r"[^\W\d]{2}")
_SAMPLE = 200
_SAMPLE_WIDTH = 100_000


def delimited_tables(text: str) -> list[Table]:
    """The matrices in lines of separated cells."""
    lines = text.split("\n")
    separator = _separator(lines)
    rows, total = [], 0
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if "---" in line and _RULE.fullmatch(line):
            continue
        limits.require(line.count(separator or "\t"), limits.MAX_LINES, "cells in a line")
        cells = _cells(line, separator, number)
        rows.append(Row(number, cells))
        limits.require(total := total + len(cells), limits.MAX_NUMBERS, "numbers")
    return tables_in(rows, spaced=separator is None)


def octave_tables(text: str) -> list[Table]:
    """The variables that Octave's ``save`` writes by default."""
    tables, line = [], 1
    for part in re.split(r"(?m)^(?=# name: )", text):
        if found := re.match(r"# name: (.*)\n# type: (.*)", part):
            name, form = found[1].strip(), found[2].strip().removeprefix("float ")
            if form not in ("matrix", "scalar", "diagonal matrix") or "# ndims" in part:
                raise ModelError(f"Line {line}: {name!r:.40} is no plain matrix. Save with -v7.")
            lines = enumerate(part.split("\n"), line)
            rows = [Row(k, each.split()) for k, each in lines if each.strip()[:1] not in "#"]
            if form == "diagonal matrix":
                limits.check_size((size := len(rows), size))
                rows = [
                    Row(k, ["0"] * i + cells + ["0"] * (size - i - 1))
                    for i, (k, cells) in enumerate(rows)
                ]
            tables.append(Table(name, rows))
        line += part.count("\n")
    return tables


def _cells(line: str, separator: str | None, number: int) -> list[str]:
    if '"' in line:
        try:
            source = line if separator else line.strip()
            cells = next(csv.reader([source], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error as error:
            raise ModelError(f"Line {number} cannot be read: {error}.") from None
    elif separator:
        cells = line.split(separator)
    else:
        return words(line)
    return list(map(str.strip, cells))


def _separator(lines: list[str]) -> str | None:
    """The character between cells, or None for runs of spaces. Titles have no say."""
    written = islice((line for line in lines if line.strip(" \t;,")), _SAMPLE)
    filled = [_QUOTED.sub("0", line[:_SAMPLE_WIDTH]) for line in written]
    numeric = [line for line in filled if line[0] != "#" and _NUMERIC.search(line)]
    sample = [line for line in numeric if not _WORDY.search(line)]
    if len(sample) < 2:
        sample = numeric[-2:] if len(numeric) > 2 else sample or numeric or filled
    for mark in "\t;|,":
        marked = [line for line in sample if mark in line]
        if not marked or 2 * len(marked) < len(sample):
            continue
        if mark == "\t" and not any("\t" in line.strip() for line in marked):
            continue
        if mark != "," or (len(filled) > 1 and all(len(line.split()) == 1 for line in marked)):
            return mark
        numbers = [w for line in marked for w in line.split() if not w[0].isalpha() or "," in w]
        return None if all(COMMA_DECIMAL.fullmatch(w) or w == "%" for w in numbers) else mark
    return None
