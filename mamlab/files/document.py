"""mamlab's own JSON format, which holds any chain exactly."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from mamlab.chains import QBD, Boundary, TreeChain
from mamlab.chains.checks import as_matrix, one_of
from mamlab.chains.level import LevelChain
from mamlab.chains.tree import checked_string
from mamlab.errors import ModelError
from mamlab.files import limits
from mamlab.files.options import KINDS, Chain, kind_name
from mamlab.numerics.arrays import Array

FORMAT = "mamlab-chain"
VERSION = 1

_PRECISIONS = {name: float(np.finfo(name).eps) for name in ("float64", "float32", "float16")}
_SIDES = ("down", "local", "up")
_NOT_BRACKETS = bytes(code for code in range(128) if code not in b"[]{}")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def dumps(chain: LevelChain | TreeChain) -> str:
    """Write a chain as JSON, from which `loads` gives it back to the last bit.

    Examples
    --------
    >>> json.loads(dumps(QBD(down=4, local=-7, up=3)))["blocks"]
    {'down': [[4.0]], 'local': [[-7.0]], 'up': [[3.0]]}
    """
    if not isinstance(chain, Chain):
        raise ModelError(f"Expected a QBD, MG1, GIM1 or TreeChain, not {type(chain).__name__}.")
    limits.require(chain.phases, limits.MAX_PHASES, "phases")
    record: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    record |= {"kind": kind_name(type(chain)), "time": chain.time, "precision": "float64"}
    record |= _tree_fields(chain) if isinstance(chain, TreeChain) else _level_fields(chain)
    record["precision"] = _precision(chain, record)
    text = _written(record, "") + "\n"
    limits.require(len(text), limits.MAX_BYTES, "bytes")
    return text


def parse_json(text: str) -> Any:
    """Decode JSON, within the limit on nesting."""
    depth = 0
    for bracket in _STRING.sub("", text).encode("ascii", "ignore").translate(None, _NOT_BRACKETS):
        depth += 1 if bracket in b"[{" else -1
        limits.require(depth, limits.MAX_NESTING, "levels of nesting")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise ModelError(
            f"Line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            "The file may be cut short."
        ) from None


def chain_from(record: dict[str, Any]) -> Chain:
    """Build the chain that a decoded file describes."""
    if record.get("format") != FORMAT:
        raise ModelError(f'This is not a saved chain: its "format" is not "{FORMAT}".')
    version = record.get("version")
    if type(version) is not int or version < 1:
        raise ModelError(f'"version" must be a whole number from 1, not {version!r:.40}.')
    if version > VERSION:
        raise ModelError(
            f"The file is in version {version} of the format, and this mamlab reads up to "
            f"version {VERSION}. Upgrade mamlab."
        )
    kind = kind_name(record.get("kind"))
    optional = ("time", "precision", "boundary", *(["types"] if kind == "tree" else []))
    _fields(record, "The file", ("format", "version", "kind", "blocks"), optional)
    precision = record.get("precision", "float64")
    one_of(precision, '"precision"', tuple(_PRECISIONS))
    blocks, boundary, time = record["blocks"], record.get("boundary"), record.get("time")
    if kind == "tree":
        return TreeChain(
            _by_string(blocks, "blocks", precision),
            boundary=None if boundary is None else _by_string(boundary, "boundary", precision),
            time=time,
            types=record.get("types"),
        )
    if kind == "qbd":
        _fields(blocks, '"blocks"', _SIDES)
        named = {side: blocks[side] for side in _SIDES}
    else:
        named = {f"A{k}": block for k, block in enumerate(_listed(blocks, "blocks"))}
    base: Any = KINDS[kind]
    matrices = [_matrix(block, name, precision) for name, block in named.items()]
    return base.from_blocks(matrices, time=time, boundary=_boundary(boundary))


def _level_fields(chain: Any) -> dict[str, Any]:
    blocks: Any = list(chain.blocks)
    if isinstance(chain, QBD):
        blocks = dict(zip(_SIDES, blocks, strict=True))
    if (given := chain.boundary) is None:
        return {"blocks": blocks, "boundary": None}
    boundary = {
        "precision": next(name for name, eps in _PRECISIONS.items() if eps >= given.precision),
        "local": given.local,
        "up": given.up and list(given.up),
        "down": given.down and list(given.down),
    }
    return {"blocks": blocks, "boundary": boundary}


def _tree_fields(chain: TreeChain) -> dict[str, Any]:
    roots = [{"string": J, "matrix": B} for J, B in (chain.boundary or {}).items()]
    return {
        "types": int(chain.types),
        "blocks": [{"string": J, "type": k, "matrix": A} for (J, k), A in chain.blocks.items()],
        "boundary": None if chain.boundary is None else roots,
    }


def _precision(chain: Chain, record: dict[str, Any]) -> str:
    """The finest precision at which the rows balance as they do in the chain itself."""

    def losses(each: Any) -> object:
        if isinstance(each, TreeChain):
            return [ending.spare.tolist() for ending in each.endings.values()]
        return each.shortfall.tolist(), bool(vars(each)["_boundary_leak"])

    refusal = ModelError("This chain cannot be saved exactly. Build it from float64 blocks.")
    for precision in _PRECISIONS:
        try:
            if losses(chain_from(record | {"precision": precision})) == losses(chain):
                return precision
        except ModelError as error:
            refusal = error
    raise refusal


def _written(value: Any, indent: str) -> str:
    """JSON with each row of a matrix on a line of its own."""
    inner = indent + " "
    if isinstance(value, dict):
        items, ends = [f'"{key}": {_written(each, inner)}' for key, each in value.items()], "{}"
    elif isinstance(value, np.ndarray):
        items, ends = [json.dumps(row.tolist()) for row in value], "[]"
    elif isinstance(value, list) and value:
        items, ends = [_written(each, inner) for each in value], "[]"
    else:
        return json.dumps(value)
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{ends[1]}"


def json_matrix(value: Any, name: str) -> Array:
    """A matrix from decoded JSON, in which true and false are not numbers."""
    if isinstance(value, list):
        limits.require(len(value), limits.MAX_PHASES, "phases")
    for row in value if isinstance(value, list) else [value]:
        if bool in map(type, row if isinstance(row, list) else [row]):
            raise ModelError(f"Block '{name}' holds true or false. Give numbers.", block=name)
    return as_matrix(value, name)[0]


def _matrix(value: Any, name: str, precision: str = "float64") -> np.ndarray:
    """A block, in the type that tells the chain how much rounding to allow for."""
    matrix = json_matrix(value, name)
    with np.errstate(over="ignore"):
        narrow = matrix.astype(precision, copy=False)
    return narrow if np.array_equal(narrow, matrix) else matrix


def _boundary(record: Any) -> Boundary | None:
    if record is None:
        return None
    _fields(record, '"boundary"', ("local",), ("up", "down", "precision"))
    sides: dict[str, Any] = {
        side: [_matrix(block, f"boundary {side}") for block in _listed(record[side], side)]
        for side in ("up", "down")
        if record.get(side) is not None
    }
    boundary = Boundary(_matrix(record["local"], "boundary local"), **sides)
    precision = record.get("precision", "float64")
    one_of(precision, '"precision"', tuple(_PRECISIONS))
    # A uniformised boundary keeps its precision, though its entries no longer fit that type.
    vars(boundary)["precision"] = _PRECISIONS[precision]
    return boundary


def _by_string(entries: Any, name: str, precision: str) -> dict[Any, np.ndarray]:
    """A tree's blocks, keyed by (J, k), or its boundary, keyed by J."""
    typed, pairs = name == "blocks", []
    for number, entry in enumerate(_listed(entries, name), 1):
        where = f"{name} {number}"
        _fields(entry, f'Entry {number} of "{name}"', ("string", "matrix", *["type"] * typed))
        string = checked_string(entry["string"])
        if typed and type(entry["type"]) is not int:
            raise ModelError(f'In entry {number} of "blocks", "type" must be a whole number.')
        key = (string, entry["type"]) if typed else string
        pairs.append((key, _matrix(entry["matrix"], where, precision)))
    return _without_repeats(pairs)


def _fields(record: Any, name: str, needed: tuple[str, ...], optional: Iterable[str] = ()) -> None:
    if not isinstance(record, dict) or not record.keys() >= set(needed):
        raise ModelError(f"{name} must have the fields {', '.join(map(json.dumps, needed))}.")
    if unknown := sorted(record.keys() - {*needed, *optional}):
        raise ModelError(f"{name} has the unknown field {unknown[0]!r:.40}. Check its spelling.")


def _listed(value: Any, name: str) -> list[Any]:
    if not isinstance(value, list):
        raise ModelError(f'"{name}" must be a list.')
    limits.require(len(value), limits.MAX_BLOCKS, "blocks")
    return value


def _without_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    record = {}
    for key, value in pairs:
        if key in record:
            raise ModelError(f"{key!r:.40} is given twice. Keep one.")
        record[key] = value
    return record


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 18 else float(digits)
