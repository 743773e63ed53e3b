"""Measurements behind channels, and the channels at which a proof works."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

from flint import fmpq

from ...checker.channels import NO_CHANNELS, Channels, Missing, passed_through, pulled_back, rational_root, with_loss
from ...checker.matrix import Matrix
from ...checker.rules.witness import Measurements
from ...checker.state import State
from ...exact import encoding
from ..job import Job
from ..lower.race import LowerSearch
from ..lower.strategy import Strategy

AMPLITUDE_SCALE = 10**13
"""√(1 - damping) is rounded to a multiple of its inverse, which costs less than a bound's own rounding."""


def provable(channels: Channels, stronger: bool) -> Channels:
    """The same channels, with each damping moved a little to that side, so that 1 - damping is a square."""

    def rounded(damping: fmpq | None) -> fmpq | None:
        if damping is None or rational_root(1 - damping) is not None:
            return damping
        amplitude = isqrt(int(((1 - damping) * AMPLITUDE_SCALE**2).floor())) + (not stronger)
        return 1 - fmpq(amplitude, AMPLITUDE_SCALE) ** 2

    values = channels.values.items()
    return Channels({kind: tuple(map(rounded, own)) if kind == "damping" else own for kind, own in values})


def has_loss(channels: Channels) -> bool:
    """Whether some detector can miss."""
    return "efficiency" in channels.acting().values


@dataclass(frozen=True)
class NoisyStrategy(Strategy):
    """Measurements made after the noise, by detectors whose missing clicks count as the outcomes `missing`."""

    channels: Channels = NO_CHANNELS
    """As `provable` gives them."""
    missing: Missing = ()

    @cached_property
    def on_source(self) -> Measurements:
        return [
            [pulled_back(povm, self.channels, party, way) for povm, way in zip(povms, ways, strict=True)]
            for party, (povms, ways) in enumerate(zip(self.measurements, self.missing, strict=True))
        ]

    def proof(self) -> encoding.Json:
        counted = {"missing": list(map(list, self.missing))} if "efficiency" in self.channels.values else {}
        return {"channels": encoding.channels(self.channels), **counted, **super().proof()}


def behind(channels: Channels, strategy: Strategy, missing: Missing) -> NoisyStrategy:
    """The strategy's measurements, behind channels that are at least as strong as these."""
    return NoisyStrategy(strategy.measurements, strategy.state, provable(channels, stronger=True), missing)


def from_extra_level(channels: Channels, measurements: Measurements, dims: Sequence[int]) -> NoisyStrategy:
    """From measurements on a state whose lossy parties have one more level, for "no click".

    That state has no coherence with the extra level. So each effect's corner acts on the source, and its last
    diagonal entry is the chance that a missing click counts as its outcome, which at an optimum may be taken as 0 or 1.
    """

    def corner(effect: Matrix, dim: int) -> Matrix:
        return Matrix.from_entries({at: x for at, x in effect.entries().items() if max(at) < dim}, dim, dim)

    def likeliest(povm: Sequence[Matrix], dim: int) -> int:
        return max(range(len(povm)), key=lambda k: povm[k].real[dim, dim]) if povm[0].shape[0] > dim else 0

    parties = list(zip(measurements, dims, strict=True))
    corners = [[[corner(effect, dim) for effect in povm] for povm in povms] for povms, dim in parties]
    return behind(channels, Strategy(corners), [[likeliest(povm, dim) for povm in povms] for povms, dim in parties])


def see_saw(job: Job, source: State | tuple[int, ...], channels: Channels, missing: Missing) -> LowerSearch:
    """A search for the measurements on the source's own space, with the noise in the state and the loss in the
    expression. With dimensions for the source, the state varies too."""
    channels = provable(channels, stronger=True)
    noisy = passed_through(source, channels.without_loss()) if isinstance(source, State) else source
    return LowerSearch(with_loss(job.inequality, channels, missing), noisy, job.projective, job.settings)
