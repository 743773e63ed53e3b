"""The terms of a model from a joint measurement, in floating point, and the exact ground that holds them.

`checker/locality/joint_measurement.py` has the lemma. A term is N(X) or N(X^T), where X is PSD, T transposes the
second party, and N depolarises one party down to a visibility at which all its measurements are compatible.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from ....checker.locality.ground import radius_paid_by
from ....checker.locality.joint_measurement import visibility_range
from ....checker.locality.separable import LARGEST_PPT
from ....checker.matrix import ONE, Entries
from ....exact import encoding
from ....exact.arrays import Array
from ....exact.encoding import Json
from .separability import products_ground


@dataclass(frozen=True)
class TermKind:
    """Which party of `dims` is depolarised, how far, and whether X is transposed first."""

    dims: tuple[int, ...]
    party: int
    visibility: fmpq
    transposed: bool

    def preimage(self, operator: Array) -> Array:
        """The X, PSD or not, whose term is this square matrix."""
        tensor, dim, stretch = operator.reshape(self.dims * 2), self.dims[self.party], 1 / float(self.visibility)
        other = np.trace(tensor, axis1=self.party, axis2=self.party + 2)
        noise = np.kron(other, np.eye(dim)) if self.party else np.kron(np.eye(dim), other)
        tensor = stretch * tensor + (1 - stretch) / dim * noise.reshape(tensor.shape)
        found: Array = (tensor.swapaxes(1, 3) if self.transposed else tensor).reshape(operator.shape)
        return found

    def term(self, operator: Entries) -> Json:
        """As a certificate has it."""
        fields = {"party": self.party, "visibility": str(self.visibility), "transposed": self.transposed}
        return {**fields, "operator": encoding.sparse(operator)}


def term_kinds(dims: tuple[int, ...], projective: bool) -> list[TermKind]:
    """Those at the ends of each party's range of visibilities, of which all others are mixtures.

    On a qubit, the negative end gives the same terms as the positive end with the other choice of transposition.
    """
    if len(dims) != 2 or min(dims) < 2:
        return []
    return [
        TermKind(dims, party, visibility, transposed)
        for party, dim in enumerate(dims)
        for visibility in reversed(visibility_range(dim, projective))
        if visibility > 0 or dim > 2
        for transposed in (False, True)
    ]


def noise_needed(radius: fmpq, size: int) -> fmpq:
    """The t at which a remainder of t times the identity bears this radius."""
    return radius * 3 / 4 if size <= LARGEST_PPT else radius / radius_paid_by(ONE, size)


def joint_ground(terms: list[Json], size: int, noise: fmpq, products: Sequence[Sequence[Entries]] = ()) -> Json:
    """The terms must leave `noise` times the identity, beside these products, or in 2x2 and 2x3 any PPT operator."""
    remainder = {"kind": "ppt", "radius": str(noise * 4 / 3)} if size <= LARGEST_PPT else products_ground(products)
    return {"kind": "joint-measurement", "terms": terms, "remainder": remainder}
