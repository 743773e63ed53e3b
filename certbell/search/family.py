"""The strategy behind `threshold`.

S is convex along a family, so the members that do not violate form one interval. A witness's value
is a straight line, so one witness covers each side of it.
"""

from dataclasses import dataclass
from math import inf

from flint import fmpq

from ..checker.matrix import ONE, ZERO
from ..checker.state_sets import Segment
from ..exact.decimals import exact, floor_to, magnitude
from ..exact.encoding import Json
from ..exact.problem import GivenFamily, GivenState
from .job import Job
from .lower.race import QUICK, THOROUGH, LowerSearch
from .lower.seesaw import Batch
from .lower.strategy import Strategy
from .one_state import Single
from .upper.attempt import Aim
from .upper.descent import UpperSearch
from .upper.methods import local
from .upper.reach import Reach
from .upper.remaining_gap import RemainingGap, remaining_gap
from .upper.step import Step

NO_CASES, ALL_RUNGS = 0, inf
"""How many relaxations, from the weakest up, each rank case may try. With none, the problem is not split."""
LONG_ROUND = 30
"""Seconds. Before a longer round of relaxations, what the earlier ones reach is proved, in case time runs out."""
MOST_NEWTON_STEPS = 40
"""They converge quadratically, but only linearly where S leaves the local bound at a tangent."""
SPARE_PLACES = 8
"""Beyond the tolerance's, to which the p of a search is rounded so that the state's numbers stay short."""
SLACKS = fmpq(1, 10**7), fmpq(1, 10**6), fmpq(1, 10**4)
"""How far inside a solver's estimate of its reach a proof is tried, in turn. The first is the solver's own error."""
EARLY_SLACK = fmpq(1, 10**5)
"""The same for a proof that a later one should replace, and that is tried once."""
LEFT, RIGHT = -1, 1


@dataclass(frozen=True)
class _Line:
    """A witness that violates everywhere beyond `crossing`, on its side."""

    crossing: fmpq
    strategy: Strategy
    start: Batch | None


def _inward(p: fmpq, places: int, side: int) -> fmpq:
    """The nearest decimal that is no further toward that side."""
    return side * floor_to(side * p, places)


class Threshold:
    """Finds where along a family the inequality is violated, to within `tol` in p. Stopped, it keeps what it has."""

    def __init__(self, job: Job, family: GivenFamily, radius: fmpq, tol: fmpq) -> None:
        self.job, self.family, self.radius, self.tol = job, family, radius, tol
        self.settings, self.places = job.settings, -magnitude(tol)
        self.lines: dict[int, _Line] = {}
        self.proved: dict[fmpq, Step] = {}
        self._searches = 0
        self._failed: UpperSearch | None = None

    def run(self) -> None:
        """The violations first, since they show where to try for an upper bound."""
        for side in (RIGHT, LEFT):
            self._find_violations(side)
        wanted = {side: self._wanted_end(side) for side in (LEFT, RIGHT)}
        if wanted[LEFT] > wanted[RIGHT]:
            return
        missing = [side for side in wanted if not self._prove_at(wanted[side], NO_CASES)]
        for side in missing if self.settings.is_automatic else ():
            self._bisect(wanted[-side], wanted[side], side, NO_CASES)  # something to show if the cases outlast the time
        for side in missing:
            if not self._prove_by_cases(wanted[-side], wanted[side], side):
                self._bisect(wanted[-side], wanted[side], side, ALL_RUNGS)
            self._look_inside_gap(side)

    def _look_inside_gap(self, side: int) -> None:
        """Where S leaves the local bound at a tangent, the violation is too faint for Newton's method to follow."""
        while side in self.lines and self.proved:
            near, far = side * max(side * p for p in self.proved), self.lines[side].crossing
            if side * (far - near) <= self.tol * 9 / 10:
                return
            state = self.family.at(floor_to((near + far) / 2, self.places + SPARE_PLACES))
            search = Single(self.job, GivenState(state), self.radius, state.dims)
            search.prove(cheaply=True)
            search.lower.explore_faint()
            self._keep_line(search.strategy(), search.lower.best)
            if side * (self.lines[side].crossing - (near + far) / 2) > 0:
                return

    def _covered(self, p: fmpq) -> bool:
        return any(side * (p - line.crossing) > 0 for side, line in self.lines.items())

    def _record(self, search: LowerSearch) -> None:
        if not search.violates():
            return
        search.tidy()
        self._keep_line(search.strategy(), search.best)

    def _keep_line(self, strategy: Strategy, start: Batch | None) -> None:
        inequality = self.job.inequality
        bar = self.job.local_bound + self.radius * self.job.slope(strategy, self.radius)
        first, last = (strategy.value(inequality, state) - bar for state in (self.family.start, self.family.end))
        if max(first, last) <= 0:
            return
        side = RIGHT if last >= first else LEFT
        crossing = first / (first - last) if min(first, last) <= 0 else fmpq(1 - 3 * side, 2)
        if side not in self.lines or side * (self.lines[side].crossing - crossing) > 0:
            self.lines[side] = _Line(crossing, strategy, start)

    def _search_at(self, p: fmpq, side: int, starts: int) -> None:
        search = LowerSearch(self.job.inequality, self.family.at(p), self.job.projective, self.settings)
        if side in self.lines and (start := self.lines[side].start):
            search.resume_from(start)
            search.polish()
        search.explore(starts)
        search.polish()
        if side not in self.lines:
            search.explore_faint()
        self._record(search)

    def _find_violations(self, side: int) -> None:
        """Newton's method: the best witness where the last one stops violating reaches further."""
        end = fmpq(1 + side, 2)
        if not self._covered(end) and not self._prove_at(end, NO_CASES):
            self._search_at(end, side, THOROUGH)
        starts = QUICK
        for _ in range(MOST_NEWTON_STEPS if side in self.lines else 0):
            crossing = self.lines[side].crossing
            p = floor_to(crossing, self.places + SPARE_PLACES)
            if not 0 <= crossing <= 1 or self._covered(crossing):
                return
            self._search_at(p, side, starts)
            stalled = abs(self.lines[side].crossing - crossing) < self.tol / 100
            if stalled and starts == THOROUGH:
                return
            starts = THOROUGH if stalled else QUICK

    def _violation_end(self, side: int, places: int) -> fmpq:
        return _inward(self.lines[side].crossing, places, side) + side * fmpq(10) ** -places

    def _wanted_end(self, side: int) -> fmpq:
        """Within the tolerance of the violating side, in few digits, and not so near that no solver could get there."""
        if side not in self.lines:
            return fmpq(1 + side, 2)
        for places in (self.places, self.places + 1):
            wanted = _inward(self._violation_end(side, places) - side * self.tol, places, -side)
            if side * (self.lines[side].crossing - wanted) >= self.tol / 4:
                break
        # Violation may begin right at an end of the family, which is then worth a proof of its own.
        return wanted if not 0 <= self.lines[side].crossing <= 1 or 0 <= wanted <= 1 else fmpq(1 - side, 2)

    def _upper_search(self, p: fmpq) -> UpperSearch:
        self.settings.checkpoint(f"no violation at p = {float(p):.9g}?")
        self._searches += 1
        goal = self.job.goal(self.family.at(p), self.radius)
        return UpperSearch(goal, self.settings, f"p{self._searches}", at_threshold=self.settings.is_automatic)

    def _keep(self, p: fmpq, search: UpperSearch) -> bool:
        if search.meets(self.job.local_bound):
            self.proved[p] = search.step()
        return p in self.proved

    def _prove_at(self, p: fmpq, rungs: float) -> bool:
        if p in self.proved or self._covered(p):
            return p in self.proved
        search, beta = self._upper_search(p), self.job.local_bound
        if (step := local.by_inspection(search.goal)) and step.bound <= beta:
            self.proved[p] = step
            return True
        search.try_without_cases(beta)
        if rungs > NO_CASES:
            search.try_each_case_once(beta)
        while (rungs := rungs - 1) > 0 and not search.meets(beta) and search.next_seconds(beta) is not None:
            search.round(Aim(beta))
        if rungs == ALL_RUNGS:
            search.try_without_cases(beta, inf)
        return self._keep(p, search)

    def _prove_by_cases(self, near: fmpq, far: fmpq, side: int) -> bool:
        """Aims at `far`. Before a long round, and if the last one fails, it proves what the rungs so far do reach."""
        if self._covered(far):
            return False
        search, beta, rungs = self._upper_search(far), self.job.local_bound, 1
        search.try_without_cases(beta)
        search.try_each_case_once(beta)
        reach = Reach(search, self.family.at(near), beta)
        can_reach = near != far and not search.is_reduced

        def prove_within_reach(rungs: float, *slacks: fmpq) -> bool:
            share = reach.share(rungs) if can_reach and search.open_cases(beta) else -inf
            for slack in slacks if share >= 0 else ():
                p = _inward(near + exact(share) * (far - near) - side * slack, self.places + 1, side)
                p = side * max(side * near, min(side * p, side * far))
                if any(side * (done - p) >= 0 for done in self.proved) or self._prove_at(p, rungs):
                    return True
            return False

        while not search.meets(beta) and (seconds := search.next_seconds(beta)) is not None:
            if seconds > min(LONG_ROUND, self.settings.seconds_left / 10):
                prove_within_reach(rungs, EARLY_SLACK)
            search.round(Aim(beta))
            rungs += 1
        if self._keep(far, search):
            return True
        self._failed = search
        return prove_within_reach(ALL_RUNGS, min(self.tol / 10, SLACKS[0]), *SLACKS[1:])

    def _bisect(self, near: fmpq, far: fmpq, side: int, rungs: float) -> None:
        if self._prove_at(far, rungs):
            return
        middle = floor_to((near + far) / 2, self.places + 1)
        if not (self.proved or self._prove_at(middle, rungs) or self._prove_at(near, rungs)):
            return
        good = side * max(side * p for p in self.proved)
        # Under `auto` the quick methods have been bisected already, and the costly ones may add nothing.
        is_second = rungs == ALL_RUNGS and self.settings.is_automatic
        if is_second and not self._prove_at(side * min(side * good + self.tol, side * far), rungs):
            return
        while abs(far - good) > self.tol / 2:
            middle = floor_to((good + far) / 2, self.places + 1)
            good, far = (middle, far) if self._prove_at(middle, rungs) else (good, middle)

    def remaining_gap(self) -> RemainingGap | None:
        """Where the gap would have closed. None if the radius explains it, as that counts on both sides."""
        found = remaining_gap(self._failed) if self._failed else None
        return None if found is None or (self.radius and found.excess <= 2 * found.margin) else found

    def _segment(self, low: fmpq, high: fmpq) -> Segment:
        return self.family.segment(low, high, self.radius)

    def _violation_interval(self, side: int) -> tuple[fmpq, fmpq]:
        """In as few digits as keep the gap beside it within the tolerance."""
        others = [*self.proved, *(line.crossing for other, line in self.lines.items() if other != side)]
        neighbour = side * max((side * p for p in others), default=side * self.lines[side].crossing)
        inner = self._violation_end(side, self.places)
        if side * (inner - neighbour) > self.tol or (-side in self.lines and self._covered(self.lines[side].crossing)):
            inner = self._violation_end(side, self.places + 1)
        inner = min(max(inner, ZERO), ONE)
        return (inner, ONE) if side == RIGHT else (ZERO, inner)

    def theorems(self) -> list[Json]:
        """One for each stretch that is decided, in the order of p."""
        found = {}
        for side, line in self.lines.items():
            interval = self._violation_interval(side)
            found[interval] = self.job.theorem(self._segment(*interval), line.strategy, None)
        if self.proved:
            low, high = min(self.proved), max(self.proved)
            ends = [self.proved[low], self.proved[high]]
            if low == high:
                first, bound = {**ends[0].proof, "name": "start"}, ends[0].bound
                ends = [Step(bound, first), Step(bound, {"rule": "relabel", "case": "start"})]
            found[low, high] = self.job.theorem(self._segment(low, high), None, ends)
        if not found:
            ends = [
                UpperSearch(self.job.goal(end, self.radius), self.settings).step()
                for end in self._segment(ZERO, ONE).ends()
            ]
            found[ZERO, ONE] = self.job.theorem(self._segment(ZERO, ONE), None, ends)
        return [found[interval] for interval in sorted(found)]
