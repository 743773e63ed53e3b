"""`prove` and `bound` for one source behind channels, by way of problems that have none.

Noise goes into the state. Loss goes into the expression, which then depends on the outcome that each setting counts a
missing click as. S is the largest over these ways to count, and ways that a relabelling exchanges share one search.
Where there are too many ways, loss goes into the state as well, as one more level for "no click".
"""

from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from flint import fmpq

from ...checker.channels import Channels, Missing, count_ways, passed_through, ways_to_count, with_loss
from ...checker.matrix import ZERO
from ...checker.rules.relabel import Renaming
from ...checker.state_sets import Degraded
from ...errors import InputError
from ...exact import encoding
from ...exact.encoding import Json
from ...exact.problem import GivenInequality, GivenState
from ...exact.relabelling import Pattern, party_symmetries
from ..job import Job
from ..lower.race import QUICK, THOROUGH
from ..lower.strategy import Strategy, deterministic, product_state
from ..one_state import Single
from ..upper.step import Step
from .witnesses import NoisyStrategy, behind, from_extra_level, provable

if TYPE_CHECKING:
    from ..upper.remaining_gap import RemainingGap

MOST_WAYS = 4096
"""Of counting the missing clicks. Each needs a step of the proof, if only a relabelling."""
WAYS_COMPARED = 32
"""Once one of them violates. The see-saw takes some hundredths of a second for each."""


@dataclass
class _Way:
    """A way to count the missing clicks, or None for all at once in the state."""

    missing: Missing | None
    search: Single
    name: str
    renamings: dict[int, tuple[Renaming, fmpq]] = field(default_factory=dict)
    """For each later way that a relabelling turns into this one, by its number: that, and the constant between them."""


class NoisySingle:
    """Offers what `Single` does. The channels have no parameter."""

    def __init__(
        self, job: Job, given: GivenState, radius: fmpq, dims: tuple[int, ...], grows: bool, channels: Channels
    ) -> None:
        self.job, self.given, self.dims, self.channels = job, given, dims, channels
        self.states = Degraded(given.states(radius), channels)
        self._grows, self._weaker = grows, provable(channels, stronger=False)
        self._ways: dict[int, _Way] = {}
        """By their numbers in the checker's order."""
        if count_ways(job.inequality.outcomes, channels) <= MOST_WAYS:
            self._list_ways()
        elif given.state:
            lossy = replace(given, state=(state := passed_through(given.state, self._weaker)), member_of=None)
            self._ways[0] = _Way(None, Single(job, lossy, radius, state.dims), "")
        else:
            raise InputError(f"there are over {MOST_WAYS} ways to count the missing clicks, too many without a state")

    def _list_ways(self) -> None:
        job, state = self.job, self.given.state
        noisy = replace(self.given, state=state and passed_through(state, self._weaker.without_loss()), member_of=None)
        orders = party_symmetries([noisy.state]) if noisy.state else [range(len(self.dims))]
        earlier: dict[object, list[tuple[_Way, Pattern]]] = {}
        for number, missing in enumerate(ways_to_count(job.inequality.outcomes, self._weaker)):
            pattern = Pattern(lossy := with_loss(job.inequality, self._weaker, missing))
            similar = earlier.setdefault(pattern.signature(), [])
            matches = ((way, own, pattern.renaming_to(own, order)) for way, own in similar for order in orders)
            for way, own, renaming in matches:
                if renaming:
                    way.renamings[number] = renaming, pattern.mean - own.mean
                    break
            else:
                own_job = replace(job, given=GivenInequality(lossy), stands_for=job.inequality)
                search = Single(own_job, noisy, self.states.radius, self.dims, self._grows, name := f"w{number}")
                self._ways[number] = _Way(missing, search, name)
                similar.append((self._ways[number], pattern))

    @property
    def settled_places(self) -> int:
        return self._best_first()[0].search.settled_places

    def _best_first(self) -> list[_Way]:
        """By the value found so far, and else by the value that constant answers give."""
        ways = self._ways.values()
        return sorted(ways, key=lambda way: (-way.search.lower.value, -way.search.job.inequality.local_bound))

    def finds_violation(self, starts: int = QUICK) -> bool:
        """A first violation does not end the look, since the laboratory wants the best way to count."""
        found = False
        for number, way in enumerate(self._best_first()):
            if found and number >= WAYS_COMPARED:
                break
            found |= way.search.finds_violation(starts)
        return found

    def prove(self, cheaply: bool = False) -> None:
        """A violation needs one way to count, and an upper bound needs them all."""
        if self.finds_violation():
            return
        for way in self._best_first():
            way.search.prove(cheaply, has_looked=True)
            if way.search.violates():
                return
            cheaply |= not way.search.is_closed()  # there will be no upper bound, but there may yet be a violation

    def prove_again(self, dropped_radius: fmpq) -> None:
        for way in self._best_first():
            way.search.prove_again(dropped_radius)
            if not way.search.is_closed():
                return

    def bound(self, side: str) -> None:
        """The other ways need no tighter bound than the best one has."""
        for way in self._ways.values():
            way.search.lower.explore(QUICK)
        for way in self._best_first() if len(self._ways) > 1 else ():
            way.search.lower.explore(THOROUGH)
            way.search.lower.explore_faint()
        best, *others = self._best_first()
        best.search.bound(side)
        for way in others if side != "lower" else ():
            way.search.bound_above(max(self.job.local_bound, best.search.upper.step().bound))

    def _as_witness(self, way: _Way) -> NoisyStrategy:
        found = way.search.strategy()
        if way.missing is None:
            return from_extra_level(self.channels, found.measurements, self.dims)
        return behind(self.channels, found, way.missing)

    def strategy(self) -> NoisyStrategy:
        """The best exact measurements, or else constant answers, which reach the local bound whatever is lost."""
        constant = Strategy(
            deterministic(self.job.inequality, self.dims), None if self.given.state else product_state(self.dims)
        )
        answers = [
            [next(k for k, effect in enumerate(povm) if effect.entries()) for povm in own]
            for own in constant.measurements
        ]
        found = [self._as_witness(way) for way in self._best_first()[:1] if way.search.violates()]
        found.append(behind(self.channels, constant, answers))
        return max(found, key=lambda one: self.job.least_value(one, self.states))

    def _steps(self) -> list[Step]:
        steps = {}
        for number, way in self._ways.items():
            steps[number] = step = way.search.upper.step()
            name = step.proof.get("name", way.name)
            for later, (renaming, shift) in way.renamings.items():
                steps[number] = Step(step.bound, {**step.proof, "name": name})
                steps[later] = Step(
                    step.bound + shift, {"rule": "relabel", "case": name, "map": encoding.renaming(renaming)}
                )
        return [steps[number] for number in sorted(steps)]

    def _theorem(self, lower: bool, upper: bool) -> Json:
        strategy = self.strategy() if lower else None
        if not upper:
            return self.job.theorem(self.states, strategy, None)
        loss = "state" if self._ways[0].missing is None else "outcomes"
        return self.job.theorem(
            self.states, strategy, self._steps(), channels=encoding.channels(self._weaker), loss=loss
        )

    def bound_theorem(self, side: str) -> Json:
        return self._theorem(lower=side != "upper", upper=side != "lower")

    def verdict_theorem(self) -> Json | None:
        """Only the side that decides, or None if neither does."""
        if all(way.search.is_closed() for way in self._ways.values()):
            return self._theorem(lower=False, upper=True)
        theorem = self._theorem(lower=True, upper=False)
        return theorem if fmpq(theorem["claim"]["lower"]) > self.job.local_bound else None

    def remaining_gap(self) -> "RemainingGap | None":
        """Of the likeliest way that is still open. None if the stored state violates."""
        return next((way.search.remaining_gap() for way in self._best_first() if not way.search.is_closed()), None)

    def without_radius(self) -> "NoisySingle":
        """The same problem for the stored state alone, with the measurements found so far."""
        bare = copy(self)
        bare.states = Degraded(self.given.states(ZERO), self.channels)
        bare._ways = {number: replace(way, search=way.search.without_radius()) for number, way in self._ways.items()}
        return bare
