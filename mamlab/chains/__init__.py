"""Chains as immutable data, checked once when they are built."""

from mamlab.chains.boundary import Boundary
from mamlab.chains.level import QBD, LevelChain

__all__ = ["QBD", "Boundary", "LevelChain"]
