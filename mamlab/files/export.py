"""Tables and matrices for a spreadsheet or a paper. Text stays text."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains.checks import as_matrix
from mamlab.errors import ModelError

_SIGNED_NUMBER = re.compile(r"[+-](?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

_GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu µmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_SYMBOLS = (
    "≥geq ≤leq ≠neq ≈approx ∅emptyset ∞infty ×times ·cdot ±pm →rightarrow ←leftarrow ↑uparrow "
    "↓downarrow ⇒Rightarrow ∈in ∑sum √surd ∂partial ⊗otimes ⊕oplus ≺prec ⪯preceq ‖Vert |vert ℓell "
    "′prime ÷div ≡equiv ∝propto ✓surd •bullet \\backslash ~sim"
)
_ESCAPES = (
    {pair[0]: f"$\\{pair[1:]}$" for pair in f"{_GREEK} {_SYMBOLS}".split()}
    | {mark: "\\" + mark for mark in "&%$#_{}"}
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    | {mark: "{" + mark + "}" for mark in "[]*"}
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    | {"^": r"\^{}", "<": "$<$", ">": "$>$", "−": "$-$", "–": "--", "—": "---", "°": r"$^\circ$"}
    | {"‘": "`", "’": "'", "“": "``", "”": "''", '"': "''", "⁄": "/", "ß": r"\ss{}"}
    | {"ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=.\"rHvc",
        strict=True,
    )
)


def to_csv(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Write a table as CSV, with every digit of its numbers.

    Text that a spreadsheet would take for a formula gets an apostrophe in front.

    Examples
    --------
    >>> print(to_csv(["name", "value"], [["=A1", -0.25]]), end="")
    name,value
    '=A1,-0.25
    """
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        map(_csv_cell, row) for row in _table(headers, rows)
    )
    return out.getvalue()


def to_latex(headers: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    r"""Write a table for pdflatex, with six digits of its numbers. It needs no package.

    A character that plain LaTeX lacks is written as its code, such as U+4E2D.

    Examples
    --------
    >>> print(to_latex(["α", "50%"], [["π₀", 2.5e-9]]), end="")
    \begin{tabular}{lr}
    \hline
    $\alpha$ & 50\% \\
    \hline
    $\pi$$_{0}$ & $2.5 \times 10^{-9}$ \\
    \hline
    \end{tabular}
    """
    table = _table(headers, rows)
    columns = "".join(
        "r" if any(isinstance(cell, Real) for cell in column[1:]) else "l"
        for column in zip(*table, strict=True)
    )
    head, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in table)
    rule = r"\hline"
    lines = [rf"\begin{{tabular}}{{{columns}}}", rule, head, rule, *body, rule, r"\end{tabular}"]
    if caption:
        title = rf"\caption{{{_escaped(caption)}}}"
        lines = [r"\begin{table}", r"\centering", title, *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def matrix_to_latex(matrix: ArrayLike, digits: int = 6) -> str:
    r"""Write a matrix for LaTeX's maths mode. It needs no package, and `parse_matrix` reads it.

    Examples
    --------
    >>> print(matrix_to_latex([[0.5, 0.5], [1, 0]]), end="")
    \left(\begin{array}{rr}
    0.5 & 0.5 \\
    1 & 0
    \end{array}\right)
    """
    values = as_matrix(np.atleast_2d(matrix), "matrix")[0]
    body = " \\\\\n".join(" & ".join(_maths(x, digits) for x in row) for row in values.tolist())
    columns = "r" * values.shape[1]
    return f"\\left(\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right)\n"


def _table(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> list[list[object]]:
    table = [list(headers), *map(list, rows)]
    for number, row in enumerate(table):
        if len(row) != len(headers):
            raise ModelError(f"Row {number} has {len(row)} cells under {len(headers)} headers.")
    return table


def _csv_cell(cell: object) -> str:
    if isinstance(cell, Real):
        return str(cell) if isinstance(cell, Integral) else repr(float(cell))
    text = "" if cell is None else re.sub(r"\r\n?", "\n", str(cell))
    if _SIGNED_NUMBER.fullmatch(text):
        return text
    # Where the list separator is a semicolon or a tab, a new cell starts after one.
    return re.sub(r"(^|[;\t\n])(?=[ \"]*[=+@-])|^(?=[\t\n])", r"\1'", text)


def _latex_cell(cell: object) -> str:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return f"${cell if isinstance(cell, Integral) else _maths(float(cell), 6)}$"
    return "" if cell is None else _escaped(str(cell))


def _maths(value: float, digits: int) -> str:
    if math.isnan(value):
        return r"\mathrm{NaN}"
    mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
    return (
        rf"{mantissa} \times 10^{{{int(power)}}}" if power else mantissa.replace("inf", r"\infty")
    )


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(mark: str) -> str:
    if mark in _ESCAPES:
        return _ESCAPES[mark]
    if " " <= mark <= "~":
        return mark
    parts = unicodedata.normalize("NFKD", mark)
    style = unicodedata.decomposition(mark).partition(" ")[0]
    if style in ("<sub>", "<super>") and all(c.isascii() or c in _ESCAPES for c in parts):
        return f"${'_' if style == '<sub>' else '^'}{{{_escaped(parts).replace('$', '')}}}$"
    if len(parts) == 2 and parts[0].isascii() and parts[0].isalpha() and parts[1] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return "".join(map(_character, parts)) if parts != mark else f"U+{ord(mark):04X}"
