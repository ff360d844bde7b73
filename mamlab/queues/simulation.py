"""The GI/MAP/1 queue, one event at a time, with no blocks and no R."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
from scipy.linalg import expm

from mamlab.numerics.arrays import Array
from mamlab.queues.process import MAP

# An idle time with more moves than this is crossed in one draw.
_MOST_IDLE_MOVES = 200


def waits(gaps: Array, service: MAP, idle: str, rng: np.random.Generator) -> Array:
    """The wait of each customer, given the time from each arrival to the next."""
    m, outflow = len(service.D0), (-service.D0.diagonal()).tolist()
    moves = np.hstack([np.maximum(service.D0, 0), service.D1]).cumsum(axis=1)
    choices = (moves / moves[:, -1:]).tolist()
    draws, long_idle = _draws(rng), _MOST_IDLE_MOVES / service.clock
    phase, wait, found = int(rng.choice(m, p=service.theta)), 0.0, []
    for gap in gaps.tolist():
        found.append(wait)
        served = 0
        while not served:
            hold, choice = next(draws)
            wait += hold / outflow[phase]
            served, phase = divmod(bisect_right(choices[phase], choice), m)
        wait, empty = max(wait - gap, 0.0), gap - wait
        if idle == "frozen" or empty <= 0:
            continue
        if empty > long_idle:
            law = np.maximum(expm(empty * (service.D0 + service.D1))[phase], 0)
            phase = int(rng.choice(m, p=law / law.sum()))
            continue
        for hold, choice in draws:
            empty -= hold / outflow[phase]
            if empty < 0:
                break
            phase = bisect_right(choices[phase], choice) % m
    return np.array(found)


def _draws(rng: np.random.Generator) -> Iterator[tuple[float, float]]:
    """Endless pairs of a unit exponential time and a uniform number."""
    while True:
        yield from zip(rng.exponential(size=4096).tolist(), rng.random(4096).tolist(), strict=True)
