"""Chains as immutable data, checked once when they are built."""

from mamlab.chains.boundary import Boundary
from mamlab.chains.kinds import GIM1, MG1, QBD
from mamlab.chains.level import LevelChain

__all__ = ["GIM1", "MG1", "QBD", "Boundary", "LevelChain"]
