"""Pointwise cyclic reduction (Bini and Meini 1997), for any number of blocks.

Each step removes every second level. What is left has two power series, ``hat`` for the first
level and ``D`` for the others, and with ``K = (I - D_odd)^-1 D_even`` they become::

    hat <- hat_even + hat_odd K        D <- z D_odd + D_even K

These are evaluated at roots of unity and interpolated. Then ``G ~ (I - hat[0])^-1 A0``.
"""

import numpy as np
from scipy import fft

from mamlab.numerics.arrays import EPS, TINY, Array, norm
from mamlab.solvers.solution import Progress

# An array of values takes 8 bytes for each root and entry, and a step holds about twenty.
_MOST_VALUES = 2**21
_SHRINK, _SHRINKINGS = 0.9, 6


def most_roots(phases: int) -> int:
    """The default cap on the size of an FFT, which holds a step to about 350 MB."""
    return max(8, min(2**14, 2 ** ((_MOST_VALUES // phases**2).bit_length() - 1)))


def cyclic_reduction(blocks: Array, progress: Progress[Array], tolerance: float, cap: int) -> Array:
    """The solution of ``X = A0 + A1 X + ...`` with the least spectral radius."""
    identity = np.eye(blocks.shape[1])
    D, hat, shifted = blocks, blocks[1:], bool(blocks.min() < 0)
    G = np.linalg.solve(identity - hat[0], blocks[0])
    while True:
        for _ in range(_SHRINKINGS):
            if (reduced := _step(D, hat, progress, cap, shifted)) or not shifted:
                break
            # A shift can put a pole inside the unit circle. A smaller one gives the same hat[0].
            D, hat = D * _radii(len(D)) / _SHRINK, hat * _radii(len(hat))
        if reduced is None:
            raise progress.failure(f"needs more than max_roots = {cap} roots of unity")
        D, hat = reduced
        times = np.linalg.inv(identity - hat[0])
        G, previous = times @ blocks[0], G
        change = norm(G - previous) / (norm(G) + TINY)
        # What is missing from hat[0] is a climb by the later terms, then a fall by D[0].
        fall = np.linalg.solve(identity - D[1], D[0])
        missing = norm(np.abs(times) @ np.abs(hat[1:]).sum(axis=0) @ np.abs(fall))
        # A first change of zero may only mean that the way down is long.
        explored = missing <= 1e3 * tolerance or 2 ** len(progress.history) > len(G) * len(blocks)
        done = missing <= tolerance or (change <= tolerance and explored)
        if progress.step(change, done, G.copy):
            return G


def _radii(count: int) -> Array:
    return np.float_power(_SHRINK, np.arange(count)).reshape(-1, 1, 1)


def _step(
    D: Array, hat: Array, progress: Progress[Array], cap: int, shifted: bool
) -> tuple[Array, Array] | None:
    """One reduction, with as few roots as will interpolate it to rounding error, if any will."""
    m, length = D.shape[1], (max(len(D), len(hat)) + 1) // 2
    parts = np.zeros((length, 4, m, m))
    for k, part in enumerate((D[0::2], hat[1::2], D[1::2], hat[0::2])):
        parts[: len(part), k] = part
    size = max(4, 1 << (length - 1).bit_length())
    values, miss = None, np.inf
    while size <= cap:
        # The blocks are real, so half of the roots are the conjugates of the others.
        z = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
        at_roots = fft.rfft(parts, size, axis=0)
        if values is None:
            values = _reduce(at_roots, z)
        else:
            known, values = values, np.empty((len(z), 2, m, m), complex)
            values[0::2], values[1::2] = known, _reduce(at_roots[1::2], z[1::2])
        series = fft.irfft(values, size, axis=0)

        # Halfway between two roots, every term that was folded onto a lower one changes sign.
        powers = np.exp(-1j * np.pi * np.arange(size) / size)
        between = _at(parts, powers)
        exact = _reduce(between[None], powers[1:2])[0]
        miss, before = norm(_at(series, powers) - exact), miss
        terms = np.abs(series).sum(axis=3).max(axis=2)
        noise = EPS * max(1.0, norm(np.linalg.inv(np.eye(m) - between[2]))) * max(1.0, terms.max())
        # A small miss that more roots do not reduce is rounding error too.
        if miss <= 16 * noise or before / 2 <= miss <= 1e4 * noise:
            progress.roots.append(size)
            real = terms > max(noise, miss / 16) / 2
            real[1, 0] = real[0, 1] = True
            ends = size - real[::-1].argmax(axis=0)
            return series[: ends[0], 0], series[: ends[1], 1]
        if shifted and size >= 16 * length and miss > max(before / 2, 1e-3):
            break
        size *= 2
    return None


def _reduce(parts: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The new D and hat at each point, from D_even, hat_odd, D_odd and hat_even there."""
    points, _, m, _ = parts.shape
    K = np.linalg.solve(np.eye(m) - parts[:, 2], parts[:, 0])
    values = (parts[:, :2].reshape(points, 2 * m, m) @ K).reshape(points, 2, m, m)
    values[:, 0] += z[:, None, None] * parts[:, 2]
    values[:, 1] += parts[:, 3]
    return values


def _at(series: Array, powers: np.ndarray) -> np.ndarray:
    flat, powers = series.reshape(len(series), -1), powers[: len(series)]
    return (powers.real.copy() @ flat + 1j * (powers.imag.copy() @ flat)).reshape(series.shape[1:])
