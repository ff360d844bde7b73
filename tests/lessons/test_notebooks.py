"""Find every explorer and exercise in every notebook, and use it as a student would."""

import ast
import json
import re
from functools import cache
from pathlib import Path

import nbformat
import pytest

from mamlab.widgets import CodeExercise, Exercise, Explorer, Prediction
from mamlab.widgets.links import addressee, decode

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(path.name for path in FOLDER.glob("*.ipynb"))
STORED_LINKS = json.loads(Path(__file__).with_name("links_version_1.json").read_text("ascii"))
LESSONS = [name for name in NOTEBOOKS if re.match("0[1-6]", name)]


def cells(name, kind):
    return [cell for cell in nbformat.read(FOLDER / name, 4).cells if cell.cell_type == kind]


@cache
def run(name):
    """Run a notebook in this process. Give its variables, and what each cell displays."""
    variables, shown = {"__name__": "__main__"}, []
    for cell in cells(name, "code"):
        tree = ast.parse(cell.source)
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, name, "exec"), variables)
        if last is not None:
            shown.append(eval(compile(ast.Expression(last.value), name, "eval"), variables))
    return variables, shown


def found(name, kind):
    def within(widget):
        if isinstance(widget, kind):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from within(child)

    return [widget for top in run(name)[1] for widget in within(top)]


def assert_answers(explorer, setting, *, may_refuse=True):
    """A picture with its sentence, or else a message. Never a crash or a blank."""
    if explorer.button and not explorer.error:
        explorer.run()
    if explorer.failure is not None:
        raise AssertionError(f"{explorer} crashed at {setting}") from explorer.failure
    if explorer.error:
        assert may_refuse, (explorer, setting, explorer.error)
        assert not explorer.sentence, (explorer, setting)
    else:
        assert explorer.png, (explorer, setting)
        assert explorer.sentence, (explorer, setting)
        assert not re.search(r"\b(nan|inf)\b", explorer.sentence), (setting, explorer.sentence)


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name != "00_start.ipynb"])
def test_every_control_goes_to_both_ends_and_through_each_preset(name):
    explorers = found(name, Explorer)
    assert explorers
    for explorer in explorers:
        assert_answers(explorer, "the start", may_refuse=False)
        for label, control in explorer.controls.items():
            for value in control.extremes():
                control.value = value
                assert_answers(explorer, f"{label} = {value}")
            control.reset()
        for preset in explorer.presets:
            explorer.apply(preset)
            assert_answers(explorer, preset)
        for action in explorer.actions:
            explorer.act(action)
            assert_answers(explorer, action)
        explorer.reset()
        assert_answers(explorer, "Reset", may_refuse=False)


@pytest.mark.parametrize("name", LESSONS)
def test_exercises_tell_right_from_wrong(name):
    assert len(found(name, Exercise | CodeExercise)) >= 3
    for exercise in found(name, Exercise):
        if exercise.answer is not None:
            assert exercise.submit(exercise.answer)
        assert not exercise.submit(-17), exercise
        assert exercise.failure is None
        assert len(exercise.feedback) > len("Not yet."), exercise
    assert found(name, Prediction)


@pytest.mark.parametrize("name", LESSONS)
def test_the_worked_solution_of_each_coding_exercise_passes(name):
    exercises = found(name, CodeExercise)
    assert exercises
    for exercise in exercises:
        assert exercise.correct is None
        code = exercise.solution.split("```")[1]
        variables = dict(run(name)[0])
        exec(code, variables)
        assert exercise.submit(variables[ast.parse(code).body[-1].name]), exercise.feedback
        assert not exercise.submit(lambda *_, **__: 17.0)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_links_lead_to_notebooks_and_only_checked_outputs_are_stored(name):
    links = re.findall(r"\]\((\S+\.ipynb)\)", " ".join(c.source for c in cells(name, "markdown")))
    assert links
    assert set(links) <= set(NOTEBOOKS)
    for cell in cells(name, "code"):
        assert bool(cell.outputs) == ("NBVAL_CHECK_OUTPUT" in cell.source)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_explorer_has_its_own_name_and_its_link_leads_back(name):
    explorers = found(name, Explorer)
    assert len({explorer.name for explorer in explorers}) == len(explorers)
    for explorer in explorers:
        explorer.apply(list(explorer.presets)[-1])
        link = explorer.link()
        explorer.reset()
        explorer.open_link(link)
        assert (explorer.link(), explorer.warning) == (link, "")
        explorer.reset()


@pytest.mark.parametrize("name", STORED_LINKS)
def test_links_of_version_1_still_open_whole(name):
    explorers = {explorer.name: explorer for explorer in found(name, Explorer)}
    for link in STORED_LINKS[name]:
        explorer = explorers[addressee(link)]
        explorer.open_link(link)
        assert not explorer.warning
        assert decode(link).items() <= decode(explorer.link()).items()
        explorer.reset()
