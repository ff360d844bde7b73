import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mamlab.numerics.gth import sojourn, stationary_vector
from mamlab.numerics.perron import perron_vector
from tests.generated import seeds
from tests.oracles import as_floats


@given(seeds, st.sampled_from([1, 2, 5, 14]), st.sampled_from([0, 8]))
def test_every_entry_of_the_inverse_has_small_relative_error(seed, size, spread):
    random = np.random.default_rng(seed)
    rates = 10 ** random.uniform(-spread, spread, (size, size))
    exits = 10 ** random.uniform(-3 * spread, 0, size)
    with mp.workdps(80):
        matrix = -mp.matrix(rates.tolist())
        for i in range(size):
            matrix[i, i] += mp.fsum(rates[i]) + exits[i]
        exact = as_floats(matrix**-1)
    assert_allclose(sojourn(rates, exits), exact, rtol=1e-13)


def test_a_closed_set_of_states_is_singular():
    with pytest.raises(np.linalg.LinAlgError):
        sojourn(np.ones((3, 3)), np.zeros(3))


def test_stationary_vector_resolves_two_hundred_orders_of_magnitude():
    law = stationary_vector(np.eye(200, k=1) + 10 * np.eye(200, k=-1))
    assert_allclose(law, 0.9 * 0.1 ** np.arange(200), rtol=1e-12)


@given(seeds, st.integers(2, 6))
def test_perron_vector_undoes_a_diagonal_scaling(seed, size):
    random = np.random.default_rng(seed)
    stochastic = random.dirichlet(np.ones(size), size)
    scale = 10 ** random.uniform(-1, 1, size)
    matrix = stochastic * scale[:, None] / scale
    assert_allclose(perron_vector(matrix, matrix.sum(axis=1)), scale / scale.max(), rtol=1e-11)
