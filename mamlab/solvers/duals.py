"""Time reversals of a chain with levels (Taylor and Van Houdt 2010)."""

import numpy as np

from mamlab.chains import GIM1, MG1, QBD, LevelChain
from mamlab.chains.checks import one_of
from mamlab.chains.level import level_chain
from mamlab.display import listed
from mamlab.errors import ModelError
from mamlab.numerics.tilt import second_root
from mamlab.numerics.walk import Walk
from mamlab.solvers.equation import Frame

DUALS = ("none", "ramaswami", "bright", "combined")
TILTING = ("bright", "combined")


def dual(chain: LevelChain, kind: str = "ramaswami") -> LevelChain:
    """The chain with blocks ``tau^(k-1) diag(w)^-1 Ak' diag(w)``, for a positive ``w``.

    Parameters
    ----------
    kind : "ramaswami", "bright", "combined" or "none"
        Ramaswami's dual has tau = 1, and w is the phase law. It turns a positive recurrent chain
        into a transient one, and back. In Bright's, tau is the other zero of det A(z) with a
        positive left vector w, and the recurrence is kept. Each turns an `MG1` into a `GIM1`, and
        back. The combined dual is one after the other, (19) and (21) in the paper: a chain of the
        same type, with the opposite drift.

    Returns
    -------
    QBD, MG1 or GIM1
        In the chain's own time, with the default boundary.

    Raises
    ------
    ModelError
        If the blocks lose probability or the phases do not communicate. For "bright" and
        "combined", also if the drift is zero or the level cannot move far against it.

    Examples
    --------
    >>> dual(GIM1([0.2, 0.3, 0.5]), "bright").blocks.ravel()
    array([0.5, 0.3, 0.2])
    """
    one_of(kind, "The dual", DUALS)
    walk = level_chain(chain).walk
    if kind == "none":
        return chain
    require(walk, f"The dual '{kind}'", second=kind in TILTING, more=chain.leak_note())
    if kind in TILTING:
        walk = second_root(walk).walk
    shape: type[LevelChain] = type(chain)
    if kind != "combined":
        walk = walk.reversed()
        if isinstance(chain, QBD):
            walk = walk.mirrored()
        else:
            shape = GIM1 if isinstance(chain, MG1) else MG1
    blocks = np.zeros_like(chain.blocks)
    blocks[: len(walk.rates)] = walk.rates[: len(blocks)]
    if chain.time == "continuous":
        np.fill_diagonal(blocks[1], -walk.outflow)
    else:
        np.fill_diagonal(blocks[1], chain.blocks[1].diagonal())
        blocks /= blocks.sum(axis=(0, 2))[:, None]
    return shape.from_blocks(blocks, time=chain.time)


def obstacle(walk: Walk, *, second: bool) -> str:
    """Why z = 1, and if asked a ``second`` zero, has no positive vectors. Empty if they have."""
    if walk.leak.any():
        return "the blocks are not stochastic, so z = 1 is no zero of det A(z)"
    if not walk.irreducible:
        others = np.setdiff1d(np.arange(len(walk.leak)), walk.classes[0])
        return (
            f"the phases are reducible: phase {listed(walk.classes[0])} never leads to "
            f"phase {listed(others)}"
        )
    drift = walk.drifts[0]
    if drift == 0 and second:
        return "the drift is zero (null recurrence), so the second zero τ has merged with z = 1"
    if drift == 0 and not walk.sure_to_fall:
        return "the level stays within a fixed band, so det A(z) is zero everywhere"
    if second and not walk.unbounded(-int(np.sign(drift)), walk.classes[0]):
        return "the level can never move far against its drift, so there is no second zero τ"
    return ""


def require(walk: Walk, what: str, *, second: bool, more: str = "") -> None:
    """Refuse a dual or a shift that does not exist."""
    if reason := obstacle(walk, second=second):
        raise ModelError(f"{what} does not exist here: {reason}. {more}".strip())


def best_dual(frame: Frame) -> str:
    """The choice of Section 4: make the chain that cyclic reduction sees a recurrent one."""
    walk = frame.walk
    if (walk.sure_to_fall and not frame.want_R) or obstacle(walk, second=False):
        return "none"
    if walk.drifts[0] > 0 and not obstacle(walk, second=True):
        return "bright" if frame.want_R else "combined"
    return "ramaswami" if frame.want_R else "none"


def through(frame: Frame, kind: str) -> Frame:
    """The problem of a stochastic, irreducible walk, restated as G of a dual.

    Where the dual asked for has an R to be found, that is G of its transposed blocks, and those
    are a diagonal scaling of one more reversal. Only the tilt tells the duals apart, then.
    """
    if kind in TILTING:
        frame = frame.tilted(second_root(frame.walk))
    return frame.reversed() if frame.want_R else frame
