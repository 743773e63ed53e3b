"""The Navascues-Pironio-Acin hierarchy: a bound on every state, as a sum of squares of operators."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from itertools import combinations_with_replacement, product
from math import inf, prod
from string import ascii_uppercase

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.inequality import Event, Inequality, Outcomes
from ....checker.matrix import ONE
from ....checker.rules.npa import moment
from ....errors import InputError
from ....exact import encoding
from ....exact.arrays import factor_of, rounded_json
from ...lower.race import QUICK, LowerSearch
from ...sdp.forms import Forms, stacked
from ...sdp.programs import Program, ReducedProgram, assembled
from ...sdp.solvers import solve
from ...settings import OutOfTime, Settings
from ..attempt import Aim, Attempt, BoundingMethod
from ..exact_squares import meeting_local_bound
from ..moments.gram_cones import words_up_to
from ..step import Step, better, checked

MOST_WORDS = 700
AUTOMATIC_MOMENTS, MOST_MOMENTS = 1500, 25_000
MOST_SEESAW_DIMENSION = 32
BITS = 44
MOST_LOSS, MOST_WORDS_TRIED_TWICE = 1e-8, 30
"""Clarabel, which gets the small programs, can stall on a degenerate one. Then QICS has a try."""
TOUCHING = fmpq(1, 10**5)
"""A bound this near the local bound, relative to the largest coefficient, may in truth be equal to it."""


def lengths_of(level: str, parties: int) -> list[tuple[int, ...]]:
    """The lengths, party by party, of the words at a level such as 2 or 1+AB+AAB."""
    match = re.fullmatch(r"([0-9])((?:\+[A-Z]{1,9})*)", level.upper().replace(" ", ""))
    if match is None or any(ord(letter) - ord("A") >= parties for letter in match[2].replace("+", "")):
        raise InputError(f"{level!r} is not a level for {parties} parties; write it like 2, 1+AB or 2+AAB")
    lengths: list[tuple[int, ...]] = [()]
    for _ in range(parties):
        lengths = [(*head, k) for head in lengths for k in range(int(match[1]) - sum(head) + 1)]
    for extra in match[2].split("+")[1:]:
        # With every shorter word too, the span does not depend on which outcome is written last.
        lengths += product(*(range(extra.count(chr(ord("A") + party)) + 1) for party in range(parties)))
    return sorted(set(lengths), key=lambda own: (sum(own), own))


@lru_cache(maxsize=16)
def basis(outcomes: Outcomes, level: str) -> list[Event] | None:
    """None if there are too many words."""
    words: list[Event] = []
    for lengths in lengths_of(level, len(outcomes)):
        pairs = list(zip(outcomes, lengths, strict=True))
        if np.prod([float(sum(counts) - len(counts) - 1) ** length for counts, length in pairs]) > 100 * MOST_WORDS:
            return None
        words += product(*([w for w in words_up_to(counts, length) if len(w) == length] for counts, length in pairs))
    return words if len(words) <= MOST_WORDS else None


@lru_cache(maxsize=8)
def _has_quantum_advantage(outcomes: Outcomes, terms: tuple[tuple[Event, fmpq], ...]) -> bool:
    """By a short see-saw, so False proves nothing."""
    dims = tuple(max(counts, default=1) for counts in outcomes)
    if prod(dims) > MOST_SEESAW_DIMENSION:
        return False
    search = LowerSearch(Inequality(outcomes, dict(terms)), dims, False, Settings())
    search.explore(QUICK)
    return search.violates()


def _cannot_meet(goal: Goal, aim: Aim) -> bool:
    inequality = goal.inequality
    if aim.wants_best or aim.target > inequality.local_bound:
        return False
    return _has_quantum_advantage(inequality.outcomes, tuple(inequality.terms.items()))


class _Level:
    """The moment matrix of some words. Moment 0 is that of the empty word."""

    def __init__(self, goal: Goal, words: list[Event]) -> None:
        self.goal, self.words, self.numbers = goal, words, {words[0]: 0}
        self.cells = np.full((len(words), len(words)), -1)
        for i, j in combinations_with_replacement(range(len(words)), 2):
            if (key := moment(words[i], words[j])) is not None:
                self.cells[i, j] = self.cells[j, i] = self.numbers.setdefault(key, len(self.numbers))
        self.terms = goal.inequality.varying_terms()
        self.scale = max(map(abs, self.terms.values()), default=ONE)

    @cached_property
    def _reduction(self) -> ReducedProgram:
        weights = np.array([-float(coefficient / self.scale) for coefficient in self.terms.values()], complex)
        cost = Forms(1, np.zeros(len(weights), np.int64), np.array([self.numbers[key] for key in self.terms]), weights)
        rows = np.flatnonzero(self.cells >= 0)
        matrix = Forms(self.cells.size, rows, self.cells.ravel()[rows], np.ones(len(rows), complex))
        return ReducedProgram(Program(cost, Forms.monomials([0]), stacked([]), [matrix]))

    def step(self, settings: Settings, prefer_qics: bool = False) -> tuple[Step | None, bool]:
        """Also whether the bound is as near to the solver's own value as a solver can get."""
        reduction, inequality, scale = self._reduction, self.goal.inequality, float(self.scale)
        if (solution := solve(reduction.program, len(reduction.codes), settings, prefer_qics=prefer_qics)) is None:
            return None, False
        dual = assembled(reduction.duals(solution)[0], len(self.words)).real
        factor = rounded_json(factor_of(dual, BITS) * scale**0.5, BITS + max(0, -int(np.log2(scale))))
        step = checked({"rule": "npa", "words": list(map(encoding.words, self.words)), "factor": factor}, self.goal)
        if step is None:
            return None, False
        if 0 < step.bound - inequality.local_bound < TOUCHING * self.scale:
            moments = np.where(self.cells < 0, 0, reduction.values_at(solution, self.cells))
            step = meeting_local_bound(self.goal, self.words, self.numbers, self.cells, dual, moments) or step
        attained = -reduction.program.cost_vector(len(reduction.codes)) @ solution.x
        return step, bool(float((step.bound - inequality.constant) / self.scale) - attained < MOST_LOSS)


def _prove(goal: Goal, name: str, words: list[Event], settings: Settings, aim: Aim) -> Step | None:
    # The first level is kept, as something to show if the rank cases outlast the time.
    if goal.state and (name != "1" or settings.seconds_left == inf) and _cannot_meet(goal, aim):
        return None
    level, most_moments = _Level(goal, words), MOST_MOMENTS if settings.level else AUTOMATIC_MOMENTS
    if len(level.numbers) > most_moments or not level.terms or any(key not in level.numbers for key in level.terms):
        return None
    settings.checkpoint(f"NPA level {name}: {len(words)} words, {len(level.numbers)} moments")
    step, is_accurate = level.step(settings)
    if is_accurate or not aim.wants_best or len(words) > MOST_WORDS_TRIED_TWICE or (step and step.bound <= aim.target):
        return step
    try:
        return better(step, level.step(settings, prefer_qics=True)[0])
    except OutOfTime:
        return step


def _obstacle(goal: Goal, settings: Settings) -> str | None:
    if settings.method != "npa" or not settings.level:
        return None
    if (words := basis(goal.inequality.outcomes, settings.level)) is None:
        return f"has over {MOST_WORDS} words at level {settings.level} here; take a lower level"
    depth = max(sum(map(bool, event)) for event in goal.inequality.terms or [()])
    if 2 * max(sum(map(bool, event)) for event in words) < depth:
        return f"does not reach terms with {depth} parties at level {settings.level}; take a higher level"
    return None


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    """By default each party's letters are multiplied, as in 1+AB, between the first level and the second."""
    outcomes = goal.inequality.outcomes
    products = ["1+AB", "1+" + ascii_uppercase[: len(outcomes)]] if 1 < len(outcomes) < 10 else []
    highest = [] if goal.state and settings.method == "auto" else ["3"]
    for level in [settings.level] if settings.level else dict.fromkeys(["1", *products, "2", *highest]):
        if words := basis(outcomes, level):
            seconds = 0.1 + (len(words) / 70) ** 4
            yield Attempt(f"NPA level {level}", seconds, partial(_prove, goal, level, words, settings))


NPA = BoundingMethod(_obstacle, _attempts)
