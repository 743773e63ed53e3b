"""A mixture that the search found, in the integers of a certificate."""

from base64 import b64encode
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from ....exact.arrays import Array
from ....exact.encoding import Json
from .arrangement import Arrangement
from .polyhedra import triangles
from .symmetries import order
from .tensors import mixed, on_directions, sum_of_norms

SCALE = 10**9
"""The denominator of the directions. It is large, as the norm of the correlators multiplies their rounding."""
FLOAT_ERROR = 1e-9
"""More than the error of a gauge that is computed in double precision."""


def whole_directions(directions: Array) -> Array:
    """The numerators over `SCALE` of these rows, lengthened so that the rounded ones still enclose the ball."""
    numerators: Array = np.rint(directions * (SCALE + 2)).astype(np.int64)
    return numerators


def _table(denominator: int, rows: Array) -> Json:
    return {"denominator": str(denominator), "real": rows.astype(str).tolist()}


def _packed(rows: Array) -> str:
    bits = rows[:, 1:].ravel() < 0
    return b64encode(np.packbits(bits).tobytes() + b"\0").decode()[: (len(bits) + 5) // 6]


class IntegerMixture:
    """`gauge` bounds the weights and the residual. It scales with the state's visibility in white noise."""

    def __init__(
        self,
        correlators: Array,
        arrangement: Arrangement,
        stretch: float,
        answers: Sequence[Array],
        weights: Array,
        tolerance: float,
    ) -> None:
        """A party's `answers` have a row (1, signs) for each weight. Rounding adds about `tolerance` to the gauge."""
        self.arrangement = arrangement
        actual = map(np.matmul, arrangement.directions, arrangement.framed.frames)
        self._directions = [whole_directions(rows * stretch) for rows in actual]
        self._unit: int = 10 ** int(np.log10(np.sqrt(len(weights) * arrangement.unknowns) / tolerance) + 1)
        numerators = np.rint(weights * self._unit)
        kept = (numerators > 0) | (np.arange(len(weights)) == 0)
        self._answers, self._numerators = [rows[kept] for rows in answers], numerators[kept].astype(np.int64)
        tensor = mixed(self._answers, self._numerators / self._unit)
        self._tensor = arrangement.summed(tensor) / order(arrangement.levels)
        self.gauge = self.weight_for(correlators, self._directions)

    def weight_for(self, correlators: Array, directions: Sequence[Array], scale: float = 1.0) -> float:
        """The weights and the residual against these Pauli correlators, on directions from `whole_directions`.

        The weights are multiplied by `scale`, which is also paid for as `fields` rounds it.
        """
        tensor, target = scale * self._tensor, on_directions(correlators, [rows / SCALE for rows in directions])
        rounding = FLOAT_ERROR + sum_of_norms(tensor) * scale / self._unit
        return float(tensor.flat[0] + sum_of_norms(tensor - target) + rounding)

    def fields(self, directions: Sequence[Array], scale: fmpq) -> Json:
        """The weights, multiplied by about `scale`, the parties and the symmetries, as a certificate has them."""
        parties = [
            {"directions": _table(SCALE, rows), "triangles": triangles(rows / SCALE).tolist(), "answers": _packed(own)}
            for rows, own in zip(directions, self._answers, strict=True)
        ]
        symmetries = [
            [{"parties": list(sources), "points": [own.tolist() for own in points]} for sources, points in level]
            for level in self.arrangement.moves
        ]
        weights = _table(int((self._unit / scale).ceil()), self._numerators[None])
        return {"weights": weights, "parties": parties, "symmetries": symmetries}

    def ground(self, visibility: fmpq) -> Json:
        """For the state at that visibility in white noise."""
        return {"kind": "strategies", **self.fields(self._directions, visibility)}
