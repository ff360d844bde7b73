"""Laws of times, Markovian arrival processes, and the queues that are built from them."""

from mamlab.queues.arrivals import Poisson, SemiMarkov
from mamlab.queues.discrete import Deterministic, Discrete
from mamlab.queues.embedded import EmbeddedChain, gi_map_1
from mamlab.queues.gimap1 import GIMAP1
from mamlab.queues.law import Law
from mamlab.queues.lcfs import LCFS
from mamlab.queues.lcfs_simulation import LCFSRun
from mamlab.queues.markovian import map_map_1, ph_ph_1
from mamlab.queues.phase_type import Erlang, Exponential, Hyperexponential, PhaseType
from mamlab.queues.process import MAP
from mamlab.queues.scipy_laws import as_law
from mamlab.queues.waiting import WaitingTime

__all__ = [
    "GIMAP1",
    "LCFS",
    "MAP",
    "Deterministic",
    "Discrete",
    "EmbeddedChain",
    "Erlang",
    "Exponential",
    "Hyperexponential",
    "LCFSRun",
    "Law",
    "PhaseType",
    "Poisson",
    "SemiMarkov",
    "WaitingTime",
    "as_law",
    "gi_map_1",
    "map_map_1",
    "ph_ph_1",
]
