import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mamlab.errors import ModelError
from mamlab.widgets import BlocksEditor, MatrixEditor, Slider

P = [[1 / 3, 2 / 3], [1, 0]]


def test_a_bad_entry_stays_marked_until_it_is_mended():
    editor = MatrixEditor(P)
    editor.edit(2, 1, "one")
    editor.edit(2, 2, "1/2")
    assert editor.cells[""][1] == ["one", "1/2"]
    assert list(editor.view["marks"]) == ["0,1,0"]
    with pytest.raises(ModelError, match="Row 2, column 1: “one” is not a number"):
        _ = editor.value
    editor.edit(2, 1, "50%")
    assert editor.value.tolist() == [P[0], [0.5, 0.5]]


def test_a_negative_probability_is_refused_even_if_the_row_sums_to_one():
    assert "column 2: A probability cannot be negative" in MatrixEditor([[1.5, -0.5]]).error


def test_the_builders_refusal_marks_the_place():
    def build(blocks):
        if blocks["up"][0, 0] > 0.5:
            raise ModelError("Too much.", block="up", row=1, column=1)
        return "a chain"

    editor = BlocksEditor({"down": [[0.5]], "up": [[0.5]]}, build=build)
    assert editor.value == "a chain"
    editor.edit(1, 1, "0.75", block="up")
    assert editor.view["marks"] == {"1,0,0": "Too much."}
    assert editor.view["sums"] == [("1.25", "over")]


def test_a_paste_runs_across_blocks_and_adds_phases():
    editor = BlocksEditor({"down": [[0.5]], "up": [[0.5]]})
    editor.paste("0.1\t0.2\t0.3\t0.4\n1\t0\t0\t0")
    assert editor.value["up"].tolist() == [[0.3, 0.4], [0, 0]]


@pytest.mark.parametrize("text", ["1 0 0", "1 0\n1", ""])
def test_a_paste_that_does_not_fit_changes_nothing(text):
    editor = MatrixEditor(P)
    with pytest.raises(ModelError):
        editor.paste(text)
    assert editor.value.tolist() == P


def test_removing_a_phase_keeps_the_other_names_and_text():
    editor = MatrixEditor(P, phase_names=["wet", "dry"])
    editor.edit(2, 2, "2/2")
    editor.remove_phase(1)
    assert (editor.view["rows"], editor.cells[""]) == (["dry"], [["2/2"]])


def test_setting_may_change_the_phases_and_the_blocks():
    editor = BlocksEditor({"A0": [[1]]}, phase_names=["only"])
    editor.value = {"A0": np.eye(2) / 2, "A1": np.eye(2) / 2}
    assert (editor.view["titles"], editor.view["rows"]) == (["A0", "A1"], ["1", "2"])


def test_following_is_undone_a_drag_at_a_time():
    p = Slider("p", 0.5, 0, 1)
    editor = MatrixEditor([[1, 0]]).follow(lambda p: [[p, 1 - p]], p=p)
    assert editor.value.tolist() == [[0.5, 0.5]]
    editor.edit(1, 1, "oops")
    p.value = 0.1
    p.value = 0.25
    assert editor.value.tolist() == [[0.25, 0.75]]
    editor.undo()
    assert editor.cells[""] == [["oops", "0.5"]]
    editor.redo()
    assert editor.value.tolist() == [[0.25, 0.75]]


@given(
    arrays(float, (3, 2, 2), elements=st.floats(0.01, 100)),
    st.sampled_from([("discrete", 1), ("continuous", 0)]),
)
def test_normalising_and_adding_a_phase_leave_the_sums_right(numbers, kind):
    time, total = kind
    editor = BlocksEditor(dict(zip(["down", "local", "up"], numbers, strict=True)), time=time)
    editor.normalise()
    editor.add_phase()
    np.testing.assert_allclose(sum(editor.value.values()).sum(axis=1), [total] * 3, atol=1e-12)


@given(st.lists(st.text("01/.x", max_size=3) | st.none(), max_size=6))
def test_undo_leads_back_to_the_exact_start(steps):
    editor = MatrixEditor(P)
    for text in steps:
        editor.add_phase() if text is None else editor.edit(1, 2, text)
    for _ in steps:
        editor.undo()
    assert editor.value.tolist() == P
