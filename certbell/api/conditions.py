"""`bound` with conditions on other expressions."""

from collections.abc import Iterator, Sequence
from typing import cast

from flint import fmpq

from ..checker.channels import KINDS
from ..checker.claim import Claim
from ..checker.conditions import Condition
from ..checker.theorem import AnyTheorem, BoundTheorem
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.decimals import magnitude
from ..exact.encoding import Json
from ..exact.problem import GivenState
from ..inputs.inequalities.load_conditions import load_conditions
from ..inputs.inequalities.scenario import time_limit_of
from ..inputs.states.load_states import parties_of
from ..messages import Option
from ..report.wording.numerals import shortest
from ..search.conditions.conditional_search import ConditionalSearch
from ..search.conditions.problem import Problem, scale_of, times
from .inequality_run import InequalityRun
from .options import Options, inequality_options, require_known, settings_from, state_options
from .result import Result
from .run import Output
from .sources import paired_source

WIDE_GAP = 1e-4
"""Between the bounds, relative to the largest coefficient. A wider one is more than the solvers' error."""


class _ConditionalRun(InequalityRun):
    def __init__(
        self,
        state: object,
        inequality: object,
        given: str | Sequence[str],
        output: Output,
        options: Options,
        digits: int | None,
    ) -> None:
        require_known(options)
        parties = parties_of(state, state_options(options, None))
        with time_limit_of(settings_from(options).seconds_left):
            source = paired_source(state, inequality, options)
            objective, self.conditions = load_conditions(source, given, *inequality_options(options), parties=parties)
        if any(abs(magnitude(scale_of(condition.expression))) > 100 for condition in self.conditions):
            raise InputError("the coefficients must be between 1e-100 and 1e100 in size; rescale the conditions")
        super().__init__(state, objective, output, options | {"inequality_index": None}, digits)

    def source(self) -> GivenState:
        """The STATE argument, taken as the run's subject."""
        if isinstance(source := self.load(), GivenCounts):
            raise InputError(
                f"conditions cannot be combined with counts: add {Option('fit', True)} for the most likely state"
            )
        self.require_parties(source.goal_states)
        self.accept(source, parties=self.parties)
        if self.channels.values:
            flags = ", ".join(str(Option(kind)) for kind in KINDS if kind in self.channels.values)
            raise InputError(f"conditions cannot be combined with {flags}: give the state after the noise")
        return source

    def conditional_search(self, source: GivenState) -> ConditionalSearch:
        problem = Problem(
            self.job.inequality, self.conditions, source.goal_states, self.whole_radius, self.projective, self.settings
        )
        self._search = ConditionalSearch(problem, self._dims(source), grows=self.options.get("dims") is None)
        return self._search

    def _answers(self, theorem: AnyTheorem) -> bool:
        if not isinstance(theorem, BoundTheorem) or theorem.claim.projective != self.projective:
            return False
        claim, refutation = theorem.claim, self._search.refutation
        if refutation is None:
            return (claim.inequality, claim.given) == (self.job.inequality, self.conditions)
        return all(one in self.conditions for one in claim.given) and any(
            _rules_out(claim, condition) for condition in self.conditions
        )


def _rules_out(claim: Claim, condition: Condition) -> bool:
    """Whether the claim's upper bound contradicts the condition."""
    signs = {">=": (1,), "<=": (-1,), "=": (1, -1)}[condition.relation]
    return claim.upper is not None and any(
        claim.inequality == times(sign, condition.expression) and claim.upper < sign * condition.value for sign in signs
    )


def _stated(condition: Condition) -> str:
    label = "".join(char if char.isprintable() else " " for char in condition.label or "")
    return f"{label} {condition.relation} {shortest(condition.value)}"


def _remarks(run: _ConditionalRun, search: ConditionalSearch, side: str, result: Result) -> Iterator[str]:
    claim, problem = cast(BoundTheorem, result._theorems[0]).claim, search.problem
    if search.refutation:
        others = " and ".join(map(_stated, claim.given))
        verdict = f"fails whenever {others}" if others else "is out of reach"
        result._headline = f"Nothing meets the conditions: {_stated(search.refutation[1])} {verdict}, by this theorem."
    elif claim.lower is None and (side != "upper" or search.lower.strategy is None):
        yield f"No strategy is known to meet the conditions, so there is no lower bound. {_why_no_witness(run, search)}"
    elif claim.lower is not None and claim.upper is not None:
        gap, digits = claim.upper - claim.lower, run.settings.digits
        if float(gap / problem.scales[0]) > WIDE_GAP:
            yield from [_why_a_gap(problem)] * (run.settings.is_automatic and not run.cut_short and not run.radius)
        elif digits and gap > fmpq(10) ** -digits:
            yield f"The bounds are {float(gap):.1e} apart: under conditions the search works in double precision."


def _why_no_witness(run: _ConditionalRun, search: ConditionalSearch) -> str:
    problem = search.problem
    if run.cut_short:
        return "The upper bound holds for any that does."
    if problem.radius and (problem.is_equation.any() or problem.vanishing):
        return (
            "A strategy would have to meet them on every state within the radius, which an equation rules out: "
            "give a range in its place, as in '2.49 <= CHSH <= 2.51'."
        )
    if problem.projective and problem.state and problem.is_equation.any() and search.lower.comes_close:
        return "Projectors with rational entries seldom meet an equation exactly: give a range in its place."
    if search.lower.comes_close:
        return "Some come within rounding error, but a proof must meet them exactly: loosen them a little."
    if problem.has_free_dims:
        return f"The upper bound holds for any that does. {Option('dims')} looks in other dimensions."
    return "The upper bound holds for any that does."


def _why_a_gap(problem: Problem) -> str:
    if problem.has_free_dims:
        return (
            f"The bounds do not meet. {Option('dims')} looks for a strategy in larger dimensions, and "
            f"{Option('method', 'npa')} with {Option('level')} tries a higher level."
        )
    return (
        "The bounds do not meet, and may be unable to: the upper one also holds when the parties share randomness, "
        "so that only their average strategy meets the conditions."
    )


def bound_under_conditions(
    state: object,
    inequality: object,
    given: str | Sequence[str],
    side: str,
    digits: int | None,
    output: Output,
    options: Options,
) -> Result:
    """The arguments are those of `bound`.

    If nothing meets the conditions, the theorem is that one of them fails. If a lower bound alone is asked for and no
    strategy is found, it is the upper bound. Neither result is conclusive.
    """
    run = _ConditionalRun(state, inequality, given, output, options, digits)
    source = run.source()
    if side != "lower":
        run.require_method(source.goal_states)
    search = run.conditional_search(source)
    run.search(lambda: search.run(side))
    is_missing = side == "lower" and search.lower.strategy is None

    def theorems() -> list[Json]:
        states = source.states(run.whole_radius)
        if search.refutation:
            return [search.refuting_theorem(states)]
        return [search.theorem(states, run.job.given.label, "upper" if is_missing else side)]

    is_conclusive = not (search.refutation or is_missing)
    return run.finish(theorems, lambda result: _remarks(run, search, side, result), is_conclusive)
