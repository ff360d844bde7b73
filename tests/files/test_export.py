import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mamlab.errors import ModelError
from mamlab.files import to_csv, to_latex


@given(st.text("=+-@1a\t\r\n ,;\"'"), st.floats(allow_nan=False))
def test_csv_keeps_numbers_and_holds_no_formula(text, number):
    _, (label, value) = csv.reader(io.StringIO(to_csv(["a", "b"], [[text, number]])))
    assert float(value) == number
    assert not re.match(r"\s*[=+@-]", label) or re.fullmatch("[+-]1+", label)


@given(st.text())
def test_latex_is_ascii_and_keeps_its_shape(text):
    body = to_latex(["a"], [[text]]).split("\n")[4].removesuffix(r"\\")
    bare = re.sub(r"\\.", "", body)
    assert body.isascii()
    assert not set(bare) & set("&%#~")
    assert bare.count("{") == bare.count("}")
    assert bare.count("$") % 2 == 0


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (r"\input{x}", r"$\backslash$input\{x\}"),
        ("σ ≥ ∅", r"$\sigma$ $\geq$ $\emptyset$"),
        ("x⁻¹ é", r"x$^{-}$$^{1}$ \'{e}"),
        (float("inf"), r"$\infty$"),
        (-1.5e-12, r"$-1.5 \times 10^{-12}$"),
    ],
)
def test_latex_cells(cell, expected):
    assert f"\n{expected} \\\\\n" in to_latex(["a"], [[cell]])


def test_a_short_row_is_refused():
    with pytest.raises(ModelError, match="Row 1 has 1 cells"):
        to_csv(["a", "b"], [[1]])
