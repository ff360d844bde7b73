import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mamlab as mam
from tests.generated import generator, qbd, seeds


def thin_chain(seed, side, rank=4, lean=2.0, density=1.0, coupling=1.0, orders=0, m=100):
    """``coupling`` weakens the moves between two halves, and ``orders`` spreads the rates."""
    random = np.random.default_rng(seed)

    def draw(*shape):
        values = random.random(shape) * (random.random(shape) < density)
        return values * 10 ** random.uniform(-orders, 0, shape)

    blocks = draw(3, m, m)
    blocks[1] += 0.1 * np.roll(np.eye(m), 1, axis=1)
    blocks[side] = draw(m, rank) @ draw(rank, m)
    half = np.arange(m) < m // 2
    blocks *= np.where(half[:, None] == half, 1, coupling)
    blocks[0] *= lean * blocks[2].sum() / blocks[0].sum()
    return qbd(generator(blocks))


@pytest.mark.parametrize("side", [0, 2])
def test_a_block_of_low_rank_takes_the_short_route(side):
    chain, seen = thin_chain(1, side), []
    for solve in mam.solve_G, mam.solve_R:
        found = solve(chain, callback=lambda _, X: seen.append(X))
        assert found.method == "low-rank"
        assert_allclose(found.matrix, solve(chain, "logarithmic-reduction").matrix, rtol=1e-12)
        assert_allclose(seen[-1], found.matrix, rtol=1e-10)
    assert mam.solve_R(thin_chain(1, side, rank=40)).method == "cyclic-reduction"


@settings(max_examples=15)
@given(
    seeds,
    st.sampled_from([0, 2]),
    st.integers(1, 8),
    st.sampled_from([0.5, 1.0, 1.02, 3.0]),
    st.sampled_from([0.1, 1.0]),
    st.sampled_from([1.0, 1e-4, 1e-11, 0.0]),
    st.sampled_from([0, 8]),
)
def test_whichever_route_it_takes_keeps_every_entry(
    seed, side, rank, lean, density, coupling, orders
):
    chain = thin_chain(seed, side, rank, lean, density, coupling, orders)
    expected = mam.solve_G(chain, "logarithmic-reduction").matrix
    assert_allclose(mam.solve_G(chain).matrix, expected, rtol=1e-9, atol=1e-25)
    assert_allclose(mam.solve_G(chain).matrix, expected, rtol=0, atol=1e-13)
