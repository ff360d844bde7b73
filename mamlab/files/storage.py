"""Reading and writing chains and matrices, on disk and in memory."""

import codecs
import os
import secrets
import shutil
from pathlib import Path
from typing import Any

from mamlab.chains import TreeChain
from mamlab.chains.checks import as_matrix, one_of
from mamlab.chains.level import LevelChain
from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.assembly import Named, assemble
from mamlab.files.binary import binary_arrays
from mamlab.files.document import chain_from, dumps, json_matrix, parse_json
from mamlab.files.options import FIRST, Chain, agree, kind_name
from mamlab.files.text import text_arrays
from mamlab.numerics.arrays import Array

FilePath = str | os.PathLike[str]

# UTF-32 comes first, as its mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def load(
    path: FilePath,
    kind: str | type | None = None,
    first: str | None = None,
    time: str | None = None,
) -> Chain:
    """Read a chain from mamlab's JSON, or from its blocks in any format for matrices.

    Parameters
    ----------
    path : path
    kind : "qbd", "mg1", "gim1" or "tree", optional
    first : "down" or "up", optional
        Whether A0, or the first block, leads one level down or one level up.
    time : "discrete" or "continuous", optional
        By default, as the file or its blocks show.

    Raises
    ------
    Ambiguous
        If the file leaves ``kind`` or ``first`` in doubt, and it is not given.
    ModelError
        If the file cannot be read, holds no chain, or contradicts an option.
    """
    return loads(_read(path), Path(path).name, kind, first, time)


def loads(
    data: bytes | str,
    name: str = "",
    kind: str | type | None = None,
    first: str | None = None,
    time: str | None = None,
) -> Chain:
    """As `load`, from a file's contents. These decide the format: ``name`` is for messages.

    Examples
    --------
    >>> loads("A0 = [4]; A1 = [-7]; A2 = [3];", first="down").up
    array([[3.]])
    """
    wanted = None if kind is None else kind_name(kind)
    if first is not None:
        one_of(first := str(first).lower(), "first", ("down", "up"))
    contents = _contents(data, name)
    if isinstance(contents, list):
        return assemble(contents, wanted, first, time)
    chain = chain_from(contents)
    found = kind_name(type(chain))
    agree("kind", wanted, found)
    agree("first", first, FIRST.get(found))
    agree("time", time, chain.time)
    return chain


def read_matrix(path: FilePath) -> Array:
    """Read the one matrix in a text, xlsx, npy, npz or .mat file.

    Raises
    ------
    ModelError
        With the line, the column and the cause.
    """
    return matrix_from(_read(path), Path(path).name)


def matrix_from(data: bytes | str, name: str = "") -> Array:
    """As `read_matrix`, from a file's contents.

    Examples
    --------
    >>> matrix_from("0,5;0,5".encode("utf-16"))
    array([[0.5, 0.5]])
    """
    contents = _contents(data, name)
    if isinstance(contents, dict) or len(contents) > 1 or contents[0][1].ndim > 2:
        raise ModelError(
            f"{name or 'The file'} holds several matrices. Keep one, or read a chain with load."
        )
    return as_matrix(contents[0][1], contents[0][0] or "matrix")[0]


def save(chain: LevelChain | TreeChain, path: FilePath) -> None:
    """Write a chain as JSON. A file that is there already is replaced whole, or not at all.

    Raises
    ------
    OSError
        If the file cannot be written.
    """
    data, target = dumps(chain).encode(), Path(path).expanduser().resolve()
    if Path(path).suffix.lower() in (".mat", ".npy", ".npz", ".xlsx", ".csv", ".tsv"):
        raise ModelError(f"save writes JSON, so name the file {Path(path).stem}.json.")
    draft = target.with_name(f".mamlab-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _read(path: FilePath) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.require(size, limits.MAX_BYTES, "bytes")
            # A pipe has no size, so the read itself is bounded too.
            return file.read((size or limits.MAX_BYTES) + 1)
    except OSError as error:
        raise ModelError(f"{os.fspath(path)} cannot be read: {error.strerror}.") from error


def _contents(data: bytes | str, name: str) -> Named | dict[str, Any]:
    """The arrays in a file, with their names, or else the record of a saved chain."""
    limits.require(len(data), limits.MAX_BYTES, "bytes")
    if not isinstance(data, str):
        if arrays := binary_arrays(bytes(data), name or "The file"):
            return arrays
        data = _decoded(bytes(data), name or "The file")
    data = data.removeprefix("\ufeff")
    if not data.lstrip().startswith("{") or data.lstrip("{ \t\r\n")[:1] not in '"}':
        return text_arrays(data)
    record = parse_json(data)
    if not record or record.keys() & {"format", "version", "kind"}:
        return record
    return [(key, json_matrix(value, key[:40])) for key, value in record.items()]


def _decoded(data: bytes, name: str) -> str:
    marked = next((each for each, marks in _MARKS.items() if data.startswith(marks)), None)
    if marked is None and data.count(0) > len(data) // 8:
        marked = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        # Code pages agree on digits and signs, so the wrong one can spoil only a label.
        text = data.decode(marked or "cp1252", errors="replace")
    if any(mark in text for mark in "\0\1\2\3\4\5\6"):
        raise ModelError(f"{name} is not text, nor an xlsx, npy, npz or .mat file.")
    return text
