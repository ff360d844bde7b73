import io
import json
import os
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.sparse import csc_array

import mamlab as mam
from mamlab.files import Ambiguous, dumps, limits, loads, matrix_from
from tests.generated import generator, random_blocks, seeds

DOWN, LOCAL, UP = BLOCKS = np.array([[[4, 0], [1, 2]], [[-6, 1], [1, -4.5]], [[1, 0], [0, 0.5]]])
NUMBERED = {"A0": DOWN, "A1": LOCAL, "A2": UP}
NAMED = {"up": UP, "down": DOWN, "local": LOCAL}
QUEUE = mam.QBD(**NAMED)


def written(writer, *arguments, **keywords):
    file = io.BytesIO()
    writer(file, *arguments, **keywords)
    return file.getvalue()


def mat(**variables):
    return written(savemat, variables, do_compression=True)


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return written(book.save)


def lines(matrix):
    return "".join(",".join(map(str, row)) + "\n" for row in matrix)


def version_1(kind):
    return Path(__file__).with_name(f"version1_{kind}.json")


def test_files_of_version_1_still_open():
    qbd, mg1, gim1, tree = (mam.load(version_1(k)) for k in ("qbd", "mg1", "gim1", "tree"))
    assert (type(qbd), qbd.time) == (mam.QBD, "continuous")
    assert qbd.corner(2).tolist() == [[-1, 1, 0], [4, -6, 1], [2, 1, -4]]
    assert (type(mg1), mg1.stochastic) == (mam.MG1, True)
    assert np.array_equal(mg1.blocks.ravel(), np.float32([0.6, 0.2, 0.1, 0.1]))
    assert (type(gim1), gim1.block(2, 0), gim1.boundary.local) == (mam.GIM1, 0.125, 0.75)
    assert dict(tree.blocks) == {((), 1): 0.25, ((1, 1), 1): 0.75}
    assert dict(tree.boundary) == {(): 0.75, (1,): 0.75}


@given(
    seeds,
    st.integers(1, 3),
    st.sampled_from([mam.QBD, mam.MG1, mam.GIM1]),
    st.sampled_from([np.float64, np.float32, np.float16]),
    st.booleans(),
    st.booleans(),
)
def test_a_round_trip_is_exact(seed, phases, kind, dtype, rates, bounded):
    blocks = random_blocks(seed, phases, 3 if kind is mam.QBD else 5)
    blocks = np.array(generator(blocks) if rates else blocks).astype(dtype)
    chain = kind.from_blocks(blocks)
    if bounded:
        floor = chain.floor
        boundary = mam.Boundary(floor.local.astype(dtype), down=floor.down.astype(dtype))
        chain = kind.from_blocks(blocks, boundary=boundary)
    again = loads(dumps(chain))
    assert (type(again), again.time, again.boundary is None) == (kind, chain.time, not bounded)
    assert again.blocks.tobytes() == chain.blocks.tobytes()
    assert np.array_equal(again.shortfall, chain.shortfall)
    assert np.array_equal(again.corner(5), chain.corner(5))


def test_a_tree_keeps_its_time_types_and_precision():
    blocks = {((), 1): 0.1, ((1,), 1): -0.8, ((2,), 2): -0.1, ((1, 1), 1): 0.7}
    blocks = {key: np.float32(rate) for key, rate in blocks.items()}
    tree = mam.TreeChain(blocks, types=2)
    again = loads(dumps(tree))
    assert (again.time, again.types, again.boundary) == ("continuous", 2, None)
    assert dict(again.blocks) == dict(tree.blocks)
    assert all(again.endings[J].spare == each.spare for J, each in tree.endings.items())


def test_a_subclass_is_saved_as_its_base():
    chain = mam.queues.gi_map_1(mam.queues.Deterministic(0.9), [[-2]], [[2]])
    again = loads(dumps(chain), kind="GI/M/1")
    assert type(again) is mam.GIM1
    assert np.array_equal(again.corner(4), chain.corner(4))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    mam.save(QUEUE, path := tmp_path / "chain.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"chain\.json"):
        mam.save(mam.MG1([0.5, 0.5]), path)
    assert list(tmp_path.iterdir()) == [path]
    assert np.array_equal(mam.load(path).blocks, BLOCKS)


CELL = np.empty(3, object)
CELL[:] = list(BLOCKS)

DIRECTED = {
    "BuTools": mat(B=DOWN, L=csc_array(LOCAL), F=UP),
    "struct": mat(model=NAMED),
    "version 4": written(savemat, NAMED, format="4"),
    "npz": written(np.savez_compressed, **NAMED),
    "sheets": xlsx(Notes=[["A queue with 2 phases"]], **NAMED),
    "sections": "\n".join(f"{name.title()}:\n{lines(block)}" for name, block in NAMED.items()),
    "header": "up,,local,,down,\n" + lines(np.hstack(BLOCKS[::-1])),
    "script": "".join(f"{name} = np.array({block.tolist()})\n" for name, block in NAMED.items()),
    "json": json.dumps({name: block.tolist() for name, block in NAMED.items()}),
}
UNDIRECTED = {
    "SMCSolver": mat(**NUMBERED),
    "side by side": mat(A=np.hstack(BLOCKS)),
    "MATLAB's stack": mat(A=np.moveaxis(BLOCKS, 0, 2)),
    "cell array": mat(A=CELL),
    "npy": written(np.save, BLOCKS),
    "npz": written(np.savez, *BLOCKS),
    "stacked": "\n".join(map(lines, BLOCKS)),
    "printed": str(BLOCKS),
    "assigned": f"A = {BLOCKS!r}",
    "sheet": xlsx(Data=np.hstack(BLOCKS)),
    "script": "A2 = [1 0; 0 .5]; A1 = [-6 1; 1 -4.5];\nA0 = [4 0; 1 2];",
}


@pytest.mark.parametrize("form", DIRECTED)
def test_blocks_named_by_direction_need_no_option(form):
    assert np.array_equal(loads(DIRECTED[form]).blocks, BLOCKS)


@pytest.mark.parametrize("form", UNDIRECTED)
def test_other_blocks_need_to_be_told_their_direction(form):
    data = UNDIRECTED[form]
    with pytest.raises(Ambiguous, match="first='down'") as caught:
        loads(data, kind=mam.QBD)
    assert caught.value.needs == "first"
    assert np.array_equal(loads(data, first="down").blocks, BLOCKS)
    assert np.array_equal(loads(data, first="up").up, DOWN)
    assert np.array_equal(loads(data, kind="GIM1").block(1, 2), DOWN)


def test_more_than_three_blocks_need_a_kind():
    with pytest.raises(Ambiguous, match="kind='mg1'") as caught:
        loads("0.6 0.2 0.1 0.1")
    assert caught.value.needs == "kind"
    assert loads("0.6 0.2 0.1 0.1", kind="M/G/1").block(1, 0) == 0.6


@pytest.mark.parametrize("axis", [0, 2])
def test_the_row_sums_show_how_a_cube_is_stacked(axis):
    blocks = np.array(random_blocks(1, 3))
    data = mat(A=np.moveaxis(blocks, 0, axis))
    assert np.array_equal(loads(data, first="down").blocks, blocks)


@pytest.mark.parametrize(
    "boundary",
    [
        {"L0": [[-3, 2], [2, -2.5]]},
        {"B00": [[-3, 2], [2, -2.5]], "B01": UP, "B10": DOWN},
        {"B0": DOWN, "B1": [[-3, 2], [2, -2.5]]},
        {"B0": [[-3, 2], [2, -2.5]], "B1": UP},
    ],
)
def test_a_boundary_is_read(boundary):
    chain = loads(mat(**NUMBERED, **boundary), first="down")
    assert np.array_equal(
        chain.corner(2), np.block([[np.array([[-3, 2], [2, -2.5]]), UP], [DOWN, LOCAL]])
    )


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (dumps(QUEUE).replace('"version": 1', '"version": 2'), {}, "version 2"),
        (dumps(QUEUE).replace('"boundary"', '"boundry"'), {}, "boundry"),
        (dumps(QUEUE).replace("4.0", "true"), {}, "true or false"),
        (dumps(QUEUE)[:150], {}, "Line .*cut short"),
        (dumps(QUEUE), {"kind": "mg1"}, "contradicts"),
        (dumps(QUEUE), {"time": "discrete"}, "contradicts"),
        (DIRECTED["BuTools"], {"first": "up"}, "contradicts"),
        ("1 0 0 0", {"kind": "qbd"}, "contradicts"),
        ("1 0 0 0", {"kind": "mg1", "first": "up"}, "contradicts"),
        (mat(**NAMED, G=UP), {}, "'G'"),
        (mat(**NUMBERED, A4=UP), {"kind": "mg1"}, "'A4'"),
        (mat(**NUMBERED, B0=UP, B1=UP), {"first": "down"}, "'B0', 'B1'"),
        ("Service\n4,0\n0,4\n\nRest\n-7,0\n0,-7", {"kind": "mg1"}, "'Service'"),
        ("1 0\n0 1", {}, "read_matrix"),
        (xlsx(A=[[1, "=1-A1"]]), {}, "Sheet 'A': Row 1, column 2"),
        (written(np.save, CELL), {}, "pickled"),
        (DIRECTED["BuTools"][:170], {}, "damaged"),
        (DIRECTED["npz"][:99], {}, "damaged"),
        (b"MATLAB 7.3 MAT-file", {}, "-v7"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", {}, "not text"),
        ('{"a":' * 10_000, {}, "nesting"),
        ("0," * limits.MAX_BLOCKS + "1", {"kind": "mg1"}, "20,000 blocks"),
        (mat(A=csc_array((5001, 5001))), {}, "5,000 phases"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_give_the_cause(data, options, cause):
    with pytest.raises(mam.ModelError, match=cause):
        loads(data, **options)


def test_the_limit_on_bytes_counts_them_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    zeros = np.zeros((99, 99))
    for data in (mat(A=zeros), written(np.savez_compressed, zeros)):
        with pytest.raises(mam.ModelError, match="unpacked"):
            matrix_from(data)


@given(st.sampled_from(["qbd", "gim1", "tree"]), st.data())
def test_any_changed_field_gives_a_chain_or_a_refusal(kind, data):
    node = record = json.loads(version_1(kind).read_text())
    while True:
        key = data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node)))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.booleans())):
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([None, "", [], {}, [[]], [{}], -1, 0, 1.5, 10**400]))
    try:
        chain = loads(json.dumps(record))
    except mam.ModelError:
        return
    assert dumps(loads(dumps(chain))) == dumps(chain)


def test_a_mat_file_with_any_tag_damaged_is_read_or_refused():
    whole = written(savemat, {"B": DOWN, "L": csc_array(LOCAL), "F": UP})
    refused = 0
    for place in range(128, len(whole)):
        try:
            loads(whole[:place] + b"\xfe" + whole[place + 1 :])
        except mam.ModelError:
            refused += 1
    assert refused > 100
