import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import mamlab as mam
from mamlab.analysis.renewal import passage_transform
from mamlab.chains.renewal import MarkovRenewal
from mamlab.examples import bini2008
from tests.generated import random_blocks, seeds


@pytest.mark.parametrize("load", [0.5, 1, 2])
@pytest.mark.parametrize(
    ("w", "s"), [(1, 0), (0.7, 0.3), (1.02, 1), (-1, 0), (1j, 2 - 3j), (1, 1e-4j), (1.02j, 1 + 1j)]
)
def test_the_mm1_busy_period_has_its_closed_form(load, w, s):
    roots = np.roots([load, -(1 + load + s), w])
    G = passage_transform(bini2008.busy_queue(load, shape=1), w, s)
    assert_allclose(G, min(roots, key=abs), rtol=1e-7 if (load, w, s) == (1, 1, 0) else 1e-11)


@given(seeds)
def test_several_phases_agree_with_a_direct_solve_on_many_levels(seed):
    blocks, random = random_blocks(seed, 3, 4), np.random.default_rng(seed)
    delays = random.uniform(0.5, 2, blocks.shape)
    kernel = MarkovRenewal(lambda s: blocks * np.exp(-s * delays))
    w, s = np.exp(6j * random.random()), 0.4 + 5j * random.random()
    A = w * blocks * np.exp(-s * delays)
    inside = sum(np.kron(np.eye(50, k=k - 1), block) for k, block in enumerate(A))
    direct = np.linalg.solve(np.eye(150) - inside, np.eye(150, 3) @ A[0])[:3]
    assert_allclose(passage_transform(kernel, w, s), direct, atol=1e-12)


@pytest.mark.parametrize("shape", [0.5, 4, np.inf])
def test_simulated_busy_periods_have_the_computed_transform(shape):
    N, T = bini2008.simulate_busy_periods(0.7, shape, 100_000, seed=1)
    G = passage_transform(bini2008.busy_queue(0.7, shape), 0.9, 0.2 + 1j)
    assert_allclose(G, np.mean(0.9**N * np.exp(-(0.2 + 1j) * T)), atol=0.006)


def test_each_block_may_have_its_own_function():
    kernel = MarkovRenewal([lambda s: 0.5 * np.exp(-s), lambda s: 0.5 / (1 + s)])
    assert_allclose(passage_transform(kernel, 1, 1j), 0.5 * np.exp(-1j) / (1 - 0.5 / (1 + 1j)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MarkovRenewal([0.5, 0.5]), "use MG1"),
        (lambda: MarkovRenewal(lambda s: [0.7, 0.7]), "sums to 1.4"),
        (lambda: MarkovRenewal(lambda s: [np.exp(s), 0]).blocks(1), "'A0', row 1.*sign of s"),
        (lambda: MarkovRenewal(lambda s: [1] if s else [1, 0]).blocks(1), "must be 2 blocks"),
        (lambda: passage_transform(bini2008.busy_queue(), 1, -1), "real part"),
        (lambda: passage_transform(bini2008.busy_queue(), 2, 0), "diverges"),
        (lambda: passage_transform(bini2008.busy_queue(), 2, 1j), "within the radius"),
        (lambda: passage_transform(bini2008.poisson_chain()), "Expected a MarkovRenewal"),
    ],
)
def test_refusals_say_why(call, message):
    with pytest.raises(mam.ModelError, match=message):
        call()
