"""Gram products: tensor products of the two parties' block matrices of words."""

from collections.abc import Sequence
from itertools import product

from ....checker.inequality import axis
from ....checker.rules.terms.gram import gram_matrix
from ....checker.words import Word
from ....exact import encoding
from ....exact.arrays import factor_of, rounded_json
from ....exact.encoding import Json
from ...sdp.programs import Duals
from .case_model import CasePolynomials, matrix_forms
from .relaxation import Cone


def words_up_to(counts: Sequence[int], length: int) -> list[Word]:
    """The reduced words that avoid last outcomes, shortest first."""
    letters = axis(counts)[1:]
    words: list[Word] = [()]
    for word in words:
        if len(word) < length:
            words += [word + letter for letter in letters if not word or word[-1][0] != letter[0][0]]
    return words


def cones(model: CasePolynomials, alice: Sequence[Word], bob: Sequence[Word]) -> list[Cone]:
    """G x H, and G x H transposed, for the block matrices G and H of these words."""
    first = matrix_forms(gram_matrix(model.coordinates, 0, alice))
    second = matrix_forms(gram_matrix(model.coordinates, 1, bob))
    listed = [encoding.words(alice), encoding.words(bob)]

    def cone(transpose: bool) -> Cone:
        def write(duals: Duals, bits: int) -> list[Json]:
            factors = [(indices, factor_of(dual, bits)) for indices, dual in duals]
            blocks = [{"indices": at.tolist(), "factor": rounded_json(f, bits)} for at, f in factors if f.any()]
            return [{"kind": "gram", "words": listed, "transpose": transpose, "blocks": blocks}] if blocks else []

        return Cone(first.kron(second.transposed() if transpose else second).hermitian_part(), write)

    return [cone(False), cone(True)]


def ordered_pairs(counts: Sequence[int]) -> list[Word]:
    """Words up to length two, with P Q but not Q P. They give nearly all that length two does, for far less."""
    return [word for word in words_up_to(counts, 2) if word <= word[::-1]]


def effect_cones(model: CasePolynomials) -> list[Cone]:
    """The cheap special case: one effect on each side."""
    letters: list[list[Word]] = [
        [
            ((setting, outcome),)
            for setting, count in enumerate(counts)
            # For a rank-one qubit projector, 1 - P is P transposed and rotated, which adds nothing.
            for outcome in range(1 if model.dims[party] == 2 and (party, setting) in model.goal.ranks else count)
        ]
        or [()]
        for party, counts in enumerate(model.outcomes)
    ]
    return [cone for alice, bob in product(*letters) for cone in cones(model, [alice], [bob])]
