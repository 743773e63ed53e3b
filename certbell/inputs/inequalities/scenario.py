"""How many outcomes each setting has, and the checks that every inequality from outside goes through."""

import re
from collections.abc import Callable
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
from ...messages import Option
from ..parties import whole_numbers

AskedOutcomes = Outcomes | int | None
"""A count for each setting of each party, or one count for all, or nothing said."""
Loader = Callable[[], GivenInequality]
Notices = tuple[str, ...]

FLOAT_NOISE = fmpq(1, 2**44)
"""What a few hundred operations on doubles may leave in a coefficient, as a share of the largest one."""
SHORT_DENOMINATOR = 10**10
"""A number with no longer a denominator shows no such noise."""


def _syntax() -> str:
    return (
        f"give one count for all settings, as in {Option('outcomes', '2')}, or a list for each party, as in "
        f"{Option('outcomes', '2,2,2;3,2')}"
    )


def read_outcomes(value: Any) -> Outcomes | int:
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
    if not 2 <= len(outcomes) <= input_limits.PARTIES:
        raise InputError(f"an inequality must have 2 to {input_limits.PARTIES} parties, not {len(outcomes)}")
    if not all(1 <= len(counts) <= input_limits.SETTINGS for counts in outcomes):
        raise InputError(f"each party must have 1 to {input_limits.SETTINGS} settings")
    if not all(2 <= count <= input_limits.OUTCOMES for counts in outcomes for count in counts):
        raise InputError(f"each setting must have 2 to {input_limits.OUTCOMES} outcomes")
    if tensor_size(outcomes) > input_limits.TABLE_CELLS:
        raise InputError(f"the inequality has more than {input_limits.TABLE_CELLS} Collins-Gisin coefficients")
    return outcomes


def written(outcomes: Outcomes) -> str:
    return ";".join(",".join(map(str, counts)) for counts in outcomes)


def require_agreement(own: Outcomes, asked: AskedOutcomes) -> None:
    if isinstance(asked, int):
        asked = tuple((asked,) * len(counts) for counts in own)
    if asked not in (None, own):
        raise InputError(f"{Option('outcomes')} contradicts the inequality's own outcomes, {written(own)}")


def stated(given: GivenInequality, bound: fmpq | None = None, at_least: bool = False) -> GivenInequality:
    """`given <= bound`, or `>= bound`, which is turned round. A bound that is not the local bound is refused."""
    if not given.inequality.varying_terms():
        raise InputError("the expression is constant: it does not depend on any measurement")
    if not has_short_denominator((coefficient, ZERO) for coefficient in given.inequality.terms.values()):
        raise InputError(f"the coefficients' common denominator needs more than {input_limits.NUMBER_BITS} bits")
    if at_least:
        notices = (*given.notices, "negated the expression to turn >= into <=; all bounds are for the negated one")
        other = given.other_reading and _negated(given.other_reading)
        given = replace(given, inequality=_negated(given.inequality), notices=notices, other_reading=other)
    if bound is not None:
        true = -given.inequality.local_bound if at_least else given.inequality.local_bound
        size = max(abs(true), *map(abs, given.inequality.terms.values()))
        if abs(true - bound) > (FLOAT_NOISE * size if bound.q > SHORT_DENOMINATOR else 0):
            raise InputError(
                f"the stated local bound is {bound}, but the true local {'minimum' if at_least else 'maximum'} is "
                f"{true}: check the signs and the layout, or leave the bound out"
            )
    return given


def _negated(inequality: Inequality) -> Inequality:
    return Inequality(inequality.outcomes, {event: -value for event, value in inequality.terms.items()})
