"""Queues whose arrivals and services are both Markovian, as continuous-time QBDs.

The level is the number of customers. Arrival phase i with service phase j, of m, is phase
``i * m + j``.
"""

import numpy as np

from mamlab.chains import QBD, Boundary
from mamlab.chains.checks import one_of
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array
from mamlab.queues.law import Law
from mamlab.queues.phase_type import as_phase_type
from mamlab.queues.process import IDLE, MAP


def ph_ph_1(arrival_law: Law, service_law: Law) -> QBD:
    """The PH/PH/1 queue. Level 0 has the arrival phases alone.

    Phases that a law never enters are left out.

    Examples
    --------
    >>> from mamlab import stationary
    >>> from mamlab.queues import Erlang, Exponential
    >>> round(stationary(ph_ph_1(Exponential(1), Erlang(2, 4))).mean, 12)
    0.875
    """
    arrival = MAP.renewal(as_phase_type(arrival_law, "arrival_law"))
    initial, T, exits = as_phase_type(service_law, "service_law").reachable()
    boundary = Boundary(
        arrival.D0,
        up=np.kron(arrival.D1, initial[None]),
        down=np.kron(np.eye(len(arrival.D0)), exits[:, None]),
    )
    return _queue(arrival, T, np.outer(exits, initial), boundary)


def map_map_1(arrival: MAP | Law, service: MAP | Law, *, idle: str | None = None) -> QBD:
    """The MAP/MAP/1 queue. A phase-type law stands for its renewal process.

    Parameters
    ----------
    idle : "running" or "frozen", optional
        What the service phase does while the queue is empty, as in `gi_map_1`. By default a MAP
        runs on, and a law is frozen, so that each service is a fresh draw from it.

    Examples
    --------
    >>> from mamlab import stationary
    >>> round(stationary(map_map_1(MAP(-1, 1), MAP(-2, 2))).mean, 12)
    1.0
    """
    if idle is None:
        idle = "running" if isinstance(service, MAP) else "frozen"
    one_of(idle, "idle", IDLE)
    arrival, service = _as_map(arrival, "arrival"), _as_map(service, "service")
    moves = (service.D0 + service.D1) * (idle == "running")
    # Summing the other rates spares the diagonal a cancellation.
    np.fill_diagonal(moves, 0)
    np.fill_diagonal(moves, -moves.sum(axis=1))
    return _queue(arrival, service.D0, service.D1, Boundary(_side_by_side(arrival.D0, moves)))


def _as_map(process: object, name: str) -> MAP:
    if isinstance(process, MAP):
        return process
    if isinstance(process, Law):
        return MAP.renewal(as_phase_type(process, name))
    raise ModelError(
        f"{name} must be MAP(D0, D1) or a phase-type law, not {type(process).__name__}."
    )


def _side_by_side(first: Array, second: Array) -> Array:
    """The rates of two independent processes: their Kronecker sum."""
    return np.kron(first, np.eye(len(second))) + np.kron(np.eye(len(first)), second)


def _queue(arrival: MAP, quiet: Array, services: Array, boundary: Boundary) -> QBD:
    return QBD(
        down=np.kron(np.eye(len(arrival.D0)), services),
        local=_side_by_side(arrival.D0, quiet),
        up=np.kron(arrival.D1, np.eye(len(quiet))),
        time="continuous",
        boundary=boundary,
    )
