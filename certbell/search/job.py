"""What the three kinds of search share: the problem, and the wording of exact results as claims."""

from dataclasses import dataclass

from flint import fmpq

from ..checker.claim import Claim
from ..checker.goal import Goal, GoalStates
from ..checker.inequality import Inequality
from ..checker.matrix import ONE
from ..checker.state_sets import States, StoredStates, source_of
from ..exact import encoding
from ..exact.decimals import ceil_to, floor_to, magnitude
from ..exact.problem import GivenInequality
from .lower.strategy import Strategy
from .settings import Settings
from .spread import spectrum
from .upper.step import Step

PLACES = 12


@dataclass(frozen=True)
class Job:
    """An inequality, the kind of measurements, and what the search may use."""

    given: GivenInequality
    projective: bool
    settings: Settings
    stands_for: Inequality | None = None
    """The inequality whose local bound counts, if this one is only that one with the detectors' loss put in."""

    @property
    def inequality(self) -> Inequality:
        return self.given.inequality

    @property
    def local_bound(self) -> fmpq:
        """The value that a violation must exceed."""
        return (self.stands_for or self.inequality).local_bound

    @property
    def scale(self) -> fmpq:
        """The largest coefficient but the constant, to which tolerances are relative."""
        return max(map(abs, self.inequality.varying_terms().values()), default=ONE)

    def goal(self, states: GoalStates, radius: fmpq) -> Goal:
        """The root of an upper bound's proof."""
        return Goal(self.inequality, states, radius, self.projective)

    def slope(self, strategy: Strategy, radius: fmpq) -> fmpq:
        """By how much the checker lets the strategy's value drop for each unit of this radius."""
        bounds = spectrum(self.inequality, strategy, radius)
        return self.inequality.sensitivity if bounds is None else (bounds[1] - bounds[0]) / 2

    def least_value(self, strategy: Strategy, states: States) -> fmpq:
        """The lower bound that the strategy proves for the states. Not for a confidence region."""
        source = source_of(states)
        if not isinstance(source, StoredStates):
            return strategy.value(self.inequality, None)
        least = min(strategy.value(self.inequality, end) for end in source.ends())
        return least - source.radius * self.slope(strategy, source.radius) if source.radius else least

    def theorem(
        self, states: States, strategy: Strategy | None, steps: list[Step] | None, **further: object
    ) -> encoding.Json:
        """The bounds become decimals, rounded outward but never across the local bound.

        `further` has what the proof of the upper bound needs beside its trees.
        """
        places = max(PLACES, (self.settings.digits or 0) + 2) - min(0, magnitude(self.scale))
        lower = upper = witness = None
        if strategy:
            value, witness = self.least_value(strategy, states), strategy.proof()
            if bounds := spectrum(self.inequality, strategy, states.radius):
                witness["spectrum"] = list(map(str, bounds))
            lower = floor_to(value, places)
            if lower <= self.local_bound <= value:
                lower = value
        if steps:
            upper = max(step.bound for step in steps)
            upper = self.local_bound if upper <= self.local_bound else ceil_to(upper, places)
        claim = Claim(states, self.inequality, self.given.label, self.projective, lower, upper)
        trees = [step.proof for step in steps] if steps else None
        return encoding.theorem(claim, witness, trees, **further)
