import numpy as np
import pytest

from mamlab.widgets import (
    BlocksEditor,
    Choice,
    MatrixEditor,
    ProbabilityRows,
    ProbabilitySliders,
    Slider,
    Toggle,
    VectorSliders,
)

CONTROLS = {
    "slider": lambda: Slider("g", 0.2, 0.01, 0.5, step=0.01),
    "log slider": lambda: Slider("n", 100, 10, 10_000, log=True),
    "choice": lambda: Choice("start", {"few": 1, "many": 20}, value=20),
    "choice of arrays": lambda: Choice("start", {"a": np.ones(2), "b": np.zeros(2)}),
    "toggle": lambda: Toggle("log", True),
    "vector": lambda: VectorSliders("b", [0.1, 0.2]),
    "linked": lambda: ProbabilitySliders(["a", "b"], [0.3, 0.7]),
    "rows": lambda: ProbabilityRows("p", [[0.3, 0.7], [1, 0]], "12", "ab"),
    "stochastic": lambda: MatrixEditor([[0.3, 0.7], [1, 0]]),
    "generator": lambda: MatrixEditor([[-3, 3], [1, -1]], row_sum=0),
    "vector editor": lambda: MatrixEditor([[2, -3]], row_sum=None),
    "blocks": lambda: BlocksEditor({"down": [[2]], "local": [[-3]]}, time="continuous"),
}


@pytest.mark.parametrize("name", CONTROLS)
def test_a_control_goes_to_its_ends_and_home(name):
    control = CONTROLS[name]()
    first, changes = control.value, []
    control.on_change(lambda: changes.append(1))
    for end in control.extremes():
        control.value = end
        np.testing.assert_equal(control.value, end)
    control.reset()
    np.testing.assert_equal(control.value, first)
    assert len(changes) >= 2


def test_integers_come_from_integer_value_and_step():
    assert type(Slider("n", 3, 0, 9, step=1).value) is int
    assert type(Slider("x", 1, 0, 9, step=0.5).value) is float
    assert type(Slider("x", 1, 0.5, 9).value) is float


@pytest.mark.parametrize(
    ("name", "value"),
    [("slider", 0.6), ("slider", np.nan), ("linked", [0.5, 0.6]), ("vector", [0]), ("choice", 2)],
)
def test_an_impossible_value_is_refused_and_changes_nothing(name, value):
    control = CONTROLS[name]()
    first = control.value
    with pytest.raises(ValueError, match=r"cannot be|sum to 1|shape|options"):
        control.value = value
    np.testing.assert_equal(control.value, first)


@pytest.mark.parametrize(
    "sent",
    [{"state": [[1e9]]}, {"state": "5"}, {"state": [["7"]]}, {"state": 7}, {"spec": {"max": 1e9}}],
)
def test_a_browser_cannot_take_a_slider_past_its_ends(sent):
    slider = Slider("n", 5, 1, 10)
    slider.set_state(sent)
    assert (slider.value, slider.spec["max"]) == (5, 10)
    slider.set_state({"state": [[7]]})
    assert slider.value == 7


def test_a_browser_can_only_choose_among_the_options():
    choice = Choice("size", [10, 20])
    for state in 2, -1, 1, "0":
        choice.set_state({"state": state})
    assert choice.value == 20
