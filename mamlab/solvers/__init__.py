"""The matrices G and R: one algorithm to a file, and the choice among them."""

from mamlab.solvers.solution import Solution
from mamlab.solvers.solve import METHODS, solve_G, solve_R

__all__ = ["METHODS", "Solution", "solve_G", "solve_R"]
