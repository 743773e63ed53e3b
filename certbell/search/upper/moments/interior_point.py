"""An attempt that is one SDP in the moments, made of whichever terms a method chooses."""

from collections.abc import Callable
from math import prod

from flint import fmpq

from ....checker.goal import Goal
from ....checker.state import State
from ...settings import Settings
from ..attempt import Aim, Attempt
from ..step import Step
from .case_model import CasePolynomials, Question, toward
from .relaxation import Relaxation, Terms

MOST_VARIABLES, MOST_ROWS, MOST_WORK, BRIEF_WORK = 4000, 400, 6 * 10**10, 5 * 10**9
"""A few minutes for one SDP, when certbell chooses. A method asked for by name may go STRETCH times further."""
STRETCH = 3


def _stretch(settings: Settings) -> int:
    return 1 if settings.is_automatic else STRETCH


def has_room(goal: Goal, rows: int, settings: Settings) -> bool:
    return max(rows, 8 * prod(goal.fixed_state().dims)) <= MOST_ROWS * _stretch(settings)


def sdp_attempt(
    name: str,
    seconds: float,
    goal: Goal,
    terms: Callable[[CasePolynomials], Terms],
    settings: Settings,
    is_extra: bool = False,
) -> Attempt:
    """An extra attempt stays skips_costliest, when the aim is, even for a method that was asked for by name."""

    def relaxation(model: CasePolynomials, question: Question, skips_costliest: bool) -> Relaxation | None:
        built = Relaxation(model, terms(model), question)
        if settings.is_automatic or (skips_costliest and is_extra):
            fits = built.variables <= MOST_VARIABLES and built.work <= (BRIEF_WORK if skips_costliest else MOST_WORK)
        else:
            fits = built.variables <= MOST_VARIABLES * STRETCH
        return built if fits else None

    def run(aim: Aim) -> Step | None:
        model = CasePolynomials(goal)
        built = relaxation(model, model.least_bound(), aim.skips_costliest)
        solution = built and built.solve(settings)
        return built.step(solution, aim.target) if built and solution else None

    def reach(target: fmpq, near: State) -> float | None:
        built = relaxation(*toward(goal, target, near), False)
        solution = built and built.solve(settings)
        return float(solution.multipliers[0]) if solution and solution.converged else None

    return Attempt(name, seconds, run, reach)
