import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mamlab.errors import ModelError
from mamlab.files import parse_matrix, parse_number


@pytest.mark.parametrize(
    "text", ["0.25", ".25", " +2.5E-1 ", "1/4", "1 / 4", "25%", "25\u00a0%", "0,250", "−1/−4"]
)
def test_ways_to_write_a_quarter(text):
    assert parse_number(text) == 0.25


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "Nothing"),
        ("1/0", "zero"),
        ("1e999", "too large"),
        ("1,000", "thousands"),
        *[(text, "not a number") for text in ("nan", "inf", "1+1", "1_0", "2j", "1 2", "9" * 500)],
    ],
)
def test_refusals_give_the_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "0.25\t0.75\r\n1\t0\r\n",
        "0,25\t0,75\n1\t0",
        "0,25;0,75;\n1;0;\n;;",
        "0.25,0.75\r1,0",
        "0.25, 0.75,\n1, 0",
        '"0.25","0.75"\n"1","0"',
        "  0,25   0,75\n\n 1  0",
        "\ufeff1 / 4  75 %\n1 0",
    ],
)
def test_ways_to_write_a_block(text):
    assert parse_matrix(text).tolist() == [[0.25, 0.75], [1, 0]]


def test_commas_are_read_by_their_company():
    assert parse_matrix("0,1\n1,0").tolist() == [[0, 1], [1, 0]]
    assert parse_matrix("1,250;0,5").tolist() == [[1.25, 0.5]]


@pytest.mark.parametrize(
    ("text", "row", "column", "cause"),
    [
        ("1 2 3\n4 5\n6 7 8", 2, None, "Row 2 has 2 entries where the others have 3"),
        ("1 2\n3 x", 2, 2, "“x” is not a number"),
        ("1\t\t2", 1, 2, "Nothing"),
        (" \n", None, None, "no numbers"),
    ],
)
def test_a_bad_block_names_the_place(text, row, column, cause):
    with pytest.raises(ModelError, match=cause) as caught:
        parse_matrix(text)
    assert (caught.value.row, caught.value.column) == (row, column)


@given(
    arrays(float, st.tuples(st.integers(1, 4), st.integers(1, 4)), elements=st.floats(-1e99, 1e99)),
    st.sampled_from(["\t", ";", ",", ", ", " "]),
)
def test_written_numbers_come_back_exactly(matrix, separator):
    text = "\n".join(separator.join(map(repr, row)) for row in matrix.tolist())
    assert np.array_equal(parse_matrix(text), matrix)


@given(st.text('019.,;/%e-−" \t\nx', max_size=12))
def test_any_text_is_read_as_finite_numbers_or_refused(text):
    try:
        matrix = parse_matrix(text)
    except ModelError:
        return
    assert np.isfinite(matrix).all()
