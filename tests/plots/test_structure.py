import numpy as np
import pytest
from matplotlib.figure import Figure

import mamlab as mam
from mamlab.examples import primer
from mamlab.plots import structure

IDLE = mam.QBD(
    down=[[0, 0], [4, 0]],
    local=[[-5, 4], [0, -5]],
    up=np.eye(2),
    boundary=mam.Boundary(local=[[-1]], up=[[1, 0]], down=[[0], [4]]),
)


@pytest.mark.parametrize("chain", [primer.moody_server(), primer.group_service(0.8, 3), IDLE])
def test_each_entry_is_written_in_its_own_cell(chain, monkeypatch):
    written = []
    monkeypatch.setattr(structure, "numbers", lambda _, *given: written.extend(given))
    structure.block_matrix(Figure().subplots(), chain)
    places, texts, _ = written
    read = np.zeros_like(chain.corner(4))
    for (column, row), text in zip(places.astype(int), texts, strict=True):
        read[row, column] = float(text)
    assert read == pytest.approx(chain.corner(4), rel=0.05)


def test_arrows_join_the_states_that_the_blocks_join():
    ax = Figure().subplots()
    structure.state_diagram(ax, IDLE, levels=2)
    arrows = {(*arc[0], *arc[-1]) for arc in ax.collections[0].get_segments()}
    up = {(0, 0, 1, 0), (1, 0, 2, 0), (1, 1, 2, 1)}
    assert arrows == up | {(1, 0, 1, 1), (2, 0, 2, 1), (1, 1, 0, 0), (2, 1, 1, 0)}
