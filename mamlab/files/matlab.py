"""The variables in MATLAB's .mat files, up to version 7."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.assembly import numeric

# The format's codes for the type of an element, and for the class of a variable.
_NUMBER_TYPES, _MATRIX, _COMPRESSED = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13), 14, 15
_CELL, _STRUCT, _SPARSE = 1, 2, 5


def is_mat(data: bytes) -> bool:
    """Whether the data open as a .mat file does."""
    return data[124:128] in (b"\0\1IM", b"\1\0MI") or _is_mat_4(data)


def _is_mat_4(data: bytes) -> bool:
    """Version 4 has no mark: it opens with a type, two sizes, a flag and a name's length."""
    if len(data) < 22:
        return False
    code, rows, _, imaginary, length = struct.unpack_from("<5I", data)
    return code <= 52 and rows > 0 and imaginary <= 1 and 1 < length <= 64


def mat_arrays(data: bytes) -> Iterator[tuple[str, np.ndarray]]:
    """Each variable, with its name."""
    from scipy.io import loadmat, whosmat

    if not _is_mat_4(data):
        _check_structure(data)
    for _, shape, _ in whosmat(io.BytesIO(data)):
        limits.check_size(shape)
    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _variable(name, value)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the contents of each tagged element."""
    place = 0
    while place < len(data):
        code, size = struct.unpack_from(order + "2I", data, place)
        if code >> 16:
            # Up to four bytes share a word with their tag.
            yield code & 0xFFFF, data[place + 4 : place + 8][: code >> 16]
            size = 0
        elif place + 8 + size > len(data):
            raise ValueError("a variable runs past the end")
        else:
            yield code, data[place + 8 : place + 8 + size]
        place += 8 + size + (0 if code == _COMPRESSED else -size % 8)


def _check_structure(data: bytes) -> None:
    """Check the tags and sizes first: SciPy trusts them, and a wrong one can crash Python."""
    order, total = "<" if data[126:128] == b"IM" else ">", 0
    for code, contents in _elements(memoryview(data)[128:], order):
        if code == _COMPRESSED:
            size = 8 + struct.unpack(order + "2I", zlib.decompressobj().decompress(contents, 8))[1]
            limits.require(total := total + size, limits.MAX_BYTES, "bytes, once unpacked")
            unpacked = memoryview(zlib.decompressobj().decompress(contents, size))
            code, contents = next(_elements(unpacked, order))
        _check_variable(code, contents, order, 1)


def _check_variable(code: int, contents: memoryview, order: str, depth: int) -> None:
    limits.require(depth, limits.MAX_NESTING, "levels of nesting")
    parts = list(islice(_elements(contents, order), limits.MAX_BLOCKS + 6))
    limits.require(len(parts) - 5, limits.MAX_BLOCKS, "blocks")
    if code != _MATRIX or len(parts) < 3 or len(parts[0][1]) != 8:
        raise ValueError("a variable has no header")
    flags = struct.unpack_from(order + "I", parts[0][1])[0]
    form, imaginary = flags & 0xFF, flags >> 11 & 1
    if form not in (_CELL, _STRUCT, *range(_SPARSE, 16)):
        name = bytes(parts[2][1][:40]).decode("ascii", "replace")
        raise ModelError(f"The variable {name!r} is not a matrix of numbers. Leave it out.")
    shape = np.frombuffer(parts[1][1], order + "u4").tolist()
    limits.check_size(shape)
    if form in (_CELL, _STRUCT):
        inner = parts[3 if form == _CELL else 5 :]
        if len(inner) < math.prod(shape):
            raise ValueError("a cell array or a struct lacks entries")
        for code, each in inner:
            _check_variable(code, each, order, depth + 1)
    elif len(parts) != 4 + 2 * (form == _SPARSE) + imaginary or any(
        code not in _NUMBER_TYPES for code, _ in parts[3:]
    ):
        raise ValueError("a matrix has an unknown type")


def _variable(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """A struct gives its fields, and a cell array its blocks."""
    if hasattr(value, "toarray"):
        value.tocsc().check_format(full_check=True)
        yield name, value.toarray()
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variable(field, value[field].item())
    elif value.dtype == object and min(value.shape) == 1:
        limits.check_size([sum(np.prod(cell.shape, dtype=object) for cell in value.flat)])
        cells = [numeric(a, name) for c in value.flat for _, a in _variable(name, c)]
        if len({cell.shape for cell in cells}) > 1:
            raise ModelError(f"The matrices in the cell array {name!r:.40} differ in size.")
        yield name, np.array(cells)
    else:
        yield name, _blocks_first(numeric(value, name)) if value.ndim == 3 else value


def _blocks_first(array: np.ndarray) -> np.ndarray:
    """MATLAB stacks blocks as A(:, :, k), but a file that SciPy wrote may have A[k]."""
    readings = [a for a in (np.moveaxis(array, 2, 0), array) if a.shape[1] == a.shape[2]]
    if len(readings) == 2:
        sums = [reading.sum(axis=(0, 2)) for reading in readings]
        readings = [
            reading
            for reading, total in zip(readings, sums, strict=True)
            if np.allclose(total, 1) or np.allclose(total, 0, atol=1e-6 * np.abs(array).max())
        ]
    if len(readings) != 1:
        raise ModelError(
            f"An array of shape {array.shape} does not show along which axis its square blocks "
            "lie. Save them as A0, A1, ..., or side by side."
        )
    return readings[0]
