import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mamlab as mam
from tests.generated import HARD, generator, qbd, qbds, random_blocks
from tests.oracles import error, exact_G_and_R

LINEAR = ["natural", "traditional", "u-based"]
QUADRATIC = ["logarithmic-reduction", "cyclic-reduction"]


@pytest.mark.parametrize("name", HARD)
def test_default_has_small_forward_error_and_no_negative_entry(name):
    chain = HARD[name]
    G, R = exact_G_and_R(chain)
    for solution, exact in (mam.solve_G(chain), G), (mam.solve_R(chain), R):
        assert error(solution.matrix, exact) < 1e-13
        assert solution.matrix.min() >= 0
    assert error(mam.solve_G(chain, "logarithmic-reduction").matrix, G) < 1e-13


@pytest.mark.parametrize("method", LINEAR + QUADRATIC)
@pytest.mark.parametrize("name", ["positive recurrent", "transient", "periodic", "substochastic"])
def test_every_method_agrees_with_high_precision(name, method):
    G, R = exact_G_and_R(HARD[name])
    for solve, exact in (mam.solve_G, G), (mam.solve_R, R):
        solution = solve(HARD[name], method)
        assert error(solution.matrix, exact) < 1e-12
        assert solution.method == method
        assert solution.residual < 1e-13


def test_each_functional_iteration_beats_the_one_before():
    steps = [mam.solve_G(HARD["positive recurrent"], m).iterations for m in LINEAR]
    assert steps[0] > steps[1] > steps[2] > 10


def test_a_null_chain_takes_only_a_few_steps():
    assert mam.solve_G(HARD["null"]).iterations <= 6


@pytest.mark.parametrize("method", LINEAR)
@pytest.mark.parametrize("name", ["null", "slow environment"])
def test_a_stalled_iteration_raises(name, method):
    with pytest.raises(mam.ConvergenceError, match="did not converge in 2000 steps") as caught:
        mam.solve_G(HARD[name], method, max_iterations=2000)
    assert len(caught.value.history) == 2000


@given(qbds())
def test_G_and_R_describe_the_same_excursions(chain):
    G, R = mam.solve_G(chain).matrix, mam.solve_R(chain).matrix
    assert_allclose(chain.up @ G, R @ chain.down, atol=1e-13)
    if mam.classify(chain).drift < 0:
        assert_allclose(G.sum(axis=1), 1, atol=1e-14)
    else:
        assert max(abs(np.linalg.eigvals(R))) == pytest.approx(1, abs=1e-12)
        assert max(abs(np.linalg.eigvals(G))) < 1


@given(st.floats(0.05, 0.9), st.floats(0.01, 0.99))
def test_one_phase_has_a_closed_form_at_every_discount(down, share):
    up = 0.95 - down
    alpha = 1 / (0.05 + 2 * np.sqrt(down * up))
    chain, beta = qbd([[[down]], [[0.05]], [[up]]]), share * alpha
    stay = 1 / beta - 0.05
    G = 2 * down / (stay + np.sqrt(stay**2 - 4 * up * down))
    assert mam.solve_G(chain, discount=beta).matrix[0, 0] == pytest.approx(G, rel=1e-13)
    assert mam.solve_R(chain, discount=beta).matrix[0, 0] == pytest.approx(G * up / down, rel=1e-13)


@pytest.mark.parametrize("method", ["auto", *LINEAR, *QUADRATIC])
@pytest.mark.parametrize("discount", [0.5, 1.03])
def test_discounts_agree_with_high_precision(discount, method):
    chain = mam.examples.bilby()
    G, R = exact_G_and_R(chain, discount)
    assert error(mam.solve_G(chain, method, discount=discount).matrix, G) < 1e-12
    assert error(mam.solve_R(chain, method, discount=discount).matrix, R) < 1e-12


def test_a_generator_is_discounted_as_its_uniformised_chain():
    chain = qbd(generator(9 * random_blocks(8, 3, lean=3)))
    expected = exact_G_and_R(chain.uniformised(), 1.01)[1]
    assert error(mam.solve_R(chain, discount=1.01).matrix, expected) < 1e-13


def test_a_reducible_chain_takes_a_discount_above_one():
    chain = qbd([[[0.5, 0.1], [0, 0.7]], [[0.1, 0.1], [0, 0.1]], [[0.1, 0.1], [0, 0.2]]])
    assert error(mam.solve_G(chain, discount=1.1).matrix, exact_G_and_R(chain, 1.1)[0]) < 1e-13
    with pytest.raises(mam.ModelError, match="above α"):
        mam.solve_G(chain, discount=1.3)


@pytest.mark.parametrize("method", ["auto", "natural"])
def test_a_discount_above_alpha_is_refused_with_alpha(method):
    with pytest.raises(mam.ModelError, match=r"above α = 1\.03509718"):
        mam.solve_R(mam.examples.bilby(), method, discount=1.0351)


def test_zero_blocks():
    zero, half = np.zeros((2, 2)), np.full((2, 2), 0.25)
    assert_allclose(mam.solve_G(mam.QBD(down=half, local=half, up=zero)).matrix, 2 * half)
    assert not mam.solve_G(mam.QBD(down=zero, local=half, up=half)).matrix.any()
    assert_allclose(mam.solve_R(mam.QBD(down=zero, local=half, up=half)).matrix, 2 * half)


@pytest.mark.parametrize("method", ["auto", "logarithmic-reduction"])
def test_a_chain_that_bounces_between_two_levels_has_G_but_no_R(method):
    chain = mam.QBD(down=[[0, 0], [1, 0]], local=np.zeros((2, 2)), up=[[0, 1], [0, 0]])
    assert_allclose(mam.solve_G(chain, method).matrix, [[0, 0], [1, 0]])
    assert_allclose(mam.solve_R(chain, method).matrix, [[0, 1], [0, 0]])
    stuck = mam.QBD(down=[[0.5, 0], [0, 0]], local=[[0, 0], [0, 1]], up=[[0, 0.5], [0, 0]])
    with pytest.raises(mam.ModelError, match="R is infinite: in phase 2"):
        mam.solve_R(stuck, method)


@pytest.mark.parametrize("method", ["auto", "u-based", "logarithmic-reduction"])
def test_the_callback_sees_each_approximation(method):
    seen = []
    solution = mam.solve_R(mam.examples.bilby(), method, callback=lambda n, R: seen.append((n, R)))
    assert [n for n, _ in seen] == list(range(1, solution.iterations + 1))
    assert_allclose(seen[-1][1], solution.matrix)
    assert error(seen[0][1], solution.matrix) > 1e-6


def test_a_solution_says_when_rows_fall_short():
    solution = mam.solve_G(qbd([[[0.333]]] * 3))
    assert "0.001 short of 1" in repr(solution)
    assert "0.001 short of 1" in solution._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fastest"}, "method must be one of 'auto'"),
        ({"discount": -1}, "discount must be a positive number"),
        ({"discount": float("nan")}, "discount must be a positive number"),
        ({"max_iterations": 0}, "max_iterations must be a whole number"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(mam.ModelError, match=message):
        mam.solve_G(HARD["null"], **options)
