"""How large a file may be. Sizes are checked before the memory is taken."""

import math
from collections.abc import Sequence

from mamlab.errors import ModelError

MAX_BYTES = 512 * 2**20
MAX_NUMBERS = MAX_BYTES // 8
MAX_PHASES = 5_000
MAX_BLOCKS = 20_000
MAX_LINES = 1_000_000
MAX_NESTING = 8


def require(amount: int, limit: int, unit: str) -> None:
    """Refuse an amount that is past its limit."""
    if amount > limit:
        raise ModelError(f"This is over the limit of {limit:,} {unit}.")


def check_size(shape: Sequence[int]) -> None:
    """Refuse an array of this shape if it is too large. Blocks may lie along its longer side."""
    require(math.prod(map(int, shape)), MAX_NUMBERS, "numbers")
    require(max(shape, default=0), MAX_NUMBERS, "numbers")
    if len(shape) > 1:
        require(sorted(shape)[-2], MAX_PHASES, "phases")
