"""Chains as immutable data, checked once when they are built."""

from mamlab.chains.boundary import Boundary
from mamlab.chains.kinds import GIM1, MG1, QBD
from mamlab.chains.level import LevelChain
from mamlab.chains.tree import TreeChain

__all__ = ["GIM1", "MG1", "QBD", "Boundary", "LevelChain", "TreeChain"]
