"""Inequalities as they are written on paper: `A1 B1 + A1 B2 + A2 B1 - A2 B2 <= 2`, `P(01|12) - PA(0|1) >= -1`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from flint import fmpq

from ...checker.inequality import Inequality, Outcomes
from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.notations import Operator, from_operators
from ...exact.number_syntax import plain_signs, shown
from ...exact.problem import GivenInequality
from ...exact.relabelling import is_relabelling
from ...messages import Command, Option
from . import irrationals
from .expression_parser import ABSOLUTE, OBSERVABLE, PARTIES, Factor, Parser, Polynomial, add
from .scenario import (
    AskedOutcomes,
    Notices,
    read_outcomes,
    require_agreement,
    require_scenario,
    require_time_for,
    stated,
    written,
)
from .spellings import has_late_parties, standard

MOST_ABSOLUTES = 4
"""Each doubles the number of expressions to compare."""
TERM = re.compile(r"(?<![A-Za-z])(?:[A-H]_?\{?[0-9]|[PpEΠ][_{}A-P]{0,19}\((?:[0-9]|[-+][-+1, ]*+\|))")
"""The start of a term in the standard spelling."""
_SCENARIO = re.compile(r"\bwith outcomes\b([-0-9,;'\"\s.]*+)\Z")
_CONDITION = re.compile(r"(?i)\b(?:subject to|such that|given|provided|whenever|if)\b|\bs\.\s?t\.")


@dataclass(frozen=True)
class Expression:
    """An expression as it was parsed, before its scenario is known. `terms` has one entry unless there is a |...|."""

    terms: list[Polynomial]
    literal: Polynomial | None
    """The first of them digit for digit, if floats were taken for simple fractions."""
    bound: fmpq | None
    at_least: bool
    parties: int
    has_signs: bool
    """Whether its outcomes are + and -."""
    has_late_parties: bool
    label: str | None
    notices: Notices


def looks_like_expression(text: str) -> bool:
    """Whether the text has terms in a spelling that the parser knows."""
    text = standard(text[: input_limits.EXPRESSION_CHARACTERS])
    terms = TERM.findall(text)
    return len(terms) > 1 or (bool(terms) and bool(re.search(r"[-+<>(⟨]", text)))


def may_be_formula(text: str) -> bool:
    """Whether a line adds up or bounds symbols, in whatever spelling. Then an error should be about that spelling."""
    signs = (line for line in plain_signs(text).split("\n") if re.search(r"[+≤≥]|[<>]=|\s-\s", line))
    symbols = (sum(bool(re.search(r"[^\W\d_]", part)) for part in re.split("[-+]", line)) for line in signs)
    return any(count > 1 for count in symbols) or bool(re.search(r"(?i)\bsubject to\b|\ss\.t\.\s|\\sum", text))


def refuse_conditions(text: str) -> None:
    """Conditions have an option of their own."""
    if found := _CONDITION.search(text):
        raise InputError(
            f"an expression cannot hold {shown(found[0])}: write the expression alone, and give each condition to "
            f"{Command('bound')} with {Option('given', 'P(00|12) = 0')}"
        )


@dataclass(frozen=True)
class ExpressionLoader:
    """A `Loader` that keeps its text, which conditions may have to be read together with."""

    text: str
    asked: AskedOutcomes
    notices: Notices = ()

    def __call__(self) -> GivenInequality:
        text, own = without_scenario(self.text)
        expression = parsed(text, own or self.asked)
        given = in_scenario(expression, *scenario_of([expression], own or self.asked))
        require_agreement(given.inequality.outcomes, self.asked if own else None)
        given = stated(given, expression.bound, expression.at_least)
        return replace(given, notices=given.notices + self.notices)


def without_scenario(text: str) -> tuple[str, AskedOutcomes]:
    """Splits off a closing `with outcomes 3,3;3,2`."""
    if len(text) > input_limits.EXPRESSION_CHARACTERS:
        raise InputError(f"an expression may have at most {input_limits.EXPRESSION_CHARACTERS} characters")
    if scenario := _SCENARIO.search(text):
        return text[: scenario.start()], read_outcomes(scenario[1].strip("'\" \t\n.,;"))
    return text, None


def parsed(text: str, asked: AskedOutcomes, context: str = "") -> Expression:
    """`context` holds any other expressions about the same parties, which may show what a symbol means."""
    spelt = standard(text, context)
    refuse_conditions(spelt if TERM.search(spelt) else text)  # "CHSH subject to A1 =" can pass for a name
    parser = Parser(spelt, standard(context))
    left, bound, at_least = _relation(parser)
    halves = _halves(left, parser.absolutes, at_least)
    parties = _parties({factor for term in halves[0] for factor in term}, parser.joint_sizes, asked, bool(context))
    values = {value for half in halves for value in half.values()}
    fractions: dict[fmpq, fmpq] = {}
    notices: Notices = ()
    label = literal = None
    if parser.is_irrational:
        fractions, notices = irrationals.rounded(values)
        label = irrationals.REMARK if notices else None
        bound = bound and (bound if (simple := irrationals.rational_if_possible(bound)) is None else simple)
    elif any(numeral.places > 10 for numeral in parser.numerals):
        from .float_noise import fractions_behind, notice_of  # needs numpy

        fractions = fractions_behind(values, parser.numerals) or {}
        notices, literal = notice_of(fractions), halves[0] if fractions else None
    terms = [{key: fractions.get(value, value) for key, value in half.items()} for half in halves]
    has_signs, is_late = parser.has_signs or parser.has_minus_one, has_late_parties(f"{text} {context}")
    return Expression(terms, literal, bound, at_least, parties, has_signs, is_late, label, notices)


def scenario_of(
    expressions: Sequence[Expression], asked: AskedOutcomes, known: Outcomes = ()
) -> tuple[Outcomes, int, Notices]:
    """The outcomes that cover these expressions and extend `known`, the first setting's number, and any assumptions."""
    terms = [term for expression in expressions for term in expression.terms[0]]
    if not asked and not known and any(expression.has_signs for expression in expressions):
        asked = 2
    first = min([1, *(setting for term in terms for _, setting, _ in term)])
    parties = max([len(known), *(expression.parties for expression in expressions)])
    outcomes, notices = _outcomes(terms, parties, first, asked, known)
    if any(expression.has_late_parties for expression in expressions):
        # X1 Y2 may be X on the first qubit and Y on the second, which X1 Y1 cannot.
        if all(len({setting for _, setting, _ in term}) == len(term) for term in terms):
            raise InputError("X1 and Y2 may be settings of parties, or Pauli operators: call the parties A and B")
        notices += ("read X, Y and Z as the first, second and third party",)
    return outcomes, first, notices


def in_scenario(expression: Expression, outcomes: Outcomes, first: int, notices: Notices = ()) -> GivenInequality:
    """The result is yet to be `stated`."""
    inequality, *others = (_inequality(terms, outcomes, first) for terms in expression.terms)
    notices += expression.notices
    if others:
        if not all(is_relabelling(inequality, other) for other in others):
            raise InputError(
                "an absolute value is two inequalities, and no relabelling of settings and outcomes was found "
                "that makes them one: give each on its own"
            )
        notices += ("dropped the absolute value: its other sign only relabels the settings and outcomes",)
    literal = None if expression.literal is None else _inequality(expression.literal, outcomes, first)
    return GivenInequality(inequality, expression.label, notices, None if literal == inequality else literal)


def _relation(parser: Parser) -> tuple[Polynomial, fmpq | None, bool]:
    """The terms on one side, the bound on the other, and whether it is a lower one."""
    left, bound = parser.sum(), None
    if relation := parser.take("<=", ">="):
        right = parser.sum()
        if not any(left):
            left, right, relation = right, left, "<=" if relation == ">=" else ">="
        bound = right.pop((), ZERO)
        add(left, right, -ONE)
    if parser.peek() in ("<=", ">="):
        raise InputError("a chain of two bounds is two inequalities: give each on its own, or write |...| <= 2")
    if parser.peek():
        raise parser.unexpected()
    return left, bound, relation == ">="


def _halves(terms: Polynomial, absolutes: list[Polynomial], at_least: bool) -> list[Polynomial]:
    """The expression for each choice of signs in its absolute values, starting with the signs as written."""
    if len(absolutes) > MOST_ABSOLUTES:
        raise InputError(f"an expression may have at most {MOST_ABSOLUTES} absolute values")
    weights = [terms.pop(((ABSOLUTE, k, 0),), ZERO) for k in range(len(absolutes))]
    if any(weight > 0 if at_least else weight < 0 for weight in weights):
        raise InputError("an absolute value that is bounded from below gives no Bell inequality")
    halves = []
    for signs in product((1, -1), repeat=len(absolutes)):
        halves.append(dict(terms))
        for sign, weight, inner in zip(signs, weights, absolutes, strict=True):
            add(halves[-1], inner, sign * weight)
    return halves


def _parties(factors: set[Factor], joint_sizes: set[int], asked: AskedOutcomes, is_one_of_many: bool) -> int:
    """One of several expressions may be about the first few parties only."""
    named = {party for party, _, _ in factors}
    listed = len(asked) if isinstance(asked, tuple) and not is_one_of_many else 0
    parties = max([2, listed, *(party + 1 for party in named)])
    if parties > 8 and len(named) < parties and not isinstance(asked, tuple):  # I or P may well mean something else
        raise InputError(f"{PARTIES[parties - 1]} is read as party {parties}, but not all the parties before it occur")
    if joint_sizes - {parties}:
        raise InputError(f"there are {parties} parties, but a term lists {min(joint_sizes)}: name them, as in PA(0|1)")
    return parties


def _outcomes(
    terms: list[tuple[Factor, ...]], parties: int, first: int, asked: AskedOutcomes, known: Outcomes
) -> tuple[Outcomes, Notices]:
    if isinstance(asked, tuple):
        if len(asked) < parties:
            raise InputError(f"{Option('outcomes')} lists {len(asked)} parties, but the expression has {parties}")
        return asked, ()
    named: dict[tuple[int, int], set[int]] = defaultdict(set)
    for party, setting, outcome in {factor for monomial in terms for factor in monomial}:
        named[party, setting - first] |= set() if outcome == OBSERVABLE else {outcome}
    settled = {(party, x): count for party, own in enumerate(known) for x, count in enumerate(own)}
    named.update({setting: set() for setting in settled})
    counts = [1 + max((x for party, x in named if party == k), default=0) for k in range(parties)]
    outcomes = require_scenario(
        tuple(
            tuple(asked or settled.get((k, x)) or 1 + max([1, *named[k, x]]) for x in range(count))
            for k, count in enumerate(counts)
        )
    )
    several = [labels for labels in named.values() if len(labels) > 1]
    if asked or not several:
        # Where a setting names one outcome, it makes no difference how many others there are.
        return outcomes, ()
    # Collins-Gisin form leaves every last outcome unnamed, and shows itself by its marginal terms.
    marginal = any(0 < len(term) < parties and term[0][2] != OBSERVABLE for term in terms)
    if marginal or len(set(map(max, several))) > 1 or min(map(min, several)) > 0:
        raise InputError(
            "the expression does not show how many outcomes there are: they count from 0, so give "
            f"{Option('outcomes', written(outcomes))} if it names each setting's last one, and more if it does not"
        )
    return outcomes, (f"took the outcomes to be {written(outcomes)}, as the expression names no others",)


def _inequality(terms: Polynomial, outcomes: Outcomes, first: int) -> Inequality:
    def operator(party: int, factor: Factor | None) -> Operator:
        if factor is None:
            return [(1, ())]
        _, setting, outcome = factor
        x, name = setting - first, f"setting {setting} of party {PARTIES[party]}"
        if x >= len(outcomes[party]):
            raise InputError(f"{Option('outcomes')} has no count for {name}")
        if outcome >= outcomes[party][x]:
            raise InputError(f"{name} has the outcomes 0 to {outcomes[party][x] - 1}, not {outcome}")
        if outcome == OBSERVABLE and outcomes[party][x] != 2:
            raise InputError(f"{name} is used as an observable, so it must have two outcomes")
        return [(2, ((x, 0),)), (-1, ())] if outcome == OBSERVABLE else [(1, ((x, outcome),))]

    products = {
        tuple(map({factor[0]: factor for factor in monomial}.get, range(len(outcomes)))): value
        for monomial, value in terms.items()
    }
    # An observable, and a last outcome, each become a sum in Collins-Gisin form.
    require_time_for(outcomes, sum(2 ** len(monomial) for monomial in terms))
    return from_operators(outcomes, products, operator)
