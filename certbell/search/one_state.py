"""The strategies behind `prove` and `bound`. Stopped at any point, they still have a theorem to give."""

from math import inf, prod
from typing import TYPE_CHECKING

from flint import fmpq

from ..checker.goal import AnyDimension
from ..checker.matrix import ZERO
from ..exact.decimals import exact
from ..exact.encoding import Json
from ..exact.problem import GivenState, has_few_entries
from .job import Job
from .lower.dimensions import grow
from .lower.race import QUICK, THOROUGH, LowerSearch
from .lower.strategy import Strategy, deterministic, product_state
from .upper.method_table import climbs

if TYPE_CHECKING:
    from .upper.descent import UpperSearch
    from .upper.remaining_gap import RemainingGap

CLOSE_ENOUGH = fmpq(2, 10**7)
"""A gap, relative to the largest coefficient, that floating-point solvers cannot narrow."""
ROUNDING_ERROR = 1e-12
"""Of a value that the see-saw computes, relative to the largest coefficient."""
FLOAT_PLACES = 10
"""The decimal places to which the see-saw's value settles in double precision."""
MOST_CASES_EXPLORED = 24
"""Of the open rank cases, in each of which the see-saw starts afresh. The worst come first."""


class Single:
    """One state with a radius, or any state. That is sought in `dims`, and in larger ones if it `grows`."""

    def __init__(
        self, job: Job, given: GivenState, radius: fmpq, dims: tuple[int, ...], grows: bool = False, name: str = ""
    ) -> None:
        """`name` keeps the steps of its proof apart from those of other searches in one theorem."""
        self._name = name
        self.job, self.given, self.dims, self._grows = (
            job,
            given,
            dims,
            grows and isinstance(given.goal_states, AnyDimension),
        )
        self.states = given.states(radius)
        self.lower = LowerSearch(job.inequality, given.state or dims, job.projective, job.settings)
        self._upper: UpperSearch | None = None
        self._refined: Strategy | None = None
        self.settled_places = FLOAT_PLACES
        self._left_support = False
        self.margin = radius * job.inequality.sensitivity

    @property
    def upper(self) -> "UpperSearch":
        """The search for an upper bound, made when it is first needed."""
        if self._upper is None:
            from .upper.descent import UpperSearch  # a violation needs no solver, and importing them is slow

            self._upper = UpperSearch(
                self.job.goal(self.given.goal_states, self.states.radius), self.job.settings, self._name
            )
        return self._upper

    def violates(self) -> bool:
        """Whether the best measurements so far do, on the stored state."""
        return self.lower.value > float(self.job.local_bound) + ROUNDING_ERROR * self.lower.seesaw.scale

    def is_closed(self) -> bool:
        """Whether the upper bound has come down to the local bound."""
        return self._upper is not None and self._upper.meets(self.job.local_bound)

    def _look_harder(self, target: fmpq) -> None:
        self.lower.explore_ranks(self.upper.open_ranks(target)[:MOST_CASES_EXPLORED])
        self.lower.explore(THOROUGH)
        self.lower.explore_faint()

    def _violation_found(self) -> bool:
        """On the stored state. Whether it survives the radius is for `verdict_theorem` to see."""
        if self.violates():
            self.lower.polish()
        return self.violates()

    def _violation_survives(self) -> bool:
        if not self._violation_found():
            return False
        if self.lower.value > float(self.job.local_bound + self.margin):
            return True
        return self.job.least_value(self.lower.strategy(), self.states) > self.job.local_bound

    def _settled_by_horodecki(self) -> bool:
        """That value is exact, so for two qubits and CHSH no other search can add anything."""
        from .upper.methods.chsh_criteria import is_chsh

        state, method = self.given.state, self.job.settings.method
        if not (state and state.dims == (2, 2) and method in ("auto", "horodecki") and is_chsh(self.upper.goal)):
            return False
        if not self.is_closed() and self.lower.best:
            from .lower.more_digits import chsh_violation

            self._refined = chsh_violation(self.job.inequality, state, self.lower.best)
        return True

    def finds_violation(self, starts: int = QUICK) -> bool:
        """A look with so many random starts, for a violation throughout the radius."""
        self.lower.explore(starts)
        if not self.given.state and not self.violates():
            self.lower.explore_faint()
        return self._violation_survives()

    def prove(self, cheaply: bool = False, has_looked: bool = False) -> None:
        """`cheaply` stops after the lowest relaxation. `has_looked` says that `finds_violation` has just failed."""
        beta = self.job.local_bound
        if not has_looked and self.finds_violation():
            return
        self.upper.try_without_cases(beta)
        if self._settled_by_horodecki() or self.is_closed():
            return
        # For all but the smallest problems, more starts cost far less than the rank cases that they may spare.
        if max(self.dims) > 2 or sum(map(sum, self.job.inequality.outcomes)) > 12:
            self.lower.explore(THOROUGH)
            if self._violation_survives():
                return
        self.upper.try_each_case_once(beta)
        self._through_family(beta)
        if self.is_closed() or cheaply:
            return
        self._look_harder(beta)
        self.lower.polish(release=False)
        self._grow(float(beta + CLOSE_ENOUGH * self.job.scale))
        if not self._violation_found():
            self.upper.try_stronger_relaxations(beta)

    def _grow(self, enough: float) -> None:
        if self._grows:
            grow(self.lower, enough)

    def _through_family(self, target: fmpq) -> None:
        if self.given.member_of and self.job.settings.is_automatic and not self.states.radius:
            self.upper.through_family(*self.given.member_of, target)

    def _target(self) -> fmpq:
        """The upper bound at which the search may stop."""
        if not self.violates():
            return self.job.local_bound
        return exact(self.lower.value) + self.margin + CLOSE_ENOUGH * self.job.scale

    def bound_above(self, target: fmpq) -> None:
        """An upper bound alone, which need be no tighter than the target."""
        self.upper.try_without_cases(target)
        self.upper.try_each_case_once(target)
        self.upper.try_stronger_relaxations(target, settle_for_less=True, skips_costliest=True)

    def bound(self, side: str) -> None:
        """Seeks the best bound on the "lower" side, the "upper" or "both"."""
        settings = self.job.settings
        if side != "upper" or climbs(settings):
            self.lower.explore(THOROUGH)
            self.lower.polish()
        if side == "lower":
            self.lower.explore_faint()
            self._grow(inf)
        else:
            self.upper.try_without_cases(self._target())
            self.upper.try_each_case_once(self._target())
            if self.lower.best and not self.upper.meets(self._target()):
                self._look_harder(self._target())
                self.lower.polish()
                self._grow(float(self.upper.step().bound - CLOSE_ENOUGH * self.job.scale))
                if not self.violates():
                    self._through_family(self._target())
            self.upper.try_stronger_relaxations(self._target(), settle_for_less=True, skips_costliest=self.violates())
        if side != "upper" and settings.digits and self.lower.best and self.violates():
            from .lower import more_digits

            self.lower.tidy()
            state = self.given.state
            if prod(self.dims) <= more_digits.LARGEST and (not state or has_few_entries(state)):
                self._refined, self.settled_places = more_digits.refined(self.lower, state, self.lower.best)

    def strategy(self) -> Strategy:
        """The best exact measurements, or else constant answers."""
        found = [self._refined] if self._refined else []
        if self.violates():
            self.lower.tidy()
            found.append(self.lower.strategy())
        if not found or self.lower.value < float(self.job.local_bound + CLOSE_ENOUGH * self.job.scale):
            own = None if self.given.state else product_state(self.dims)
            found.append(Strategy(deterministic(self.job.inequality, self.dims), own))
        return found[0] if len(found) == 1 else max(found, key=lambda one: self.job.least_value(one, self.states))

    def bound_theorem(self, side: str) -> Json:
        """What has been proved on that side."""
        strategy = None if side == "upper" else self.strategy()
        return self.job.theorem(self.states, strategy, None if side == "lower" else [self.upper.step()])

    def verdict_theorem(self) -> Json | None:
        """Only the side that decides, or None if neither does."""
        if self.is_closed():
            return self.job.theorem(self.states, None, [self.upper.step()])
        if self.violates() or self._refined:
            theorem = self.job.theorem(self.states, self.strategy(), None)
            return theorem if fmpq(theorem["claim"]["lower"]) > self.job.local_bound else None
        return None

    def remaining_gap(self) -> "RemainingGap | None":
        """None if the stored state violates, so that only the radius stood in the way."""
        from .upper.remaining_gap import remaining_gap

        return None if self.violates() else remaining_gap(self.upper)

    def without_radius(self) -> "Single":
        """The same problem for the stored state alone, with the measurements found so far."""
        bare = Single(self.job, self.given, ZERO, self.dims, name=self._name)
        bare.lower, bare._left_support = self.lower, self._upper is not None and self._upper.is_reduced
        return bare

    def prove_again(self, dropped_radius: fmpq) -> None:
        """A radius of mere rounding was not what made the relaxations fail, unless it left the state's support."""
        self.prove(cheaply=dropped_radius < CLOSE_ENOUGH and not self._left_support)
