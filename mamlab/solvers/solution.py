"""What a solver returns, and the record that it keeps on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import log2
from typing import Generic, TypeVar

from mamlab.display import Displayed
from mamlab.errors import ConvergenceError
from mamlab.numerics.arrays import Array, spectral_radius

Callback = Callable[[int, Array], object]
T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayed):
    """The matrix G or R, and how it was found.

    Attributes
    ----------
    matrix : array
        The minimal nonnegative solution.
    method : str
        The algorithm that ran.
    history : tuple of float
        At each step, the figure that the method stops on: a change or a bound on the error.
    roots : tuple of int
        The size of the FFT at each step. Empty for methods that need none.
    note : str
        Anything about the chain that bears on the answer.
    dual, shift : str
        The ones that were used.
    """

    matrix: Array
    _residual: Callable[[], float]
    method: str
    history: tuple[float, ...]
    roots: tuple[int, ...] = ()
    note: str = ""
    dual: str = "none"
    shift: str = "none"

    @cached_property
    def residual(self) -> float:
        """The largest absolute row sum of the equation's left side less its right, uniformised."""
        return self._residual()

    @property
    def iterations(self) -> int:
        """The number of steps taken."""
        return len(self.history)

    @property
    def fft_flops(self) -> float:
        """Taylor and Van Houdt's (2010) measure of work: 3/2 N log2 N for each FFT of size N."""
        return sum(1.5 * size * log2(size) for size in self.roots)

    @property
    def radius(self) -> float:
        """The spectral radius of the matrix, or of the sum of a tree's matrices."""
        return spectral_radius(self.matrix if self.matrix.ndim == 2 else self.matrix.sum(axis=0))

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "matrix": self.matrix,
            "method": self.method,
            "iterations": self.iterations,
            "residual": f"{self.residual:.1e}",
        }
        extras = {"dual": self.dual, "shift": self.shift, "roots": self.roots, "note": self.note}
        return facts | {name: value for name, value in extras.items() if value and value != "none"}


@dataclass
class Progress(Generic[T]):
    """Records the steps of one iteration, reports them, and stops a run that fails.

    Attributes
    ----------
    name : str
        The method, for messages.
    limit : int
        The most steps allowed.
    callback : callable, optional
        Given the step's number and its approximation.
    """

    name: str
    limit: int
    callback: Callable[[int, T], object] | None = None
    history: list[float] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)

    def step(self, gap: float, done: bool, approximation: Callable[[], T]) -> bool:
        """Record a step, and pass ``done`` back. The approximation is only formed on demand."""
        if not gap < 1e300:
            raise self.failure(f"broke down at step {len(self.history) + 1}")
        self.history.append(float(gap))
        if self.callback is not None:
            self.callback(len(self.history), approximation())
        if not done and len(self.history) >= self.limit:
            raise self.failure(
                f"did not converge in {self.limit} steps (the last change was {gap:.1e})"
            )
        return done

    def failure(self, what: str) -> ConvergenceError:
        """The error to raise when this run cannot go on."""
        return ConvergenceError(
            f"The method '{self.name}' {what}. The chain may be close to null recurrence, or "
            "have rates far apart. method='auto' with no other option is the most robust.",
            tuple(self.history),
        )

    def through(self, convert: Callable[[U], T]) -> "Progress[U]":
        """The same record, for an iteration whose result must be converted before it is shown."""
        report = self.callback
        converted = None if report is None else lambda n, X: report(n, convert(X))
        return Progress(self.name, self.limit, converted, self.history, self.roots)
