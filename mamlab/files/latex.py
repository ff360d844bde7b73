"""Matrices and tables written in LaTeX."""

import re

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.layout import tables_in
from mamlab.files.table import Row, Table

_GROUP = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_BEGIN = re.compile(
    rf"\\begin\{{(?:\w{{0,6}}matrix\*?\}}(?:\[[lcr]\])?|(?:array|tabular)\}}(?:\[\w\])?{_GROUP})"
)
_END = re.compile(r"\\end\{[\w*]++\}")
_RULES = re.compile(r"\\(?:hline|toprule|midrule|bottomrule)|^\[[0-9.]++[a-z]{2}\]")
_SURROUNDINGS = re.compile(
    rf"\\(?:begin|end|label|caption){_GROUP}(?:\[[a-zH!]*+\])?|\\(?:left|right|centering|q?quad)"
    r"|\\[][\\,;()]|\\(?:mathbf|bm|boldsymbol|text)|[][()$&,.;{}]"
)
_TITLE = re.compile(r"(?:([^=]{1,60})=|[^\\^=]*?[^\W\d]{3}[^\\^=]*+)?")
_SPELLINGS = (
    (rf"\\[hv]?phantom{_GROUP}|\\[,;! ]|[$~]", ""),
    (r"\{,\}", ","),
    (r"\\[dt]?frac *(?:\{([^{}]*+)\}|([0-9])) *(?:\{([^{}]*+)\}|([0-9]))", r"\1\2/\3\4"),
    (r"\\(?:times|cdot) *10\^(?:\{([+-]?[0-9]++)\}|([0-9]))", r"e\1\2"),
    (r"^10\^\{([+-]?[0-9]++)\}$", r"1e\1"),
    (r"\\(?:text|math)(?:bf|rm|it)?\{([^{}]*+)\}", r"\1"),
    (r"\\%", "%"),
    (r"^([+-]) +|(?<=[0-9]) +(?=e)", r"\1"),
)


def is_latex(text: str) -> bool:
    """Whether the text has a matrix's environment, or just its rows."""
    return "\\begin{" in text or ("&" in text and "\\\\" in text)


def latex_tables(text: str) -> list[Table]:
    """The matrices in the text. A factor or a power on one is refused."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    if "\\begin{" not in text:
        return tables_in(_rows(text, 1))
    tables: list[Table] = []
    place, line = 0, 1
    while begin := _BEGIN.search(text, place):
        name = _name(text[place : begin.start()], line)
        line += text.count("\n", place, begin.end())
        if not (end := _END.search(text, begin.end())):
            raise ModelError(f"Line {line}: this \\begin has no \\end.")
        rows = _rows(text[begin.end() : end.start()], line)
        # A table may have labels. In a matrix, a letter is an entry.
        tables += tables_in(rows) if "tabular" in begin[0] else [Table(name, rows)]
        limits.require(len(tables), limits.MAX_BLOCKS, "blocks")
        line += text.count("\n", begin.end(), end.end())
        place = end.end()
    _name(text[place:], line)
    return tables


def _name(between: str, line: int) -> str:
    """The name that the text between two matrices gives to the second."""
    name = ""
    for number, each in enumerate(between.split("\n"), line):
        bare = _SURROUNDINGS.sub("", each[:1000]).strip()
        if not (title := _TITLE.fullmatch(bare)) or bare.startswith("^"):
            raise ModelError(
                f"Line {number}: “{each.strip()[:24]}” stands outside the matrix. Nothing is "
                "calculated here, so write out every number."
            )
        name = (title[1] or name).strip()
    return name


def _rows(body: str, line: int) -> list[Row]:
    rows = []
    for piece in body.split("\\\\"):
        bare = _RULES.sub("", piece)
        if bare.strip():
            start = line + bare.count("\n", 0, len(bare) - len(bare.lstrip()))
            rows.append(Row(start, [_cell(cell) for cell in re.split(r"(?<!\\)&", bare)]))
        line += piece.count("\n")
    return rows


def _cell(cell: str) -> str:
    cell = " ".join(cell.split())
    if re.search(r"[0-9}](?: |\\[,;! ])*+\\[dt]?frac", cell):
        # Rewriting 1\frac{1}{2} would give 11/2.
        return cell
    for pattern, plain in _SPELLINGS:
        cell = re.sub(pattern, plain, cell).strip()
    return cell
