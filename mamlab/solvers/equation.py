"""A chain's equation for G or R, and its restatement for a walk that creates no mass."""

from dataclasses import dataclass, field, replace

import numpy as np

from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS, Array
from mamlab.numerics.tilt import Tilt, tangent
from mamlab.numerics.walk import Walk


@dataclass(frozen=True, eq=False)
class Frame:
    """A walk whose own G gives the wanted matrix as ``z diag(scale) G diag(scale)^-1``."""

    walk: Walk
    z: float = 1.0
    scale: Array = field(default_factory=lambda: np.ones(1))

    def back(self, X: Array) -> Array:
        """From the walk's matrix to the wanted one."""
        return X * (self.z * self.scale[:, None] / self.scale)

    def mirrored(self) -> "Frame":
        """The frame of a walk of three blocks, upside down."""
        return Frame(self.walk.mirrored(), 1 / self.z, self.scale)


def unbounded_both_ways(walk: Walk) -> bool:
    """Whether the phases communicate, and the level is free to go any distance up and down."""
    everything = walk.classes[0]
    return walk.irreducible and walk.unbounded(1, everything) and walk.unbounded(-1, everything)


def radius(walk: Walk, least: Tilt) -> float:
    """The largest discount at which G and R are finite, given the walk's tangent."""
    return walk.clock / (walk.clock + least.growth)


def discounted(walk: Walk, discount: float) -> Frame:
    """Apply a discount. Above 1 it creates mass, which a tilt removes where one exists."""
    plain = walk.discounted(discount)
    if plain.leak.min() >= 0 or not unbounded_both_ways(walk):
        return Frame(plain)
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
    return Frame(replace(least.walk, leak=leak, clock=plain.clock), least.z, least.right)
