"""A Bell expression in Collins-Gisin form, and what can be computed from it alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import lcm, prod

from flint import fmpq

from .enumeration import best_value
from .limits import allow, reserve, spend
from .matrix import ZERO
from .words import Word, expand

Outcomes = tuple[tuple[int, ...], ...]
"""For each party, the number of outcomes of each setting."""
Event = tuple[Word, ...]
"""For each party, `((setting, outcome),)`, or `()` if it is left out."""


def axis(counts: Sequence[int]) -> list[Word]:
    """One party's Collins-Gisin axis: the identity, then each setting's outcomes but the last."""
    return [(), *(((setting, outcome),) for setting, count in enumerate(counts) for outcome in range(count - 1))]


@dataclass(frozen=True)
class Inequality:
    """The sum of coefficient * probability of an event.

    No event has a last outcome and no coefficient is zero, so equal expressions compare equal.
    """

    outcomes: Outcomes
    terms: dict[Event, fmpq]

    @staticmethod
    def of(outcomes: Outcomes, terms: Iterable[tuple[Event, fmpq]]) -> "Inequality":
        """From terms that may repeat and may name last outcomes."""
        current = list(terms)
        for party, counts in enumerate(outcomes):
            expansions = {word: expand(word, counts) for word in {event[party] for event, _ in current}}
            if party < len(outcomes) - 1 and all(parts == [(1, word)] for word, parts in expansions.items()):
                continue  # the last party's turn adds up like terms
            reserve(sum(len(expansions[event[party]]) for event, _ in current))
            total: dict[Event, fmpq] = defaultdict(fmpq)
            for event, coefficient in current:
                for sign, word in expansions[event[party]]:
                    total[(*event[:party], word, *event[party + 1 :])] += sign * coefficient
            current = [(event, coefficient) for event, coefficient in total.items() if coefficient]
        return Inequality(outcomes, dict(current))

    @property
    def constant(self) -> fmpq:
        """The coefficient of the event that leaves every party out."""
        return self.terms.get(((),) * len(self.outcomes), ZERO)

    def varying_terms(self) -> dict[Event, fmpq]:
        """All but the constant."""
        return {event: coefficient for event, coefficient in self.terms.items() if any(event)}

    @cached_property
    def correlators(self) -> dict[Event, fmpq]:
        """The non-zero coefficients in terms of the operators 2E - 1, which have norm at most one."""
        terms = self.terms
        for party in range(len(self.outcomes)):
            spend(2 * len(terms))
            total: dict[Event, fmpq] = defaultdict(fmpq)
            for event, coefficient in terms.items():
                total[event] += coefficient / 2
                total[(*event[:party], (), *event[party + 1 :])] += coefficient / 2
            terms = total
        return {event: coefficient for event, coefficient in terms.items() if coefficient}

    @cached_property
    def sensitivity(self) -> fmpq:
        """K such that a traceless change of trace norm r in the state moves the value by at most r K."""
        return sum((abs(coefficient) for event, coefficient in self.correlators.items() if any(event)), ZERO)

    @cached_property
    def local_bound(self) -> fmpq:
        """The largest value of a deterministic strategy."""
        # The party with the most strategies answers last, and picks its best outcome setting by setting.
        order = sorted(range(len(self.outcomes)), key=lambda party: prod(self.outcomes[party]))
        outcomes = [self.outcomes[party] for party in order]
        allow("strategies", prod(map(prod, outcomes[:-1])))
        axes = [axis(counts) for counts in outcomes]
        reserve(prod(map(len, axes)))
        scale = lcm(*(int(coefficient.q) for coefficient in self.terms.values()))
        integers = {tuple([event[party] for party in order]): int(c * scale) for event, c in self.terms.items()}
        return fmpq(best_value([integers.get(event, 0) for event in product(*axes)], outcomes), scale)
