"""Chains for the tests: seeded random ones, and the hard cases by name."""

import numpy as np
from hypothesis import strategies as st

import mamlab as mam

seeds = st.integers(0, 2**32 - 1)


def random_blocks(seed, phases, count=3, lean=1.0, density=1.0):
    """Stochastic irreducible blocks with uneven row sums. ``lean`` above 1 favours block 0."""
    random = np.random.default_rng(seed)
    blocks = random.random((count, phases, phases)) * random.uniform(0.3, 1, (count, phases, 1))
    blocks *= random.random(blocks.shape) < density
    ring = 0.05 * np.roll(np.eye(phases), 1, axis=1)
    blocks[[0, 1, 2]] += ring
    blocks[2:] *= 0.7 ** np.arange(count - 2)[:, None, None]
    blocks[0] *= lean * (np.arange(count - 1) @ blocks[1:].sum(axis=(1, 2))) / blocks[0].sum()
    return blocks / blocks.sum(axis=(0, 2))[:, None]


def generator(blocks):
    """The same off-diagonal entries as rates, with the diagonal that balances them."""
    blocks = np.array(blocks, dtype=float)
    blocks[1] -= np.diag(blocks.sum(axis=(0, 2)))
    return blocks


def qbd(blocks):
    return mam.QBD.from_blocks(blocks)


@st.composite
def qbds(draw, leans=(0.3, 0.6, 2.0, 4.0)):
    blocks = random_blocks(
        draw(seeds),
        draw(st.integers(1, 5)),
        lean=draw(st.sampled_from(leans)),
        density=draw(st.sampled_from([0.3, 1.0])),
    )
    return qbd(generator(7 * blocks) if draw(st.booleans()) else blocks)


def _symmetric(nudge):
    down, local, _ = random_blocks(3, 3)
    return qbd(generator([down * (1 + nudge), local, down]))


def _stiff(seed):
    return qbd(generator(10 ** np.random.default_rng(seed).uniform(-6, 6, (3, 3, 3))))


CYCLE = np.roll(np.eye(3), 1, axis=1)
SLOW = 1e-11 * np.array([[0, 1], [3, 0]])
TO_OTHERS = [[0, 1, 1, 1], [0] * 4, [0] * 4, [0] * 4]
HARD = {
    "positive recurrent": qbd(random_blocks(1, 4, lean=2)),
    "transient": qbd(random_blocks(2, 4, lean=0.5)),
    "nearly null, recurrent": _symmetric(1e-9),
    "nearly null, transient": _symmetric(-1e-9),
    "null": _symmetric(0),
    "periodic": qbd([0.7 * CYCLE, 0 * CYCLE, 0.3 * CYCLE.T]),
    "periodic and null": qbd([0.5 * CYCLE, 0 * CYCLE, 0.5 * CYCLE.T]),
    "stiff": _stiff(1),
    "stiff again": _stiff(4),
    "slow environment": qbd(generator([np.diag([1, 9]), SLOW, np.diag([2, 1])])),
    "slow overload": qbd(generator([np.diag([1, 2]), SLOW, np.diag([2, 1])])),
    "reducible": qbd(generator([np.diag([1, 3, 1, 2]), TO_OTHERS, np.diag([5, 1, 2, 2])])),
    "long way down": qbd(
        [np.diag([0] * 5 + [0.9]), np.zeros((6, 6)), np.eye(6, k=1) + 0.1 * np.eye(6, k=-5)]
    ),
    "substochastic": qbd(0.9 * random_blocks(5, 3)),
    "barely substochastic": qbd((1 - 1e-11) * np.array([0.5 * CYCLE, 0 * CYCLE, 0.5 * CYCLE])),
}


@st.composite
def long_jumps(draw, leans=(0.4, 0.7, 1.5, 3.0)):
    """Blocks for an MG1 or a GIM1, as probabilities or as rates."""
    sizes = draw(st.integers(1, 4)), draw(st.integers(3, 6))
    lean, density = draw(st.sampled_from(leans)), draw(st.sampled_from([0.3, 1.0]))
    blocks = random_blocks(draw(seeds), *sizes, lean=lean, density=density)
    return generator(7 * blocks) if draw(st.booleans()) else blocks


def _balanced(nudge):
    _, local, one, two = np.round(64 * random_blocks(3, 2, 4))
    return generator([(one + 2 * two)[:, ::-1] * (1 + nudge), local, one, two])


def _stiff_series(seed):
    return generator(10 ** np.random.default_rng(seed).uniform(-6, 6, (4, 2, 2)))


SWAP, NONE = np.array([[0, 1], [1, 0]]), np.zeros((2, 2))
HARD_SERIES = {
    "falling": random_blocks(1, 2, 5, lean=2),
    "rising": random_blocks(2, 2, 5, lean=0.5),
    "barely falling": _balanced(1e-9),
    "barely rising": _balanced(-1e-9),
    "null": _balanced(0),
    "periodic": [0.5 * SWAP, NONE, 0.25 * SWAP, 0.25 * np.eye(2)],
    "periodic and null": [0.625 * SWAP, NONE, 0.125 * SWAP, 0.25 * np.eye(2)],
    "stiff": _stiff_series(1),
    "stiff again": _stiff_series(2),
    "slow environment": generator([np.diag([1, 19]), SLOW, np.diag([2, 1]), np.eye(2)]),
    "reducible": generator([np.diag([1, 5]), [[0, 1], [0, 0]], np.diag([2, 1]), np.eye(2)]),
    "substochastic": 0.9 * random_blocks(5, 2, 4),
    "never A0": [NONE, 0.5 * SWAP, 0.25 * SWAP, 0.25 * SWAP],
}
