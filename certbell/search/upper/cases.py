"""The tree of rank cases, with each case that recurs, as it is or renamed, kept once."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise

from flint import fmpq

from ...checker.goal import Goal, Known, Measurement, Profile, Projectors
from ...checker.matrix import ZERO
from ...checker.rules.relabel import Renaming
from ...checker.rules.split import with_known
from ...exact.encoding import Json
from ...exact.relabelling import Pattern
from ..settings import Settings
from .methods import no_signalling
from .profiles import Cover
from .step import Step, better

MOST_CASES = 20_000
"""Listing so many takes most of a minute, and the certificate names each."""
MOST_LINEAR_BOUNDS = 2_000
"""Kept at one time, so that a long scan does not grow in memory."""
_linear_bounds: dict[Hashable, tuple[Step, bool]] = {}
"""By expression. They do not depend on the state, so the trees of a threshold or a scan share them."""


class TooManyCases(Exception):
    """The tree would have more than MOST_CASES."""


@dataclass(eq=False)
class Case:
    """A node of the tree: a goal in which the ranks of some settings are known."""

    goal: Goal
    step: Step
    """The best proof without a further split."""
    path: dict[Measurement, Known]
    """One way to reach it, in the settings of the whole problem."""
    split: Measurement | None = None
    children: list["Child"] = field(default_factory=list)
    offset: fmpq | None = None
    """The largest constant by which any of its recurrences exceeds it."""
    name: str | None = None

    def improve(self, step: Step | None) -> None:
        """Keep this proof if it is better."""
        self.step = better(self.step, step) or self.step

    @property
    def shift(self) -> fmpq:
        """What to add to its own bound, for the worst of its recurrences."""
        return self.offset or ZERO

    @property
    def bound(self) -> fmpq:
        """What this case contributes to the bound of the whole tree."""
        return self.step.bound + self.shift


@dataclass(frozen=True)
class Child:
    """A case as its parent reaches it. One that `recurs` is proved elsewhere, up to a renaming and a constant."""

    ranks: tuple[int, ...]
    case: Case
    recurs: bool = False
    renaming: Renaming | None = None
    shift: fmpq = field(default_factory=fmpq)


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    for bars in combinations(range(total + parts - 1), parts - 1):
        yield tuple(right - left - 1 for left, right in pairwise((-1, *bars, total + parts - 1)))


def _expression(goal: Goal) -> Hashable:
    return goal.inequality.outcomes, frozenset(
        (event, str(c)) for event, c in goal.inequality.terms.items() if any(event)
    )


class CaseTree:
    """Splits one setting after another, except where no-signalling already gives the local bound.

    A projective setting is split by its ranks, and any other by the profiles of `cover`, or without one not at all.
    `party_orders` are the permutations of the parties that keep the state.
    """

    def __init__(
        self, goal: Goal, party_orders: Sequence[Sequence[int]], settings: Settings, cover: Cover | None = None
    ) -> None:
        self._orders, self._settings, self._cover, self._count = party_orders, settings, cover, 0
        self._exact: dict[Hashable, tuple[Case, Renaming | None, fmpq]] = {}
        self._similar: dict[Hashable, list[tuple[Case, Pattern]]] = defaultdict(list)
        self._finished: list[Case] = []
        self.root = self._grow(
            goal, _expression(goal), [list(range(len(counts))) for counts in goal.inequality.outcomes], {}
        )
        self.root.offset = ZERO
        for case in reversed(self._finished):
            for child in case.children:
                offset = case.shift + child.shift
                child.case.offset = offset if child.case.offset is None else max(child.case.offset, offset)
        self.leaves = [case for case in self._finished if case.split is None]

    def _no_signalling(self, goal: Goal, key: Hashable) -> tuple[Step, bool]:
        """The proof, and whether it reaches the local bound. Neither depends on ranks or on the constant."""
        constant = goal.inequality.constant
        if (known := _linear_bounds.get(key)) is None:
            step = no_signalling.prove(goal, self._settings.seconds_left)
            self._settings.checkpoint()  # a program that was cut short gave only a crude bound
            if len(_linear_bounds) >= MOST_LINEAR_BOUNDS:
                _linear_bounds.clear()
            known = Step(step.bound - constant, step.proof), step.bound <= goal.inequality.local_bound
            _linear_bounds[key] = known
        return Step(known[0].bound + constant, known[0].proof), known[1]

    def _grow(self, goal: Goal, expression: Hashable, names: list[list[int]], path: dict[Measurement, Known]) -> Case:
        """`names` gives each remaining setting's number in the whole problem."""
        step, is_tight = self._no_signalling(goal, expression)
        case = Case(goal, step, path)
        measurements = [(party, setting) for party, own in enumerate(names) for setting in range(len(own))]
        unsplit = [at for at in measurements if at not in goal.known and (self._cover or goal.is_projective(*at))]
        if unsplit and not is_tight:
            party, setting = case.split = unsplit[0]
            name = names[party][setting]
            for known in self._cases_of(goal, party, setting):
                is_constant = sum(map(bool, known.ranks)) == 1
                left = [[k for k in own if (p, k) != (party, name) or not is_constant] for p, own in enumerate(names)]
                narrowed = with_known(goal, party, setting, known)
                case.children.append(self._child(narrowed, known.ranks, left, {**path, (party, name): known}))
        self._finished.append(case)
        return case

    def _cases_of(self, goal: Goal, party: int, setting: int) -> Iterator[Known]:
        dim, count = goal.dims[party], goal.inequality.outcomes[party][setting]
        if self._cover and not goal.is_projective(party, setting):
            return map(Profile, self._cover(dim, count))
        return map(Projectors, _compositions(dim, count))

    def _child(
        self, goal: Goal, ranks: tuple[int, ...], names: list[list[int]], path: dict[Measurement, Known]
    ) -> Child:
        self._count += 1
        self._settings.checkpoint(f"listing rank cases: {self._count}" if self._count % 200 == 0 else None)
        if self._count > MOST_CASES:
            raise TooManyCases
        key, constant = (_expression(goal), frozenset(goal.known.items())), goal.inequality.constant
        if key not in self._exact:
            labels = {at: [(type(own).__name__, rank) for rank in own.ranks] for at, own in goal.known.items()}
            pattern = Pattern(goal.inequality, labels)
            similar = self._similar[pattern.signature()]
            match = self._match(goal, pattern, similar)
            if match is None:
                case = self._grow(goal, key[0], names, path)
                similar.append((case, pattern))
                self._exact[key] = case, None, -constant
                return Child(ranks, case)
            self._exact[key] = match
        case, renaming, shift = self._exact[key]
        case.name = case.name or f"c{self._count}"
        return Child(ranks, case, True, renaming, shift + constant)

    def _match(
        self, goal: Goal, pattern: Pattern, similar: list[tuple[Case, Pattern]]
    ) -> tuple[Case, Renaming, fmpq] | None:
        """An earlier case, the renaming that leads to it, and the shift less this goal's own constant."""
        for case, earlier in similar:
            for renaming in filter(None, (pattern.renaming_to(earlier, order) for order in self._orders)):
                return case, renaming, pattern.mean - earlier.mean - goal.inequality.constant
        return None

    def above(self, target: fmpq) -> list[Case]:
        """The leaves that keep the tree's bound above the target, the worst first."""
        return sorted((leaf for leaf in self.leaves if leaf.bound > target), key=lambda leaf: -leaf.bound)

    @property
    def bound(self) -> fmpq:
        """Of the whole tree."""
        return max(leaf.bound for leaf in self.leaves)

    def step(self, prefix: str) -> Step:
        """`prefix` keeps the names apart from those of other trees in the same theorem."""

        def child_proof(child: Child) -> Json:
            if not child.recurs:
                return proof(child.case)
            node: Json = {"rule": "relabel", "case": f"{prefix}{child.case.name}"}
            if (renaming := child.renaming) is not None:
                outcomes = [list(map(list, party)) for party in renaming.outcomes]
                node["map"] = {"parties": list(renaming.parties), "settings": renaming.settings, "outcomes": outcomes}
            return node

        def proof(case: Case) -> Json:
            name = {"name": prefix + case.name} if case.name else {}
            if case.split is None:
                return {**name, **case.step.proof}
            cases = [{"ranks": list(child.ranks), "proof": child_proof(child)} for child in case.children]
            rule = "split" if case.goal.is_projective(*case.split) else "profiles"
            return {**name, "rule": rule, "party": case.split[0], "setting": case.split[1], "cases": cases}

        return Step(self.bound, proof(self.root))
