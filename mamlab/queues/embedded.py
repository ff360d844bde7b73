"""The GI/MAP/1 queue as a chain of GI/M/1 type, watched just before each arrival."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains import GIM1, Boundary, checks
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.queues.process import IDLE, MAP
from mamlab.queues.scipy_laws import as_law
from mamlab.queues.series import queue_series


class EmbeddedChain(GIM1):
    """A `GIM1` whose infinite list of blocks was cut short.

    Attributes
    ----------
    dropped : float
        From any state, the chance that a step differs from the true queue's is at most this.
        That probability is moved to shorter falls, so every row still sums to 1.
    """

    dropped: float = 0.0

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"dropped": f"at most {self.dropped:.1e}"}


def gi_map_1(
    law: Any,
    D0: ArrayLike,
    D1: ArrayLike,
    *,
    tolerance: float | None = None,
    idle: str = "running",
) -> EmbeddedChain:
    """The chain with blocks ``An = ∫ P(n, t) dF(t)``, where P(n, t) counts n services in time t.

    The level is the number of customers that an arrival finds, and the phase is the server's.

    Parameters
    ----------
    law : Law or frozen scipy.stats law
        F, the law of the time between arrivals.
    D0, D1 : (m, m) matrices
        The service process, a `MAP`.
    tolerance : float, optional
        The most that ``dropped`` may be. By default it is below 1e-15, unless that takes over
        4,096 terms. The series then stops where the rest no longer changes R.
    idle : "running" or "frozen"
        While the queue is empty, the phase moves on by ``D0 + D1`` and its events serve nobody,
        or it stays where the last service left it. R is the same for both.

    Examples
    --------
    >>> from mamlab import solve_R
    >>> from mamlab.queues import Exponential
    >>> solve_R(gi_map_1(Exponential(1), [[-4]], [[4]])).matrix.round(12)
    array([[0.25]])
    """
    law, service = as_law(law), MAP(D0, D1)
    check_options(tolerance, idle)
    terms, rest = queue_series(law, service, tolerance)
    blocks, emptying = _count_services(terms, *service.uniformised(service.clock))
    # Few ticks are services, so the last blocks are often negligible.
    beyond = blocks.sum(axis=2)[::-1].cumsum(axis=0)[::-1].max(axis=1)
    kept = max(int((beyond > (1e-16 if tolerance is None else tolerance / 2)).sum()), 2)
    moved = float(beyond[kept:].max(initial=0))
    blocks[kept - 1] += blocks[kept:].sum(axis=0)
    blocks = blocks[:kept] / blocks[:kept].sum(axis=(0, 2))[:, None]
    boundary = _frozen_boundary(blocks, emptying) if idle == "frozen" else None
    chain = EmbeddedChain(blocks, time="discrete", boundary=boundary)
    vars(chain)["dropped"] = rest + moved
    return chain


def check_options(tolerance: float | None, idle: str) -> None:
    """Refuse a tolerance or a rule for idle time that makes no sense."""
    checks.one_of(idle, "idle", IDLE)
    if tolerance is not None and checks.positive_number(tolerance, "tolerance") >= 1:
        raise ModelError(f"tolerance is a probability and must be below 1, not {tolerance!r}.")


def _count_services(terms: Array, K0: Array, K1: Array) -> tuple[Array, Array]:
    """For each k: exactly k services and the last phase; more, and the phase after number k + 1."""
    count, m = len(terms), len(K0)
    beyond = np.append(terms[::-1].cumsum()[::-1][1:], 0)
    # After n ticks, the k-th run of m rows holds the chances of k services.
    counts, blocks, before = np.zeros((3, (count + 1) * m, m))
    counts[:m] = np.eye(m)
    for n in range(count):
        live = counts[: (n + 1) * m]
        blocks[: len(live)] += terms[n] * live
        before[: len(live)] += beyond[n] * live
        served = live @ K1
        live[:] = live @ K0
        counts[m : len(live) + m] += served
        if n % 64 == 63:  # Subnormal numbers are slow.
            live[live < 1e-200] = 0
    return blocks.reshape(-1, m, m), (before @ K1).reshape(-1, m, m)


def _frozen_boundary(blocks: Array, emptying: Array) -> Boundary:
    """From level k, the queue empties at service k + 1, and keeps the phase that this leaves."""
    landings = emptying[: len(blocks) - 1]
    wanted = blocks.sum(axis=2)[::-1].cumsum(axis=0)[::-1][1:]
    have = landings.sum(axis=2)
    # Rounding and the cut must not unbalance a row, even one that could not have emptied.
    scale = np.divide(wanted, have, out=np.zeros_like(have), where=have > 0)
    usual = blocks[::-1].cumsum(axis=0)[::-1][1:]
    landings = np.where(have[..., None] > 0, landings * scale[..., None], usual)
    down = landings[1:] if len(landings) > 1 else np.zeros_like(landings)
    return Boundary(landings[0], up=blocks[0], down=down)
