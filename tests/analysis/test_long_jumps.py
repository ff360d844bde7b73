"""Recurrence, stationary distributions and paths of MG1 and GIM1 chains."""

import numpy as np
import pytest
from hypothesis import assume, given
from numpy.testing import assert_allclose
from scipy.stats import poisson

import mamlab as mam
from tests import oracles
from tests.generated import HARD_SERIES, generator, long_jumps, random_blocks


def direct(blocks, direction, levels, special=None):
    """Solve a cut-off chain, whose moves to below level 0 end there unless told otherwise."""

    def block(i, j):
        k = direction * (j - i) + 1
        if special is not None and i * j == 0:
            return special.get((i, j))
        if j == 0:
            return sum(
                (b for n, b in enumerate(blocks) if i + direction * (n - 1) <= 0), 0 * blocks[0]
            )
        return blocks[k] if 0 <= k < len(blocks) else None

    return oracles.finite_stationary(oracles.assemble(levels, block))


def check(chain):
    zeros = mam.zeros(chain)
    assume(zeros.tau**-chain.direction < 0.75)  # so that 110 levels are all but all of them
    solved = direct(chain.blocks, chain.direction, 110).reshape(110, -1)
    p = mam.stationary(chain)
    assert_allclose([p.level(k) for k in range(8)], solved[:8], atol=1e-11)
    assert p.moment(2) == pytest.approx(np.arange(110) ** 2 @ solved.sum(axis=1), rel=1e-6)


@given(long_jumps(leans=(8.0,)))
def test_ramaswamis_formula_against_a_direct_solve(blocks):
    check(mam.MG1(blocks))


@given(long_jumps(leans=(0.15,)))
def test_the_matrix_geometric_form_against_a_direct_solve(blocks):
    check(mam.GIM1(blocks))


@pytest.mark.parametrize(("kind", "lean"), [(mam.MG1, 4), (mam.GIM1, 0.3)])
def test_a_boundary_of_another_size_that_jumps_three_levels(kind, lean):
    blocks = generator(random_blocks(4, 3, 5, lean=lean))
    squeeze = np.array([[1, 0], [0.5, 0.5], [0, 1]])
    ups = [[[1, 0, 1], [0, 0, 0]], [[0, 0, 0], [0.5, 0, 0]], [[0, 1, 0], [0, 0, 0.5]]]
    falls = [blocks[0]] if kind is mam.MG1 else [blocks[k:].sum(axis=0) for k in (2, 3, 4)]
    downs = [fall @ squeeze for fall in falls]
    special = {(0, 0): [[-4, 1], [2, -3]]} | {(0, k): b for k, b in enumerate(ups, 1)}
    special |= {(k, 0): b for k, b in enumerate(downs, 1)}
    chain = kind(blocks, boundary=mam.Boundary(special[0, 0], ups, downs))
    p, solved = mam.stationary(chain), direct(blocks, kind.direction, 100, special)
    assert_allclose(np.append(p.level(0), p.joint(99)), solved, atol=1e-13)
    assert p.mean == pytest.approx(np.arange(100) @ p.marginal(100), rel=1e-10)
    assert p.decay_rate == pytest.approx(p.level(81).sum() / p.level(80).sum(), rel=1e-7)
    assert_allclose(mam.simulate(chain, 60_000, seed=1).marginal(5), p.marginal(5), atol=0.02)


@pytest.mark.parametrize("load", [0.3, 0.999])
def test_the_md1_queue_has_pollaczek_and_khinchines_mean(load):
    blocks = poisson.pmf(np.arange(25), load)
    chain = mam.MG1(blocks, boundary=mam.Boundary(blocks[0], list(blocks[1:, None, None])))
    p = mam.stationary(chain)
    assert p.level(0)[0] == pytest.approx(1 - load, rel=1e-11)
    assert p.mean == pytest.approx(load + load**2 / 2 / (1 - load), rel=1e-11)
    assert np.exp(load * (1 / p.decay_rate - 1)) * p.decay_rate == pytest.approx(1, rel=1e-12)


def test_a_nearly_null_gim1_keeps_the_digits_of_its_mean():
    # One up at rate 2 - gap, two down at rate 1: R solves R^2 + R = 2 - gap.
    gap = 2.0**-36
    spare = 2 * gap / (3 + np.sqrt(9 - 4 * gap))
    p = mam.stationary(mam.GIM1([2 - gap, gap - 3, 0, 1]))
    assert p.mean == pytest.approx((1 - spare) / spare, rel=1e-11)


def test_the_same_blocks_drift_opposite_ways():
    up, down = (mam.classify(kind(HARD_SERIES["rising"])) for kind in (mam.MG1, mam.GIM1))
    assert (up.recurrence, down.recurrence) == ("transient", "positive recurrent")
    assert up.drift == -down.drift > 0


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (np.full((2, 6), 1 / 6), "numpy.hsplit"),
        ([[[1.0]]], "at least the blocks A0 and A1"),
        (0.5, "takes a list"),
        ([0.5, 0.2, -0.1, 0.4], "Block 'A2', row 1, column 1"),
        ([np.eye(2) / 2, np.eye(2) / 2, np.zeros((3, 3))], "Block 'A2' is 3 × 3"),
    ],
)
def test_bad_lists_of_blocks(blocks, message):
    with pytest.raises(mam.ModelError, match=message):
        mam.MG1(blocks)
