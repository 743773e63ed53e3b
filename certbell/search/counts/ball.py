"""A ball in trace norm that holds a confidence region, so that the proofs for a state with a radius apply.

The checker puts the region inside an ellipsoid q(d) = d.A d + 2 b.d + c <= 0, where d is the traceless step from the
centre. By the S-lemma, |d|^2 is there at most the least, over mu with mu A > 1, of

    mu^2 b.(mu A - 1)^-1 b - mu c.
"""

from dataclasses import dataclass
from math import log2

import numpy as np
from flint import fmpq

from ...checker.counts.region import variance_above
from ...checker.matrix import ONE, ZERO
from ...checker.state import State
from ...exact import encoding
from ...exact.arrays import Array, adjoint, density
from ...exact.decimals import ceil_significant, exact
from ...exact.region_arrays import RegionArrays, coordinates, hermitian
from .tomography import MOST_BITS, exact_state

DIAMETER = fmpq(2)
"""Of the set of all states. A ball of this radius needs no proof."""
LONGEST_AXIS = 1e4
"""Relative to the shortest. Past it, rounding errors would outweigh the `SLACK`."""
SLACK = 1e-4
"""Relative, in the radius and in mu: enough for any rounding, and for the checker's quick test of positivity."""
EXCESSES = np.geomspace(SLACK, 1 / SLACK, 200)
"""The values of mu * (least eigenvalue of A) - 1 that are tried."""
CENTRE_BITS = 16
"""Binary places of the centre, beyond those of the radius."""


@dataclass(frozen=True)
class Ball:
    """Every state of the region lies within `radius` of `centre`, in trace norm."""

    centre: State
    radius: fmpq
    multiplier: fmpq

    @staticmethod
    def of_all_states(dims: tuple[int, ...]) -> "Ball":
        """It holds any region."""
        return Ball(State(dims, ONE), DIAMETER, ZERO)

    def proof(self) -> encoding.Json:
        """The `ball` of a proof."""
        return {"centre": encoding.state(self.centre), "radius": str(self.radius), "multiplier": str(self.multiplier)}


def _nearest_state(matrix: Array) -> Array:
    """In the Frobenius norm: the eigenvalues are projected on the simplex."""
    values, vectors = np.linalg.eigh(matrix)
    level = ((np.cumsum(values[::-1]) - 1) / np.arange(1, len(values) + 1)).max()
    state: Array = (vectors * np.maximum(values - level, 0)) @ adjoint(vectors)
    return state


def ball_around(arrays: RegionArrays, fit: Array) -> Ball:
    """About the state nearest to the ellipsoid's centre. If the counts do not fix the state, its radius is 2."""
    whole, t = Ball.of_all_states(arrays.dims), exact(arrays.threshold)
    variances = np.array([float(variance_above(int(n), t)) for n in arrays.counts])
    residuals = arrays.trials[:, None] * arrays.effects - np.outer(arrays.counts, arrays.total)
    # q(X) = |rows X|^2, but for the last row, whose square is taken away.
    rows = np.vstack([residuals / np.sqrt(2 * variances)[:, None], arrays.threshold**0.5 * arrays.total])
    signs, slopes = np.r_[np.ones(len(residuals)), -1], rows @ arrays.traceless
    values, axes = np.linalg.eigh((slopes.T * signs) @ slopes)
    if not len(values) or values[0] * LONGEST_AXIS**2 <= abs(values[-1]):
        return whole

    def linear_and_constant(centre: Array) -> tuple[Array, float]:
        at_centre = rows @ coordinates(centre)
        return (signs * at_centre) @ slopes @ axes, signs @ at_centre**2

    b, _ = linear_and_constant(fit)
    nearest = _nearest_state(fit - hermitian(arrays.traceless @ axes @ (b / values)))
    bits = CENTRE_BITS + int(log2(arrays.size**2 * (1 + values[0]) ** 0.5))
    centre = exact_state(nearest, arrays.dims, min(bits, MOST_BITS))
    b, c = linear_and_constant(density(centre))
    mu = (1 + EXCESSES) / values[0]
    squares = mu**2 * (b**2 / (np.outer(mu, values) - 1)).sum(1) - mu * c
    best = int(np.argmin(squares))
    radius = ceil_significant(exact(float(np.sqrt(arrays.size * squares[best]) * (1 + SLACK))), 4)
    multiplier = ceil_significant(exact(float(mu[best])) / arrays.unit**2, 12)
    return Ball(centre, radius, multiplier) if radius < DIAMETER else whole
