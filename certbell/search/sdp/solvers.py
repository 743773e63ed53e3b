"""Chooses a solver for a reduced program, keeps it to the time limit, and turns to another if it cannot run."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...errors import InputError
from ..settings import OutOfTime, Settings
from . import with_clarabel, with_cvxpy, with_qics
from .forms import Forms, stacked
from .isolation import apart
from .programs import Program, Solution

TOLERANCE = 1e-10
"""About the best that an interior-point solver reaches in double precision."""
CLARABEL_WORK = 1e8
"""Past this, QICS repays its import."""
MOST_CLARABEL_WORK = 1e11
"""Past this, Clarabel needs gigabytes, and does not stand in for QICS."""
WORK_A_SECOND = 5e9
"""On the low side. It only tells whether a solver looks at the clock often enough."""

_clarabel, _qics = with_clarabel.solve, with_qics.solve


class _CannotRun(Exception):
    """The fault lies with the solver or the machine, and not with the program."""


@dataclass(frozen=True)
class _Solver:
    name: str
    run: Callable[[Program, int, Settings, float], Solution]
    stride: float
    """The work between two looks at the clock."""
    cvxpy_name: str | None = None


def _candidates(program: Program, variables: int, named: str | None, prefer_qics: bool) -> list[_Solver]:
    dense, factoring = with_clarabel.work(program), variables**3 / 3

    def through_cvxpy(name: str) -> _Solver:
        iterations = 1 if name in with_cvxpy.TIME_OPTIONS else 30
        return _Solver(name, with_cvxpy.solve, iterations * (dense + factoring), name)

    own = [_Solver("QICS", _qics, with_qics.work(program) + factoring)]
    if dense < MOST_CLARABEL_WORK:
        is_small = dense < CLARABEL_WORK and variables < 1000 and not prefer_qics
        own.insert(0 if is_small else 1, _Solver("Clarabel", _clarabel, dense + factoring))
    return [*([through_cvxpy(named)] if named else []), *own, *([] if named == "SCS" else [through_cvxpy("SCS")])]


def _run(solver: _Solver, program: Program, variables: int, settings: Settings, tolerance: float) -> Solution:
    seconds = settings.seconds_left
    # The monotonic clock is the machine's, so the deadline holds in another process too.
    arguments = program, variables, Settings(solver=solver.cvxpy_name, deadline=settings.deadline), tolerance
    if solver.stride / WORK_A_SECOND > 0.5 + seconds / 10 or (
        solver.name == "QICS" and with_qics.needs_fresh_process()
    ):
        return apart(solver.run, arguments, seconds)
    with np.errstate(all="ignore"):
        return solver.run(*arguments)


def _solves_anything(solver: _Solver, settings: Settings) -> bool:
    """Tried on the least x with [[x, 1], [1, x]] PSD."""
    one, x = Forms.monomials([0]), Forms.monomials([1])
    try:
        _run(solver, Program(x, one, stacked([]), [Forms.monomials([1, 0, 0, 1])]), 2, settings, 1e-6)
    except OutOfTime:
        raise
    except Exception:
        return False
    return True


def _attempt(
    solver: _Solver, program: Program, variables: int, settings: Settings, tolerance: float
) -> Solution | None:
    try:
        solution = _run(solver, program, variables, settings, tolerance)
    except (KeyboardInterrupt, SystemExit, OutOfTime):
        raise
    except (ArithmeticError, np.linalg.LinAlgError):
        return None
    except BaseException as error:  # a panic in Clarabel is not an Exception
        cause = f"{type(error).__name__}: {error}".strip().partition("\n")[0][:300]
        if isinstance(error, MemoryError | ChildProcessError):
            _warn_once(f"{solver.name} could not finish a program ({cause}), which is passed over.")
        elif isinstance(error, ImportError | OSError) or not _solves_anything(solver, settings):
            raise _CannotRun(f"{solver.name} cannot run ({cause})") from None
        return None
    parts = [solution.x, solution.multipliers, solution.weights, *solution.duals]
    return solution if all((np.abs(part) < 1e12).all() for part in parts) else None


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("certbell").warning("%s", message)


def solve(
    program: Program, variables: int, settings: Settings, tolerance: float = TOLERANCE, prefer_qics: bool = False
) -> Solution | None:
    """Whatever point a solver stops at, or None. A stalled run may still round to a good proof."""
    causes: list[str] = []
    for solver in _candidates(program, variables, settings.solver, prefer_qics):
        settings.checkpoint()
        try:
            solution = _attempt(solver, program, variables, settings, tolerance)
        except _CannotRun as cause:
            causes.append(str(cause))
            continue
        for text in causes:
            _warn_once(f"{text}. Another solver takes its place.")
        return solution
    raise InputError(f"no semidefinite solver works here: {'; '.join(causes)}")
