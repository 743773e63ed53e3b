"""Strategies that were found for a Werner state, restated as an average over rotations.

`checker/locality/rotations.py` has the lemma. The same strategies then reach further, by about 1/m of the visibility
on m directions, since they pay for the mean radius of the polyhedra and not for the least.
"""

from contextlib import suppress
from math import inf

import numpy as np
from flint import fmpq

from ....checker.errors import Rejected
from ....checker.locality.directions import read_surface
from ....checker.locality.rotations import averaging
from ....checker.matrix import ONE
from ....checker.reader import Node
from ....exact.arrays import Array
from ....exact.decimals import ceil_to, exact
from ....exact.encoding import Json
from .integer_mixture import FLOAT_ERROR, IntegerMixture, whole_directions
from .tensors import marginal, padded

VISIBILITY_PLACES = 12
"""Of the stated bound on the state's correlations."""
LARGEST_SINGLET_WEIGHT = 32**0.5 - 2
"""Past this K, the spare weight would bear a smaller radius than it does in a plain model."""


def forecast_gain(count: float) -> float:
    """By what factor averaging lowers the gauge on that many directions. A fit, from 7 to 1,281 of them."""
    return float(1 + max(0.7 / count - 2 / count**2, 1.02 / count - 1.8 / count**1.5 - 15 / count**2))


class RotatedMixture:
    """Has the `gauge` and the `ground` of `IntegerMixture`, for the state of these Pauli correlators (4 x 4)."""

    def __init__(self, correlators: Array, plain: IntegerMixture) -> None:
        # In its frames the state has the correlators `strength` u.v. With Bob's directions reversed it is a singlet.
        strength = float(plain.arrangement.framed.correlators[1, 1])
        alice, bob = map(whole_directions, plain.arrangement.directions)
        self._fields = plain.fields([alice, -bob], 1 / exact(strength))
        weight = plain.weight_for(padded(-np.eye(3)), [alice, -bob], 1 / strength)
        choices = [(self._singlet_weight(weight, corners), corners) for corners in (False, True)]
        singlet_weight, self._corners = min(choices)
        self._largest_correlation = float(np.linalg.norm(correlators[1:, 1:], 2)) + FLOAT_ERROR / 100
        biases = sum(float(np.linalg.norm(marginal(correlators, party))) for party in (0, 1))
        self.gauge = self._largest_correlation * singlet_weight + biases + FLOAT_ERROR

    def _singlet_weight(self, weight: float, corners: bool) -> float:
        """The K of the lemma, or infinity on a polyhedron that is too coarse for it."""
        node = Node({**self._fields, "corners": corners})
        with suppress(Rejected):
            means, correction = averaging(node, [read_surface(party, ONE) for party in node["parties"].items()])
            if (found := (weight + float(correction)) / float(means)) <= LARGEST_SINGLET_WEIGHT:
                return found
        return inf

    def ground(self, visibility: fmpq) -> Json:
        """For the state at that visibility in white noise."""
        stated = ceil_to(visibility * exact(self._largest_correlation), VISIBILITY_PLACES)
        return {"kind": "rotations", "visibility": str(stated), "corners": self._corners, **self._fields}
