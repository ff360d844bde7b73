import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given
from numpy.testing import assert_allclose

import mamlab as mam
from tests import oracles
from tests.generated import HARD, generator, qbd, qbds, random_blocks


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("positive recurrent", "positive recurrent"),
        ("nearly null, recurrent", "positive recurrent"),
        ("null", "null recurrent"),
        ("periodic and null", "null recurrent"),
        ("nearly null, transient", "transient"),
        ("reducible", "transient"),
    ],
)
def test_recurrence(name, verdict):
    assert mam.classify(HARD[name]).recurrence == verdict


def test_each_closed_class_has_its_drift():
    assert mam.classify(HARD["reducible"]).drifts == (-2, 1, 0)


def test_a_level_that_cannot_wander_has_no_verdict():
    with pytest.raises(mam.ModelError, match="fixed band"):
        mam.classify(mam.QBD(down=[[0, 0], [1, 0]], local=np.zeros((2, 2)), up=[[0, 1], [0, 0]]))


@pytest.mark.parametrize("load", [0.01, 0.5, 1 - 2.0**-40])
def test_the_mm1_queue(load):
    p = mam.stationary(mam.QBD(down=[[1]], local=[[-1 - load]], up=[[load]]))
    assert_allclose(p.marginal(40), (1 - load) * load ** np.arange(40), rtol=1e-12)
    assert p.level(150)[0] == pytest.approx((1 - load) * load**150, rel=1e-11)
    assert p.mean == pytest.approx(load / (1 - load), rel=1e-12)
    assert p.variance == pytest.approx(load / (1 - load) ** 2, rel=1e-12)
    assert p.moment(3) == pytest.approx((load + 4 * load**2 + load**3) / (1 - load) ** 3, rel=1e-12)
    assert p.decay_rate == pytest.approx(load)


@given(qbds(leans=(3.0, 5.0)))
def test_against_a_direct_solve(chain):
    assume(mam.solve_R(chain).radius < 0.65)  # so that 80 levels are all but all of them

    def block(i, j):
        if i == j == 0:
            return chain.local + chain.down
        return chain.blocks[j - i + 1] if abs(i - j) <= 1 else None

    direct = oracles.finite_stationary(oracles.assemble(80, block)).reshape(80, -1)
    p = mam.stationary(chain)
    assert_allclose([p.level(k) for k in range(10)], direct[:10], atol=1e-12)
    assert p.moment(2) == pytest.approx(np.arange(80) ** 2 @ direct.sum(axis=1), rel=1e-8)


def test_a_boundary_of_another_size_that_jumps_two_levels():
    down, local, up = generator(random_blocks(4, 3, lean=3))
    special = {
        (0, 0): [[-4, 1], [2, -3]],
        (0, 1): [[1, 0, 1], [0, 0, 0]],
        (0, 2): [[0, 1, 0], [0.5, 0, 0.5]],
        (1, 0): down @ [[1, 0], [0.5, 0.5], [0, 1]],
    }
    boundary = mam.Boundary(special[0, 0], [special[0, 1], special[0, 2]], special[1, 0])
    p = mam.stationary(mam.QBD(down=down, local=local, up=up, boundary=boundary))
    inner = {-1: down, 0: local, 1: up}
    matrix = oracles.assemble(60, lambda i, j: inner.get(j - i) if i * j else special.get((i, j)))
    assert_allclose(
        np.append(p.level(0), p.joint(59)), oracles.finite_stationary(matrix), atol=1e-13
    )


def test_a_slow_overloaded_phase_keeps_its_digits():
    chain = HARD["slow environment"]
    with mp.workdps(oracles.DIGITS):
        down, local, up = oracles.exact_blocks(chain)
        R = up * (mp.eye(2) - local - up * oracles._doubling(down, local, up)) ** -1
        # With this boundary, the phase alone is a Markov chain with law (3/4, 1/4).
        mean = float(mp.fsum(mp.matrix([[0.75, 0.25]]) * R * (mp.eye(2) - R) ** -1))
    assert mam.stationary(chain).mean == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize("name", ["null", "transient"])
def test_only_positive_recurrent_chains_have_one(name):
    with pytest.raises(mam.ModelError, match=f"{name}.*no stationary distribution"):
        mam.stationary(HARD[name])


def test_separate_chains_have_no_single_answer():
    with pytest.raises(mam.ModelError, match="not unique"):
        mam.stationary(qbd([0.6 * np.eye(2), np.zeros((2, 2)), 0.4 * np.eye(2)]))


def test_a_phase_that_is_never_seen_does_not_set_the_decay_rate():
    chain = qbd(generator([np.diag([1, 4]), [[0, 0.01], [0, 0]], np.diag([2, 1])]))
    assert mam.stationary(chain).decay_rate == pytest.approx(0.25)


def test_a_leaking_boundary_is_named():
    chain = mam.QBD(down=0.6, local=0, up=0.4, boundary=mam.Boundary(local=0.5))
    with pytest.raises(mam.ModelError, match=r"boundary local \+ boundary up sums to 0\.9"):
        mam.stationary(chain)
