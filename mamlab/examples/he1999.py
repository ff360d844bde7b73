"""The examples of He (1999).

*Partial orders and the matrix R in matrix analytic methods.* SIAM Journal on Matrix Analysis and
Applications 20, 871-885. Names that start with ``PRINTED`` hold the paper's figures, and are only
for comparison.
"""

import numpy as np

from mamlab.chains import GIM1
from mamlab.errors import ModelError

# (4.3), cut off after four decimals and not rounded.
PRINTED_RA = ((0.0356, 0.1269, 0.1099), (0.1347, 0.0352, 0.1097), (0.0156, 0.0106, 0.1029))
PRINTED_RB = ((0.0155, 0.0112, 0.1025), (0.1341, 0.0399, 0.1060), (0.0155, 0.0112, 0.1025))
# sp(R) without the last block, and with it.
PRINTED_RADII = {"5.1": (1, 0.8988), "5.2": (0.258442, 0.25555)}


def example_4_1(moved: float = 0.1) -> tuple[GIM1, GIM1]:
    """Chains a and b. In b, ``moved`` of the entry (1, 2) has gone from A0 to A1."""
    if not 0 <= moved <= 0.1:
        raise ModelError(f"That entry of A0 is 0.1, so {moved} cannot be moved out of it.")
    A = np.array(
        [
            [[0, 0.1, 0.1], [0.1, 0, 0.1], [0, 0, 0.1]],
            [[0.1, 0.05, 0], [0.1, 0, 0], [0.1, 0, 0]],
            [[0.2, 0.2, 0.25], [0, 0.5, 0.2], [0.15, 0.55, 0.1]],
        ]
    )
    B = A.copy()
    B[:2, 0, 1] += -moved, moved
    return GIM1(A), GIM1(B)


def example_5_1() -> GIM1:
    """A positive recurrent chain whose truncation at N = 2 is not."""
    blocks = np.array(
        [
            [[0, 0.2, 0, 0], [0.1, 0, 0.1, 0], [0, 0, 0.5, 0.1], [0.1, 0, 0.1, 0.5]],
            [[0.1, 0, 0.2, 0], [0, 0.2, 0.1, 0], [0, 0, 0, 0], [0, 0, 0.1, 0]],
            [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0.1, 0, 0, 0]],
            [[0.2, 0, 0.3, 0], [0, 0.2, 0.3, 0], [0, 0, 0, 0.4], [0.1, 0, 0, 0]],
        ]
    )
    return GIM1(blocks)


def example_5_2() -> GIM1:
    """A chain whose truncation at N = 3 is positive recurrent, yet no upper bound on R."""
    blocks = np.array(
        [
            [[0, 0.1, 0, 0.2], [0.1, 0.1, 0.1, 0], [0, 0, 0, 0.1], [0.1, 0, 0.1, 0]],
            [[0.05, 0, 0.05, 0], [0, 0.2, 0.05, 0], [0, 0, 0, 0], [0, 0, 0.05, 0]],
            [[0, 0.05, 0.05, 0], [0, 0.1, 0.05, 0], [0, 0, 0, 0], [0, 0, 0.05, 0]],
            [[0, 0.2, 0.3, 0], [0, 0.1, 0.2, 0], [0, 0, 0, 0.4], [0.1, 0, 0, 0]],
            [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0.5, 0], [0.1, 0, 0, 0.5]],
        ]
    )
    return GIM1(blocks)
