"""The search for an upper bound. It holds a valid proof at every moment, and only ever improves it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import comb, inf, prod

from flint import fmpq

from ...checker.errors import Rejected
from ...checker.goal import Goal, Measurement
from ...checker.matrix import ONE, ZERO
from ...checker.state import State
from ...exact import encoding
from ...exact.problem import GivenFamily
from ...exact.relabelling import party_symmetries
from ..settings import OutOfTime, Settings
from . import method_table, profiles, remote, support
from .attempt import Aim, Attempt
from .cases import Case, CaseTree, TooManyCases
from .methods import no_signalling
from .step import Step, better, checked

INSTANT = 0.05
"""Attempts on the whole problem that should take no more seconds than this come before anything else."""
INSTANT_FOR_POVMS = 0.5
"""With three outcomes or more, the see-saw and the cases cost so much more that extendible parts come first."""
SECONDS_FOR_LOW_LEVELS = 5.0
"""Over all states, the high NPA levels wait until the see-saw has done its best."""
SECONDS_TO_LIST_A_CASE, MOST_CHOICES_COUNTED = 2e-5, 10**6
"""For each of all the choices of ranks. Most are never listed, and past so many the tree gives up in any case."""
MOST_CHOICES_OF_PROFILES = 5000
"""With more, POVMs are left whole: one program for them all then costs far less than one for each case."""
LONGER_THAN_AN_IMPORT = 5.0
"""In seconds. The first case of a round may pay for importing a solver, and then says little of the rest."""
MERE_ROUNDING = fmpq(1, 10**9)
"""Cutting a state down to its support costs the radius. One this small came from rounding the input."""
NEARLY_TIGHT, SECONDS_WHEN_NEARLY_TIGHT = fmpq(1, 10**4), 2.0
"""Once the cases of fixed dimensions come so near a target, long programs for all dimensions seldom do better."""


class UpperSearch:
    """Call `try_without_cases`, `try_each_case_once` and `try_stronger_relaxations` in turn, until it `meets` a target.

    Attempts on the whole problem and rounds of attempts on the rank cases take turns, the cheaper first. Each case has
    a ladder of relaxations, by rising cost, and in a round it climbs one rung.
    """

    def __init__(self, goal: Goal, settings: Settings, name: str = "", at_threshold: bool = False) -> None:
        """`at_threshold` leaves out the attempts that have no reach, since those stall next to one."""
        self.goal, self.settings, self._name, self._at_threshold = goal, settings, name, at_threshold
        self._waiting = method_table.ladder(goal, settings, by_cases=False)
        self._whole: Step | None = None
        self._tree: CaseTree | None = None
        self._reduction: support.EasierGoal | None = None
        self._ladders: dict[Case, list[Attempt]] = {}
        self.tried: dict[Case, list[tuple[Attempt, bool]]] = {}
        """Each case's attempts so far, and whether they gave a bound."""

    def _lifted(self, step: Step) -> Step:
        return self._reduction.lifted(step) if self._reduction else step

    def _inside(self, target: fmpq) -> fmpq:
        """The target for the tree. With a reduction, the margin of the radius is added outside it."""
        return max(target - self.goal.margin, self.goal.inequality.local_bound) if self._reduction else target

    @property
    def is_reduced(self) -> bool:
        """Whether the cases are those of the state cut down to its support."""
        return self._reduction is not None

    def meets(self, target: fmpq) -> bool:
        """Whether the best proof so far gives this bound, or a lower one."""
        if self._whole and self._whole.bound <= target:
            return True
        return bool(self._tree) and not self.open_cases(target) and self.step().bound <= target

    def step(self) -> Step:
        """The best proof so far."""
        self._whole = self._whole or no_signalling.prove(self.goal, self.settings.seconds_left)
        by_cases = self._lifted(self._tree.step(self._name)) if self._tree else None
        return better(self._whole, by_cases) or self._whole

    def open_cases(self, target: fmpq) -> list[Case]:
        """Those whose bound is above the target, the worst first."""
        return self._tree.above(self._inside(target)) if self._tree else []

    def open_ranks(self, target: fmpq) -> list[dict[Measurement, tuple[int, ...]]]:
        """The projectors' ranks in each open case, in the settings of the whole problem.

        A profile counts only if it is a constant. What lies outside a state's support goes to the last outcome.
        """
        found = []
        for case in self.open_cases(target):
            exact = {at: own.ranks for at, own in case.path.items() if sum(own.ranks) == case.goal.dims[at[0]]}
            found.append({at: (*own[:-1], self.goal.dims[at[0]] - sum(own[:-1])) for at, own in exact.items()})
        return list(filter(None, found))

    def try_without_cases(self, target: fmpq, seconds: float = INSTANT, wants_best: bool = False) -> None:
        """Attempts that treat all ranks at once, and should take no longer than this unless there are no cases."""
        if self.goal.state is None and not self._has_cases:
            seconds, wants_best = max(seconds, SECONDS_FOR_LOW_LEVELS), True
        elif not self.settings.is_automatic and not self._has_cases:
            seconds, wants_best = inf, True
        elif profiles.unsplit_povms(self.goal):
            seconds = max(seconds, INSTANT_FOR_POVMS)
        while self._waiting and self._waiting[0].seconds <= seconds and not self.meets(target):
            if self._waiting[0].seconds > INSTANT:
                self.settings.checkpoint(self._waiting[0].name)
            self._whole = better(self._whole, self._waiting.pop(0).run(Aim(target, wants_best)))

    @cached_property
    def _has_cases(self) -> bool:
        return bool(method_table.applicable(self.goal, self.settings, by_cases=True))

    def _split(self, target: fmpq) -> None:
        goal = self.goal
        if self._tree:
            return
        if method_table.cuts_to_support(self.settings) and goal.radius < MERE_ROUNDING:
            self._reduction = support.reduction(goal)
            goal = self._reduction.goal if self._reduction else goal
        if not method_table.applicable(goal, self.settings, by_cases=True):
            return
        pairs = zip(goal.dims, goal.inequality.outcomes, strict=True)
        choices = prod(comb(dim + count - 1, dim) for dim, counts in pairs for count in counts)
        self.try_without_cases(target, min(choices, MOST_CHOICES_COUNTED) * SECONDS_TO_LIST_A_CASE)
        if self.meets(target):
            return
        # White noise has the symmetries of all states of its dimensions together.
        orders = party_symmetries([goal.state or State(goal.dims, noise=ONE)])
        for cover in self._covers(goal):
            try:
                self._tree = CaseTree(goal, orders, self.settings, cover)
            except TooManyCases:
                continue
            if cover is profiles.tightest:
                self._queue_gram_without_constants(goal)
            return

    def _covers(self, goal: Goal) -> list[profiles.Cover | None]:
        """The ways to split the POVMs, the most telling first. None leaves them whole."""
        if not profiles.unsplit_povms(goal):
            return [None]
        covers: list[profiles.Cover] = [profiles.tightest] * method_table.needs_tight_profiles(goal, self.settings)
        covers += [profiles.without_constants] * bool(goal.state)
        few = [cover for cover in covers if profiles.choices(goal, cover) <= MOST_CHOICES_OF_PROFILES]
        return [*few, None] if goal.state else [*few]

    def _queue_gram_without_constants(self, goal: Goal) -> None:
        """Beyond qubits, `gram` needs only one case where `product` needs many, so it has a small tree of its own."""
        if not (
            self.settings.is_automatic and goal.state and any(goal.dims[p] > 2 for p, _ in profiles.unsplit_povms(goal))
        ):
            return
        settings = replace(self.settings, method="gram")
        if not (ladder := method_table.ladder(goal, settings, by_cases=True)):
            return

        def run(aim: Aim) -> Step:
            search = UpperSearch(goal, settings, f"{self._name}g")
            search.try_each_case_once(self._inside(aim.target))
            return self._lifted(search.step())

        self._waiting.append(Attempt("gram products without the constants", ladder[0].seconds, run))
        self._waiting.sort(key=lambda attempt: attempt.seconds)

    def ladder(self, case: Case) -> list[Attempt]:
        """All the attempts on this case, the cheapest first."""
        if case not in self._ladders:
            ladder, self.tried[case] = method_table.ladder(case.goal, self.settings, by_cases=True), []
            self._ladders[case] = [attempt for attempt in ladder if attempt.reach or not self._at_threshold]
        return self._ladders[case]

    def _next(self, case: Case) -> Attempt | None:
        return next(iter(self.ladder(case)[len(self.tried[case]) :]), None)

    def stuck(self, target: fmpq) -> Case | None:
        """The worst open case that has nothing left to try."""
        return next((case for case in self.open_cases(target) if not self._next(case)), None)

    def next_seconds(self, target: fmpq) -> float | None:
        """What the next round should take, or None if some open case has nothing left to try."""
        attempts = [self._next(case) for case in self.open_cases(target)]
        return sum(attempt.seconds for attempt in attempts if attempt) if attempts and all(attempts) else None

    def try_each_case_once(self, target: fmpq) -> None:
        """Split into rank cases, and give each open one its lowest rung."""
        if not self.meets(target):
            self._split(target)
            self.round(Aim(target))

    def round(self, aim: Aim) -> None:
        """Each open case climbs one rung, the worst first. It ends early if one of them is left with no rung."""
        if (seconds := self.next_seconds(aim.target)) is not None:
            self.try_without_cases(aim.target, seconds)
            if not self.meets(aim.target):
                self._climb_all(self.open_cases(aim.target), replace(aim, target=self._inside(aim.target)))

    def try_stronger_relaxations(
        self, target: fmpq, settle_for_less: bool = False, skips_costliest: bool = False
    ) -> None:
        """The higher rungs.

        Once a case has missed the target on all of them there is no verdict to be had, and the other
        cases need only match it; they do so if `settle_for_less`.
        """
        aim = Aim(target, skips_costliest=skips_costliest)
        while not self.meets(aim.target) and self.open_cases(aim.target):
            if (stuck := self.stuck(aim.target)) is None:
                self.round(aim)
                continue
            self._polish(stuck, replace(aim, target=self._inside(aim.target) - stuck.shift, wants_best=True))
            if stuck in self.open_cases(aim.target):
                if not settle_for_less:
                    break
                aim = replace(aim, target=stuck.bound + self.is_reduced * self.goal.margin)
        near = target + NEARLY_TIGHT * max(map(abs, self.goal.inequality.varying_terms().values()), default=ONE)
        is_done = skips_costliest and self.goal.state is None and self._tree and self.meets(near)
        seconds = SECONDS_WHEN_NEARLY_TIGHT if is_done else inf
        self.try_without_cases(target, seconds, wants_best=settle_for_less or not self._tree)

    @staticmethod
    def _keep(case: Case, step: Step | None, target: fmpq) -> None:
        """A step that missed for want of time must not pass for the best that its method can do."""
        case.improve(step)
        if step and step.is_cut_short and step.bound > target:
            raise OutOfTime

    def _polish(self, case: Case, aim: Aim) -> None:
        """Rough attempts stop once they know that they will miss. The strongest now finds its best bound."""
        rough = [attempt for attempt, has_answered in self.tried[case] if has_answered and attempt.can_be_rough]
        if rough:
            self.settings.checkpoint(f"{rough[-1].name}: the hardest case, at {float(case.bound):.6g}")
            self._keep(case, rough[-1].run(replace(aim, skips_costliest=self.settings.is_automatic)), aim.target)

    def through_family(self, family: GivenFamily, p: fmpq, target: fmpq) -> None:
        """A member of a family with a local start is a mixture of that start and any later member."""
        for later in (ONE / 2, ONE * 3 / 4):
            if p < later and not self.meets(target):
                self._whole = better(self._whole, self._mixture(family, p, later, target))

    def _mixture(self, family: GivenFamily, p: fmpq, later: fmpq, target: fmpq) -> Step | None:
        parts: list[encoding.Json] = []
        for weight, state in ((1 - p / later, family.start), (p / later, family.at(later))):
            search = UpperSearch(replace(self.goal, states=state, radius=ZERO), self.settings, f"m{len(parts)}")
            search.try_without_cases(target)
            search.try_each_case_once(target)
            if not search.meets(target):
                return None
            parts.append({"weight": str(weight), "state": encoding.state(state), "proof": search.step().proof})
        return checked({"rule": "convex", "parts": parts}, self.goal)

    def _note(self, case: Case, attempt: Attempt, step: Step | None, aim: Aim) -> None:
        self.tried[case].append((attempt, step is not None))
        self._keep(case, step, aim.target - case.shift)

    def _climb(self, case: Case, attempt: Attempt, aim: Aim, to_go: int) -> None:
        self.settings.checkpoint(f"{attempt.name}: {to_go} cases to go, this one at {float(case.bound):.6g}")
        self._note(case, attempt, attempt.run(replace(aim, target=aim.target - case.shift)), aim)

    def _climb_all(self, cases: list[Case], aim: Aim) -> None:
        work, quickest = [(case, attempt) for case in cases if (attempt := self._next(case))], inf
        for done, (case, attempt) in enumerate(work, 1):
            started = time.monotonic()
            self._climb(case, attempt, aim, len(work) - done + 1)
            if case.bound > aim.target and not self._next(case):
                if len(self.tried[case]) > 1:
                    return
                if not attempt.can_be_rough:  # it stays the worst so far, so the others need only match it
                    aim = replace(aim, target=case.bound)
            quickest = min(quickest, time.monotonic() - started)
            if (done > 1 or quickest > LONGER_THAN_AN_IMPORT) and self.settings.workers.repay(
                len(work) - done, quickest
            ):
                for place, (late, own) in enumerate(failed := self._share_out(work[done:], aim)):
                    self._climb(late, own, aim, len(failed) - place)
                return

    def _share_out(self, work: Sequence[tuple[Case, Attempt]], aim: Aim) -> list[tuple[Case, Attempt]]:
        """Give the cases to the workers. Returns those that they failed to answer."""
        settings, unanswered = self.settings, set(range(len(work)))
        tasks = (remote.task(c.goal, a.name, replace(aim, target=aim.target - c.shift), settings) for c, a in work)
        for index, answer in settings.workers.map(remote.run, tasks, settings.deadline + remote.GRACE_SECONDS):
            case, attempt = work[index]
            try:
                self._note(case, attempt, remote.accepted(answer, case.goal), aim)
                unanswered.remove(index)
            except Rejected:
                settings.workers.report_redo(answer)
            settings.progress(f"{attempt.name}: {len(unanswered)} cases to go")
        return [work[index] for index in sorted(unanswered)]
