"""An expression and conditions on others, such as `CHSH >= 2.5` or `P(00|12) = 0`, read in one scenario."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from flint import fmpq

from ... import catalog
from ...checker.conditions import Condition
from ...checker.inequality import Inequality, Outcomes
from ...errors import InputError
from ...exact.decimals import ceil_significant, floor_significant
from ...exact.number_syntax import parse_number, shown
from ...exact.problem import GivenInequality
from ...exact.typed_number import Number
from ...messages import Option
from ..sources import blaming, exists, is_name
from . import irrationals
from .expressions import TERM, Expression, ExpressionLoader, in_scenario, parsed, scenario_of, without_scenario
from .load_inequalities import is_expression, loaded, picked
from .scenario import AskedOutcomes, Loader, Notices, read_outcomes, require_scenario, stated, written
from .spellings import standard

MOST_CONDITIONS = 1000
"""Far more than the probabilities of any scenario that the search can handle."""
_SPELLINGS = {
    "<=": r"<=|=<|[≤⩽≦]|\\le(?:q|qslant)?(?![A-Za-z])",
    ">=": r">=|=>|[≥⩾≧]|\\ge(?:q|qslant)?(?![A-Za-z])",
    "=": "==?",
}
# An = is no relation inside P(A1=0), nor in a name's parameter, as in CGLMP:d=3. Nor is the > that closes <A1 B1>.
_RELATION = re.compile(rf"\([^()]*+\)|[:,]\s*[A-Za-z]+\s*=|<[^<>=]++>|(?P<relation>{'|'.join(_SPELLINGS.values())})")
_TURNED = {"<=": ">=", ">=": "<=", "=": "="}
_SYNTAX = "a condition is an expression or a name, then <=, >= or =, then a number, as in 'CHSH >= 2.5'"


@dataclass(frozen=True)
class _Source:
    """An expression, a name or a file, opened but not yet read. An error in it is laid at the door of `blamed`."""

    source: object
    members: Sequence[Loader]
    index: int
    blamed: str | None = None

    @property
    def text(self) -> str | None:
        member = self.members[self.index]
        return member.text if isinstance(member, ExpressionLoader) else None

    def load(self, loader: Loader | None = None) -> GivenInequality:
        members = [loader or member for member in self.members]
        with blaming(self.blamed):
            return loaded(self.source, members, self.index)


def load_conditions(
    source: object,
    given: str | Sequence[str],
    notation: str | None = None,
    outcomes: str | Sequence[Sequence[int]] | None = None,
    variable: str | None = None,
    index: int | None = None,
    *,
    parties: int | None = None,
) -> tuple[GivenInequality, tuple[Condition, ...]]:
    """The expression to bound, with all the notices, and the conditions. `parties` is the state's, if it has any."""
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{Option('given')} takes text, or a list of texts: {_SYNTAX}")
    if len(texts) > MOST_CONDITIONS:
        raise InputError(f"there may be at most {MOST_CONDITIONS} conditions")
    context = " ; ".join([source if isinstance(source, str) else "", *texts])
    sources, sides = [_opened(source, context, notation, outcomes, variable, index)], []
    for text in texts:
        with blaming(blamed := f"the condition {shown(text)}"):
            subject, limits = _split(text, context)
            named = catalog.with_parties(subject, parties)
            sources.append(replace(_opened(named, context, notation, outcomes, None, None), blamed=blamed))
        sides.append((subject, limits))
    objective, *others = _in_one_scenario(sources, None if outcomes is None else read_outcomes(outcomes))
    conditions, notices = [], list(objective.notices)
    for (subject, limits), other in zip(sides, others, strict=True):
        label = subject if other.label in (None, irrationals.REMARK) else other.label
        notices += other.notices
        for relation, number in limits:
            values, remarks = _rational_limits(relation, number)
            conditions += [Condition(other.inequality, own, value, label) for own, value in values]
            notices += remarks
    return replace(objective, notices=tuple(dict.fromkeys(notices))), tuple(conditions)


def _split(text: str, context: str) -> tuple[str, list[tuple[str, Number]]]:
    """What is limited, and each relation with its number. `2.4 <= CHSH <= 2.6` has two."""
    cuts = [match for match in _RELATION.finditer(text) if match["relation"]]
    relations = [next(key for key, form in _SPELLINGS.items() if re.fullmatch(form, cut[0])) for cut in cuts]
    ends = zip([0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), len(text)], strict=True)
    pieces = [text[start:end].strip(" \t\n$") for start, end in ends]
    if not cuts and re.search("[<>]", re.sub("<[^<>]*>", "", text)):
        raise InputError("write <= or >=: a strict inequality gives the same bound")
    if not all(pieces):
        raise InputError(_SYNTAX)
    match list(map(_number, pieces)):
        case [None, Number() as limit]:
            return pieces[0], [(relations[0], limit)]
        case [Number() as limit, None]:
            return pieces[1], [(_TURNED[relations[0]], limit)]
        case [Number() as first, None, Number() as second] if relations[0] == relations[1] != "=":
            return pieces[1], [(_TURNED[relations[0]], first), (relations[1], second)]
        case [None, None] if all(_has_terms(piece, context) for piece in pieces):
            return f"{pieces[0]} - ({pieces[1]})", [(relations[0], Number(fmpq()))]
    raise InputError(f"{_SYNTAX}. Give each condition its own {Option('given')}")


def _has_terms(text: str, context: str) -> bool:
    """Here even a lone A1 is an expression."""
    return is_expression(text) or bool(TERM.search(standard(text, context)))


def _number(text: str) -> Number | None:
    with suppress(InputError):
        number = parse_number(re.sub(r"\\(?=[a-z])", "", text))
        return None if complex(number).imag else number  # I3322 is a name
    return None


def _rational_limits(relation: str, number: Number) -> tuple[list[tuple[str, fmpq]], Notices]:
    """An irrational limit is rounded so that the condition gets weaker, and an upper bound holds for the one typed."""
    value = irrationals.real_value(number)
    if number.is_rational:
        return [(relation, value)], ()
    if (simple := irrationals.rational_if_possible(value)) is not None:
        return [(relation, simple)], ()
    weaker = {">=": floor_significant(value, irrationals.DIGITS), "<=": ceil_significant(value, irrationals.DIGITS)}
    notice = (
        f"a certificate holds fractions only, so the limit {float(value):.12g}... was rounded to {irrationals.DIGITS} "
        "digits, in the direction that weakens its condition"
    )
    return [item for item in weaker.items() if relation in ("=", item[0])], (notice,)


def _opened(
    source: object,
    context: str,
    notation: str | None,
    outcomes: str | Sequence[Sequence[int]] | None,
    variable: str | None,
    index: int | None,
) -> _Source:
    """`outcomes` is about the whole scenario, so a name or a table may have fewer parties or settings."""
    is_named = is_name(source, catalog.INEQUALITY_NAMES)
    if isinstance(source, str) and not is_named and not exists(source) and _has_terms(source, context):
        return _Source(source, [ExpressionLoader(source, None)], 0)
    try:
        whole = _Source(source, *picked(source, notation, outcomes, variable, index))
        if whole.text is None:
            whole.load()
    except InputError as error:
        try:
            whole = _Source(source, *picked(source, notation, None, variable, index))
            whole.load()
        except InputError:
            raise error from None
    return whole


def _in_one_scenario(sources: Sequence[_Source], asked: AskedOutcomes) -> list[GivenInequality]:
    texts = {k: without_scenario(source.text) for k, source in enumerate(sources) if source.text is not None}
    fixed = {k: source.load() for k, source in enumerate(sources) if k not in texts}
    known: Outcomes = ()
    for own in [*(given.inequality.outcomes for given in fixed.values()), *(own for _, own in texts.values())]:
        if isinstance(own, tuple):
            known = _joined(known, own)
        elif own is not None and asked not in (None, own):
            raise InputError(f"{Option('outcomes')} contradicts the expression's own `with outcomes {own}`")
        else:
            asked = asked or own
    context = " ; ".join(text for text, _ in texts.values())
    expressions = {}
    for k, (text, _) in texts.items():
        with blaming(sources[k].blamed):
            expressions[k] = parsed(text, asked, context)
            if len(expressions[k].terms) > 1:
                raise InputError(
                    "under conditions the two signs of an absolute value are different problems: give each on its "
                    "own. For |x| <= 1 as a condition, write -1 <= x <= 1"
                )
    outcomes, first, notices = scenario_of(list(expressions.values()), asked, known)
    if _joined(outcomes, known, f"{Option('outcomes')} contradicts") != outcomes:
        raise InputError(f"{Option('outcomes')} must list every party and setting, which takes {written(known)}")
    if first == 0:
        notices += ("a setting is numbered 0, so settings count from 0 in the expression and in every condition",)

    def built(expression: Expression) -> GivenInequality:
        given = in_scenario(expression, outcomes, first, notices)
        return stated(given, expression.bound, expression.at_least)

    return [
        _extended(fixed[k], outcomes) if k in fixed else source.load(partial(built, expressions[k]))
        for k, source in enumerate(sources)
    ]


def _joined(first: Outcomes, second: Outcomes, cause: str = "the expressions disagree about") -> Outcomes:
    """The least scenario that extends both."""
    parties = list(zip_longest(first, second, fillvalue=()))
    if any(a != b for one, other in parties for a, b in zip(one, other, strict=False)):
        raise InputError(f"{cause} the numbers of outcomes: {written(first)} against {written(second)}")
    return require_scenario(tuple(max(pair, key=len) for pair in parties))


def _extended(given: GivenInequality, outcomes: Outcomes) -> GivenInequality:
    """The same expression among more parties and settings, which play no part in it."""

    def extended(inequality: Inequality) -> Inequality:
        blank = ((),) * (len(outcomes) - len(inequality.outcomes))
        return Inequality(outcomes, {event + blank: value for event, value in inequality.terms.items()})

    other = given.other_reading and extended(given.other_reading)
    return replace(given, inequality=extended(given.inequality), other_reading=other, game=None)
