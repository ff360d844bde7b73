"""Predictions to commit to, and exercises that check themselves.

Authors' texts are Markdown with ``$maths$``. Anything that a student wrote is shown as plain text.
"""

import functools
import math
import uuid
from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import ipywidgets
import traitlets

from mamlab.errors import ConvergenceError, ModelError
from mamlab.files import parse_number
from mamlab.widgets import assets
from mamlab.widgets.base import Control
from mamlab.widgets.markup import markup
from mamlab.widgets.parts import Maths, Part

Check = Callable[[Any], tuple[bool, str]]


class _Reply(Part, anywidget.AnyWidget):
    """A button, perhaps a field for a number, and the verdict."""

    _esm = assets.script("reply")
    _css = assets.style("exercise")
    button = traitlets.Unicode().tag(sync=True)
    field = traitlets.Bool().tag(sync=True)
    verdict = traitlets.Unicode().tag(sync=True)
    tone = traitlets.Unicode().tag(sync=True)


class _Card(ipywidgets.Box):
    """A question with a verdict.

    Attributes
    ----------
    correct : bool or None
        None until an answer has been judged.
    failure : Exception or None
        An unexpected exception from the last check.
    """

    def __init__(
        self,
        kind: str,
        question: str,
        body: Sequence[ipywidgets.Widget],
        reply: _Reply,
        solution: str = "",
    ) -> None:
        self.question, self.solution = question, solution
        self.correct: bool | None = None
        self.failure: Exception | None = None
        self._reply, self._remark = reply, ""
        self._comment = Maths()
        heading = Maths(f'<p class="mam-kind">{kind}</p>{markup(question)}')
        children = [heading, *body, reply, self._comment]
        if solution:
            folded = f"<details><summary>Solution</summary>{markup(solution)}</details>"
            children.append(Maths(folded))
        super().__init__(children, _dom_classes=("mam-exercise",))

    @property
    def feedback(self) -> str:
        """The verdict and the comment under it."""
        return f"{self._reply.verdict} {self._remark}".strip()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.question!r})"

    def _say(self, correct: bool | None, verdict: str, remark: str = "", tone: str = "") -> None:
        self.correct, self._remark = correct, remark
        with self._reply.hold_sync():
            self._reply.verdict = verdict
            self._reply.tone = tone or {True: "right", False: "wrong", None: "calm"}[correct]
        self._comment.value = markup(remark)

    def _judge(self, check: Callable[[], tuple[bool, str]]) -> None:
        self.failure = None
        try:
            correct, remark = check()
        except (ModelError, ConvergenceError) as refusal:
            self._say(False, str(refusal))
        except Exception as error:  # Voila would hide it
            self._crashed(error)
        else:
            self._say(bool(correct), "Correct." if correct else "Not yet.", remark)

    def _crashed(self, error: Exception) -> None:
        self.failure = error
        self._say(None, f"Something went wrong: {type(error).__name__}: {error}", tone="error")


class Prediction(_Card):
    """A question to commit to before the answer is revealed.

    Parameters
    ----------
    question : str
    options : sequence of str
    answer : str or int
        The right option, or its index from 0.
    explanation : str
        Shown once the reader has committed.

    Examples
    --------
    >>> prediction = Prediction("As ρ grows, the queue", ["grows", "shrinks"], "grows", "It must.")
    >>> prediction.commit("grows")
    >>> prediction.feedback
    'You predicted it. It must.'
    """

    def __init__(
        self, question: str, options: Sequence[str], answer: str | int, explanation: str
    ) -> None:
        self.options = list(options)
        self._answer = self._index(answer)
        self.answer = self.options[self._answer]
        self._explanation = explanation
        self._list = Maths(self._radios(None))
        super().__init__("Predict", question, [self._list], _Reply(button="Commit"))
        self._reply.on_msg(lambda _, message, __: self.commit(message["choice"]))

    def commit(self, choice: str | int | None) -> None:
        """Choose an option, once and for all, and reveal the answer."""
        if self.correct is not None:
            return
        if choice is None:
            self._say(None, "Choose an option first.")
            return
        chosen = self._index(choice)
        right = chosen == self._answer
        self._list.value, self._reply.button = self._radios(chosen), ""
        self._say(right, "You predicted it." if right else "Not quite.", self._explanation)

    def _index(self, option: str | int) -> int:
        if option in self.options:
            return [*self.options].index(option)
        if isinstance(option, int) and 0 <= option < len(self.options):
            return option
        raise ValueError(f"{option!r} is not one of the options {self.options}.")

    def _radios(self, chosen: int | None) -> str:
        group, items = uuid.uuid4().hex, []
        for index, option in enumerate(self.options):
            state = "" if chosen is None else " disabled" + " checked" * (index == chosen)
            revealed = chosen is not None and index == self._answer
            tick = ' <strong class="mam-right">✓ the answer</strong>' * revealed
            items.append(
                f'<label><input type="radio" name="{group}" value="{index}"{state}>'
                f"<span>{markup(str(option), inline=True)}{tick}</span></label>"
            )
        return f'<div role="radiogroup" aria-label="Your prediction">{"".join(items)}</div>'


class Exercise(_Card):
    """A question that is answered with a number, or by setting a control.

    Parameters
    ----------
    question : str
    answer : float or callable, optional
        The number, or a function of no arguments that computes it when it is first needed.
    tolerance : float, optional
        The largest absolute error allowed. By default, 1% of the answer.
    hint : str or callable, optional
        Shown after a wrong answer. A function is given the student's number.
    solution : str, optional
        Folded away under the question.
    control : Control, optional
        A control or editor for the student to set, in place of `answer`.
    check : callable, optional
        Given the control's value (or else the number typed), returns ``(right, message)``.

    Examples
    --------
    >>> exercise = Exercise("The mean queue at $ρ = 1/4$?", answer=1 / 3, hint="Sum the series.")
    >>> exercise.submit("0.25")
    False
    >>> exercise.feedback
    'Not yet. Sum the series.'
    >>> exercise.submit("1/3")
    True
    """

    def __init__(
        self,
        question: str,
        answer: float | Callable[[], float] | None = None,
        tolerance: float | None = None,
        hint: str | Callable[[float], str] = "",
        solution: str = "",
        *,
        control: Control | None = None,
        check: Check | None = None,
    ) -> None:
        if (answer is None) == (check is None):
            raise ValueError("An exercise needs either answer= or check=.")
        self.control = control
        self._answer, self._tolerance, self._hint, self._check = answer, tolerance, hint, check
        reply = _Reply(button="Check", field=control is None)
        super().__init__("Exercise", question, [control] if control else [], reply, solution)
        reply.on_msg(lambda _, message, __: self.submit(message["text"]))
        if control is not None:
            control.on_change(lambda: self._say(None, ""))

    @property
    def answer(self) -> float | None:
        """The right number, if the exercise has one."""
        if callable(self._answer):
            self._answer = float(self._answer())
        return self._answer

    def submit(self, guess: str | float = "") -> bool:
        """Check a number, or the control as it stands, and say whether it is right."""

        def check() -> tuple[bool, str]:
            value = parse_number(str(guess)) if self.control is None else self.control.value
            right, remark = (self._check or self._compare)(value)
            if right or not self._hint:
                return right, remark
            hint = self._hint(value) if callable(self._hint) else self._hint
            return False, f"{remark} {hint or ''}".strip()

        self._judge(check)
        return bool(self.correct)

    def _compare(self, guess: float) -> tuple[bool, str]:
        answer = self.answer
        assert answer is not None
        allowed = 0.01 * abs(answer) if self._tolerance is None else self._tolerance
        return math.isclose(guess, answer, rel_tol=1e-12, abs_tol=allowed * (1 + 1e-9)), ""


class CodeExercise(_Card):
    """A check of a function that the student writes in a notebook cell.

    The check runs when the cell does.

    Parameters
    ----------
    question : str
    function : callable
        The student's. It counts as unfinished if it returns None or raises NotImplementedError.
    check : callable
        Given the function, tries it and returns ``(right, message)``.
    solution : str, optional
        Folded away under the question. Put code between triple backticks.

    Examples
    --------
    >>> CodeExercise("Double x.", lambda x: 2 * x, lambda f: (f(3) == 6, "")).feedback
    'Correct.'
    """

    def __init__(
        self, question: str, function: Callable[..., Any], check: Check, solution: str = ""
    ) -> None:
        self._check = check
        super().__init__("Coding exercise", question, [], _Reply(), solution)
        self.submit(function)

    def submit(self, function: Callable[..., Any]) -> bool:
        """Check a function, and say whether it is right."""

        @functools.wraps(function)
        def finished(*args: Any, **kwargs: Any) -> Any:
            result = function(*args, **kwargs)
            if result is None:
                raise NotImplementedError
            return result

        self._judge(lambda: self._check(finished))
        return bool(self.correct)

    def _crashed(self, error: Exception) -> None:
        if isinstance(error, NotImplementedError):
            self._say(
                None,
                "Open this lesson in JupyterLab, finish the function and run its cell: "
                "the result of the check appears here.",
            )
        else:
            self.failure = error
            self._say(False, f"Trying your function gave {type(error).__name__}: {error}")
