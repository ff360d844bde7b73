"""The smallest case of each kind of fault that the sweep and the benchmarks have found."""

import numpy as np
import pytest

import mamlab as mam
from tests.generated import awkward_chain, blocks_at, generator
from tests.oracles import error, exact_series_solution


def as_tree(blocks):
    return mam.TreeChain({((1,) * n, 1): block for n, block in enumerate(blocks)})


def test_a_tree_whose_Y_runs_away_is_classified_without_it():
    _, chain = awkward_chain(78)
    verdict = mam.classify(as_tree(chain.blocks))
    assert (verdict.recurrence, verdict.Y) == ("positive recurrent", None)


def test_a_tree_with_a_phase_that_is_held_at_its_depth_is_not_called_stable():
    with pytest.raises(mam.ModelError, match="fixed band"):
        mam.classify(as_tree([np.zeros((2, 2)), np.diag([0, 1]), np.diag([1, 0])]))


def test_a_shift_that_puts_a_pole_inside_the_unit_circle():
    chain = mam.GIM1(blocks_at(1 / 0.9, 20, 41, density=0.1))
    found = mam.solve_R(chain, dual="bright", shift="one").matrix
    assert error(found, mam.solve_R(chain, "newton").matrix) < 1e-12


def test_a_slow_phase_is_not_swamped_by_the_rounding_of_a_fast_one():
    chain = mam.GIM1(generator([[[0.04, 0], [0, 0]], [[0, 9], [0, 0]], [[4e5, 0], [5e-4, 0]]]))
    assert error(mam.solve_R(chain, "newton").matrix, exact_series_solution(chain)) < 1e-12


def test_a_stiff_generator_keeps_its_digits_as_a_tree_and_a_plain_iteration_owns_up():
    _, chain = awkward_chain(1172)
    exact = mam.solve_R(chain, "logarithmic-reduction").matrix
    assert error(mam.solve_R(as_tree(chain.blocks)).matrix[0], exact) < 1e-11
    with pytest.raises(mam.ConvergenceError, match="left an error"):
        mam.solve_R(chain, "u-based")


def test_rounding_in_a_stiff_trees_radius_does_not_make_it_stable():
    _, chain = awkward_chain(4879)
    assert mam.classify(chain).drift > 0
    assert mam.classify(as_tree(chain.blocks)).recurrence != "positive recurrent"
