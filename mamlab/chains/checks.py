"""The checks that every matrix passes on its way into a chain."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS, Array, least

Time = Literal["discrete", "continuous"]


def as_matrix(value: Any, name: str) -> tuple[Array, float]:
    """Copy a block into a finite real matrix, and give the precision that it came in."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if np.ma.is_masked(value):
        value = value.astype(float).filled(np.nan)
    try:
        raw = np.asarray(value)
    except ValueError:
        raise _ragged(value, name) from None
    if raw.ndim == 0 or raw.shape == (1,):
        raw = raw.reshape(1, 1)
    if raw.ndim != 2 or raw.size == 0:
        raise ModelError(
            f"Block '{name}' must be a matrix, but has shape {raw.shape}. Give a list of rows.",
            block=name,
        )
    if raw.dtype.kind == "c":
        refuse(raw.imag != 0, raw, name, "is complex. Probabilities and rates are real.")
        raw = raw.real
    elif raw.dtype.kind not in "fiub":
        raw = np.asarray(value, dtype=object).reshape(raw.shape)
        numeric = np.vectorize(lambda x: hasattr(x, "__float__") and not isinstance(x, complex))
        refuse(~numeric(raw), raw, name, "is not a real number. Give numbers, not text or blanks.")
    matrix = raw.astype(float, order="C")
    refuse(~np.isfinite(matrix), matrix, name, "is not finite. Look for a 0/0 or an empty cell.")
    return matrix, max(EPS, float(np.finfo(raw.dtype).eps)) if raw.dtype.kind == "f" else EPS


def as_blocks(given: Mapping[str, Any]) -> tuple[Array, float]:
    """Copy square blocks of one size into an (N, m, m) array, and give their coarsest precision."""
    values = list(given.values())
    shape: tuple[int, ...] = getattr(values[0], "shape", ())
    if len(shape) == 2 and shape[0] == shape[1] > 0:
        # Plain arrays that are all in order need no second look, one by one.
        alike = all(type(v) is np.ndarray and v.shape == shape and v.dtype == float for v in values)
        if alike and np.isfinite(blocks := np.array(values, order="C")).all():
            return blocks, EPS
    read = {name: as_matrix(value, name) for name, value in given.items()}
    named = {name: matrix for name, (matrix, _) in read.items()}
    check_same_size(named)
    return np.array(list(named.values())), max(precision for _, precision in read.values())


def _ragged(rows: Any, name: str) -> ModelError:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    usual = max(lengths, key=lengths.count)
    for row, length in enumerate(lengths, start=1):
        if length != usual:
            return ModelError(
                f"Block '{name}', row {row} has {length} entries where others have {usual}. "
                "Give every row the same length.",
                block=name,
                row=row,
            )
    return ModelError(f"Block '{name}' must be a list of rows of numbers.", block=name)


def refuse(faults: np.ndarray, matrix: np.ndarray, name: str, cause: str) -> None:
    """Raise at the first marked entry, if there is one."""
    if faults.any():
        row, column = (int(index) for index in np.argwhere(faults)[0])
        raise ModelError(
            f"Block '{name}', row {row + 1}, column {column + 1}: "
            f"{matrix.item(row, column)!r} {cause}",
            block=name,
            row=row + 1,
            column=column + 1,
        )


def check_shape(matrix: Array, name: str, shape: tuple[int, int], why: str) -> None:
    """Refuse a block of the wrong size."""
    if matrix.shape != shape:
        cure = " It may be transposed." if matrix.shape == shape[::-1] else ""
        raise ModelError(
            f"Block '{name}' is {matrix.shape[0]} × {matrix.shape[1]} but must be "
            f"{shape[0]} × {shape[1]}: {why}.{cure}",
            block=name,
        )


def check_same_size(blocks: Mapping[str, Array]) -> None:
    """Refuse blocks that are not square and alike, blaming the odd one out."""
    sizes = [len(block) for block in blocks.values()]
    size = max(set(sizes), key=lambda each: (sizes.count(each), each == sizes[0]))
    for name, block in blocks.items():
        check_shape(block, name, (size, size), "each block has a row and a column for each phase")


def read_time(time: str | None, local: Array, row_sums: Array) -> Time:
    """The time that was asked for, or else the one that the local block's diagonal shows."""
    if time == "discrete":
        return "discrete"
    if time == "continuous":
        return "continuous"
    if time is not None:
        raise ModelError(f"time must be 'discrete' or 'continuous', not {time!r}.")
    diagonal = local.diagonal()
    if least(diagonal) >= 0:
        return "discrete"
    # One stray minus sign among probabilities should be reported as that.
    looks_discrete = diagonal.max() > 0 or np.abs(row_sums - 1).max() < 1e-6
    return "discrete" if looks_discrete and np.median(row_sums) > 0.5 else "continuous"


def check_signs(matrix: Array, name: str, time: Time, precision: float, *, local: bool) -> None:
    """Refuse negative entries, but for a generator's diagonal. Rounding dust is set to zero."""
    if matrix.min() >= 0:
        return
    negative = matrix < 0
    if time == "continuous":
        if local:
            np.fill_diagonal(negative, False)
        cure = "In continuous time, only the diagonal of the local block is negative."
    else:
        # 1 - 0.9 - 0.1 is a fair way to write zero.
        matrix[negative & (matrix >= -2 * precision)] = 0.0
        negative = matrix < 0
        cure = "Probabilities lie in [0, 1]. For rates, pass time='continuous'."
    refuse(negative, matrix, name, f"is negative. {cure}")


def row_shortfall(blocks: Mapping[str, Array], time: Time, precision: float) -> Array:
    """How far each row, across the blocks, falls short of 1 (or of 0). Rounding counts as nil.

    Raises
    ------
    ModelError
        If a row sums to more.
    """
    target = 1.0 if time == "discrete" else 0.0
    side_by_side = np.concatenate(list(blocks.values()), axis=1)
    sums = side_by_side.sum(axis=1)
    scale = 1.0 if time == "discrete" else np.abs(side_by_side).max(axis=1)
    # The floor covers numbers that were printed to 15 digits and read back.
    allowance = scale * max(16 * EPS, 2 * precision) * np.sqrt(side_by_side.shape[1] + 4)
    shortfall = np.where(np.abs(target - sums) <= allowance, 0.0, target - sums)
    if shortfall.min() < 0:
        row = int(np.argmax(shortfall < 0))
        raise ModelError(
            f"Row {row + 1} of {together(blocks)} sums to {sums[row]:.15g}, which is "
            f"{-shortfall[row]:.3g} above {target:g}. {_cure(blocks, time, sums - target)}",
            row=row + 1,
        )
    return shortfall


def together(names: Mapping[str, Array]) -> str:
    """Name blocks that share their rows."""
    shown = list(names)
    return " + ".join(shown if len(shown) <= 4 else [shown[0], shown[1], "...", shown[-1]])


def _cure(blocks: Mapping[str, Array], time: Time, excess: Array) -> str:
    """Guess why some rows sum to too much."""
    changes = {
        name: block.sum(axis=0) - block.sum(axis=1)
        for name, block in blocks.items()
        if block.shape[0] == block.shape[1]
    }
    close = 1e-6 * np.abs(excess).max()
    for name, change in changes.items():
        if np.abs(excess + change).max() <= close:
            return f"Block '{name}' looks transposed: rows are 'from' and columns are 'to'."
    if changes and np.abs(excess + sum(changes.values())).max() <= close:
        return "The columns balance, so the blocks look transposed: rows are 'from', columns 'to'."
    if time == "continuous":
        return "Set the local block's diagonal entry to minus the sum of the row's other rates."
    if np.abs(excess - 99).max() < 1:
        return "These look like percentages: divide them by 100."
    return "Lower an entry, or divide the row by its sum."


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """Refuse an argument that is not a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def positive_number(value: Any, name: str) -> float:
    """Refuse an argument that is not a finite positive number."""
    if not isinstance(value, float | Real) or not 0 < float(value) < np.inf:
        raise ModelError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def one_of(value: Any, name: str, choices: tuple[str, ...]) -> None:
    """Refuse an option that is not among the choices."""
    if value not in choices:
        raise ModelError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
