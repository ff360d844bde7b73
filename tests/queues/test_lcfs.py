from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mamlab import ModelError
from mamlab import queues as q
from mamlab.examples.he2003 import PRINTED_TABLE_2, example_6_1

# Recomputed independently, at the values of μ in Table 2.
RADIUS_R = [1, 1, 1, 0.9564, 0.8852, 0.7859, 0.6403, 0.4751]
JACOBIAN_AT_Y = [0.7939, 0.8912, 0.9981, 1.0091, 1.0259, 1.0539, 1.1097, 1.2133]

GAP = q.Discrete([0.3, 1], [0.4, 0.6])
# Type 2 only ever leads to phase 1, and several sums of services tie with gaps.
MIXED = q.LCFS(
    q.SemiMarkov([(1, 2, 1, GAP, 0.6), (1, 1, 2, 0.7, 0.4), (2, 1, 2, GAP, 1)]),
    [q.Discrete([0.2, 0.5], [0.5, 0.5]), q.Discrete([0.3, 0.8], [0.7, 0.3])],
)
MM = q.LCFS(q.Poisson([1, 0.5]), [q.Exponential(4), q.Exponential(1.5)])


def strings(longest):
    return [J for n in range(longest + 1) for J in product((1, 2), repeat=n)]


def regular(gap):
    return q.SemiMarkov({gap: [0.5, 0.5]})


def test_table_2_holds_but_for_its_loads_and_one_entry():
    queues = [example_6_1(mu) for mu in PRINTED_TABLE_2["mu"]]
    radii = [queue.verdict.radius_R for queue in queues]
    slopes = [queue.verdict.jacobian_at_Y for queue in queues]
    assert_allclose(radii, RADIUS_R, atol=6e-5)
    assert_allclose(slopes, JACOBIAN_AT_Y, atol=6e-5)
    assert_allclose(radii, PRINTED_TABLE_2["radius_R"], atol=1e-3)
    assert_allclose(slopes[1:], PRINTED_TABLE_2["jacobian_at_Y"][1:], atol=1e-3)
    assert queues[0].arrivals.rate == pytest.approx(17 / 52)
    loads = [17 / 52 * (0.7 * 1.96 + 0.3 * (5 - 3 * mu)) for mu in PRINTED_TABLE_2["mu"]]
    assert_allclose([queue.load for queue in queues], loads)


def test_the_threshold_has_a_load_well_below_one():
    below, above = example_6_1(0.503515), example_6_1(0.503517)
    assert (below.stable, above.stable) == (False, True)
    assert "load ρ: 0.79" in repr(below)
    assert "stable: False" in repr(below)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(0.1, 10), st.floats(0.1, 10)), min_size=1, max_size=4),
    st.floats(0.05, 0.999) | st.just(1.0) | st.floats(1.001, 3),
)
def test_the_exponential_queue_is_stable_below_load_one_with_a_product_form(pairs, load):
    shares, speeds = np.array(pairs).T
    loads = load * shares / shares.sum()
    queue = q.LCFS(q.Poisson(loads * speeds), [q.Exponential(speed) for speed in speeds])
    assert queue.load == pytest.approx(load)
    assert queue.stable == (load < 1)
    if load < 1:
        law = queue.queue_length()
        for J in [(), (1,), (len(loads), 1, 1)]:
            expected = (1 - load) * prod(loads[k - 1] for k in J)
            assert law.probability(J) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("queue", [example_6_1(0.9), MIXED, MM], ids=["paper", "mixed", "M/M"])
def test_the_distribution_agrees_with_the_events(queue):
    law, run = queue.queue_length(), queue.simulate(200_000, seed=1)
    found = run.frequencies(3)
    expected = [law.probability(J) for J in strings(3)]
    assert_allclose([found.get(J, 0) for J in strings(3)], expected, atol=0.005)
    assert run.seen.mean() == pytest.approx(law.mean, rel=0.04)
    assert len(run.seen) / run.elapsed == pytest.approx(queue.arrivals.rate, rel=0.01)


def test_a_run_worked_by_hand():
    arrivals = q.SemiMarkov([(1, 2, 1, 5, 1), (2, 1, 2, 1, 1)])
    run = q.LCFS(arrivals, [2, 3]).simulate(3, seed=2)
    assert run.types.tolist() == [1, 2, 1]
    assert run.times.tolist() == [5, 6, 9, 11, 11]
    assert run.kinds.tolist() == ["arrival", "arrival", "departure", "departure", "arrival"]
    assert [run.stack(event) for event in range(5)] == [(1,), (1, 2), (1,), (), (1,)]
    assert run.seen.tolist() == [0, 1, 0]
    assert (run.useful, run.lost, run.elapsed) == (5, 1, 11)
    with pytest.raises(ModelError, match="last event is number 4"):
        run.stack(5)


def test_ties_are_exact():
    def queue(short, long, first, second):
        moves = [(1, 1, k, gap, p) for k in (1, 2) for gap, p in [(short, 0.1), (long, 0.4)]]
        return q.LCFS(q.SemiMarkov(moves), [first, second])

    decimal, whole = queue(0.05, 0.3, 0.1, 0.2), queue(1, 6, 2, 4)
    missed = queue(0.05, 0.3, 0.1, Fraction(1, 5) + Fraction(1, 10**30))
    assert decimal.queue_length().mean == pytest.approx(whole.queue_length().mean, rel=1e-12)
    assert not missed.stable
    seen = [each.simulate(500, seed=0).seen.tolist() for each in (decimal, whole, missed)]
    assert seen[0] == seen[1] != seen[2]


def test_services_that_always_fit_leave_the_queue_empty():
    queue = q.LCFS(regular(2), [1, 2])
    assert queue.queue_length().probability(()) == pytest.approx(1)
    assert queue.simulate(50, seed=0).lost == 0


def test_services_that_never_fit_are_unstable():
    assert not q.LCFS(regular(1), [2, 3]).stable


def test_matrices_give_the_same_arrivals_as_moves():
    D = {1: [[0.3, 0], [0, 0]], 2: [[0, 0.7], [0, 0]], 5: [[0, 0], [1, 0]]}
    arrivals = q.SemiMarkov({t: np.multiply.outer([0.7, 0.3], block) for t, block in D.items()})
    assert_allclose(arrivals.D, example_6_1(0.5).arrivals.D)
    assert_allclose(arrivals.rates, np.array([0.7, 0.3]) * 17 / 52)


def test_pairs_that_never_occur_are_not_phases():
    assert MIXED.phases == ((1, 2), (2, 1))


MANY = q.Discrete(np.random.default_rng(0).uniform(1, 1.1, 300), np.full(300, 1 / 300))
REFUSALS = {
    "limit of 2,000 strings": lambda: q.LCFS(regular(1e9), [1e-9, 1]),
    "exact sums": lambda: q.LCFS(q.SemiMarkov({6: [1]}), MANY).chain,
    "type 2 is Exponential": lambda: q.LCFS(regular(2), [1, q.Exponential(1)]),
    "type 1 is Deterministic": lambda: q.LCFS(q.Poisson([1]), [0.5]),
    "type 1 can be 0": lambda: q.LCFS(regular(2), [q.Discrete([0, 1], [0.5, 0.5]), 1]),
    "each type: 2, not 1": lambda: q.LCFS(regular(2), [1]),
    "SemiMarkov or Poisson": lambda: q.LCFS(q.Exponential(1), [1]),
    "not stable": lambda: example_6_1(0.5).queue_length(),
    "phase 1 sum to 0.9,": lambda: q.SemiMarkov([(1, 1, 1, 1, 0.9)]),
    "phase 2 sum to 0,": lambda: q.SemiMarkov([(1, 2, 1, 1, 1)]),
    "reducible": lambda: q.SemiMarkov([(1, 2, 1, 1, 1), (2, 2, 1, 1, 1)]),
    "Type 1 never arrives": lambda: q.SemiMarkov([(1, 1, 2, 1, 1)]),
    "Type 2 never arrives": lambda: q.Poisson([1, 0]),
    "gap of move 1": lambda: q.SemiMarkov([(1, 1, 1, 0, 1)]),
    "phase of move 1": lambda: q.SemiMarkov([(0, 0, 1, 1, 1)]),
    "Move 1 must be": lambda: q.SemiMarkov([(1, 1, 1)]),
    "negative": lambda: q.SemiMarkov({1: [1.5, -0.5]}),
    "no moves": lambda: q.SemiMarkov([]),
    "from 0 to 1": lambda: example_6_1(1.5),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(ModelError, match=message):
        REFUSALS[message]()
