"""Sums of squares of polynomials in the coordinates: Liang and Doherty's higher orders."""

from functools import reduce
from itertools import combinations_with_replacement
from math import comb, prod

import numpy as np

from ....checker.goal import Effect, Goal
from ....exact.arrays import Array, factor_of, rounded_json
from ....exact.encoding import Json
from ...sdp.forms import Forms, monomial_of
from ...sdp.programs import Duals
from .case_model import CasePolynomials
from .relaxation import Cone, Terms

PRODUCT = 0
"""In place of a degree: the monomials of degree at most one in each party."""


def basis_size(goal: Goal, degree: int) -> int:
    """About the length of `basis`, without building it."""
    sizes = [
        1 + sum((count - 1) * (dim**2 - ((party, setting) in goal.ranks)) for setting, count in enumerate(counts))
        for party, (dim, counts) in enumerate(zip(goal.fixed_state().dims, goal.inequality.outcomes, strict=True))
    ]
    return prod(sizes) if degree == PRODUCT else comb(sum(sizes) - len(sizes) + degree, degree)


def basis(model: CasePolynomials, degree: int) -> Array:
    """The codes of the monomials m up to this degree."""
    if degree == PRODUCT:
        return np.unique(reduce(np.multiply.outer, model.variables))
    variables = np.unique(np.concatenate(model.variables)).tolist()
    codes = np.unique([prod(chosen) for chosen in combinations_with_replacement(variables, degree)])
    for (party, setting, _), defect in model.defects.items():
        if model.dims[party] == 2 and (party, setting) in model.goal.ranks and len(defect.codes):
            # The constraint expresses this square by the others. Left in, it makes the moment matrix singular.
            codes = codes[codes % defect.codes.max() != 0]
    return codes


def cone(codes: Array) -> Cone:
    """The moment matrix m m^T."""

    def write(duals: Duals, bits: int) -> list[Json]:
        return [
            {
                "kind": "squares",
                "basis": [monomial_of(code) for code in codes[indices].tolist()],
                "factor": rounded_json(factor_of(dual, bits), bits),
            }
            for indices, dual in duals
        ]

    return Cone(Forms.monomials(np.multiply.outer(codes, codes).ravel()), write)


def constraints(model: CasePolynomials, codes: Array) -> list[tuple[Effect, Array]]:
    """Each projector with the monomials whose products with its defect stay within the moment matrix."""
    moments, found = np.unique(np.multiply.outer(codes, codes)), []
    for effect, defect in model.defects.items():
        if len(defect.codes):
            small = moments[moments <= moments[-1] // defect.codes.max()]
            inside = np.isin(np.multiply.outer(small, np.unique(defect.codes)), moments).all(1)
            found.append((effect, small[inside]))
    return found


def terms(model: CasePolynomials, degree: int) -> Terms:
    """The moment matrix of this degree, with the projectors' equations."""
    codes = basis(model, degree)
    return Terms([cone(codes)], constraints(model, codes))
