"""Inequalities as they are written on paper: `A1 B1 + A1 B2 + A2 B1 - A2 B2 <= 2`, `P(01|12) - PA(0|1) >= -1`."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import product

from flint import fmpq

from ...checker.inequality import Inequality, Outcomes
from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.notations import Operator, from_operators
from ...exact.problem import GivenInequality
from ...exact.relabelling import is_relabelling
from ...messages import Option
from .expression_parser import ABSOLUTE, OBSERVABLE, PARTIES, Factor, Parser, Polynomial, add
from .scenario import AskedOutcomes, Notices, read_outcomes, require_agreement, require_scenario, stated, written
from .spellings import standard

MOST_ABSOLUTES = 4
TERM = re.compile(r"(?<![A-Za-z])(?:[A-H]_?\{?[0-9]|[PpE][_{}A-P]{0,19}\([0-9])")
"""The start of a term in the standard spelling."""
_SCENARIO = re.compile(r"\bwith outcomes\b([-0-9,;'\"\s.]*+)\Z")


def looks_like_expression(text: str) -> bool:
    text = standard(text[: input_limits.EXPRESSION_CHARACTERS])
    terms = TERM.findall(text)
    return len(terms) > 1 or (bool(terms) and bool(re.search(r"[-+<>(⟨]", text)))


def from_expression(text: str, asked: AskedOutcomes) -> GivenInequality:
    if len(text) > input_limits.EXPRESSION_CHARACTERS:
        raise InputError(f"an expression may have at most {input_limits.EXPRESSION_CHARACTERS} characters")
    if scenario := _SCENARIO.search(text):
        given = from_expression(text[: scenario.start()], read_outcomes(scenario[1].strip("'\" \t\n.,;")))
        require_agreement(given.inequality.outcomes, asked)
        return given
    parser = Parser(standard(text))
    left, bound, at_least = _relation(parser)
    halves = _halves(left, parser.absolutes, at_least)
    factors = {factor for monomial in halves[0] for factor in monomial}
    parties = _parties(factors, parser.joint_sizes, asked)
    first = min([1, *(setting for _, setting, _ in factors)])
    outcomes, notices = _outcomes(halves[0], parties, first, asked)
    build = partial(_inequality, outcomes=outcomes, first=first)

    fractions: dict[fmpq, fmpq] = {}
    if any(numeral.places > 10 for numeral in parser.numerals):
        from .float_noise import fractions_behind, notice_of  # needs numpy

        fractions = fractions_behind({value for half in halves for value in half.values()}, parser.numerals) or {}
        notices += notice_of(fractions)
    inequality, *others = (build({key: fractions.get(value, value) for key, value in half.items()}) for half in halves)
    if others:
        if not all(is_relabelling(inequality, other) for other in others):
            raise InputError(
                "an absolute value is two inequalities, and no relabelling of settings and outcomes was found "
                "that makes them one: give each on its own"
            )
        notices += ("dropped the absolute value: its other sign only relabels the settings and outcomes",)
    given = GivenInequality(inequality, notices=notices)
    if fractions and (literal := build(halves[0])) != inequality:
        given = replace(given, other_reading=literal)
    return stated(given, bound, at_least)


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


def _parties(factors: set[Factor], joint_sizes: set[int], asked: AskedOutcomes) -> int:
    named = {party for party, _, _ in factors}
    parties = max([2, len(asked) if isinstance(asked, tuple) else 0, *(party + 1 for party in named)])
    if parties > 8 and len(named) < parties and not isinstance(asked, tuple):  # I or P may well mean something else
        raise InputError(f"{PARTIES[parties - 1]} is read as party {parties}, but not all the parties before it occur")
    if joint_sizes - {parties}:
        raise InputError(f"there are {parties} parties, but a term lists {min(joint_sizes)}: name them, as in PA(0|1)")
    return parties


def _outcomes(terms: Polynomial, parties: int, first: int, asked: AskedOutcomes) -> tuple[Outcomes, Notices]:
    if isinstance(asked, tuple):
        if len(asked) != parties:
            raise InputError(f"{Option('outcomes')} lists {len(asked)} parties, but the expression has {parties}")
        return asked, ()
    named: dict[tuple[int, int], set[int]] = defaultdict(set)
    for party, setting, outcome in {factor for monomial in terms for factor in monomial}:
        named[party, setting - first] |= set() if outcome == OBSERVABLE else {outcome}
    counts = [1 + max((x for party, x in named if party == k), default=0) for k in range(parties)]
    outcomes = require_scenario(
        tuple(tuple(asked or 1 + max([1, *named[k, x]]) for x in range(count)) for k, count in enumerate(counts))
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
    return from_operators(outcomes, products, operator)
