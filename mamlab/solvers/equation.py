"""A chain's equation for G or R, and its restatements in terms of other walks."""

from dataclasses import dataclass, field, replace

import numpy as np

from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS, Array, ones
from mamlab.numerics.tilt import Tilt, lowest_root, tangent
from mamlab.numerics.walk import Walk


@dataclass(frozen=True, eq=False)
class Frame:
    """A walk whose own G or R gives the wanted matrix, as ``z diag(scale) X diag(scale)^-1``.

    Attributes
    ----------
    walk : Walk
    want_R : bool
        Whether X solves ``sum X^k Qk = 0``, rather than ``sum Qk X^k = 0``.
    transposed : bool
        Whether X is transposed first.
    """

    walk: Walk
    want_R: bool = False
    z: float = 1.0
    scale: Array = field(default_factory=lambda: ones(1))
    transposed: bool = False

    @property
    def blocks(self) -> Array:
        """The uniformised blocks as an equation for G. R is G of the transposed blocks."""
        return self.walk.steps.transpose(0, 2, 1) if self.want_R else self.walk.steps

    def back(self, X: Array) -> Array:
        """From the walk's matrix to the wanted one."""
        X = X.T if self.transposed else X
        unscaled = self.z == 1 and len(self.scale) == 1
        return X if unscaled else X * (self.z * self.scale[:, None] / self.scale)

    def back_from_G(self, G: Array) -> Array:
        """From the G of `blocks` to the wanted matrix."""
        return self.back(G.T if self.want_R else G)

    def tilted(self, by: Tilt) -> "Frame":
        """The same problem in terms of a tilt of the walk, at which its growth is zero."""
        scale = self.scale / by.right if self.transposed else self.scale * by.right
        return replace(self, walk=by.walk, z=self.z * by.z, scale=scale)

    def reversed(self) -> "Frame":
        """The same problem in terms of the time reversal, in which G and R change places."""
        law = self.walk.phase_laws[0]
        scale = self.scale * law if self.transposed else self.scale / law
        return Frame(self.walk.reversed(), not self.want_R, self.z, scale, not self.transposed)


def falling(frame: Frame) -> Frame | None:
    """The problem as G of a walk that is sure to fall, so that G is stochastic, if it can be."""
    walk = frame.walk
    if walk.sure_to_fall and not frame.want_R:
        return frame
    if not (walk.irreducible and walk.unbounded(-1, walk.classes[0])):
        return None
    if not walk.sure_to_fall:
        frame = frame.tilted(lowest_root(walk))
    return frame.reversed() if frame.want_R else frame


def unbounded_both_ways(walk: Walk) -> bool:
    """Whether the phases communicate, and the level is free to go any distance up and down."""
    everything = walk.classes[0]
    return walk.irreducible and walk.unbounded(1, everything) and walk.unbounded(-1, everything)


def radius(walk: Walk, least: Tilt) -> float:
    """The largest discount at which G and R are finite, given the walk's tangent."""
    return walk.clock / least.walk.clock


def discounted(walk: Walk, discount: float, want_R: bool = False) -> Frame:
    """Apply a discount. Above 1 it creates mass, which a tilt removes where one exists."""
    plain = walk.discounted(discount)
    if not plain.creates_mass or not unbounded_both_ways(walk):
        return Frame(plain, want_R)
    least = tangent(walk)
    most = radius(walk, least)
    # The answer has a square-root singularity there, so a rounding error in the discount would
    # cost half the digits. A discount that is the radius but for rounding is taken as the radius.
    spare = most / discount - 1
    if spare < -32 * EPS:
        raise ModelError(
            f"The discount β = {discount:.16g} is above α = {most:.16g}, the largest at which "
            "this chain's G and R are finite. Use a discount of at most α."
        )
    leak = np.full(len(walk.leak), 0.0 if spare <= 16 * EPS else spare * least.walk.clock)
    return Frame(replace(least.walk, leak=leak, clock=plain.clock), want_R, least.z, least.right)
