"""Matrices written out in MATLAB, NumPy or R. The text is matched, and never run."""

import re
from typing import Any

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.assembly import block_key
from mamlab.files.cells import COMMA_DECIMAL, words
from mamlab.files.table import Row, Table

_ASSIGN = r"([^\W\d][\w.]{0,60}+)[ \t]*+(?:=|<-|:)\s*+"
_WRAPPER = r"(?:(?:np|numpy|ml)\.)?(?:as)?(?:array|matrix|Matrix)\(\s*+"
_R_CALL = r"(?:matrix|rbind|cbind|c)\("
_OPENING = r"\[[\s\[]*+(?:[-+.0-9]|[^]\n]{1,80}[0-9]\s*+[];])"
_START = re.compile(
    rf"(?m)^[ \t]*+(?:(?:{_ASSIGN})?(?:{_WRAPPER}\[|{_OPENING}|{_R_CALL})|\w++[ \t]*+=\s*+\[)"
)
_SCALAR = re.compile(r"(?m)^[ \t]*+(\w++)[ \t]*+(?:=|<-)[ \t]*+[-+.0-9]")
_COMMENT = re.compile(r"(?ms:^[ \t]*+%\{.*?(?:^[ \t]*+%\}|\Z))|(?<![0-9.])%.*|#.*")
_BARE_ROW = re.compile(r"[-+./0-9eE]++(?:,?[ \t]++(?![0-9]{3}|/)[-+./0-9eE]++)++")
_VECTOR = r"c\([^()]*+\)"


def is_code(text: str) -> bool:
    """Whether some line opens a matrix, or gives a block a single number."""
    return bool(_START.search(text)) or any(block_key(m[1]) for m in _SCALAR.finditer(text))


def is_bare_matlab(text: str) -> bool:
    """Whether the text is like "1 2; 3 4". In "1 250; 2 500" the spaces may mark thousands."""
    rows = (row for row in re.split("[;\n]", text) if row.strip())
    return ";" in text and all(_BARE_ROW.fullmatch(row.strip()) for row in rows)


def code_tables(text: str) -> list[Table]:
    """The matrices that a script assigns or a console printed. Arithmetic is refused."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    return _Scanner(re.sub(r"np\.float64\(([^()]*)\)", r"\1", text)).tables()


class _Scanner:
    """A place in the text, and its line."""

    def __init__(self, text: str) -> None:
        self.text, self.place, self.line = text, 0, 1

    def take(self, pattern: str) -> Any:
        """Move past the pattern if it stands here, and give the match or None."""
        found = re.compile(pattern).match(self.text, self.place)
        if found:
            self.line += self.text.count("\n", self.place, found.end())
            self.place = found.end()
        return found

    def refusal(self) -> ModelError:
        rest = self.text[self.place : self.place + 24].split("\n")[0].strip()
        if not rest:
            return ModelError(f"Line {self.line}: the matrix breaks off. Close its bracket.")
        column = self.place - self.text.rfind("\n", 0, self.place)
        return ModelError(
            f"Line {self.line}, column {column}: “{rest}” cannot be read. Nothing is calculated "
            "here, so write out every number."
        )

    def tables(self) -> list[Table]:
        tables: list[Table] = []
        title = ""
        while self.take(r"[\s;,]*+") and self.place < len(self.text):
            if heading := self.take(r"[^\W\d][^\n=<\[;(]*+(?:\([a-z ]++\):?[ \t]*+)?(?=[\n;]|\Z)"):
                title = heading[0].strip(" :") if block_key(heading[0]) else ""
                continue
            name = found[1] if (found := self.take(_ASSIGN)) else title
            stack = self.value()
            tables += [
                Table(f"{name}[{k}]" if len(stack) > 1 else name, rows)
                for k, rows in enumerate(stack)
            ]
            limits.require(len(tables), limits.MAX_BLOCKS, "blocks")
            if not self.take(r"[ \t]*+(?:[;,\n]|\Z)"):
                raise self.refusal()
            title = ""
        return tables

    def value(self) -> list[list[Row]]:
        """The rows of each matrix in one literal."""
        line = self.line
        if self.take(_WRAPPER + r"(?=\[)"):
            matrices = self.brackets(1, wraps=True)[1]
            if not self.take(r"\s*+(?:,\s*+(?:dtype ?= ?)?[\w.]*float(?:32|64)?\s*+)?,?\s*+\)"):
                raise self.refusal()
            return matrices
        if self.take(r"(?=\[)"):
            return self.brackets(1, wraps=False)[1]
        if found := self.take(rf"matrix\(\s*+(?:data ?= ?)?({_VECTOR})([^()]*+)\)"):
            return [_r_matrix(_entries(found[1][2:-1], line), found[2], line)]
        if found := self.take(rf"([rc])bind\((?:\s*+(?:\w++ ?= ?)?{_VECTOR}\s*+,?)++\s*+\)"):
            vectors = [_entries(each[2:-1], line) for each in re.findall(_VECTOR, found[0])]
            rows = Table("", [Row(line, cells) for cells in vectors]).cells()
            return [
                [Row(line, list(r)) for r in (rows if found[1] == "r" else zip(*rows, strict=True))]
            ]
        if found := self.take(_VECTOR):
            return [[Row(line, _entries(found[0][2:-1], line))]]
        if found := self.take(r"[-+.0-9][-+./0-9eE]*+(?=[ \t]*+(?:[;\n]|\Z))"):
            return [[Row(line, [found[0]])]]
        raise self.refusal()

    def brackets(self, depth: int, wraps: bool) -> tuple[bool, list[list[Row]]]:
        """Whether a bracket is a single row, and its matrices. NumPy wraps a row over lines."""
        limits.require(depth, limits.MAX_NESTING, "levels of nesting")
        self.take(r"\[")
        if not self.take(r"\s*+(?=\[)"):
            line = self.line
            rows = _rows(self.take(r"[^][]*+")[0], line, wraps)
            if not self.take(r"\]"):
                raise self.refusal()
            return len(rows) == 1, [rows]
        parts = []
        while self.take(r"(?=\[)"):
            parts.append(self.brackets(depth + 1, wraps=True))
            limits.require(len(parts), limits.MAX_LINES, "rows")
            self.take(r"[\s,;]*+")
        if not self.take(r"\]"):
            raise self.refusal()
        matrices = [matrix for _, each in parts for matrix in each]
        if all(is_row for is_row, _ in parts):
            return False, [[matrix[0] for matrix in matrices]]
        return False, matrices


def _rows(text: str, line: int, wraps: bool) -> list[Row]:
    """The rows within one pair of brackets."""
    if not wraps:
        # A form feed stands for a continued line, so that lines can still be counted.
        text = re.sub(r"\.\.\.[ \t]*+\n", "\f", text)
    rows = []
    for piece in re.split(";" if wraps else "([;\n])", text):
        if piece.strip(" \t\n\f;"):
            lead = piece[: len(piece) - len(piece.lstrip())]
            rows.append(Row(line + lead.count("\f") + lead.count("\n"), _entries(piece, line)))
        line += piece.count("\n") + piece.count("\f")
    return rows


def _entries(text: str, line: int) -> list[str]:
    spaced = words(text)
    if "," in text and len(spaced) > 1 and all(map(COMMA_DECIMAL.fullmatch, spaced)):
        raise ModelError(
            f"Line {line}: within brackets, a comma could mark decimals or part two entries. "
            "Use decimal points."
        )
    if "," not in text:
        return spaced
    return [
        cell for part in text.strip().removesuffix(",").split(",") for cell in words(part) or [""]
    ]


def _r_matrix(cells: list[str], arguments: str, line: int) -> list[Row]:
    """R fills a matrix by columns, unless it is told otherwise."""
    pairs = [re.sub(r"\s", "", each).rpartition("=") for each in arguments.split(",")[1:]]
    given = {key: value for key, _, value in pairs if key}
    free = [key for key in ("nrow", "ncol", "byrow") if key not in given]
    given |= dict(zip(free, (value for key, _, value in pairs if not key), strict=False))
    byrow, count = given.pop("byrow", "F"), len(cells)
    sizes = {
        k: int(v.rstrip("L")) for k, v in given.items() if re.fullmatch("[1-9][0-9]{0,8}L?", v)
    }
    height = sizes.get("nrow") or count // sizes.get("ncol", 1)
    width = sizes.get("ncol") or count // max(height, 1)
    known = given.keys() <= sizes.keys() <= {"nrow", "ncol"} and not arguments.split(",")[0].strip()
    if not known or byrow not in ("T", "TRUE", "F", "FALSE") or height * width != count:
        raise ModelError(
            f"Line {line}: write matrix(c(...), nrow = 2, byrow = TRUE), with a size that its "
            f"{count} numbers fill."
        )
    if byrow[0] == "T":
        return [Row(line, cells[i * width : (i + 1) * width]) for i in range(height)]
    return [Row(line, cells[i::height]) for i in range(height)]
