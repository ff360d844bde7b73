import copy
import dataclasses
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import mamlab as mam
from tests.generated import generator, qbd, random_blocks

GOOD = {
    "down": [[0.3, 0.2], [0.1, 0.4]],
    "local": [[0.1, 0.2], [0, 0.2]],
    "up": [[0.2, 0], [0.3, 0]],
}


@pytest.mark.parametrize(
    ("change", "message", "place"),
    [
        ({"up": [[0.2, 0], [np.nan, 0]]}, "nan is not finite", ("up", 2, 1)),
        ({"up": [[0.2, np.inf], [0.3, 0]]}, "inf is not finite", ("up", 1, 2)),
        ({"down": [[0.3, -0.2], [0.1, 0.4]]}, "-0.2 is negative", ("down", 1, 2)),
        ({"local": [[-0.1, 0.2], [0, 0.2]]}, "-0.1 is negative", ("local", 1, 1)),
        ({"up": [[0.2, 0], [0.3, 1j]]}, "is complex", ("up", 2, 2)),
        ({"up": [[0.2, "x"], [0.3, 0]]}, "'x' is not a real number", ("up", 1, 2)),
        ({"up": [[0.2, None], [0.3, 0]]}, "None is not a real number", ("up", 1, 2)),
        ({"up": [[0.2, 0], [0.3]]}, "row 2 has 1 entries", ("up", 2, None)),
        ({"up": [0.2, 0.3]}, "must be a matrix", ("up", None, None)),
        ({"down": np.eye(3)}, "is 3 × 3 but must be 2 × 2", ("down", None, None)),
        ({"up": [[0.2, 0], [0.3, 0.25]]}, "sums to 1.25, which is 0.25 above 1", (None, 2, None)),
        ({"up": [[0.2, 0.3], [0, 0]]}, "Block 'up' looks transposed", (None, 1, None)),
        (
            dict(zip(GOOD, random_blocks(2, 2).transpose(0, 2, 1), strict=True)),
            "blocks look transposed",
            (None, 1, None),
        ),
        ({k: 100 * np.array(v) for k, v in GOOD.items()}, "percentages", (None, 1, None)),
        ({"local": [[-0.9, 0.2], [0, -0.5]]}, "0.3 above 0. Set the local", (None, 2, None)),
        ({"time": "fast"}, "time must be", (None, None, None)),
    ],
)
def test_bad_blocks_are_refused_with_place_and_cause(change, message, place):
    with pytest.raises(mam.ModelError, match=message) as caught:
        mam.QBD(**GOOD | change)
    assert (caught.value.block, caught.value.row, caught.value.column) == place


@pytest.mark.parametrize(
    ("boundary", "message"),
    [
        ({"local": [[1]]}, "needs its own 'up'"),
        ({"local": [[0.5]], "up": [[0.2], [0.3]], "down": [[0.5], [0.5]]}, "may be transposed"),
        ({"local": [[0.9]], "up": [[0.2, 0.3]], "down": [[0.5], [0.5]]}, "Row 1 of boundary local"),
        ({"local": [[0.5]], "up": [[0.2, 0.3]], "down": [[0.5], [0.6]]}, "Row 2 of boundary down"),
        ({"local": [[0.5]], "up": [[0.8, -0.3]], "down": [[0.5], [0.5]]}, "column 2: -0.3"),
        ({"local": [[0.5, 0.5]]}, "must be 1 × 1"),
        ({"local": np.eye(2), "up": []}, "is empty"),
    ],
)
def test_bad_boundaries_are_refused(boundary, message):
    with pytest.raises(mam.ModelError, match=message):
        mam.QBD(**GOOD, boundary=mam.Boundary(**boundary))


def test_blocks_must_be_named():
    with pytest.raises(TypeError):
        mam.QBD(*GOOD.values())


def test_rounding_is_judged_by_the_precision_given():
    blocks = random_blocks(1, 6)
    assert qbd(blocks.astype(np.float32)).stochastic
    assert not qbd(blocks * (1 - 1e-9)).stochastic
    assert qbd([[[Fraction(1, 3)]]] * 3).stochastic
    assert mam.QBD(down=0.9, local=1 - 0.9 - 0.1, up=0.1).local[0, 0] == 0


@pytest.mark.parametrize("analysis", [mam.classify, mam.stationary, mam.quasi_stationary])
def test_thirds_typed_as_decimals_are_not_stochastic(analysis):
    with pytest.raises(mam.ModelError, match=r"sums to 0\.999, which is 0\.001 short of 1"):
        analysis(qbd([[[0.333]]] * 3))


def test_a_chain_is_an_immutable_copy():
    down = np.array(GOOD["down"])
    chain = mam.QBD(down=down, local=sparse.csr_array(GOOD["local"]), up=GOOD["up"])
    down[0, 0] = 9
    assert chain.down[0, 0] == 0.3
    with pytest.raises(ValueError, match="read-only"):
        chain.down[0, 0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        chain.time = "continuous"
    for twin in copy.deepcopy(chain), pickle.loads(pickle.dumps(chain)):
        assert_allclose(twin.blocks, chain.blocks)


def test_uniformising_adds_the_identity_to_the_scaled_generator():
    boundary = mam.Boundary(local=[[-9]], up=[[4, 5]], down=[[0.5], [0.5]])
    down, local, up = generator(list(GOOD.values()))
    chain = mam.QBD(down=down, local=local, up=up, boundary=boundary)
    assert_allclose(chain.uniformised().corner(4), np.eye(7) + chain.corner(4) / 9)
    with pytest.raises(mam.ModelError, match="at least the fastest total rate, 9"):
        chain.uniformised(2)


def test_importing_the_solver_loads_no_plotting():
    code = "import sys, mamlab; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
