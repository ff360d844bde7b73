import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import expm
from scipy.optimize import brentq

import mamlab as mam
from mamlab import queues as q

D0 = np.array([[-1.0, 0.2], [0.3, -6.0]])
D1 = np.array([[0.5, 0.3], [1.0, 4.7]])
IDLE = pytest.mark.parametrize("idle", ["running", "frozen"])


def test_m_m_1():
    queue, times = q.GIMAP1(q.Exponential(3), -4, 4), np.array([0, 0.3, 5, 400])
    for at in ("arrivals", "any time"):
        assert_allclose(queue.queue_length(at).marginal(9), 0.25 * 0.75 ** np.arange(9))
    wait = queue.waiting_time()
    assert_allclose(wait.tail(times), 0.75 * np.exp(-times), rtol=1e-10)
    assert_allclose([wait.mean, wait.moment(3), wait.decay_rate], [0.75, 4.5, 1])
    assert wait.tail([-1, 1e308, np.inf]).tolist() == [1, 0, 0]


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (q.Deterministic, lambda s: np.exp(-s)),
        (lambda mean: q.Erlang(3, 3 / mean), lambda s: (1 + s / 3) ** -3),
        (lambda mean: stats.gamma(0.25, scale=4 * mean), lambda s: (1 + 4 * s) ** -0.25),
        (lambda mean: stats.uniform(0, 2 * mean), lambda s: -np.expm1(-2 * s) / (2 * s)),
    ],
)
def test_gi_m_1_in_any_unit_of_time(law, transform, unit):
    sigma = brentq(lambda z: transform(1.25 * (1 - z)) - z, 0, 0.999, xtol=1e-15)
    queue = q.GIMAP1(law(unit), -1.25 / unit, 1.25 / unit)
    geometric = (1 - sigma) * sigma ** np.arange(6)
    assert_allclose(mam.stationary(queue.chain).marginal(6), geometric, rtol=1e-10)
    assert_allclose(queue.queue_length("any time").marginal(7), [0.2, *(0.8 * geometric)])
    assert_allclose(queue.waiting_time().mean, unit * sigma / (1.25 * (1 - sigma)), rtol=1e-10)


def test_blocks_are_those_of_the_counting_process():
    counting = np.kron(np.eye(12), D0) + np.kron(np.eye(12, k=1), D1)
    exact = np.hsplit(expm(0.7 * counting)[:2], 12)
    assert_allclose(q.gi_map_1(q.Deterministic(0.7), D0, D1).blocks[:12], exact, atol=1e-14)


@IDLE
@pytest.mark.parametrize("tolerance", [0.5, 1e-3, 1e-8])
def test_dropped_bounds_the_change_in_every_row(tolerance, idle):
    law = q.Exponential(1)
    cut, whole = (q.gi_map_1(law, D0, D1, tolerance=t, idle=idle) for t in (tolerance, None))
    change = np.abs(cut.corner(70) - whole.corner(70)).sum(axis=1).max() / 2
    assert 0 < change <= cut.dropped <= tolerance


@IDLE
@pytest.mark.parametrize(
    "law", [q.Deterministic(0.6), q.Hyperexponential([0.3, 0.7], [1, 3]), stats.lognorm(1.2)]
)
def test_closed_forms_match_the_solved_chain(law, idle):
    queue = q.GIMAP1(law, D0, D1, idle=idle)
    solved, closed = mam.stationary(queue.chain), queue.queue_length()
    for level in (0, 1, 7):
        assert_allclose(closed.level(level), solved.level(level), rtol=1e-10)
    assert queue.residual() < 1e-13 < queue.residual(0.9 * queue.R)


@IDLE
def test_time_averages_match_the_qbd(idle):
    law = q.PhaseType([0.4, 0.6], [[-3, 2], [1, -2.5]])
    solved = mam.stationary(q.map_map_1(law, q.MAP(D0, D1), idle=idle))
    closed = q.GIMAP1(law, D0, D1, idle=idle).queue_length("any time")
    for level in (0, 1, 7):
        assert_allclose(closed.level(level), solved.level(level).reshape(2, 2).sum(axis=0))


def test_ph_ph_1_against_pollaczek_and_khinchine():
    service = q.Hyperexponential([0.2, 0, 0.8], [1, 2, 4])
    wait = 2 * (service.variance + service.mean**2) / (2 * (1 - 2 * service.mean))
    for build in (q.ph_ph_1, q.map_map_1):
        length = mam.stationary(build(q.Exponential(2), service))
        assert_allclose(length.mean, 2 * (wait + service.mean))
    process = q.MAP.renewal(service)
    queue = q.GIMAP1(q.Exponential(2), process.D0, process.D1, idle="frozen")
    assert_allclose(queue.waiting_time().mean, wait)


@IDLE
@pytest.mark.parametrize("law", [q.Deterministic(0.9), stats.pareto(1.8, scale=0.6)])
def test_waits_against_the_simulation(law, idle):
    queue, times = q.GIMAP1(law, D0, D1, idle=idle), np.array([0, 0.5, 2])
    waits, exact = queue.simulate_waits(120_000, seed=3), queue.waiting_time()
    batches = np.column_stack([waits, waits[:, None] > times]).reshape(40, -1, 4).mean(axis=1)
    error = batches.mean(axis=0) - [exact.mean, *exact.tail(times)]
    assert (np.abs(error) < 4 * batches.std(axis=0) / 40**0.5).all()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 4), st.floats(0.2, 0.98))
def test_theorem_7_2(seed, m, load):
    rng = np.random.default_rng(seed)
    quiet, events = rng.random((2, m, m)) ** 2 + 0.01
    quiet -= np.diag((quiet + events).sum(axis=1))
    chances, times = rng.dirichlet(np.ones(3)), rng.random(3) + 0.05
    times /= chances @ times * q.MAP(quiet, events).rate * load
    a, b = (
        q.GIMAP1(q.Discrete(values, chances), quiet, events)
        for values in (times, times * (1.001 + rng.random(3)))
    )
    assert a.radius_R > b.radius_R
    assert (a.waiting_matrix > b.waiting_matrix).all()
    assert a.radius_Q <= a.radius_bound().Q
    assert a.radius_R <= a.radius_bound().R


def test_Q_solves_7_4():
    queue = q.GIMAP1(q.Deterministic(0.6), D0, D1, xi=8)
    image = np.eye(2) + (D0 + expm(0.6 * 8 * (queue.Q - np.eye(2))) @ D1) / 8
    assert_allclose(queue.Q, image, atol=1e-14)


def test_7_5_holds_as_corrected_and_not_as_printed():
    queue = q.GIMAP1(q.Deterministic(0.6), D0, D1)
    assert_allclose(queue.radius_from_Q(), queue.radius_R, rtol=1e-12)
    assert abs(queue.law.transform(queue.radius_Q) - queue.radius_R) > 0.1


def test_the_printed_step_ii_stops_below_the_radius():
    queue = q.GIMAP1(q.Deterministic(0.6), D0, D1)
    bound = queue.radius_bound()
    printed = next(t for t, radius in bound.trials if radius >= t)
    assert printed < queue.radius_Q <= bound.Q < 1


@pytest.mark.parametrize("rate", [4, 5])
def test_an_unstable_queue_has_R_but_no_distribution(rate):
    queue = q.GIMAP1(q.Exponential(rate), -4, 4)
    assert_allclose([queue.radius_R, queue.radius_bound().Q], 1)
    for ask in (queue.queue_length, queue.waiting_time, lambda: queue.waiting_matrix):
        with pytest.raises(mam.ModelError, match="unstable"):
            ask()


def test_an_unreachable_tolerance_is_refused():
    with pytest.raises(mam.ModelError, match="too heavy"):
        q.gi_map_1(stats.pareto(1.2), D0, D1, tolerance=1e-12)


@pytest.mark.parametrize("law", [q.Exponential(2), stats.expon(scale=0.5)])
def test_a_divergent_exponential_form_is_refused(law):
    with pytest.raises(mam.ModelError, match="infinite"):
        q.GIMAP1(law, D0, D1).exponential_form(np.full((2, 2), 5))


def test_a_light_load_keeps_its_long_falls():
    chain = q.gi_map_1(q.Deterministic(1500), -1, 1)
    assert chain.dropped < 1e-15
    assert_allclose(mam.classify(chain).drift, 1 - 1500)
