"""A witness's qubit measurements as directions, and as angles of waveplates."""

from collections.abc import Sequence
from math import atan2, degrees, hypot
from typing import NamedTuple

from ...checker.matrix import Matrix
from ...checker.rules.witness import Witness
from ...exact.decimals import fraction
from .phrases import setting_name

SHORTEST = 1e-6
"""A vector under this length is what rounding left of a multiple of the identity, and has no direction."""
NOISE = 1e-12
"""A component under this size is taken as 0."""


class Bloch(NamedTuple):
    """The effect (trace + x X + y Y + z Z)/2."""

    trace: float
    x: float
    y: float
    z: float

    @property
    def vector(self) -> tuple[float, float, float]:
        """(x, y, z)."""
        return self.x, self.y, self.z

    @property
    def angles(self) -> tuple[float, float] | None:
        """From the z axis, and about it from the x axis, in radians."""
        if hypot(*self.vector) < SHORTEST:
            return None
        across = hypot(self.x, self.y)
        return atan2(across, self.z), atan2(self.y, self.x) if across >= SHORTEST else 0.0

    @property
    def is_rank_one_projector(self) -> bool:
        """Up to rounding."""
        return abs(self.trace - 1) < SHORTEST and abs(hypot(*self.vector) - 1) < SHORTEST

    @property
    def waveplates(self) -> tuple[float, float]:
        """The fast axes (quarter, half), in degrees from horizontal, with which a polariser for |0> passes this vector.

        Light meets the quarter-wave plate first. Set along an axis of the ellipse, it makes the light linear,
        and the half-wave plate turns that to the horizontal.
        """
        linear = hypot(self.x, self.z)
        quarter = atan2(self.x, self.z) / 2 if linear >= SHORTEST else 0.0
        return degrees(quarter), degrees(quarter - atan2(self.y, linear) / 2) / 2


def bloch(effect: Matrix) -> Bloch:
    """Of a Hermitian 2 x 2 matrix."""
    real, imag = effect.real, effect.imag
    parts = real[0, 0] + real[1, 1], 2 * real[1, 0], 2 * imag[1, 0], real[0, 0] - real[1, 1]
    # Otherwise the sign of a rounding error would decide between an angle of 180° and one of -180°.
    return Bloch(*(number if abs(number := float(fraction(part))) > NOISE else 0.0 for part in parts))


def fits_polariser(effects: Sequence[Bloch]) -> bool:
    """Whether the first outcome is a rank-one projector, and one other outcome takes all the rest."""
    return effects[0].is_rank_one_projector and any(effect.is_rank_one_projector for effect in effects[1:])


def witness_dims(witness: Witness) -> list[int]:
    """The dimension of each party."""
    return [party[0][0].shape[0] for party in witness.measurements]


def directions(witness: Witness, party: int) -> dict[str, Bloch]:
    """By the name of the outcome. Of two outcomes only the first, since the second points the other way."""
    return {
        f"{setting_name(party, setting)}={outcome}": bloch(effect)
        for setting, effects in enumerate(witness.measurements[party])
        for outcome, effect in enumerate(effects[:1] if len(effects) == 2 else effects)
    }
