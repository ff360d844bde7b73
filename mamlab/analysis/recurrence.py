"""Does the chain come back to level 0, and in finite mean time?"""

from dataclasses import dataclass
from typing import Literal, overload

import numpy as np

from mamlab.analysis.tree import TreeClassification, classify_tree
from mamlab.chains import LevelChain, TreeChain
from mamlab.chains.level import level_chain
from mamlab.display import Displayed, listed
from mamlab.errors import ModelError
from mamlab.numerics.arrays import Array

Recurrence = Literal["positive recurrent", "null recurrent", "transient"]


@dataclass(frozen=True, eq=False, repr=False)
class Classification(Displayed):
    """The verdict of Neuts's drift condition.

    Attributes
    ----------
    recurrence : "positive recurrent", "null recurrent" or "transient"
    drift : float
        The mean change of level far from level 0, for each step or unit of time. Negative is
        toward level 0. Where the phases have several closed classes, it is the largest.
    drifts : tuple of float
        The drift in each closed class of phases.
    phase_law : array
        The long-run law of the phase, far from level 0, in the class that ``drift`` belongs to.
    """

    recurrence: Recurrence
    drift: float
    drifts: tuple[float, ...]
    phase_law: Array

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"recurrence": self.recurrence, "drift": self.drift}
        facts["phase law"] = self.phase_law
        if len(self.drifts) > 1:
            facts["drift in each class"] = np.array(self.drifts)
        return facts


@overload
def classify(chain: LevelChain) -> Classification: ...
@overload
def classify(chain: TreeChain) -> TreeClassification: ...
def classify(chain: LevelChain | TreeChain) -> Classification | TreeClassification:
    """Classify a chain by the sign of its drift, or a tree chain by its fixed points.

    A drift that rounding could explain counts as zero. With several closed classes of phases,
    the verdict is that of the worst.

    Raises
    ------
    ModelError
        If the blocks lose probability, or some phases hold the level within a fixed band.

    Examples
    --------
    >>> from mamlab import QBD
    >>> c = classify(QBD(down=[[3]], local=[[-4]], up=[[1]]))
    >>> c.recurrence, c.drift
    ('positive recurrent', -2.0)
    """
    if isinstance(chain, TreeChain):
        return classify_tree(chain)
    level_chain(chain).require_stochastic("A verdict on recurrence")
    walk = chain.walk
    drifts = chain.direction * walk.drifts + 0.0
    for members, drift in zip(walk.classes, drifts, strict=True):
        if drift == 0 and not walk.unbounded(1, members):
            raise ModelError(
                f"Once in phase {listed(members)}, the level stays within a fixed band for ever, "
                "so the chain splits into separate finite chains. Give those phases a way down.",
                row=int(members[0]) + 1,
            )
    worst = int(drifts.argmax())
    drift = float(drifts[worst])
    recurrence: Recurrence = (
        "positive recurrent" if drift < 0 else "transient" if drift > 0 else "null recurrent"
    )
    return Classification(recurrence, drift, tuple(drifts.tolist()), walk.phase_laws[worst].copy())
