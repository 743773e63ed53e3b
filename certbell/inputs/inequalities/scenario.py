"""How many outcomes each setting has, and the checks that every inequality from outside goes through."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from flint import fmpq

from ...checker.inequality import Inequality, Outcomes
from ...checker.matrix import ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.nearby_states import has_short_denominator
from ...exact.notations import tensor_size
from ...exact.number_syntax import shown
from ...exact.problem import GivenInequality
from ...messages import Command, Option
from ..parties import whole_numbers
from . import irrationals

AskedOutcomes = Outcomes | int | None
"""A count for each setting of each party, or one count for all, or nothing said."""
Loader = Callable[[], GivenInequality]
Notices = tuple[str, ...]

FLOAT_NOISE = fmpq(1, 2**44)
"""What a few hundred operations on doubles may leave in a coefficient, as a share of the largest one."""
SHORT_DENOMINATOR = 10**10
"""A number with no longer a denominator shows no such noise."""
SECONDS_A_TERM, SECONDS_A_CELL = 2e-4, 2e-5
"""What it takes, outside any search, to build, store and check one Collins-Gisin coefficient, and one that is zero."""
SECONDS_OF_GRACE = 15
"""An overrun this short is better borne than refused."""
_seconds_allowed: ContextVar[float] = ContextVar("seconds_allowed", default=math.inf)


def _syntax() -> str:
    return (
        f"give one count for all settings, as in {Option('outcomes', '2')}, or a list for each party, as in "
        f"{Option('outcomes', '2,2,2;3,2')}"
    )


def read_outcomes(value: Any) -> Outcomes | int:
    """From `2`, `2,2,2;3,2` or nested lists."""
    if isinstance(value, int) or (isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,9}\s*", value)):
        return require_scenario(((int(value),),) * 2)[0][0]
    parties = re.split(r"[;/]|[)\]][\s,]*[(\[]", value) if isinstance(value, str) else value
    if not hasattr(parties, "__iter__") or isinstance(parties, dict):
        raise InputError(f"{_syntax()}; found {shown(value)}")
    outcomes = tuple(whole_numbers(party, _syntax()) for party in parties)
    if len(outcomes) < 2:
        raise InputError(f"{_syntax()}; found {shown(value)}")
    return require_scenario(outcomes)


def require_scenario(outcomes: Outcomes) -> Outcomes:
    """The outcomes, if they are within the limits on input."""
    if not 2 <= len(outcomes) <= input_limits.PARTIES:
        raise InputError(f"an inequality must have 2 to {input_limits.PARTIES} parties, not {len(outcomes)}")
    if not all(1 <= len(counts) <= input_limits.SETTINGS for counts in outcomes):
        raise InputError(f"each party must have 1 to {input_limits.SETTINGS} settings")
    if not all(2 <= count <= input_limits.OUTCOMES for counts in outcomes for count in counts):
        raise InputError(f"each setting must have 2 to {input_limits.OUTCOMES} outcomes")
    if tensor_size(outcomes) > input_limits.TABLE_CELLS:
        raise InputError(
            f"{len(outcomes)} parties with these settings and outcomes need more than {input_limits.TABLE_CELLS} "
            "Collins-Gisin coefficients, which is the most that certbell stores"
        )
    return outcomes


@contextmanager
def time_limit_of(seconds: float) -> Iterator[None]:
    """Inside, an inequality is refused if merely handling it would far outlast this time."""
    token = _seconds_allowed.set(seconds)
    try:
        yield
    finally:
        _seconds_allowed.reset(token)


def require_time_for(outcomes: Outcomes, terms: int) -> None:
    """Call before building an inequality with at most this many terms. Nothing can cut that work short."""
    cells = tensor_size(outcomes)
    seconds = SECONDS_A_TERM * min(terms, cells) + SECONDS_A_CELL * cells
    if seconds > SECONDS_OF_GRACE + 2 * _seconds_allowed.get():
        raise InputError(
            f"the inequality has {cells} Collins-Gisin coefficients. Storing and checking them takes about "
            f"{seconds:.0f} s, whatever the search does: give a longer {Option('time_limit')}, or none"
        )


def written(outcomes: Outcomes) -> str:
    """As `read_outcomes` reads them."""
    return ";".join(",".join(map(str, counts)) for counts in outcomes)


def require_agreement(own: Outcomes, asked: AskedOutcomes) -> None:
    """Refuses an option that contradicts what the inequality says of itself."""
    if isinstance(asked, int):
        asked = tuple((asked,) * len(counts) for counts in own)
    if asked not in (None, own):
        raise InputError(f"{Option('outcomes')} contradicts the inequality's own outcomes, {written(own)}")


def stated(given: GivenInequality, bound: fmpq | None = None, at_least: bool = False) -> GivenInequality:
    """`given <= bound`, or `>= bound`, which is turned round. A bound that is not the local bound is refused."""
    if not given.inequality.varying_terms():
        raise InputError("the expression is constant: it does not depend on any measurement")
    require_time_for(given.inequality.outcomes, len(given.inequality.terms))
    if not has_short_denominator((coefficient, ZERO) for coefficient in given.inequality.terms.values()):
        raise InputError(f"the coefficients' common denominator needs more than {input_limits.NUMBER_BITS} bits")
    if at_least:
        notices = (*given.notices, "negated the expression to turn >= into <=; all bounds are for the negated one")
        other = given.other_reading and _negated(given.other_reading)
        given = replace(given, inequality=_negated(given.inequality), notices=notices, other_reading=other, game=None)
    if bound is not None:
        true = -given.inequality.local_bound if at_least else given.inequality.local_bound
        size = max(abs(true), *map(abs, given.inequality.terms.values()))
        is_rounded = bound.q > SHORT_DENOMINATOR or given.label == irrationals.REMARK
        if abs(true - bound) > (FLOAT_NOISE * size if is_rounded else 0):
            raise InputError(
                f"the stated local bound is {_short(bound)}, but the true local {'minimum' if at_least else 'maximum'} "
                f"is {_short(true)}: {_likely_cause(given.inequality, is_weaker=(bound > true) != at_least)}"
            )
    return given


def _short(value: fmpq) -> str:
    return f"{float(value):.15g}" if value.q > SHORT_DENOMINATOR and abs(value) < 10**300 else str(value)


def _likely_cause(inequality: Inequality, is_weaker: bool) -> str:
    if not is_weaker:
        return "check the signs and the layout, or leave the bound out"
    if len(inequality.outcomes) == 2:
        return "it may be a quantum bound. If so, leave it out; if not, check the signs and the layout"
    return (
        "it may be a quantum bound, or one for groups of parties that act together, as Svetlichny's is, which "
        f"certbell does not compute. If so, leave it out and compare it with what {Command('bound')} proves; if not, "
        "check the signs and the layout"
    )


def _negated(inequality: Inequality) -> Inequality:
    return Inequality(inequality.outcomes, {event: -value for event, value in inequality.terms.items()})
