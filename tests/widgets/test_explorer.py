import re
from pathlib import Path

import pytest

from mamlab.errors import ConvergenceError, ModelError
from mamlab.widgets import Explorer, MatrixEditor, Slider, matrices


@pytest.fixture
def calls():
    return []


@pytest.fixture
def explorer(calls):
    def show(ax, row, n):
        calls.append((row[0, 0], n))
        ax.plot(row[0])
        return f"p = {row[0, 0]}"

    p = Slider("p", 0.5, 0, 1)
    controls = {
        "row": MatrixEditor([[1, 0]]).follow(lambda p: [[p, 1 - p]], p=p),
        "p": p,
        "n": Slider("n", 1, 1, 9),
    }
    presets = {"Low": {"p": 0.25, "n": 2}, "Own": {"row": [[1, 0]], "p": 0.1}}
    step = {"Step": lambda: {"n": controls["n"].value + 1, "p": 0}}
    explorer = Explorer(show, controls, presets, actions=step)
    calls.clear()
    return explorer


def test_each_move_preset_action_and_reset_draws_once(explorer, calls):
    explorer.controls["p"].value = 0.75
    explorer.apply("Low")
    explorer.apply("Own")
    explorer.act("Step")
    explorer.reset()
    assert calls == [(0.75, 1), (0.25, 2), (1, 1), (0, 2), (0.5, 1)]


def test_a_bad_edit_replaces_the_picture_with_its_reason(explorer):
    first = explorer.png
    explorer.controls["row"].edit(1, 1, "x")
    assert "not a number" in explorer.error
    assert (explorer.png, explorer.sentence, explorer.failure) == (b"", "", None)
    explorer.reset()
    assert (explorer.png, explorer.error) == (first, "")


@pytest.mark.parametrize(
    ("error", "draws", "kept", "expected"),
    [
        (ModelError("why"), True, True, True),
        (ModelError("why"), False, False, True),
        (ConvergenceError("why"), False, False, True),
        (KeyError("why"), True, False, False),
    ],
)
def test_an_exception_becomes_a_message(error, draws, kept, expected):
    def show(ax):
        if draws:
            ax.plot([0, 1])
        raise error

    explorer = Explorer(show)
    assert "why" in explorer.error
    assert bool(explorer.png) == kept
    assert explorer.failure is (None if expected else error)


def test_a_fault_in_rendering_is_a_failure_too():
    explorer = Explorer(lambda ax: ax.set_title(r"$\nonsense$"))
    assert isinstance(explorer.failure, ValueError)


def test_slow_work_waits_for_its_button(calls):
    def show(ax, n, progress):
        progress(0.5)
        calls.append(n)
        return "done"

    explorer = Explorer(show, {"n": Slider("n", 1, 1, 9)}, button="Run")
    assert (calls, explorer.png) == ([], b"")
    explorer.run()
    assert explorer.png
    explorer.controls["n"].value = 2
    assert (calls, explorer.png, explorer.sentence) == ([1], b"", "")


def test_a_misspelt_preset_is_refused_at_once():
    with pytest.raises(ValueError, match="no such control"):
        Explorer(lambda ax: "", {}, {"Low": {"q": 1}})


def test_saving(explorer, tmp_path):
    explorer.save(tmp_path / "figure.svg")
    assert "<svg" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_the_manuals_dashboard_runs():
    manual = (Path(__file__).parents[2] / "docs" / "widgets.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    assert len([line for line in code.splitlines() if line]) <= 15
    names = {}
    exec(code, names)
    dashboard = names["dashboard"]
    assert dashboard.sentence == "The mean level is 1.50."
    dashboard.apply("Unstable")
    assert dashboard.error
    assert dashboard.failure is None


def test_reported_tables_follow_the_controls_and_never_go_stale():
    def show(ax, x, report):
        if x > 8:
            raise ModelError("Too large.")
        report(matrices({"<R>": [[x / 8]]}))

    explorer = Explorer(show, {"x": Slider("x", 1, 0, 9)})
    assert "&lt;R&gt;" in explorer.reports
    explorer.controls["x"].value = 3
    assert "0.375" in explorer.reports
    assert "0.125" not in explorer.reports
    explorer.controls["x"].value = 9
    assert not explorer.reports


@pytest.mark.parametrize("result", ["sentence", "reports", "error", "failure", "png"])
def test_show_waits_until_a_result_is_wanted_and_then_runs_once(result):
    calls = []
    explorer = Explorer(lambda ax, n: calls.append(n), {"n": Slider("n", 1, 0, 9)})
    assert calls == []
    for _ in range(2):
        getattr(explorer, result)
    assert calls == [1]
