"""Gram products of two parties' words, solved in one SDP with the Lagrange multipliers and a local part.

    minimise u  subject to  u - value = sum of tr Z (G x H) + squares + constraints + a local part's headroom,  Z PSD

G and H are the parties' block matrices of words, which are PSD for any POVMs. Under a profile the products of the
cuts on traces are added. The terms are those of the checker's `identity` rule.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from math import prod

from ....checker.goal import Goal
from ....checker.words import Word
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Attempt, BoundingMethod, is_bloch_problem
from ..moments import gram_cones, local_cones, square_cones
from ..moments.case_model import CasePolynomials, coordinate_count, too_many_coordinates
from ..moments.interior_point import has_room, sdp_attempt
from ..moments.relaxation import Terms
from ..moments.trace_cuts import with_trace_cuts
from ..profiles import profiles_of


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    return too_many_coordinates(goal) if len(goal.state.dims) == 2 else "is for two parties; try product or npa"


def _terms(words: Sequence[Sequence[Word]] | None, model: CasePolynomials) -> Terms:
    """Without words, single effects."""
    lowest = square_cones.terms(model, 1) if model.defects else Terms([])
    cones = [*lowest.cones, *(gram_cones.cones(model, *words) if words else gram_cones.effect_cones(model))]
    cones += local_cones.ppt_cones(model)
    if words or not is_bloch_problem(model.goal):
        cones += local_cones.extension_cones(model)
    return with_trace_cuts(model, Terms(cones, lowest.constraints))


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    outcomes, size = goal.inequality.outcomes, goal.fixed_state().size
    if not has_room(goal, coordinate_count(goal), settings):
        return
    # Tighter profiles would multiply the cases, and gain next to nothing over splitting off the constants.
    if settings.is_automatic and any(min(own) < goal.dims[p] - 1 for (p, _), own in profiles_of(goal).items()):
        return
    seconds = 0.1 * (size / 4) ** 4.5  # fitted to two qubits and two qutrits
    yield sdp_attempt("gram products of effects", seconds, goal, partial(_terms, None), settings)
    if settings.is_automatic and is_bloch_problem(goal):
        return
    levels = {"gram products": [gram_cones.words_up_to(counts, int(settings.level or 1)) for counts in outcomes]}
    if not settings.level:
        levels["longer gram products"] = [gram_cones.ordered_pairs(counts) for counts in outcomes]
    for is_extra, (name, words) in enumerate(levels.items()):
        if has_room(goal, rows := prod(map(len, words)) * size, settings):
            seconds += (rows / 40) ** 3
            yield sdp_attempt(name, seconds, goal, partial(_terms, words), settings, bool(is_extra))


GRAM = BoundingMethod(_obstacle, _attempts)
