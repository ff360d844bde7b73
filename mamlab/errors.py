"""The two ways in which a computation can be refused."""


class ModelError(ValueError):
    """The model is invalid, or the question has no answer for it.

    The message names the place and the likely cure. Where the fault has a place, the attributes
    give it too, so that an editor can mark it.

    Attributes
    ----------
    block : str or None
        The block at fault, by the name that the message uses.
    row, column : int or None
        Counted from 1.
    """

    def __init__(
        self,
        message: str,
        *,
        block: str | None = None,
        row: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.block = block
        self.row = row
        self.column = column


class ConvergenceError(RuntimeError):
    """An iteration stopped short of its tolerance.

    Attributes
    ----------
    history : tuple of float
        The progress made, one figure for each step.
    """

    def __init__(self, message: str, history: tuple[float, ...] = ()) -> None:
        super().__init__(message)
        self.history = history
