"""Arrays from NumPy's, MATLAB's and Excel's files. Nothing is unpickled."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.assembly import Named, numeric
from mamlab.files.matlab import is_mat, mat_arrays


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
    elif is_mat(data):
        reader = mat_arrays
    else:
        return None
    arrays: Named = []
    total = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for key, array in reader(data):
                arrays.append((key, numeric(array, key)))
                limits.require(total := total + array.size, limits.MAX_NUMBERS, "numbers")
                limits.require(len(arrays), limits.MAX_BLOCKS, "blocks")
    except ModelError:
        raise
    except Exception as error:  # The libraries name no set of errors for a damaged file.
        raise ModelError(f"{name} is damaged or cut short ({error!s:.80}).") from error
    if not arrays:
        raise ModelError(f"{name} holds no numbers.")
    return arrays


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
