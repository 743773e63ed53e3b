"""Models from a joint measurement that need one term alone, found by inverting the noise exactly.

If X, the preimage of the state, has no eigenvalue under t, then the state is the term of X - t, plus t times the
identity. Nothing is rounded, so this reaches the very ends of the Werner and isotropic families, in any local basis.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq

from ....checker.locality.joint_measurement import depolarised
from ....checker.matrix import ONE, combine, identity, partial_transpose
from ....checker.state import State
from ....checker.state_sets import Segment
from ....exact.arrays import Array, adjoint, density
from ....exact.decimals import exact, floor_significant, floor_to
from ....exact.encoding import Json
from ....exact.problem import has_few_entries
from ...settings import Settings
from .noisy_terms import TermKind, joint_ground, noise_needed, term_kinds
from .separability import EIGENVALUE_ERROR, RADIUS_DIGITS, bears

LARGEST_INVERTED = 2**10
"""The total dimension up to which the preimages are formed and factored in about a second."""
LARGEST_DENOMINATOR = 10**4
"""Of the simple fraction, times a term's visibility, that the end of a family is taken for."""


def _kinds(state: State, projective: bool) -> list[TermKind]:
    return term_kinds(state.dims, projective) if state.size <= LARGEST_INVERTED and has_few_entries(state) else []


def _root(matrix: Array, floor: float) -> Array | None:
    """The Cholesky factor of the matrix less `floor` times the identity, if that is definite."""
    try:
        return np.linalg.cholesky(matrix - floor * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return None


def by_inversion(state: State, radius: fmpq, projective: bool, settings: Settings) -> Json | None:
    """A ground of one term that bears the radius, and nearly as much more as it can."""
    kinds, needed = _kinds(state, projective), noise_needed(radius, state.size)
    matrix = density(state) if kinds else np.zeros(0)
    for kind in kinds:
        settings.checkpoint()
        if _root(preimage := kind.preimage(matrix), float(needed) - EIGENVALUE_ERROR) is None:
            continue
        least = exact(np.linalg.eigvalsh(preimage)[0] - EIGENVALUE_ERROR)
        noise = max(floor_significant(least, RADIUS_DIGITS), needed)
        operator = depolarised(state.entries, state.dims, kind.party, 1 / kind.visibility)
        operator = partial_transpose(operator, state.dims[1]) if kind.transposed else operator
        operator = combine([(ONE, operator), (-noise, identity(state.size))])
        if bears(ground := joint_ground([kind.term(operator)], state.size, noise), state, radius, projective):
            return ground
    return None


def ends_by_inversion(family: Segment, projective: bool, places: int, settings: Settings) -> Iterator[fmpq]:
    """For each kind of term that covers p = 0, the last p <= 1 that it covers: a simple fraction, or a decimal.

    The preimage is X0 + p X1, so the end is the first generalised eigenvalue of that pencil.
    """
    if not (kinds := _kinds(family.start, projective) and _kinds(family.end, projective)):
        return
    start, end = map(density, family.stored)
    for kind in kinds:
        settings.checkpoint()
        root = _root(kind.preimage(start), float(noise_needed(family.radius, len(start))))
        if root is not None:
            fall = np.linalg.solve(root, adjoint(np.linalg.solve(root, kind.preimage(start - end))))
            p = 1 / max(float(np.linalg.eigvalsh(fall)[-1]), 1.0)
            ratio = Fraction(p / float(kind.visibility)).limit_denominator(LARGEST_DENOMINATOR)
            simple = min(exact(ratio) * kind.visibility, ONE)
            yield simple if abs(float(simple) - p) < EIGENVALUE_ERROR else floor_to(exact(p), places)
