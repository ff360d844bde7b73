"""Chains for the tests: seeded random ones, and the hard cases by name."""

from itertools import product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import brentq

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


AWKWARD = [
    *("dense", "sparse", "periodic", "reducible", "nearly null", "null", "stiff"),
    *("zero block", "rank one", "one phase", "substochastic"),
]


def awkward_chain(seed):
    """The kind of awkwardness, and a small chain that has it."""
    random, kind = np.random.default_rng(seed), AWKWARD[seed % len(AWKWARD)]
    shape = [mam.QBD, mam.MG1, mam.GIM1][random.integers(3)]
    m = 1 if kind == "one phase" else int(random.integers(2, 6))
    count = 3 if shape is mam.QBD else int(random.integers(3, 7))
    B = random.random((count, m, m)) * random.random((count, m, 1))
    if kind == "sparse" or random.random() < 0.25:
        B *= random.random(B.shape) < 0.4
    if kind == "periodic":
        period, (k, i, j) = random.integers(2, m + 1), np.indices(B.shape)
        B = (B + 0.01) * ((i + k - 1 - j) % period == 0)
    elif kind == "reducible":
        c = np.sort(random.integers(0, 3, m))
        B *= c[:, None] <= c if random.random() < 0.5 else (c[:, None] == c) | (c[:, None] == 0)
    elif kind == "stiff":
        B = (B > 0) * 10 ** random.uniform(-6, 6, B.shape)
    elif kind == "zero block":
        B[random.integers(count)] = 0
    elif kind == "rank one":
        B[random.choice([0, count - 1])] = np.outer(random.random(m), random.random(m))
    B[0] *= 10 ** random.uniform(-0.5, 1.3)
    if "null" in kind:
        B = np.round(B * 64) / 64
        B[0] = sum((k - 1) * B[k][:, random.permutation(m)] for k in range(2, count))
        B[0] *= 1 + (kind != "null") * random.choice([-1, 1]) * 10 ** random.uniform(-12, -3)
    if kind in ("stiff", "null") or (kind != "substochastic" and random.random() < 0.4):
        np.fill_diagonal(B[1], 0)
        return kind, shape.from_blocks(generator(B), time="continuous")
    B[1] += np.diag(B.sum(axis=(0, 2)) == 0)
    B /= B.sum(axis=(0, 2))[:, None]
    if kind == "substochastic":
        B *= 1 - (random.random((m, 1)) < 0.6) * 10 ** random.uniform(-11, -0.3)
    return kind, shape.from_blocks(B, time="discrete")


def blocks_at(load, m, count, density, thin=None):
    """Blocks whose leaps carry ``load`` times the traffic of A0. Block ``thin`` has rank 10."""
    random = np.random.default_rng(m + count)
    blocks = random.random((count, m, m)) * random.uniform(0.2, 1, (count, m, 1))
    blocks *= random.random(blocks.shape) < density
    blocks[:3] += 0.1 * np.roll(np.eye(m), 1, axis=1)
    if thin is not None:
        columns = random.random((10, m)) * (random.random((10, m)) < density)
        blocks[thin] = random.random((m, 10)) * random.uniform(0.2, 1, (m, 1)) @ columns

    def scaled(log_weight):
        A = np.concatenate([blocks[:1] * np.exp(log_weight), blocks[1:]])
        return A / A.sum(axis=(0, 2))[:, None]

    def excess(log_weight):
        A = scaled(log_weight)
        system = A.sum(axis=0).T - np.eye(m)
        system[0] = 1
        traffic = A.sum(axis=2) @ np.linalg.solve(system, np.eye(m)[0])
        return np.arange(count - 1) @ traffic[1:] - load * traffic[0]

    return scaled(brentq(excess, -10, 15))


def all_strings(K, longest):
    return [J for n in range(longest + 1) for J in product(range(1, K + 1), repeat=n)]


def random_tree(seed, K, m, longest, climb=0.15, leak=0.0):
    """Each length of string carries a fixed share of every row, so (2.1) holds but (5.6) not."""
    random, blocks = np.random.default_rng(seed), {}
    for J in all_strings(K, longest):
        row = random.random((K, m, m))
        row *= ((1 - climb - leak) / longest if J else climb) / row.sum(axis=(0, 2))[:, None]
        blocks |= {(J, k + 1): row[k] for k in range(K)}
    return mam.TreeChain(blocks)
