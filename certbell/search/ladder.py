"""The relaxations of one case, from cheap to dear."""

from collections.abc import Sequence
from math import prod

from flint import fmpq

from ..checker.goal import Goal
from ..checker.state import State
from . import branch, gram, lagrange, local_part, squares
from .floats import density
from .forms import ONE
from .model import Model, Question
from .relaxation import Relaxation, Terms
from .settings import OutOfTime, Settings
from .step import Step, better

LADDERS = {
    "lagrange": ("lagrange",),
    "fixed-trace": ("lagrange",),
    "sos": ("lagrange", "squares"),
    "gram": ("lagrange", "effects", "gram"),
    "branch": ("lagrange", "branch"),
}
BOXES = {"branch": 3000, "brief branch": 200}
MOST_VARIABLES, MOST_ROWS = 4000, 360
"""Of an SDP and of one of its matrices, when certbell chooses. A method asked for by name may go further."""
STRETCH = 3


def is_bloch_problem(goal: Goal) -> bool:
    """Two qubits and projectors, so that once the ranks are split each measurement is a unit vector."""
    return goal.fixed_state().dims == (2, 2) and lagrange.all_projective(goal)


def rungs_for(goal: Goal, settings: Settings) -> Sequence[str]:
    if settings.method != "auto":
        return LADDERS[settings.method]
    if is_bloch_problem(goal):
        return "lagrange", "effects", "branch", "squares and effects"
    return ("lagrange", "effects", "gram") if len(goal.fixed_state().dims) == 2 else ("lagrange", "squares")


def _level(settings: Settings, method: str, default: int) -> int:
    return int(settings.level) if settings.method == method and settings.level else default


def _terms(model: Model, rung: str, settings: Settings) -> Terms | None:
    """None if the rung does not apply or is too large."""
    most_rows = MOST_ROWS * (1 if settings.method == "auto" else STRETCH)
    degree = _level(settings, "sos", squares.PRODUCT) if rung.startswith("squares") else 1
    if squares.basis_size(model, degree) > most_rows or prod(model.dims) > most_rows // 8:
        return None
    cones, constraints = [], []
    if rung.startswith("squares") or model.defects:
        basis = squares.basis(model, degree)
        cones, constraints = [squares.cone(basis)], squares.constraints(model, basis)
    if rung == "gram":
        length = _level(settings, "gram", 1)
        if gram.full_size(model, length) > most_rows:
            return None
        cones += gram.full_cones(model, length)
    elif rung.endswith("effects"):
        cones += gram.effect_cones(model)
    if rung != "squares":
        cones += local_part.ppt_cones(model)
        if rung != "effects" or not is_bloch_problem(model.goal):
            cones += local_part.extension_cones(model)
    return Terms(cones, constraints)


def _relaxation(model: Model, rung: str, question: Question, settings: Settings) -> Relaxation | None:
    if (terms := _terms(model, rung, settings)) is None:
        return None
    relaxation = Relaxation(model, terms, question)
    return (
        relaxation if relaxation.variables <= MOST_VARIABLES * (1 if settings.method == "auto" else STRETCH) else None
    )


def attempt(model: Model, rung: str, target: fmpq, settings: Settings) -> Step | None:
    if rung == "lagrange":
        return lagrange.prove(model, target, settings) if lagrange.applies(model) else None
    if rung in BOXES:
        return branch.prove(model, target, settings, BOXES[rung]) if branch.applies(model) else None
    relaxation = _relaxation(model, rung, model.least_bound(), settings)
    solution = relaxation and relaxation.solve(settings)
    return relaxation.step(solution, target) if relaxation and solution else None


def climb(goal: Goal, rungs: Sequence[str], target: fmpq, settings: Settings) -> Step | None:
    """The best bound from these rungs, stopping at the first that meets the target or when time is up."""
    model, best = Model(goal), None
    try:
        for rung in rungs:
            best = better(best, attempt(model, rung, target, settings))
            if best and best.bound <= target:
                break
    except OutOfTime:
        pass
    return best


def reach(goal: Goal, rung: str, target: fmpq, far: State, cap: float, settings: Settings) -> float | None:
    """How far from the goal's state toward `far`, as a share of the way, this rung still meets the target.

    The data of every relaxation are affine in the state, so this is one SDP.
    """
    model = Model(goal)
    limit = ONE.scaled(model.normalised(float(target - goal.margin)))
    direction = model.bell_operator.traced_with(density(far) - density(goal.fixed_state()))
    question = Question(limit + model.value.scaled(-1), direction, cap)
    if rung == "lagrange":
        return lagrange.answer(model, question, settings) if lagrange.applies(model) else None
    relaxation = _relaxation(model, rung, question, settings)
    solution = relaxation and relaxation.solve(settings)
    return float(solution.multipliers[0]) if solution and solution.converged else None
