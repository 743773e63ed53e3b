"""A reduced program handed through CVXPY to the solver that the settings name."""

import math
import signal
import threading
from typing import Any

import numpy as np

from ..settings import Settings
from .isolation import silenced, turn_at
from .programs import Program, Solution

TIME_OPTIONS = {"SCS": "time_limit_secs", "CLARABEL": "time_limit", "MOSEK": "MSK_DPAR_OPTIMIZER_MAX_TIME"}
"""Other solvers are kept to the time limit by ending their process."""
SCS_INTERRUPTED = -5
"""SCS catches Ctrl-C itself while it runs, and only reports it by this status."""
_in_use = threading.Lock()
"""CVXPY numbers its variables and constraints with one unguarded counter."""


def _options(settings: Settings) -> dict[str, Any]:
    if settings.solver not in TIME_OPTIONS or math.isinf(settings.deadline):
        return {}
    options = {TIME_OPTIONS[settings.solver]: max(settings.seconds_left, 1e-3)}
    return {"mosek_params": options} if settings.solver == "MOSEK" else options


def _run(problem: Any, settings: Settings) -> bool:
    """Whether it converged. These are the steps of `problem.solve`, whose warnings no thread can silence safely."""
    from cvxpy.settings import SOLUTION_PRESENT

    data, chain, inverse = problem.get_problem_data(settings.solver, solver_opts={})
    settings.checkpoint()
    with silenced():
        answer = chain.solve_via_data(problem, data, solver_opts=_options(settings))
    if settings.solver == "SCS" and answer["info"]["status_val"] == SCS_INTERRUPTED:
        signal.raise_signal(signal.SIGINT)  # now for the handler that it was meant for
    solution = chain.invert(answer, inverse)
    if solution.status not in SOLUTION_PRESENT:
        raise ArithmeticError(f"{settings.solver} ended with the status {solution.status}")
    problem.unpack(solution)
    return solution.status.startswith("optimal") and settings.seconds_left > 0


def solve(program: Program, variables: int, settings: Settings, _tolerance: float) -> Solution:
    """Posed as the dual program, since versions of CVXPY disagree on the multiplier of a complex matrix."""
    import cvxpy

    with turn_at(_in_use, settings):
        multipliers = cvxpy.Variable(program.equalities.count)
        weights = cvxpy.Variable(program.positives.count, nonneg=True) if program.positives.count else None
        total = program.equalities.table(variables).T @ multipliers
        if weights is not None:
            total += program.positives.table(variables).T @ weights
        duals = []
        for matrix in program.matrices:
            kind = "hermitian" if matrix.is_complex else "symmetric"
            duals.append(cvxpy.Variable((matrix.size, matrix.size), **{kind: True}))
            traces = matrix.table(variables).T @ cvxpy.vec(duals[-1], order="F")
            total += cvxpy.real(traces) if matrix.is_complex else traces
        identity = total == program.cost_vector(variables)
        problem = cvxpy.Problem(cvxpy.Maximize(multipliers[0]), [identity, *(dual >> 0 for dual in duals)])
        converged = _run(problem, settings)
    found = np.zeros(0) if weights is None else weights.value
    return Solution(identity.dual_value, multipliers.value, found, [dual.value for dual in duals], converged)
