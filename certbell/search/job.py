"""What the three kinds of search share: the problem, and the wording of exact results as claims."""

from dataclasses import dataclass

from flint import fmpq

from ..checker.claim import Claim, States
from ..checker.goal import AnyDimension, Goal
from ..checker.inequality import Inequality
from ..checker.matrix import ONE
from ..checker.state import State
from ..exact import encoding
from ..exact.decimals import ceil_to, floor_to, magnitude
from ..exact.problem import GivenInequality
from .lower.strategy import Strategy
from .settings import Settings
from .upper.step import Step

PLACES = 12


@dataclass(frozen=True)
class Job:
    given: GivenInequality
    projective: bool
    settings: Settings

    @property
    def inequality(self) -> Inequality:
        return self.given.inequality

    @property
    def local_bound(self) -> fmpq:
        return self.inequality.local_bound

    @property
    def scale(self) -> fmpq:
        return max(map(abs, self.inequality.varying_terms().values()), default=ONE)

    def goal(self, state: State | None, radius: fmpq) -> Goal:
        return Goal(self.inequality, state or AnyDimension(), radius, self.projective)

    def least_value(self, strategy: Strategy, states: States) -> fmpq:
        values = (strategy.value(self.inequality, end) for end in states.ends() or [None])
        return min(values) - states.radius * self.inequality.sensitivity

    def theorem(self, states: States, strategy: Strategy | None, steps: list[Step] | None) -> encoding.Json:
        """The bounds become decimals, rounded outward but never across the local bound."""
        places = max(PLACES, (self.settings.digits or 0) + 2) - min(0, magnitude(self.scale))
        lower = upper = None
        if strategy:
            value = self.least_value(strategy, states)
            lower = floor_to(value, places)
            if lower <= self.local_bound <= value:
                lower = value
        if steps:
            upper = max(step.bound for step in steps)
            upper = self.local_bound if upper <= self.local_bound else ceil_to(upper, places)
        claim = Claim(states, self.inequality, self.given.label, self.projective, lower, upper)
        trees = [step.proof for step in steps] if steps else None
        return encoding.theorem(claim, strategy.proof() if strategy else None, trees)
