"""Narrows a checked certificate to the theorems about a reader's state and inequality."""

from contextlib import suppress
from typing import Any

from .. import catalog
from ..checker.coverage import require_inequality
from ..checker.errors import Rejected
from ..checker.theorem import AnyTheorem, Theorem
from ..errors import InputError
from ..exact.problem import GivenInequality, GivenState
from ..inputs.pairing import paired
from ..inputs.states.load_states import load_state
from .covering import require_covered
from .options import inequality_from, is_any, state_options
from .result import Result


def _state(source: object, parties: int, reading: Any) -> GivenState:
    """A state of other parties than the theorem's is no bad input: the theorem is about another state."""
    try:
        return load_state(source, state_options(reading, parties))
    except InputError:
        with suppress(InputError):
            return load_state(source, state_options(reading, None))
        raise


def _require_a_reading(theorem: AnyTheorem, given: GivenInequality) -> None:
    is_other = isinstance(theorem, Theorem) and theorem.claim.inequality == given.other_reading
    require_inequality(theorem, given.other_reading if is_other else given.inequality)


def narrowed(result: Result, state: object, inequality: object, reading: Any) -> Result:
    """Rejects the result if no theorem is about both."""
    parties, expression = result._theorems[0].claim.parties, None
    if inequality is not None and not is_any(inequality):
        if state is not None:
            paired(state, inequality, state_options(reading, parties))
        source = catalog.with_parties(inequality, parties) if isinstance(inequality, str) else inequality
        expression = inequality_from(source, reading)
    given = None if state is None else _state(state, parties, reading)
    matching, reasons = [], []
    for finding in result.theorems:
        try:
            if expression:
                _require_a_reading(finding._theorem, expression)
            elif inequality is not None:
                require_inequality(finding._theorem, None)
            if given:
                require_covered(finding._theorem, given)
            matching.append(finding)
        except Rejected as error:
            reasons.append(error)
    if not matching:
        raise reasons[0]
    result.theorems = tuple(matching)
    result.notices = tuple(notice for source in (expression, given) if source for notice in source.notices)
    return result
