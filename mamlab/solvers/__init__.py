"""The matrices G and R: one algorithm to a file, and the choice among them."""

from mamlab.solvers.duals import DUALS, dual
from mamlab.solvers.routes import METHODS
from mamlab.solvers.shifts import SHIFTS
from mamlab.solvers.solution import Solution
from mamlab.solvers.solve import solve_G, solve_R

__all__ = ["DUALS", "METHODS", "SHIFTS", "Solution", "dual", "solve_G", "solve_R"]
