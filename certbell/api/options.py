"""The options that `prove`, `bound`, `threshold` and `scan` share, and their validation."""

import math
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, TypedDict

from flint import fmpq

from ..checker.inequality import Outcomes
from ..errors import InputError
from ..exact.decimals import exact_number
from ..exact.problem import GivenInequality
from ..inputs.inequalities.load_inequalities import load_inequality
from ..inputs.states.load_states import StateOptions
from ..messages import Option
from ..runtime.workers import Workers, available_cores
from ..search.settings import Settings
from ..search.upper.method_table import CHOICES, LEVELS

Number = str | int | float | Fraction
Strengths = Number | Sequence[Number] | None
"""Of a channel: one for all parties, or one for each."""
MOST_DIGITS = 300
LARGEST_FREE_STATE = 256


class Options(TypedDict, total=False):
    """Keyword arguments, named like the command's flags, and explained in `keywords.py`."""

    method: str
    level: int | str | None
    projective: bool
    radius: Number | None
    settings: int | None
    solver: str | None
    seed: int
    time_limit: float | None
    jobs: int | None
    executor: Executor | None
    scheduler: str | None
    progress: Callable[[str], None] | None
    dims: str | Sequence[int] | None
    variable: str | None
    index: int | None
    keep: str | Sequence[int] | None
    repair: bool
    notation: str | None
    outcomes: str | Sequence[Sequence[int]] | None
    inequality_variable: str | None
    inequality_index: int | None
    copies: int | None
    efficiency: Strengths
    damping: Strengths
    dephasing: Strengths
    depolarising: Strengths
    confidence: Number | None
    fit: bool
    trials: int | None


def require_known(options: Options) -> None:
    """A mistyped keyword raises what Python itself would."""
    for name in options:
        if name not in Options.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")


def whole_number(value: Any, what: str, least: int, most: int = 2**63) -> int:
    """`what` names the option in the error."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        span = f"at least {least}" if most == 2**63 else f"from {least} to {most}"
        raise InputError(f"{what} must be a whole number {span}, not {value!r}")
    return int(value)


def state_options(options: Options, parties: int | None) -> StateOptions:
    """Those that say how to read a state. `parties` is the inequality's number, if that is known."""
    return StateOptions(
        dims=options.get("dims"),
        variable=options.get("variable"),
        keep=options.get("keep"),
        repair=options.get("repair", False),
        index=options.get("index"),
        parties=parties,
        copies=None if (copies := options.get("copies")) is None else whole_number(copies, str(Option("copies")), 1),
    )


def inequality_from(source: object, options: Options) -> GivenInequality:
    """Reads a name, a file, an expression or an array."""
    return load_inequality(source, *inequality_options(options))


def inequality_options(
    options: Options,
) -> tuple[str | None, str | Sequence[Sequence[int]] | None, str | None, int | None]:
    """The notation, outcomes, variable and index, in the order in which the readers take them."""
    index = options.get("inequality_index")
    index = None if index is None else whole_number(index, str(Option("inequality_index")), 0)
    return options.get("notation"), options.get("outcomes"), options.get("inequality_variable"), index


def is_any(inequality: object) -> bool:
    """Whether the INEQUALITY argument leaves the inequality open."""
    return isinstance(inequality, str) and inequality.strip().lower() == "any"


def radius_from(options: Options) -> fmpq:
    """In trace norm; 0 if none was asked for."""
    radius = options.get("radius")
    return fmpq(0) if radius is None else exact_number(radius, "the radius")


def most_settings(options: Options) -> int | None:
    """For a party, in a search for any inequality or for a local model."""
    count = options.get("settings")
    return None if count is None else whole_number(count, str(Option("settings")), 2)


def require_fit_for(options: Options, *, named: bool, unnamed: bool) -> None:
    """Refuses an option that would be ignored, given which kinds of inequality are asked about."""
    if most_settings(options) and not unnamed:
        raise InputError(f"{Option('settings')} caps the search for an inequality, so it needs the inequality any")
    if not named and str(options.get("method", "auto")).lower() != "auto":
        raise InputError(
            f"{Option('method')} is for the upper bound of a given inequality: name one, or leave the method out"
        )


def free_dims(dims: str | Sequence[int] | None, outcomes: Outcomes) -> tuple[int, ...]:
    """The dimensions in which to look for a state. By default each party's largest number of outcomes."""
    if dims is None:
        chosen = tuple(max(counts) for counts in outcomes)
    elif isinstance(dims, str):
        if not re.fullmatch(r"[1-9][0-9]{0,3}([x,][1-9][0-9]{0,3})*", text := dims.lower().replace(" ", "")):
            raise InputError(f"dimensions are written like 3x3, not {dims[:40]!r}")
        chosen = tuple(map(int, re.split("[x,]", text)))
    else:
        chosen = tuple(whole_number(dim, "a dimension", 1) for dim in dims)
    if len(chosen) != len(outcomes):
        raise InputError(f"the inequality has {len(outcomes)} parties, so it needs as many dimensions")
    if math.prod(chosen) > LARGEST_FREE_STATE:
        raise InputError(
            f"the search over states handles a total dimension of {LARGEST_FREE_STATE}; lower {Option('dims')}"
        )
    return chosen


def _level(options: Options, method: str) -> str | None:
    if (given := options.get("level")) is None:
        return None
    level = str(given).strip()
    if method not in LEVELS:
        raise InputError(
            f"a level belongs to one of the methods {', '.join(LEVELS)}; choose one with {Option('method')}"
        )
    if method == "sos" and level.lower() == "product":
        return None
    if method != "npa" and not re.fullmatch("[1-4]", level):
        raise InputError(f"the level of {method} is a number from 1 to 4, not {level[:40]!r}")
    return level


def _solver(name: str | None) -> str | None:
    if name is None:
        return None
    from cvxpy.reductions.solvers.defines import INSTALLED_CONIC_SOLVERS, SOLVER_MAP_CONIC

    def handles_matrices(solver: str) -> bool:
        return any("PSD" in kind.__name__ for kind in SOLVER_MAP_CONIC[solver].SUPPORTED_CONSTRAINTS)

    usable = sorted(filter(handles_matrices, INSTALLED_CONIC_SOLVERS))
    if name.upper() not in usable:
        raise InputError(f"CVXPY has no semidefinite solver {name!r} here; it has {', '.join(usable)}")
    return name.upper()


def workers_from(options: Options) -> Workers:
    """They are started only when first needed."""
    jobs = options.get("jobs")
    count = available_cores() if jobs is None else whole_number(jobs, "jobs", 1, 10**5)
    return Workers(count, options.get("executor"), options.get("scheduler"))


def settings_from(options: Options, digits: int | None = None) -> Settings:
    """The time limit starts to run here."""
    method, limit = str(options.get("method", "auto")).lower(), options.get("time_limit")
    if method not in CHOICES:
        raise InputError(f"there is no method {method[:40]!r}; the methods are {', '.join(CHOICES)}")
    if limit is not None and not limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
    return Settings(
        method=method,
        level=_level(options, method),
        solver=_solver(options.get("solver")),
        seed=whole_number(options.get("seed", 0), "the seed", 0),
        digits=None if digits is None else whole_number(digits, "digits", 1, MOST_DIGITS),
        deadline=time.monotonic() + (math.inf if limit is None else limit),
        workers=workers_from(options),
        progress=options.get("progress") or Settings.progress,
    )
