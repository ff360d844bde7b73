"""The value of a parameter at which a chain stops being stable."""

from collections.abc import Callable
from functools import cache

from mamlab.analysis.recurrence import classify
from mamlab.chains import LevelChain, TreeChain
from mamlab.chains.checks import positive_number
from mamlab.errors import ModelError
from mamlab.solvers.tree import jacobian_at_Y


def stability_threshold(
    build: Callable[[float], LevelChain | TreeChain],
    low: float,
    high: float,
    *,
    tolerance: float = 1e-12,
) -> float:
    """A value between ``low`` and ``high`` at which ``build(value)`` turns positive recurrent.

    It follows the drift, or for a tree the Jacobian at Y. Where a tree has no Y, or the Jacobian
    does not settle its verdict, it bisects on the verdict itself.

    Raises
    ------
    ModelError
        If the chains at the two ends are both stable, or both unstable.

    Examples
    --------
    >>> from mamlab import QBD
    >>> round(stability_threshold(lambda p: QBD(down=0.3, local=0.7 - p, up=p), 0.1, 0.6), 9)
    0.3
    """
    from scipy.optimize import bisect, brentq  # slow to import

    tolerance = positive_number(tolerance, "tolerance")
    chain_at = cache(build)

    @cache
    def side(value: float) -> int:
        return -1 if classify(chain_at(value)).recurrence == "positive recurrent" else 1

    def margin(value: float) -> float:
        chain = chain_at(value)
        if not isinstance(chain, TreeChain):
            return classify(chain).drift
        top = jacobian_at_Y(chain)
        return 1 - top.radius if top else side(value)

    if side(low) == side(high):
        verdict = "stable" if side(low) < 0 else "unstable"
        raise ModelError(f"The chain is {verdict} at both {low:g} and {high:g}. Widen the range.")
    if margin(low) * margin(high) <= 0:
        found = brentq(margin, low, high, xtol=tolerance)
        step = max(tolerance, 1e-8 * abs(high - low))
        if side(max(found - step, min(low, high))) != side(min(found + step, max(low, high))):
            return float(found)
    return float(bisect(side, low, high, xtol=tolerance))
