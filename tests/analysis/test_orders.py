from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyfromroots

import mamlab as mam
from mamlab.analysis.orders import j_monotone
from mamlab.examples.he1999 import example_4_1

differences = st.lists(st.integers(-9, 9), min_size=1, max_size=6)


def differing_by(D, order, **options):
    D = np.asarray(D, dtype=float)
    return mam.compare(np.maximum(D, 0), np.maximum(-D, 0), order, **options)


def test_example_4_1_is_ordered_one_way_and_not_entry_by_entry():
    a, b = example_4_1()
    assert mam.compare(a, b)
    assert mam.compare(a, b, "mgf")
    found = mam.compare(a, b, "entrywise").violation
    assert (found.n, found.row, found.column) == (1, 1, 2)
    assert found.margin == pytest.approx(-0.1)
    assert "at n = 0, row 1, column 2, by 0.1" in repr(mam.compare(b, a))


@settings(max_examples=200)
@given(differences, st.integers(0, 5))
def test_phi_against_summing_two_thousand_terms(D, k):
    terms = [20, *D] + [0] * 2000
    for _ in range(k):
        terms = list(accumulate(terms))
    first = next((n for n, term in enumerate(terms) if term < 0), None)
    for scale in 1, 0.1:
        found = differing_by(scale * np.array([20, *D]), "phi", k=k).violation
        assert (found and found.n) == first
        assert first is None or found.margin == pytest.approx(scale * terms[first])


def test_phi_can_first_fail_long_after_the_last_block():
    gap = 2.0**-20
    assert differing_by([0.5, -0.5 - gap], "phi", k=2).violation.n == 2**19 + 1


def test_phi_can_fail_only_for_a_while():
    # Summed three times, this is (n - 10.5)(n - 12.5).
    D = np.convolve([(n - 10.5) * (n - 12.5) for n in range(3)], [1, -3, 3, -1])[:3]
    assert differing_by(D, "phi", k=3).violation.n == 11


def test_mgf_finds_a_dip_between_the_points_of_any_grid():
    found = differing_by(polyfromroots([0.31415, 0.31416]), "mgf").violation
    assert 0.31415 < found.z < 0.31416
    assert found.margin == pytest.approx(-2.5e-11, rel=0.01)


def test_touching_zero_is_ordered_for_mgf_and_for_no_k():
    D = -polyfromroots([0.5, 0.5, 1])
    assert differing_by(D, "mgf")
    assert not any(differing_by(D, "phi", k=k) for k in range(12))


@settings(max_examples=100)
@given(differences)
def test_mgf_against_the_critical_points(D):
    p = Polynomial([3, *D]).trim()
    points = np.append([0, 1], p.deriv().roots().real.clip(0, 1) if p.degree() > 1 else [])
    found = differing_by(p.coef, "mgf").violation
    assert (found is None) == (p(points).min() > -1e-9)
    if found:
        assert 0 <= found.z < 1
        assert sum(int(c) * Fraction(found.z) ** n for n, c in enumerate(p.coef)) < 0
        assert found.margin == pytest.approx(p(points).min(), rel=2e-4)


@given(differences)
def test_each_rung_implies_the_next(D):
    ladder = [differing_by([9, *D], "phi", k=k).holds for k in range(5)]
    ladder.append(differing_by([9, *D], "mgf").holds)
    assert ladder == sorted(ladder)


def test_different_lengths_kinds_and_rounding():
    short, long = mam.GIM1([0.3, 0.3, 0.4]), mam.GIM1([0.1 + 0.2, 0.3, 0.3, 0.1])
    assert mam.compare(short, long)
    assert mam.compare(long, short).violation.n == 2
    assert mam.compare(mam.QBD(up=0.3, local=0.3, down=0.4), short, "entrywise")
    assert mam.compare(mam.GIM1([2, -5, 3]), mam.GIM1([1, -4, 3]))


def test_the_J_order_and_monotonicity():
    low, high = np.array([[0.6, 0.4], [0.3, 0.7]]), np.array([[0.5, 0.5], [0.3, 0.7]])
    assert mam.compare([low], [high], "J")
    found = mam.compare([high], [low], "J").violation
    assert (found.n, found.row, found.column, round(found.margin, 9)) == (0, 1, 2, -0.1)
    assert j_monotone(low)
    found = j_monotone([low, low[::-1]]).violation
    assert (found.n, found.row, found.column) == (1, 2, 2)
    assert j_monotone(mam.GIM1([np.eye(2), [[-5, 2], [1, -4]], 2 * np.eye(2)]))


@pytest.mark.parametrize(
    ("b", "options", "message"),
    [
        (mam.GIM1([0.2, 0.3, 0.5]), {"order": "phi"}, "needs it"),
        (mam.GIM1([0.2, 0.3, 0.5]), {"order": "phi", "k": 1.5}, "whole number"),
        (mam.GIM1([0.2, 0.3, 0.5]), {"order": "convex"}, "order must be one of"),
        (mam.MG1([0.2, 0.3, 0.5]), {}, "like with like"),
        (mam.GIM1([1, -3, 2]), {}, "discrete time"),
        (example_4_1()[0], {}, "1 phases and b has 3"),
        ([0.5, np.nan], {}, "Block 'B1', row 1, column 1"),
    ],
)
def test_what_cannot_be_compared(b, options, message):
    with pytest.raises(mam.ModelError, match=message):
        mam.compare(mam.GIM1([0.2, 0.3, 0.5]), b, **options)
