"""G of an MG1 and R of a GIM1, by every method, dual and shift."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from numpy.testing import assert_allclose
from scipy.special import lambertw
from scipy.stats import poisson

import mamlab as mam
from mamlab.examples.taylor2010 import random_blocks as with_tau
from mamlab.solvers import DUALS, METHODS, SHIFTS, grouping
from tests.generated import HARD_SERIES, generator, long_jumps, qbd, random_blocks
from tests.oracles import error, exact_G_and_R, exact_series_solution

KINDS = [mam.MG1, mam.GIM1]


def solve(chain, *args, **options):
    return (mam.solve_G if isinstance(chain, mam.MG1) else mam.solve_R)(chain, *args, **options)


@cache
def case(kind, name):
    chain = kind(HARD_SERIES[name])
    return chain, exact_series_solution(chain)


@pytest.mark.parametrize(("kind", "name"), list(product(KINDS, HARD_SERIES)))
def test_the_defaults_have_small_forward_error(kind, name):
    chain, exact = case(kind, name)
    for method in "auto", "cyclic-reduction", "logarithmic-reduction":
        X = solve(chain, method).matrix
        assert np.abs(X - exact).max() <= 1e-12 * exact.max(), method
        assert X.min() >= 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["falling", "rising", "substochastic"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_method_agrees_with_high_precision(kind, name, method):
    chain, exact = case(kind, name)
    solution = solve(chain, method)
    assert error(solution.matrix, exact) < 1e-12
    assert solution.residual < 1e-13
    assert method in (solution.method, "auto")


@pytest.mark.parametrize("method", ["cyclic-reduction", "newton", "u-based"])
@pytest.mark.parametrize(("kind", "name"), list(product(KINDS, ["falling", "rising"])))
def test_every_pairing_agrees_with_high_precision(kind, name, method):
    chain, exact = case(kind, name)
    for dual, shift in product(DUALS, SHIFTS):
        solution = solve(chain, method, dual=dual, shift=shift)
        assert error(solution.matrix, exact) < 1e-12
        assert (solution.dual, solution.shift) == (dual, shift)


@given(long_jumps())
def test_every_pairing_gives_one_matrix(blocks):
    for chain in mam.MG1(blocks), mam.GIM1(blocks):
        expected = solve(chain, "logarithmic-reduction").matrix
        for dual, shift in product(("ramaswami", "bright"), SHIFTS):
            try:
                found = solve(chain, dual=dual, shift=shift).matrix
            except mam.ConvergenceError as failure:
                # Very rarely a shifted series has a pole beside the unit circle, and says so.
                assume(shift == "none" or "max_roots" not in str(failure))
                raise
            assert error(found, expected) < 1e-11


def test_a_qbd_takes_duals_and_shifts_too():
    chain = qbd(random_blocks(7, 3, lean=2))
    G, R = exact_G_and_R(chain)
    for dual, shift in product(DUALS, SHIFTS):
        assert error(mam.solve_G(chain, dual=dual, shift=shift).matrix, G) < 1e-12
        assert error(mam.solve_R(chain, dual=dual, shift=shift).matrix, R) < 1e-12


@pytest.mark.parametrize(
    ("kind", "tau", "dual"),
    [
        (mam.GIM1, 0.6, "bright"),
        (mam.GIM1, 1.3, "ramaswami"),
        (mam.MG1, 0.6, "combined"),
        (mam.MG1, 1.3, "none"),
    ],
)
def test_the_default_dual_is_section_4s_and_does_the_least_work(kind, tau, dual):
    chain = kind(with_tau(tau, 4, 12))
    best = solve(chain, "cyclic-reduction", shift="none")
    other = solve(chain, dual="none" if dual in ("bright", "combined") else "bright", shift="none")
    assert best.dual == solve(chain).dual == dual
    assert len(best.roots) == best.iterations
    assert best.roots[-1] == 4 < other.roots[-1]
    assert best.fft_flops < other.fft_flops / 3


def test_the_roots_have_a_cap():
    with pytest.raises(mam.ConvergenceError, match="max_roots = 32"):
        mam.solve_R(mam.GIM1(with_tau(0.3, 2, 20)), dual="ramaswami", shift="none", max_roots=32)


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("null", {"dual": "bright"}, "drift is zero"),
        ("null", {"shift": "double"}, "drift is zero"),
        ("substochastic", {"shift": "one"}, "not stochastic.*short of 1"),
        ("substochastic", {"dual": "ramaswami"}, "not stochastic"),
        ("falling", {"shift": "one", "discount": 0.9}, "due to the discount"),
        ("reducible", {"dual": "combined"}, "phase 2 never leads to phase 1"),
        ("never A0", {"shift": "tau"}, "no second zero"),
        ("falling", {"shift": "triple"}, "shift must be one of"),
        ("falling", {"method": "anderson", "shift": "one"}, "takes no dual or shift"),
    ],
)
@pytest.mark.parametrize("kind", KINDS)
def test_what_does_not_exist_is_refused_with_the_reason(kind, name, options, reason):
    with pytest.raises(mam.ModelError, match=reason):
        solve(kind(HARD_SERIES[name]), **options)


@pytest.mark.parametrize("method", ["cyclic-reduction", "newton"])
def test_lost_digits_are_reported_and_a_shift_restores_them(method):
    chain, exact = case(mam.MG1, "null")
    with pytest.raises(mam.ConvergenceError):
        mam.solve_G(chain, method, shift="none")
    assert error(mam.solve_G(chain, method, shift="one").matrix, exact) < 1e-13


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["auto", "newton", "cyclic-reduction"])
def test_discounts_up_to_the_radius(kind, method):
    # X = w (3/4 + X^3 / 4) has its tangent at X^3 = 3/2.
    chain, sigma = kind([0.75, 0, 0, 0.25]), 1.5 ** (1 / 3)
    for X in 0.5, 1.1, sigma:
        discount = X / (0.75 + X**3 / 4)
        assert solve(chain, method, discount=discount).matrix[0, 0] == pytest.approx(X, rel=1e-12)
    with pytest.raises(mam.ModelError, match="above α"):
        solve(chain, method, discount=1.02)


@pytest.mark.parametrize("mean", [15, 30, 60])
def test_an_enormous_discount(mean):
    # G = w exp(mean (G - 1)), and the radius is exp(mean - 1) / mean.
    weights = poisson.pmf(np.arange(200), mean)
    chain = mam.MG1(weights[:, None, None] * [[0.25, 0.75], [0.5, 0.5]])
    G = mam.solve_G(chain, discount=0.99 * np.exp(mean - 1) / mean)
    assert G.radius == pytest.approx(-lambertw(-0.99 / np.e).real / mean, rel=1e-11)


def test_a_reducible_chain_too_large_to_group_is_still_solved(monkeypatch):
    chain, exact = case(mam.GIM1, "reducible")
    monkeypatch.setattr(grouping, "MOST_PHASES", 3)
    assert error(mam.solve_R(chain).matrix, exact) < 1e-12


def test_a_tilt_by_seven_orders_of_magnitude_keeps_its_digits():
    random = np.random.default_rng(33)
    for _ in range(6):
        blocks = 10 ** random.uniform(-6, 6, (4, 2, 2)) * (random.random((4, 2, 2)) < 0.7)
        chain = mam.GIM1(generator(blocks + 1e-6))
        assert error(mam.solve_R(chain).matrix, exact_series_solution(chain)) < 1e-12


def test_each_type_has_its_own_matrix():
    with pytest.raises(mam.ModelError, match="GIM1 has a matrix R, not G"):
        mam.solve_G(mam.GIM1([0.2, 0.3, 0.5]))
    with pytest.raises(mam.ModelError, match="MG1 has a matrix G, not R"):
        mam.solve_R(mam.MG1([0.2, 0.3, 0.5]))


def test_two_blocks_and_trailing_zeros():
    assert_allclose(mam.solve_G(mam.MG1([0.3, 0.7])).matrix, 1)
    assert_allclose(mam.solve_R(mam.GIM1([0.2, 0.3, 0.5] + [0] * 500)).matrix, 0.4)


@pytest.mark.parametrize("method", METHODS)
def test_a_solve_reports_its_steps_and_can_be_interrupted(method):
    chain, steps = case(mam.GIM1, "rising")[0], []

    def watch(step, _):
        steps.append(step)
        if step == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mam.solve_R(chain, method, callback=watch)
    assert steps == [1, 2]
    assert error(mam.solve_R(chain, method).matrix, case(mam.GIM1, "rising")[1]) < 1e-12
