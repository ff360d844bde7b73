"""The theorems of Taylor and Van Houdt (2010), as properties."""

import numpy as np
import pytest
from hypothesis import given
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

import mamlab as mam
from mamlab.examples.taylor2010 import random_gim1
from mamlab.solvers import SHIFTS
from tests.generated import HARD_SERIES, long_jumps, qbds, random_blocks

OPPOSITE = {"positive recurrent": "transient", "transient": "positive recurrent"}


def verdict(chain):
    return mam.classify(chain).recurrence


@given(long_jumps())
def test_the_dual_of_the_dual_and_each_duals_recurrence(blocks):
    for chain, other in (mam.MG1(blocks), mam.GIM1), (mam.GIM1(blocks), mam.MG1):
        ramaswami, bright, combined = (
            mam.dual(chain, kind) for kind in ("ramaswami", "bright", "combined")
        )
        assert (type(ramaswami), type(bright), type(combined)) == (other, other, type(chain))
        assert verdict(ramaswami) == verdict(combined) == OPPOSITE[verdict(chain)]
        assert verdict(bright) == verdict(chain)
        assert bright.time == chain.time
        for kind, once in ("ramaswami", ramaswami), ("bright", bright), ("combined", combined):
            assert_allclose(mam.dual(once, kind).blocks, chain.blocks, atol=1e-12)
        assert_allclose(mam.dual(ramaswami, "bright").blocks, combined.blocks, atol=1e-12)
        assert_allclose(mam.dual(bright, "ramaswami").blocks, combined.blocks, atol=1e-12)


@given(long_jumps(leans=(0.1,)))
def test_theorem_2(blocks):
    chain = mam.GIM1(blocks)
    R = mam.solve_R(chain, "logarithmic-reduction").matrix
    values, vectors = np.linalg.eig(R.T)
    tau, w = values.real.max(), vectors[:, values.real.argmax()].real
    G = mam.solve_G(mam.dual(chain, "bright"), "logarithmic-reduction").matrix
    assert_allclose(G, R.T * (w / w[:, None]) / tau, atol=1e-11)


@given(qbds())
def test_a_qbds_duals_are_qbds(chain):
    assert verdict(mam.dual(chain, "ramaswami")) == OPPOSITE[verdict(chain)]
    assert verdict(mam.dual(chain, "bright")) == verdict(chain)
    assert mam.solve_G(mam.dual(chain)).radius == pytest.approx(mam.solve_R(chain).radius)


def test_a_null_chain_has_only_the_ramaswami_dual():
    chain = mam.MG1(HARD_SERIES["null"])
    assert verdict(mam.dual(chain, "ramaswami")) == "null recurrent"
    with pytest.raises(mam.ModelError, match="drift is zero"):
        mam.dual(chain, "bright")
    with pytest.raises(mam.ModelError, match="drift is zero"):
        mam.zeros(chain).after("bright")


@pytest.mark.parametrize("lean", [0.5, 1.0001, 2])
def test_zeros_against_the_determinant_written_out(lean):
    blocks = random_blocks(6, 2, 4, lean=lean)
    (a, b), (c, d) = [[Polynomial(blocks[:, i, j]) for j in (0, 1)] for i in (0, 1)]
    z = Polynomial([0, 1])
    roots = ((a - z) * (d - z) - b * c).roots()
    found = mam.zeros(mam.GIM1(blocks))
    assert_allclose(np.poly(np.append(found.inner, found.outer)), np.poly(roots), atol=1e-9)
    moduli = np.unique(np.abs(roots).round(8))
    inside, outside = moduli[moduli < 1], moduli[moduli > 1]
    expected = [*np.append(0, inside)[-2:], *outside[:2]]
    assert_allclose([found.eta2, found.eta, found.xi, found.xi2], expected, atol=1e-8)


@given(long_jumps())
def test_the_bright_dual_divides_the_zeros_by_tau(blocks):
    chain = mam.GIM1(blocks)
    own, bright = mam.zeros(chain), mam.zeros(mam.dual(chain, "bright"))
    assert_allclose(np.poly(bright.inner), np.poly(own.inner / own.tau), atol=1e-8)
    assert abs(bright.outer[0]) == pytest.approx(abs(own.outer[0]) / own.tau)


@pytest.mark.parametrize("tau", [0.7, 1.2])
def test_table_1(tau):
    z = mam.zeros(random_gim1(tau, 3, 6))
    eta, eta2, xi, xi2 = z.eta, z.eta2, z.xi, z.xi2
    rates = [eta, eta / xi, eta2, eta2 / xi] if tau < 1 else [1 / xi, eta / xi, 1 / xi2, eta / xi2]
    assert_allclose([z.after("ramaswami", shift).rate for shift in SHIFTS], rates)
    assert_allclose([z.after("bright", s).rate for s in ("none", "tau", "one", "double")], rates)
    if tau < 1:
        series = [[z.after(d, s).series_rate for s in SHIFTS] for d in ("ramaswami", "bright")]
        assert_allclose(series, [[1, 1 / xi, 1, 1 / xi], [eta, eta, eta / xi, eta / xi]])


@pytest.mark.parametrize("dual", ["ramaswami", "bright"])
@pytest.mark.parametrize("shift", SHIFTS)
def test_the_observed_rate_is_the_predicted_one(dual, shift):
    chain, errors = mam.examples.taylor2010.small_gim1(), []
    R = mam.solve_R(chain).matrix
    mam.solve_R(
        chain, dual=dual, shift=shift, callback=lambda _, X: errors.append(abs(X - R).max())
    )
    n = max(n for n, each in enumerate(errors) if each > 1e-14)
    observed = (errors[n] / errors[n - 1]) ** (1 / 2**n)
    assert observed == pytest.approx(mam.zeros(chain).after(dual, shift).rate, rel=0.5)


def test_a_shift_gains_nothing_on_a_periodic_chain():
    z = mam.zeros(mam.MG1(HARD_SERIES["periodic"]))
    assert z.after(shift="double").rate == pytest.approx(z.rate)
