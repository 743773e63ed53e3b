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

MOST_VARIABLES, MOST_ROWS, MOST_WORK = 4000, 400, 6 * 10**10
"""A few minutes for one SDP, when certbell chooses."""
WORK_FOR_A_CLOSER_VALUE = 5 * 10**9
"""Some seconds, when no verdict is at stake."""
STRETCH = 3
"""A method asked for by name may go this many times further."""


def _stretch(settings: Settings) -> int:
    return STRETCH if settings.allows_large_programs else 1


def has_room(goal: Goal, rows: int, settings: Settings) -> bool:
    """A first test, before anything is built, of whether an SDP with a matrix of so many rows is worth trying."""
    return max(rows, 8 * prod(goal.fixed_state().dims)) <= MOST_ROWS * _stretch(settings)


def sdp_attempt(
    name: str,
    seconds: float,
    goal: Goal,
    terms: Callable[[CasePolynomials], Terms],
    settings: Settings,
    is_extra: bool = False,
) -> Attempt:
    """An extra attempt is skipped when it is costly and no verdict is at stake, even under a named method."""

    def relaxation(model: CasePolynomials, question: Question, skips_costliest: bool) -> Relaxation | None:
        built = Relaxation(model, terms(model), question)
        if not settings.allows_large_programs or (skips_costliest and is_extra):
            fits = built.variables <= MOST_VARIABLES and built.work <= (
                WORK_FOR_A_CLOSER_VALUE if skips_costliest else MOST_WORK
            )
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
