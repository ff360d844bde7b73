import pytest

from mamlab.widgets import CodeExercise, Exercise, MatrixEditor, Prediction, table
from mamlab.widgets.markup import markup


def test_a_prediction_is_hidden_until_committed_and_then_final():
    prediction = Prediction("Which?", ["a", "b"], 1, "Because.")
    prediction.commit(None)
    assert "Because" not in prediction.feedback
    prediction.commit("a")
    prediction.commit("b")
    assert (prediction.correct, prediction.feedback) == (False, "Not quite. Because.")


def test_a_number_is_checked_within_its_tolerance():
    exercise = Exercise("?", lambda: 2.0, tolerance=0.1, hint=lambda x: f"{x} is off.")
    assert exercise.submit("2.1")
    assert not exercise.submit("9/4")
    assert exercise.feedback == "Not yet. 2.25 is off."
    assert not exercise.submit("two")
    assert "not a number" in exercise.feedback
    assert exercise.failure is None


def test_a_verdict_on_a_control_lapses_when_it_moves():
    editor = MatrixEditor([[1, 0]])
    exercise = Exercise("?", control=editor, check=lambda row: (row[0, 0] == 1, "Seen."))
    assert exercise.submit()
    editor.edit(1, 1, "2")
    assert (exercise.correct, exercise.feedback) == (None, "")
    assert not exercise.submit()
    assert "sums to 2" in exercise.feedback


def unwritten(x):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("function", "correct", "words"),
    [
        (lambda x: None, None, "JupyterLab"),
        (unwritten, None, "JupyterLab"),
        (lambda x: x / 0, False, "ZeroDivisionError"),
        (lambda x: x, False, "Not yet"),
        (lambda x: 2 * x, True, "Correct"),
    ],
)
def test_a_students_function(function, correct, words):
    exercise = CodeExercise("Double it.", function, lambda f: (abs(f(3) - 6) < 1e-9, ""))
    assert exercise.correct is correct
    assert words in exercise.feedback


def test_markup_keeps_maths_and_code_and_escapes_tags():
    assert markup(r"<b> $a_1 \\ b_1$ `$x$`") == r"<p>&lt;b&gt; $a_1 \\ b_1$ <code>$x$</code></p>"
    assert markup("> 1", inline=True) == "&gt; 1"


def test_a_table_is_escaped():
    html = table(["<b>"], [["<i>"]], caption='"<u>')._repr_html_()
    assert not any(tag in html for tag in ("<b>", "<i>", "<u>"))
    assert "<td>&lt;i&gt;</td>" in html
