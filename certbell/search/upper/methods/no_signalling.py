"""The no-signalling bound of an expression: a linear program, whose solution is then made exact.

It is the least constant that the expression becomes when probabilities are added with weights that are not negative.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, lru_cache, reduce
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ....checker.errors import Rejected
from ....checker.goal import Goal
from ....checker.inequality import Event, Inequality, Outcomes, axis
from ....checker.matrix import ONE, ZERO
from ....checker.words import Word, expand
from ....exact import encoding
from ....exact.arrays import Array, coefficients
from ....exact.decimals import exact
from ...sdp.highs import NoOptimum, minimise
from ...settings import OutOfTime, Settings
from ..attempt import Attempt, BoundingMethod
from ..step import Step, checked

LARGEST = 2 * 10**7
"""Entries of the linear program's table."""
MOST_TERMS_ONE_BY_ONE = 1000
"""For the crude bound, which must be ready at once."""


def _outcome_words(counts: tuple[int, ...]) -> list[Word]:
    return [((setting, outcome),) for setting, count in enumerate(counts) for outcome in range(count)] or [()]


@cache
def _table(outcomes: Outcomes) -> tuple[list[Event], Array]:
    """Every probability, and its Collins-Gisin coefficients as a row."""
    factors = []
    for counts in outcomes:
        words, positions = _outcome_words(counts), axis(counts)
        factor = np.zeros((len(words), len(positions)), np.int8)
        for row, word in enumerate(words):
            for sign, part in expand(word, counts):
                factor[row, positions.index(part)] = sign
        factors.append(factor)
    return list(product(*map(_outcome_words, outcomes))), reduce(np.kron, factors)


def _solved_exactly(table: Array, inequality: Inequality) -> list[fmpq]:
    """Weights for these independent rows, from the equations themselves."""
    events = list(product(*map(axis, inequality.outcomes)))[1:]
    rows = [[*row, -inequality.terms.get(event, ZERO)] for row, event in zip(table.T[1:].tolist(), events, strict=True)]
    reduced = fmpq_mat(rows).rref()[0]
    return [reduced[k, len(table)] if k < len(rows) else ZERO for k in range(len(table))]


def _proof(weighted: Iterable[tuple[Event, fmpq]]) -> encoding.Json:
    probabilities = [{"event": encoding.words(event), "weight": str(weight)} for event, weight in weighted if weight]
    return {"rule": "no-signalling", "probabilities": probabilities}


def _constant_left(table: Array, weights: list[fmpq], inequality: Inequality) -> fmpq | None:
    """If these rows cancel every other coefficient. It is the rule's own test as one product, and so much quicker."""
    if not weights or min(weights) < 0:
        return None
    constant, *others = (fmpq_mat([weights]) * fmpz_mat(table.tolist())).entries()
    events = list(product(*map(axis, inequality.outcomes)))[1:]
    cancels = all(added == -inequality.terms.get(event, ZERO) for event, added in zip(events, others, strict=True))
    return inequality.constant + constant if cancels else None


def _term_by_term(inequality: Inequality) -> list[tuple[Event, fmpq]]:
    """Cancel a negative term by its own probability, and complete a positive one to a constant."""
    weighted = []
    for event, coefficient in inequality.varying_terms().items():
        if coefficient < 0:
            weighted.append((event, -coefficient))
            continue
        for party, word in enumerate(event):
            for setting, outcome in word:
                others = (((setting, k),) for k in range(inequality.outcomes[party][setting]) if k != outcome)
                blank: Event = ((),) * (len(event) - party - 1)
                weighted += [((*event[:party], other, *blank), coefficient) for other in others]
    return weighted


def _crude_proof(inequality: Inequality) -> encoding.Json:
    """With very many terms it would take seconds to check them one by one. Then each counts with its full size."""
    if len(inequality.terms) <= MOST_TERMS_ONE_BY_ONE:
        return _proof(_term_by_term(inequality))
    return {"rule": "npa", "words": [[[]] * len(inequality.outcomes)], "factor": {"denominator": "1", "real": [["0"]]}}


def _by_linear_program(goal: Goal, seconds: float) -> Step | None:
    """Minimise the constant that the weighted rows add, while they cancel the other coefficients."""
    inequality = goal.inequality
    events, table = _table(inequality.outcomes)
    scale = max(map(abs, inequality.varying_terms().values()), default=ONE)
    wanted = -coefficients(inequality).ravel()[1:] / float(scale)
    try:
        weights = minimise(table[:, 0], table[:, 1:].T, (wanted, wanted), seconds=seconds).x
    except (NoOptimum, OutOfTime):
        return None
    used = np.flatnonzero(weights > 1e-11)
    found = [_simple_fraction(weight) * scale for weight in weights[used].tolist()]
    if (bound := _constant_left(table[used], found, inequality)) is None:
        found = _solved_exactly(table[used], inequality)
        bound = _constant_left(table[used], found, inequality)
    return None if bound is None else Step(bound, _proof(zip((events[k] for k in used), found, strict=True)))


@lru_cache(maxsize=1024)
def _simple_fraction(weight: float) -> fmpq:
    return exact(Fraction(weight).limit_denominator(1000))


def _size(inequality: Inequality) -> float:
    return float(np.prod([max(1, sum(counts)) * len(axis(counts)) for counts in inequality.outcomes], dtype=float))


def prove(goal: Goal, seconds: float = math.inf) -> Step:
    """Always gives a bound, if only a crude one."""
    inequality = goal.inequality
    step = _by_linear_program(goal, seconds) if inequality.varying_terms() and _size(inequality) <= LARGEST else None
    step = step or checked(_crude_proof(inequality), goal)
    if step is None:
        raise Rejected("the expression is too large for the checker's limits")
    return step


def _attempts(goal: Goal, settings: Settings) -> list[Attempt]:
    seconds = 0.001 + min(_size(goal.inequality), LARGEST) * 3e-7
    return [Attempt("no-signalling", seconds, lambda _: prove(goal, settings.seconds_left))]


NO_SIGNALLING = BoundingMethod(lambda *_: None, _attempts)
