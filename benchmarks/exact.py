"""Oracles for the sweep, in 320-bit arithmetic. They share no code with the solver."""

from functools import cached_property

import numpy as np
from flint import arb, arb_mat, ctx
from scipy.sparse.csgraph import connected_components

ctx.prec = 320
# Killing this share of each step keeps every inverse finite, and changes no digit that matters.
_KILLED = arb(10) ** -75


def floats(matrix: arb_mat) -> np.ndarray:
    return np.array([float(x) for x in matrix.entries()]).reshape(matrix.nrows(), -1)


def eye(size: int) -> arb_mat:
    return arb_mat(np.eye(size).tolist())


def solve(matrix: arb_mat, known: arb_mat) -> arb_mat:
    return matrix.mid().solve(known.mid(), algorithm="approx").mid()


def total(matrix: arb_mat) -> arb:
    return sum(matrix.entries()).mid()


def perron(matrix: arb_mat) -> tuple[arb, arb_mat]:
    """The Perron root and left vector of an irreducible matrix, by repeated squaring."""
    power = matrix + eye(matrix.nrows()) * total(matrix)
    for step in range(150):
        power = (power * power).mid()
        if step % 10 == 9:
            power = (power / total(power)).mid()
    left = arb_mat([[1] * matrix.nrows()]) * power
    return (total(left * matrix) / total(left)).mid(), (left / total(left)).mid()


def first_passage(down: arb_mat, local: arb_mat, up: arb_mat) -> tuple[arb_mat, arb_mat]:
    """G and R of a QBD, by logarithmic reduction."""
    one, kept = eye(down.nrows()), (1 - _KILLED).mid()
    down, local, up = down * kept, local * kept, up * kept
    G = L = solve(one - local, down)
    climb = H = solve(one - local, up)
    for step in range(140):
        stay = one - L * H - H * L
        L, H = solve(stay, L * L), solve(stay, H * H)
        term, climb = (climb * L).mid(), (climb * H).mid()
        G = (G + term).mid()
        if step > 5 and float(total(term)) < 1e-60:
            break
    return G, (up * solve(one - local - up * G, one)).mid()


class Exact:
    """The truth about one chain with levels and the default boundary."""

    def __init__(self, chain) -> None:
        self.chain, self.m = chain, chain.phases
        self.clock = max(-chain.blocks[1].diagonal().min(), 0) or 1.0
        rates = [arb_mat(block.tolist()) for block in chain.blocks]
        for i in range(self.m):
            rates[1][i, i] = 0
            leaving = sum(block[i, j] for block in rates for j in range(self.m))
            rates[1][i, i] = (self.clock - leaving - arb(chain.shortfall[i])).mid()
        self.blocks = [(block / self.clock).mid() for block in rates]
        self.run = max(len(rates) - 2, 1)

    def at(self, z: arb) -> arb_mat:
        return sum(
            (block * z**k for k, block in enumerate(self.blocks)), arb_mat(self.m, self.m)
        ).mid()

    def _grouped(self, source: int, target: int) -> arb_mat:
        """The block between two runs of levels. A move to below level 0 ends there."""
        m, run = self.m, self.run
        matrix = arb_mat(run * m, run * m)
        for level in range(run):
            for k, block in enumerate(self.blocks):
                end = max(source * run + level + self.chain.direction * (k - 1), 0)
                if end // run == target:
                    for i, j in np.ndindex(m, m):
                        matrix[level * m + i, end % run * m + j] += block[i, j]
        return matrix

    @cached_property
    def _runs(self) -> tuple[arb_mat, arb_mat]:
        return first_passage(*(self._grouped(2, target) for target in (1, 2, 3)))

    @property
    def G(self) -> np.ndarray:
        return floats(self._runs[0])[: self.m, -self.m :]

    @property
    def R(self) -> np.ndarray:
        return floats(self._runs[1])[-self.m :, : self.m]

    @cached_property
    def drifts(self) -> list[float]:
        """In each closed class, the drift as a share of all the movement of the level."""
        moves = self.chain.blocks.clip(0).sum(axis=0) > 0
        labels, shares = connected_components(moves, connection="strong")[1], []
        for label in set(labels):
            inside = np.flatnonzero(labels == label).tolist()
            if moves[inside][:, labels != label].any():
                continue
            parts = [arb_mat([[b[i, j] for j in inside] for i in inside]) for b in self.blocks]
            law = perron(sum(parts[1:], parts[0]))[1]
            flows = [(k - 1) * total(law * part) for k, part in enumerate(parts)]
            shares.append(
                float(self.chain.direction * sum(flows) / (sum(map(abs, flows)) + _KILLED))
            )
        return shares

    def stationary(self) -> tuple[np.ndarray, float]:
        """The probabilities of the first three runs of levels, by phase, and the mean level."""
        R, size = self._runs[1], self.run * self.m
        system = (self._grouped(0, 0) + R * self._grouped(1, 0) - eye(size)).transpose()
        visits = solve(eye(size) - R, eye(size))
        weights = visits * arb_mat([[1]] * size)
        for j in range(size):
            system[0, j] = weights[j, 0]
        ground = solve(system, arb_mat(np.eye(size)[:, :1].tolist())).transpose()
        within = arb_mat([[index // self.m] for index in range(size)])
        mean = total(ground * R * visits * visits) * self.run + total(ground * visits * within)
        first = [floats(ground * R**n) for n in range(3)]
        return np.reshape(first, (-1, self.m)), float(mean)

    def tangent(self, guess: float) -> tuple[arb, arb]:
        """The z at which z / θ(z) peaks, and the peak, by Newton's method on differences."""
        z, h = arb(guess), arb(10) ** -22
        for _ in range(3):
            low, middle, high = (x / perron(self.at(x))[0] for x in (z * (1 - h), z, z * (1 + h)))
            step = ((high - low) / (2 * (high - 2 * middle + low)) * h).mid()
            z = (z * (1 - step)).mid()
            if abs(float(step)) < 1e-14:
                break
        return z, middle.mid()

    def quasi_stationary(self, sigma: arb) -> np.ndarray:
        """Levels 1 to 4 of a QBD's law, from the solution ``z^n u - u R^n`` just beside z0."""
        z = ((1 + arb(10) ** -19) / sigma).mid()
        down, local, up = self.blocks
        root, u = perron((up + local * z + down * z**2).mid())
        R = first_passage(*(block * (z / root) for block in (down, local, up)))[1]
        mass = z / (1 - z) - total(u * R * solve(eye(self.m) - R, eye(self.m)))
        return np.vstack([floats((u * z**n - u * R**n) / mass) for n in range(1, 5)])

    def reversal(self, guess: float) -> tuple[float, np.ndarray]:
        """The zero near ``guess`` with a positive left vector, and the dual's blocks there."""
        z, h = arb(guess), arb(10) ** -30
        root, u = perron(self.at(z))
        for _ in range(2 * (guess != 1)):
            slope = (perron(self.at(z * (1 + h)))[0] - root) / (z * h)
            z = (z - (root - z) / (slope - 1)).mid()
            root, u = perron(self.at(z))
        w = floats(u)[0]
        turned = [floats(b * z ** (k - 1)).T * (w / w[:, None]) for k, b in enumerate(self.blocks)]
        return float(z), np.array(turned)

    def passages(self, count: int) -> np.ndarray:
        """G_1 to G_count, by pushing the law of the level forward."""
        m, terms = self.m, []
        law = {1: eye(m)}
        for step in range(count):
            moved: dict[int, arb_mat] = {}
            for level, block in law.items():
                for k, move in enumerate(self.blocks[: count - step - level + 1]):
                    moved[level + k - 1] = moved.get(level + k - 1, arb_mat(m, m)) + block * move
            terms.append(floats(moved.pop(0, arb_mat(m, m))))
            law = moved
        return np.array(terms)
