import numpy as np
import pytest

import mamlab as mam
from mamlab.files import dumps
from mamlab.widgets import ChainEditor
from tests.generated import random_blocks

QUEUE = mam.queues.ph_ph_1(mam.queues.Exponential(1), mam.queues.Erlang(2, 2.5))
CHAINS = [
    QUEUE,
    mam.MG1(random_blocks(1, 3, 5)),
    mam.GIM1(random_blocks(1, 3, 5).astype(np.float32)),
    mam.MG1(random_blocks(1, 20, 41)),
    mam.examples.he2003.example_4_1(0.1),
    mam.TreeChain({((), 1): 0.2, ((1, 1), 1): 0.8}, boundary={(): 0.8}),
]


@pytest.mark.parametrize("chain", CHAINS)
def test_an_upload_and_its_snapshot_hold_the_same_chain(chain):
    editor, other = ChainEditor(), ChainEditor()
    editor.read(dumps(chain).encode(), "chain.json")
    other.restore(editor.snapshot())
    assert dumps(editor.value) == dumps(other.value) == dumps(chain)
    assert editor.view["editable"] == (chain.phases < 20)


def test_a_bad_file_leaves_the_editor_as_it_was():
    editor = ChainEditor()
    editor.blocks.edit(1, 1, "0.3 or so", "up")
    before = editor.snapshot()
    editor.read("down = [0.5 0.1; 0.2 oops]\nlocal = [0 0; 0 0]\nup = [0 0; 0 0]")
    assert "oops" in editor.message
    assert editor.view["failed"]
    assert editor.snapshot() == before


def test_it_asks_which_way_the_first_block_leads():
    editor = ChainEditor()
    before = editor.value
    editor.read("A0 = [0.2]\nA1 = [0.3]\nA2 = [0.5]")
    assert editor.value is before
    while answers := dict(editor.view["answers"]):
        editor.answer("up" if "up" in answers else "qbd")
    assert editor.value.up[0, 0] == 0.2


def test_each_kind_keeps_its_draft():
    editor = ChainEditor()
    editor.blocks.edit(1, 1, "oops", "up")
    editor.set_kind("tree")
    editor.add_block("B()")
    with pytest.raises(mam.ModelError, match=r"B\(∅\)"):
        _ = editor.value
    editor.blocks.edit(1, 1, "0.7", "B(∅)")
    assert editor.value.boundary[()][0, 0] == 0.7
    editor.set_kind("qbd")
    assert editor.blocks.cells["up"][0][0] == "oops"
    editor.set_kind("tree")
    editor.remove_block("A(22, 2)")
    assert len(editor.value.blocks) == 5


def test_a_boundary_starts_as_the_default_and_follows_the_blocks():
    editor = ChainEditor(mam.GIM1([0.2, 0.3, 0.5]))
    mean = mam.stationary(editor.value).mean
    editor.set_boundary(None)
    editor.add_block()
    assert mam.stationary(editor.value).mean == pytest.approx(mean)
    assert list(editor.floor[2].blocks) == ["boundary down", "boundary down 2"]
    editor.floor[0].edit(1, 1, "0.6")
    editor.floor[1].edit(1, 1, "0.4")
    assert mam.stationary(editor.value).mean > mean
    editor.set_boundary("3")
    editor.blocks.add_phase()
    assert [next(iter(e.blocks.values())).shape for e in editor.floor] == [(3, 3), (3, 2), (2, 3)]
    editor.set_boundary(0)
    assert editor.value.boundary is None


def test_a_change_of_time_keeps_the_entries():
    editor = ChainEditor()
    editor.set_time("continuous")
    with pytest.raises(mam.ModelError, match="above 0"):
        _ = editor.value
    editor.blocks.normalise()
    assert (editor.value.time, editor.value.up[0, 0]) == ("continuous", 0.3)
