"""Liang and Doherty's higher orders (Phys. Rev. A 75, 042103, 2007), by an interior-point solver.

    minimise u  subject to  u - value = m^T Z m + the sum of monomial * tr L (E^2 - E),  Z PSD

Here m lists monomials in the coordinates of the effects.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ....checker.goal import Goal
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Attempt, BoundingMethod, all_projective, is_bloch_problem, needs_projectors
from ..moments import gram_cones, local_cones, square_cones
from ..moments.case_model import CasePolynomials, too_many_coordinates
from ..moments.interior_point import has_room, sdp_attempt
from ..moments.relaxation import Terms

USUAL_SECONDS = 30
"""For two qubits, which puts it after every other relaxation."""


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    return too_many_coordinates(goal) if all_projective(goal) else needs_projectors()


def _with_effects(model: CasePolynomials) -> Terms:
    squares = square_cones.terms(model, square_cones.PRODUCT)
    others = [*gram_cones.effect_cones(model), *local_cones.ppt_cones(model), *local_cones.extension_cones(model)]
    return replace(squares, cones=[*squares.cones, *others])


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    """The method `product` solves the default order far sooner, so `auto` comes here only to add more terms."""
    is_named, degree = not settings.is_automatic, int(settings.level or square_cones.PRODUCT)
    if (is_named or is_bloch_problem(goal)) and has_room(goal, square_cones.basis_size(goal, degree), settings):
        terms = partial(square_cones.terms, degree=degree) if is_named else _with_effects
        name = "squares and effects" if not is_named else "squares" if degree else "full product"
        yield sdp_attempt(name, USUAL_SECONDS, goal, terms, settings)


SOS = BoundingMethod(_obstacle, _attempts)
