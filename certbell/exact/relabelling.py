"""Relabellings of parties, settings and outcomes: one that turns an expression into another, or all that keep it.

An expression has exactly one *centred* form, whose coefficients sum to zero over the outcomes of each setting. It
singles out no outcome, so a relabelling only permutes its coefficients. The search backtracks: it gives one outcome
after another an image, and compares a coefficient as soon as all of its outcomes have one. The arithmetic is exact, so
what it finds is right. It may give up, and then finds nothing.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, combinations, permutations
from math import gcd, lcm, prod

from flint import fmpq

from ..checker.goal import Measurement
from ..checker.inequality import Event, Inequality, Outcomes
from ..checker.limits import reserve
from ..checker.rules.relabel import Renaming, same_state
from ..checker.state import State
from .problem import has_few_entries

MOST_STEPS = 100_000
"""Images tried in one search: some hundredths of a second, since a missed relabelling only costs time later."""
MOST_STEPS_FOR_GROUP = 2_000_000
"""About a second. It is spent once, and spares an SDP that may take minutes."""
MOST_STEPS_FOR_INPUT = 5_000_000
"""Some seconds, where a missed relabelling would refuse the user's input."""
OPERATIONS_A_STEP = 16
"""In a large expression an image counts as several steps: one for so many terms compared or outcomes looked at."""
MOST_PARTIES, MOST_PARTIES_TRIED_IN_FULL = 7, 4
"""For a state's symmetries. In between, only what follows from exchanges of two parties is found."""

Labels = Mapping[Measurement, Sequence[Hashable]]
"""For some settings, a label on each outcome, such as its rank. A relabelling must carry each label to an equal one."""


class _GaveUp(Exception):
    pass


@dataclass
class _Budget:
    steps: int

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise _GaveUp


class _CentredForm:
    """The expression as mean + unit * the sum of whole coefficient * event.

    Outcomes are numbered through all parties and settings, and an event is the set of its outcomes' numbers.
    """

    def __init__(self, outcomes: Outcomes, terms: Sequence[tuple[Event, int, int]]) -> None:
        settings = [(party, x) for party, counts in enumerate(outcomes) for x in range(len(counts))]
        sizes = [count for counts in outcomes for count in counts]
        ends = zip(settings, sizes, accumulate(sizes), strict=True)
        self.spans = {setting: range(end - size, end) for setting, size, end in ends}
        self.setting_of = [setting for setting, span in self.spans.items() for _ in span]

        denominator = lcm(*(q for _, _, q in terms))
        whole = {self._numbered(event): p * (denominator // q) for event, p, q in terms}
        for party, counts in enumerate(outcomes):
            reserve(len(whole) * max(counts, default=1))
            whole, denominator = self._centred(whole, party, lcm(*counts)), denominator * lcm(*counts)
        self.mean = fmpq(whole.pop((-1,) * len(outcomes), 0), denominator)
        divisor = gcd(*whole.values()) or 1
        self.unit = fmpq(divisor, denominator) if whole else fmpq(0)
        self.terms = {frozenset(event) - {-1}: value // divisor for event, value in whole.items()}

        seen: list[list[tuple[int, int]]] = [[] for _ in self.setting_of]
        for members, value in self.terms.items():
            for outcome in members:
                seen[outcome].append((len(members), 2 * value))  # doubled, since hash(-1) == hash(-2)
        self.fingerprints = [hash(tuple(sorted(own))) for own in seen]

    def _numbered(self, event: Event) -> tuple[int, ...]:
        """With -1 for a party that is left out."""
        return tuple(self.spans[party, word[0][0]][word[0][1]] if word else -1 for party, word in enumerate(event))

    def _centred(self, terms: dict[tuple[int, ...], int], party: int, multiple: int) -> dict[tuple[int, ...], int]:
        """`multiple` times the terms, with each of this party's effects E written as (E - the mean effect) + 1/n."""
        total: dict[tuple[int, ...], int] = defaultdict(int)
        for event, value in terms.items():
            total[event] += value * multiple
            if event[party] >= 0:
                span, head, tail = self.spans[self.setting_of[event[party]]], event[:party], event[party + 1 :]
                share = value * multiple // len(span)
                total[(*head, -1, *tail)] += share
                for outcome in span:
                    total[(*head, outcome, *tail)] -= share
        return {event: value for event, value in total.items() if value}

    @cached_property
    def order(self) -> list[int]:
        """The order of the search. The parties take turns, so that joint terms are compared early."""
        places = {k: (x, k - span[0], party) for (party, x), span in self.spans.items() for k in span}
        return sorted(places, key=places.__getitem__)

    @cached_property
    def due(self) -> dict[int, list[tuple[frozenset[int], int]]]:
        """For each outcome, the terms in which it is the last to get an image."""
        position = {outcome: k for k, outcome in enumerate(self.order)}
        due = defaultdict(list)
        for event, value in self.terms.items():
            due[max(event, key=position.__getitem__)].append((event, value))
        return due


_centred_form = lru_cache(maxsize=256)(_CentredForm)
"""Many rank cases share one expression."""


class Pattern:
    """An expression, less its constant, with labels on some outcomes. With `any_scale`, positive multiples match."""

    def __init__(self, inequality: Inequality, labels: Labels | None = None, any_scale: bool = False) -> None:
        self.outcomes = inequality.outcomes
        terms = tuple((event, int(c.p), int(c.q)) for event, c in inequality.terms.items() if any(event))
        self._form = form = _centred_form(self.outcomes, terms)
        self.mean = form.mean + inequality.constant
        """The value of uniformly random answers. Matching expressions differ by the difference of their means."""
        self._scale = None if any_scale else str(form.unit)
        self._labels: list[Hashable] = []
        self._colours: list[int] = []
        by_party: list[list[int]] = [[] for _ in self.outcomes]
        for setting, span in form.spans.items():
            self._labels += labels[setting] if labels and setting in labels else [None] * len(span)
            own = [hash((self._labels[outcome], form.fingerprints[outcome])) for outcome in span]
            by_party[setting[0]].append(whole := hash(tuple(sorted(own))))
            self._colours += [hash((colour, whole)) for colour in own]
        self._party_colours = [hash(tuple(sorted(own))) for own in by_party]

    def signature(self) -> Hashable:
        """Equal for patterns that a relabelling can turn into each other, and seldom for others."""
        return self._scale, tuple(sorted(self._party_colours))

    def renaming_to(self, other: "Pattern", parties: Sequence[int], most_steps: int = MOST_STEPS) -> Renaming | None:
        """One that turns this pattern into the other, and moves each party p to parties[p]."""
        shapes = [sorted(counts) for counts in self.outcomes], [sorted(other.outcomes[image]) for image in parties]
        if self._party_colours != [other._party_colours[image] for image in parties] or shapes[0] != shapes[1]:
            return None
        if self._scale != other._scale or len(self._form.terms) != len(other._form.terms):
            return None
        try:
            images = self._search(other, parties, {}, _Budget(most_steps))
        except _GaveUp:
            return None
        return None if images is None else self._renaming(other, parties, images)

    def _renaming(self, other: "Pattern", parties: Sequence[int], images: Mapping[int, int]) -> Renaming:
        settings: list[list[int]] = [[] for _ in parties]
        outcomes: list[list[tuple[int, ...]]] = [[] for _ in parties]
        for (party, _), span in self._form.spans.items():
            image = other._form.setting_of[images[span[0]]]
            settings[party].append(image[1])
            outcomes[party].append(tuple(other._form.spans[image].index(images[outcome]) for outcome in span))
        return Renaming(parties, settings, outcomes)

    def _candidates(
        self, other: "Pattern", parties: Sequence[int] | None, images: Mapping[int, int], outcome: int
    ) -> list[int]:
        """The images that are open to an outcome, once all before it have theirs."""
        own, target = self._form, other._form
        party, setting = own.setting_of[outcome]
        span, taken = own.spans[party, setting], set(images.values())
        if outcome != span[0]:
            spans = [target.spans[target.setting_of[images[span[0]]]]]
        else:
            if parties is not None:
                allowed = {parties[party]}
            elif setting:
                allowed = {target.setting_of[images[own.spans[party, 0][0]]][0]}
            else:
                alike = (p for p, counts in enumerate(other.outcomes) if len(counts) == len(self.outcomes[party]))
                allowed = {p for p in alike if other._party_colours[p] == self._party_colours[party]}
                allowed -= {target.setting_of[image][0] for image in taken}
            spans = [free for (p, _), free in target.spans.items() if p in allowed and len(free) == len(span)]
        wanted = self._colours[outcome], self._labels[outcome]
        return [k for free in spans for k in free if k not in taken and (other._colours[k], other._labels[k]) == wanted]

    def _search(
        self, other: "Pattern", parties: Sequence[int] | None, start: Mapping[int, int], budget: _Budget
    ) -> dict[int, int] | None:
        """An image for each outcome, or None. Without `parties`, they may move anywhere.

        `start` has the images of the first outcomes in the order. All but the last are known to agree.
        """
        order, due, wanted = self._form.order, self._form.due, other._form.terms
        images = dict(start)

        def agrees(outcome: int) -> bool:
            budget.spend(1 + (len(due[outcome]) + len(order)) // OPERATIONS_A_STEP)
            return all(wanted.get(frozenset(map(images.__getitem__, event))) == value for event, value in due[outcome])

        def choices(outcome: int) -> Iterator[bool]:
            """Give the outcome each image in turn, and say whether the terms agree so far."""
            for image in self._candidates(other, parties, images, outcome):
                images[outcome] = image
                yield agrees(outcome)
                del images[outcome]

        stack = [iter([not start or agrees(order[len(start) - 1])])]
        while stack:
            is_consistent = next(stack[-1], None)
            if is_consistent is None:
                stack.pop()
            elif is_consistent and len(images) == len(order):
                return images
            elif is_consistent:
                stack.append(choices(order[len(images)]))
        return None

    def symmetries(self, most_steps: int = MOST_STEPS_FOR_GROUP) -> "Group":
        """The relabellings that keep the pattern, parties included. If the search gives up, a subgroup of them."""
        order, budget, factors = self._form.order, _Budget(most_steps), list[list[Renaming]]()
        # From the last outcome back, so that what has been found is always a group: all that fix the outcomes before.
        with suppress(_GaveUp):
            for position, outcome in reversed(list(enumerate(order))):
                fixed = {earlier: earlier for earlier in order[:position]}
                others = (image for image in self._candidates(self, None, fixed, outcome) if image != outcome)
                found = (self._search(self, None, {**fixed, outcome: image}, budget) for image in others)
                if moves := [self._renaming(self, self._party_images(images), images) for images in found if images]:
                    factors.insert(0, moves)
        return Group(factors)

    def _party_images(self, images: Mapping[int, int]) -> list[int]:
        form = self._form
        return [form.setting_of[images[form.spans[p, 0][0]]][0] if own else p for p, own in enumerate(self.outcomes)]


@dataclass(frozen=True)
class Group:
    """A group as Sims's chain of stabilisers, which stays short however large the group is.

    Each element is in just one way a product g1 g2 ..., where gk is the identity or a member of `factors[k]`, and the
    last acts first. So the mean over the group is the mean over each factor in turn.
    """

    factors: list[list[Renaming]]

    @property
    def order(self) -> int:
        """The number of elements."""
        return prod(1 + len(factor) for factor in self.factors)


def is_relabelling(first: Inequality, second: Inequality) -> bool:
    """Whether they differ only in the names of settings and outcomes, and so have one largest value on every state.

    False also when the search gives up. The parties stay in their places, since a state need not be symmetric.
    """
    own, other = Pattern(first), Pattern(second)
    return own.mean == other.mean and bool(own.renaming_to(other, range(len(first.outcomes)), MOST_STEPS_FOR_INPUT))


def party_symmetries(states: Sequence[State]) -> list[tuple[int, ...]]:
    """The permutations of the parties that leave each of these states as it is, the identity first."""
    parties = tuple(range(len(states[0].dims)))
    if len(parties) > MOST_PARTIES or not all(map(has_few_entries, states)):
        return [parties]

    def keeps(order: Sequence[int]) -> bool:
        return all(same_state(state, order, state) for state in states)

    if len(parties) <= MOST_PARTIES_TRIED_IN_FULL:
        return list(filter(keeps, permutations(parties)))
    swaps = {(a, b) for a, b in combinations(parties, 2) if keeps([{a: b, b: a}.get(p, p) for p in parties])}
    return [
        order
        for order in permutations(parties)
        if all(a == b or (min(a, b), max(a, b)) in swaps for a, b in enumerate(order))
    ]
