from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from mamlab import ModelError
from mamlab import queues as q

SCIPY = [stats.gamma(0.3), stats.uniform(1, 2), stats.geom(0.3), stats.geom(0.3, loc=0.1)]
LAWS = [
    q.Deterministic(0.9),
    q.Discrete([2, 0.5], [0.3, 0.7]),
    q.Exponential(2),
    q.Erlang(3, 2),
    q.Hyperexponential([0.2, 0.8], [0.5, 3]),
    q.PhaseType([0.4, 0.6], [[-3, 2], [1, -2]]),
    *map(q.as_law, SCIPY),
]


@pytest.mark.parametrize("law", LAWS)
def test_a_law_agrees_with_its_own_sample(law):
    times = law.sample(100_000, seed=1)
    assert_allclose([times.mean(), times.var()], [law.mean, law.variance], rtol=0.05, atol=1e-12)
    assert_allclose(law.transform([0, 0.7]), [1, np.exp(-0.7 * times).mean()], atol=0.005)
    points = np.array([-1, 0.5, 1.5, np.inf])
    assert_allclose(law.cdf(points), (times[:, None] <= points).mean(axis=0), atol=0.005)


@pytest.mark.parametrize("law", LAWS)
def test_ticks_have_the_mean_and_transform_of_the_law(law):
    terms, n = law.ticks(3, 600), np.arange(601)
    assert_allclose(terms @ n, 3 * law.mean, rtol=1e-12)
    assert_allclose(terms @ 0.6**n, law.transform(3 * 0.4), rtol=1e-12)
    assert_allclose(law.ticks(3, 4), [*terms[:4], terms[4:].sum()], atol=1e-14)


@pytest.mark.parametrize("shape", [0.02, 0.5, 1, 400])
def test_singular_and_peaked_densities_give_the_negative_binomial(shape):
    terms = q.as_law(stats.gamma(shape, scale=1 / shape)).ticks(5, 200)
    exact = stats.nbinom(shape, shape / (shape + 5)).pmf(np.arange(200))
    assert_allclose(terms[:-1], exact, atol=2e-14)


def test_a_narrow_law_is_not_missed():
    narrow = q.as_law(stats.uniform(0.7301, 1e-9)).ticks(4, 30)
    assert_allclose(narrow, stats.poisson(4 * 0.7301).pmf(np.arange(31)), atol=1e-8)


def test_a_heavy_tail_against_mpmath():
    law = q.as_law(stats.pareto(1.5))
    assert law.variance == np.inf
    assert_allclose(law.transform(0.01), float(1.5 * mpmath.expint(2.5, 0.01)), rtol=1e-13)


def test_an_erlang_law_is_its_phase_type_form():
    law, times = q.Erlang(5, 2), np.linspace(0, 30, 50)
    assert_allclose(law.phase_type().cdf(times), law.cdf(times), atol=1e-13)
    assert_allclose(law.phase_type().ticks(3, 50), law.ticks(3, 50), rtol=1e-12)


def test_times_are_kept_exactly():
    law = q.Discrete([1.6, Fraction(1, 3), np.float32(0.1), 2], [0.25] * 4)
    assert law.exact_values == (Fraction(8, 5), Fraction(1, 3), Fraction(1, 10), 2)
    assert q.Deterministic(0.1).exact_values[0] * 3 == q.Deterministic(0.3).exact_values[0]
    shifted = stats.rv_discrete(values=([1, 2.5], [0.5, 0.5]))(loc=1)
    assert q.as_law(shifted).exact_values == (2, Fraction(7, 2))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: q.Deterministic(0), "positive"),
        (lambda: q.Exponential("2"), "positive"),
        (lambda: q.Erlang(2.5, 1), "whole number"),
        (lambda: q.Hyperexponential([0.5, 0.4], [1, 2]), "sum to 0.9"),
        (lambda: q.Hyperexponential([0.5, 0.5], [1, 0]), "Entry 2 of rates"),
        (lambda: q.Discrete([1, -2], [0.5, 0.5]), "values, entry 2"),
        (lambda: q.Discrete([1, 2], [1]), "one for each value"),
        (lambda: q.Discrete([0, 2], [1, 0]), "always 0"),
        (lambda: q.PhaseType([1, 0], [[-1, 1], [1, -1]]), "never ends"),
        (lambda: q.PhaseType([1, 0], [[-1, 2], [0, -1]]), "Row 1 of T"),
        (lambda: q.as_law(stats.norm(5)), "negative"),
        (lambda: q.as_law(stats.pareto(0.9)), "finite positive mean"),
        (lambda: q.as_law(stats.gamma(-1)), "invalid parameters"),
        (lambda: q.as_law(stats.gamma), "with its parameters"),
        (lambda: q.Exponential(1).transform(-1), "0 or more"),
        (lambda: q.Exponential(1).cdf(np.nan), "real number"),
        (lambda: q.MAP([[-1, 1], [1, -3]], [[0, 0], [0, 1]]), r"Row 2 of D0 \+ D1 sums to -1"),
        (lambda: q.MAP([[-1, 2], [1, -2]], [[0, -1], [0, 1]]), "'D1', row 1, column 2"),
        (lambda: q.MAP(-np.eye(2), np.eye(2)), "reducible"),
        (lambda: q.MAP([[-1, 1], [1, -1]], np.zeros((2, 2))), "'D1' is zero"),
        (lambda: q.ph_ph_1(q.Deterministic(1), q.Exponential(2)), "arrival_law must be"),
        (lambda: q.map_map_1([[1]], q.Exponential(2)), "arrival must be"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(ModelError, match=message):
        build()
