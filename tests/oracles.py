"""Answers that owe nothing to the solver: high precision, and large finite chains."""

import mpmath as mp
import numpy as np

DIGITS = 70


def as_floats(matrix):
    return np.array(matrix.tolist(), dtype=float)


def exact_blocks(chain, discount=1):
    """The chain's discrete-time blocks in mpmath, with rows that balance to every digit."""
    blocks = [mp.matrix(block.tolist()) for block in chain.blocks]
    clock = mp.mpf(max(-chain.blocks[1].diagonal())) if chain.time == "continuous" else 1
    for i in range(chain.phases):
        blocks[1][i, i] = 0
        leaving = mp.fsum(b[i, j] for b in blocks for j in range(chain.phases))
        blocks[1][i, i] = clock - leaving - mp.mpf(chain.shortfall[i])
    return [block * mp.mpf(discount) / clock for block in blocks]


def _doubling(down, local, up):
    one = mp.eye(down.rows)
    times = (one - local) ** -1
    L, H = times * down, times * up
    G, climb = L, H
    for step in range(130):
        times = (one - L * H - H * L) ** -1
        L, H = times * L * L, times * H * H
        term, climb = climb * L, climb * H
        G += term
        if step > 4 and mp.mnorm(term, "inf") < 1e-30 * mp.mnorm(G, "inf"):
            break
    return G


def exact_G_and_R(chain, discount=1):
    """G and R of a QBD, to 25 digits or more."""
    with mp.workdps(DIGITS):
        down, local, up = exact_blocks(chain, discount)
        G = _doubling(down, local, up)
        R = up * (mp.eye(chain.phases) - local - up * G) ** -1
        return as_floats(G), as_floats(R)


def error(computed, exact):
    """The largest error, relative to the largest entry."""
    return np.abs(computed - exact).max() / np.abs(exact).max()


def finite_stationary(matrix):
    """Solve a cut-off chain directly. A move that was cut off leaves the state as it is."""
    Q = matrix - np.diag(matrix.sum(axis=1))
    Q[:, 0] = 1
    return np.linalg.solve(Q.T, np.eye(len(Q))[0])


def assemble(levels, block):
    """The matrix whose block from level i to level j is ``block(i, j)``, or zero for None."""
    sizes = [len(block(i, i)) for i in range(levels)]
    starts = np.append(0, np.cumsum(sizes))
    matrix = np.zeros((starts[-1], starts[-1]))
    for i in range(levels):
        for j in range(levels):
            if (found := block(i, j)) is not None:
                matrix[starts[i] : starts[i + 1], starts[j] : starts[j + 1]] = found
    return matrix


def exact_series_solution(chain):
    """G of an MG1, or R of a GIM1, by Newton's method on all m^2 entries at once, from zero."""
    m, turned = chain.phases, chain.direction < 0
    with mp.workdps(DIGITS):
        blocks = [block.T if turned else block for block in exact_blocks(chain)]
        X = mp.zeros(m)
        for _ in range(150):
            powers = [X**k for k in range(len(blocks))]
            miss = sum((A * P for A, P in zip(blocks, powers, strict=True)), -X)
            if mp.mnorm(miss, 1) < 1e-50:
                return as_floats(X.T if turned else X)
            slope = np.eye(m * m, dtype=object)
            for k, block in enumerate(blocks):
                for j in range(k):
                    left, right = (block * powers[j]).tolist(), powers[k - 1 - j].T.tolist()
                    slope -= np.kron(np.array(left), np.array(right))
            step = mp.lu_solve(mp.matrix(slope.tolist()), [x for row in miss.tolist() for x in row])
            X += mp.matrix(np.reshape(list(step), (m, m)).tolist())
    raise AssertionError("the oracle did not converge")
