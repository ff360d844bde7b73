import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mamlab.errors import ModelError
from mamlab.files import matrix_from, matrix_to_latex, parse_matrix, split_cells

P = [[0.25, 0.75], [1, 0]]

WRITTEN = [
    "Météo, 2024\r\n\r\n;sec;pluie\r\nsec;0,25;0,75\r\npluie;1;0\r\n;;\r\n",
    "sep=;\n0,25;0,75\n1;0",
    ",0,1\n0,0.25,0.75\n1,1.0,0.0\n",
    "from,a,b\n1,0.25,0.75\n2,1,0",
    "state,1,2\n1,0.25,0.75\n2,1,0",
    "      0     1\n0  0.25  0.75\n1  1.00  0.00",
    "to       a     b\nfrom\na     0.25  0.75\nb     1.00  0.00",
    '"","V1","V2"\n"1",0.25,0.75\n"2",1,0',
    '"V1" "V2"\n"1" 0.25 0.75\n"2" 1 0',
    '"0,25","0,75"\n"1","0"',
    "     [,1] [,2]\n[1,] 0.25 0.75\n[2,] 1.00 0.00",
    "a,b\n0.25,0.75\n1,0\n\nSource: a survey",
    "Table 1\n\ngood 0.25 0.75\nvery bad 1 0",
    "Rates for 2024\n0.25 0.75\n1 0",
    "state 1  state 2\nstate 1  0.25 0.75\nstate 2  1 0",
    "good 0,25 0,75\nbad 1 0",
    ",,,\n,Rates [1/s],,\n,0.25,0.75,\n,1,0,",
    "# saved 1 May\n2.5e-01 7.5e-01\n# a remark\n1 0",
    "|   | a | b |\n|---|--:|--:|\n| a | ¼ | ¾ |\n| b | 1 | 0 |",
    "P =\n\n    0.2500    0.7500\n    1.0000         0\n",
    "# Created by Octave\n# name: P\n# type: matrix\n# rows: 2\n# columns: 2\n 0.25 0.75\n 1 0\n\n",
    "clear all\nP = [1/4, ...\n 3/4 % first row\n 1 0];",
    "[25% 75%; 1 0]",
    "1/4 3/4; 1, 0",
    ",a,b,Sum\na,0.25,0.75,1\nb,1,0,1\nTotal,1.25,0.75,2",
    "```\n0.25,0.75\n1,0\n```",
    "[[0.25\n  0.75]\n [1.   0.  ]]",
    "import numpy as np\nP = np.array([[0.25, 0.75],  # first\n [1, 0]], dtype=float)",
    "P <- matrix(c(0.25, 1, 0.75, 0), 2)",
    "matrix(c(1/4, 3/4,\n 1, 0), ncol = 2, byrow = TRUE)",
    "rbind(c(0.25, 0.75), c(1, 0))",
    "cbind(c(0.25, 1), c(0.75, 0))",
    r"$P = \begin{bmatrix} \frac14 & \tfrac{3}{4} \\[2pt] 1 & 0 \\ \end{bmatrix}$.",
    r"0{,}25 & 75\% \\ 1 & 0",
    "\\begin{tabular}{l|rr}\n&a&b\\\\ \\hline\na & $0.25$ & 0.75 \\\\\nb & 1 & 0\n\\end{tabular}",
]


@pytest.mark.parametrize("text", WRITTEN)
def test_each_notation_gives_the_same_matrix(text):
    assert parse_matrix(text).tolist() == P


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert matrix_from(WRITTEN[0].encode(encoding)).tolist() == P


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Title\n\n,a,b\na,1,0\nb,x,1", "Row 2, column 1: “x” is not a number.*line 5"),
        (",a,b\na,,\nb,0,1", "Row 1"),
        (",a,b\nb,1,0\na,0,1", "different orders"),
        ("from,a,b\na,1,\nb,0,", "Row 1, column 2"),
        ("nan,nan\n1,0", "Row 1, column 1"),
        ("#DIV/0!,1\n#DIV/0!,0\n#DIV/0!,0", "Row 1, column 1"),
        (",0.5\n1,0", "Row 1, column 1"),
        ("-λ λ\n1 -1", "Row 1, column 1"),
        ("1 0\nx y\n0 1", "Row 2, column 1"),
        ("good 1\nbad 0 1\nfair 1 0", "Row 1 has 1 entry"),
        ("0,1\n0.5,0.5\n0.3,0.7", "column labels"),
        ("1 250;2 500", "not a number"),
        ("1.250;0,5", "thousands"),
        ("[0,5 0,5]", "decimal points"),
        ("A =\n 1.0e+03 *\n 1 2 3\n 4 5 6", "Row 1"),
        ("[1 2; 3 4]'", "column 11"),
        ("A = [1 2; 3 4] / 10", "Nothing is calculated"),
        ("A = [1 2; 3 4];\nA(1,1) = 0;", "Line 2"),
        ("np.array([[1, 2], [3, 4]]).T", "Nothing is calculated"),
        ("[[1 2]\n ...\n [3 4]]", "Line 2"),
        ("[1 2; 3 4", "bracket"),
        ("matrix(c(1, 2, 3), nrow = 2)", "3 numbers"),
        (r"\frac{1}{2}\begin{pmatrix}1 & 1\end{pmatrix}", "outside"),
        (r"\begin{pmatrix}1 & 1\end{pmatrix}^T", "outside"),
        (r"\begin{pmatrix}1\frac{1}{2}\end{pmatrix}", "not a number"),
        ("A = [1]\nB = [2]", "2 matrices"),
        ("[" * 99 + "1" + "]" * 99, "nesting"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(ModelError, match=cause):
        parse_matrix(text)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("abc", [["abc"]]),
        ("abc\t0.5", [["abc", "0.5"]]),
        ("abc 1\n0 1", [["abc", "1"], ["0", "1"]]),
        ("p\t0.5\nq\t0.5", [["p", "0.5"], ["q", "0.5"]]),
        ("\ta\tb\na\t1\t?\nb\t0\t1", [["1", "?"], ["0", "1"]]),
        ("[p 1; 0 1]", [["p", "1"], ["0", "1"]]),
        (r"\begin{matrix}\mu & 1\end{matrix}", [[r"\mu", "1"]]),
    ],
)
def test_a_paste_keeps_its_unreadable_cells(text, cells):
    assert split_cells(text) == cells


def _labelled(rows, mark):
    lines = [["", *(f"s{j}" for j in range(len(rows[0])))]]
    return "\n".join(map(mark.join, lines + [[f"s{i}", *row] for i, row in enumerate(rows)]))


@given(
    arrays(float, st.tuples(st.integers(2, 4), st.integers(2, 4)), elements=st.floats(-1e99, 1e99)),
    st.sampled_from("\t;, "),
)
def test_any_matrix_comes_back_from_any_notation(matrix, mark):
    rows = [list(map(repr, row)) for row in matrix.tolist()]
    for text in (
        "A title\n" + _labelled(rows, mark),
        _labelled(rows, ";").replace(".", ",") + "\nlast" + ";0,5" * len(rows[0]),
        "A = [" + "; ".join(map(" ".join, rows)) + "];",
        f"np.array({matrix.tolist()})",
        f"matrix(c({', '.join(map(repr, matrix.T.ravel().tolist()))}), nrow={len(rows)})",
        matrix_to_latex(matrix, digits=17),
    ):
        assert np.array_equal(parse_matrix(text)[: len(rows)], matrix)


@settings(max_examples=400)
@given(
    st.sampled_from(WRITTEN),
    st.integers(0, 90),
    st.integers(0, 9),
    st.text('01,;[]"\n a{', max_size=3),
)
def test_a_damaged_text_is_read_or_refused_but_never_crashes(text, place, length, patch):
    try:
        matrix = matrix_from((text[:place] + patch + text[place + length :]).encode())
    except ModelError:
        return
    assert matrix.size
    assert np.isfinite(matrix).all()
