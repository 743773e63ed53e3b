"""What a checked ground vouches for.

For every traceless Hermitian D of trace norm <= radius, the probabilities of state + D have a local
model, for any number of settings and outcomes. Mixtures of local models are local, so grounds at the
two ends of a segment hold along all of it. Around a single state, only a D that leaves it PSD matters.
"""

from dataclasses import dataclass
from math import isqrt

from flint import fmpq

from ..state import State

ROOT_BITS = 64


@dataclass(frozen=True)
class GroundClaim:
    """The state that is to have a local model, and for which measurements: projective ones, or else all POVMs."""

    state: State
    projective: bool
    alone: bool
    """The state is not the end of a segment, so state + D matters only where it is PSD."""


@dataclass(frozen=True)
class Ground:
    """A ground that has been checked, with the largest radius that it bears."""

    kind: str
    """Its name in `grounds.GROUNDS`."""
    radius: fmpq
    terms: int = 0
    """The number of strategies, products or noisy operators listed."""
    directions: tuple[int, ...] = ()
    """The number for each party."""
    images: int = 1
    """Over how many images the symmetries average each strategy."""
    separable: bool = False
    """Whether it shows the states to be separable. If not, they may be entangled."""


def root_above(square: fmpq) -> fmpq:
    """The square root, rounded up to `ROOT_BITS` binary places."""
    scaled = int((square * 4**ROOT_BITS).ceil())
    return fmpq(isqrt(scaled - 1) + 1 if scaled else 0, 2**ROOT_BITS)


def radius_paid_by(noise: fmpq, size: int) -> fmpq:
    """Within this radius, noise * identity + D is a sum of products. See `near_noise.py`."""
    return noise / root_above(fmpq(size, 2))
