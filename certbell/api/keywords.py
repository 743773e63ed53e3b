"""The keyword arguments as Python users meet them: in `help`, and in messages."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import missing_explained
from ..messages import spelt_for

SEARCH_KEYWORDS = {
    "method": ("auto", "how to find an upper bound; see docs/methods.md"),
    "level": (None, "of a method that has levels"),
    "projective": (False, "a theorem about projective measurements only"),
    "radius": (None, "cover every state within this trace-norm distance"),
    "settings": (None, 'for the inequality "any": at most this many settings or directions for a party'),
    "solver": (None, 'a solver that CVXPY has, such as "MOSEK" or "SCS"'),
    "seed": (0, "of the random starts"),
    "time_limit": (None, "seconds, after which the best that has been proved is returned"),
    "jobs": (None, "processes for large work; by default one for each core"),
    "executor": (None, "a concurrent.futures.Executor to send the work to"),
    "scheduler": (None, "the address of a Dask scheduler to send the work to"),
    "progress": (None, "a function that is called with a line of text as the work goes on"),
}
READING_KEYWORDS = {
    "dims": (None, 'the parties\' dimensions, as (2, 3) or "2x3"; for the state "any", where to look for one'),
    "variable": (None, "the state's variable in a file of several"),
    "index": (None, "the member of a stack of states, from 0"),
    "keep": (None, "the parties to keep of a larger state, from 0"),
    "repair": (False, "take the nearest state if the input is not one"),
    "notation": (None, 'of a bare table: "collins-gisin", "probability" or "correlator"'),
    "outcomes": (None, "of a bare table, if not all two: for each party, a list with a count for each setting"),
    "inequality_variable": (None, "the inequality's variable in a file of several"),
    "inequality_index": (None, "the member of a list of inequalities, from 0"),
    "copies": (None, "take so many copies of the state"),
    "efficiency": (None, 'of the detectors: one number, or one for each party; "p" for a threshold'),
    "damping": (None, "amplitude damping of qubits, given like the efficiency"),
    "dephasing": (None, "given like the efficiency"),
    "depolarising": (None, "given like the efficiency"),
    "confidence": (None, "of a theorem from counts; 0.95 by default"),
    "fit": (False, "take the most likely state for counts, as an ordinary state"),
    "trials": (None, "for frequencies in place of counts: the number of trials in each group"),
}
KEYWORDS: dict[str, tuple[object, str]] = {**SEARCH_KEYWORDS, **READING_KEYWORDS}
Function = TypeVar("Function", bound=Callable[..., Any])


def listing(names: Iterable[str]) -> Callable[[Function], Function]:
    """Spells out a function's `**options` in its signature and its docstring."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        more = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=KEYWORDS[name][0]) for name in names]
        function.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
        lines = [f"    {name}: {KEYWORDS[name][1]}" for name in names]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *lines])
        return function

    return decorate


@contextmanager
def public_call() -> Iterator[None]:
    """Around each public function, whose messages name options as keywords and explain a missing package."""
    with missing_explained(), spelt_for("python"):
        yield
