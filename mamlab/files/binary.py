"""Arrays from NumPy's, MATLAB's and Excel's files. Nothing is unpickled."""

import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.assembly import Named

_MAT_COMPRESSED = 15


def binary_arrays(data: bytes, name: str) -> Named | None:
    """The named arrays in a file, or None if it is in no binary format that is known."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF", b"Octave-1-")):
        raise ModelError(f"{name} is in HDF5 or Octave's binary format. Save it again with -v7.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{name} is an old or encrypted workbook. Save it as xlsx or CSV.")
    if data.startswith(b"\x93NUMPY"):
        reader = _npy
    elif data.startswith(b"PK\3\4"):
        reader = _zipped
    elif data[124:128] in (b"\0\1IM", b"\1\0MI") or _is_mat_4(data):
        reader = _mat
    else:
        return None
    arrays: Named = []
    total = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for key, array in reader(data):
                arrays.append((key, _numeric(array, key)))
                limits.require(total := total + array.size, limits.MAX_NUMBERS, "numbers")
                limits.require(len(arrays), limits.MAX_BLOCKS, "blocks")
    except ModelError:
        raise
    except Exception as error:  # The libraries name no set of errors for a damaged file.
        raise ModelError(f"{name} is damaged or cut short ({error!s:.80}).") from error
    if not arrays:
        raise ModelError(f"{name} holds no numbers.")
    return arrays


def _numeric(array: np.ndarray, name: str) -> np.ndarray:
    if array.dtype.kind not in "fiubc" or array.ndim > 3 or not array.size:
        raise ModelError(f"{name or 'The array'!r:.40} is not a matrix of numbers. Leave it out.")
    return np.atleast_2d(array)


def _npy(data: bytes) -> Iterator[tuple[str, np.ndarray]]:
    yield "", _array(io.BytesIO(data))


def _array(file: IO[bytes]) -> np.ndarray:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "fiubc":
        raise ModelError("The file holds text or pickled objects. Save arrays of numbers.")
    limits.check_size(shape)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _zipped(data: bytes) -> Iterator[tuple[str, np.ndarray]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        # zipfile unpacks no more than the size that an entry declares.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.require(unpacked, limits.MAX_BYTES, "bytes, once unpacked")
        if "xl/workbook.xml" in names:
            from mamlab.files.workbook import workbook_arrays

            yield from workbook_arrays(data)
            return
        if not all(name.endswith(".npy") for name in names):
            raise ModelError("The archive is neither xlsx nor npz. Save it as one, or as CSV.")
        for name in names:
            with archive.open(name) as file:
                yield name.removesuffix(".npy"), _array(file)


def _is_mat_4(data: bytes) -> bool:
    """Version 4 has no mark: it opens with a type, two sizes, a flag and a name's length."""
    if len(data) < 22:
        return False
    code, rows, _, imaginary, length = struct.unpack_from("<5I", data)
    return code <= 52 and rows > 0 and imaginary <= 1 and 1 < length <= 64


def _mat(data: bytes) -> Iterator[tuple[str, np.ndarray]]:
    from scipy.io import loadmat, whosmat

    if not _is_mat_4(data):
        _check_unpacked_size(data)
    for _, shape, _ in whosmat(io.BytesIO(data)):
        limits.check_size(shape)
    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _variable(name, value, 1)


def _check_unpacked_size(data: bytes) -> None:
    tag = "<2I" if data[126:128] == b"IM" else ">2I"
    place, total = 128, 0
    while place + 8 <= len(data):
        code, size = struct.unpack_from(tag, data, place)
        if code == _MAT_COMPRESSED:
            start = zlib.decompressobj().decompress(data[place + 8 : place + 8 + size], 8)
            total += struct.unpack(tag, start)[1]
            limits.require(total, limits.MAX_BYTES, "bytes, once unpacked")
        place += 8 + size


def _variable(name: str, value: Any, depth: int) -> Iterator[tuple[str, np.ndarray]]:
    """A struct gives its fields, and a cell array its blocks."""
    limits.require(depth, limits.MAX_NESTING, "levels of nesting")
    limits.check_size(value.shape)
    if hasattr(value, "toarray"):
        value.tocsc().check_format()
        yield name, value.toarray()
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variable(field, value[field].item(), depth + 1)
    elif value.dtype == object and min(value.shape) == 1:
        limits.check_size([sum(np.prod(cell.shape, dtype=object) for cell in value.flat)])
        cells = [_numeric(a, name) for c in value.flat for _, a in _variable(name, c, depth + 1)]
        if len({cell.shape for cell in cells}) > 1:
            raise ModelError(f"The matrices in the cell array {name!r:.40} differ in size.")
        yield name, np.array(cells)
    else:
        yield name, _blocks_first(_numeric(value, name)) if value.ndim == 3 else value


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
