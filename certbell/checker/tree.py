"""Walks a tree of upper-bound rules. Each step is checked once, so the cost grows with the file."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from .goal import AnyDimension, Context, FixedDimensions, Goal, GoalStates, Known, Profile, Projectors
from .limits import allow, spend
from .reader import Node, quoted
from .rules import (
    branch,
    channel,
    convex,
    horodecki,
    identity,
    lagrange,
    local,
    local_mixture,
    no_signalling,
    noisy,
    npa,
    positive,
    product,
    profiles,
    relabel,
    semianalytic,
    split,
    traces,
)
from .state import State

GIVEN_DIMENSIONS = (State, FixedDimensions)
ALL_STATES = (State, FixedDimensions, AnyDimension)
POVMS_TOO = (Projectors, Profile)


@dataclass(frozen=True)
class Rule:
    """A rule is refused any goal of a kind that its entry does not list."""

    bound: Callable[[Node, Goal, Context], fmpq]
    keys: tuple[str, ...]
    version: int = 1
    """The earliest format that has it."""
    is_exact: bool = False
    """Whether its bound owes nothing to the accuracy of a floating-point solver."""
    states: tuple[type[GoalStates], ...] = (State,)
    settings: tuple[type[Known], ...] = (Projectors,)
    """What may be known of a setting."""


RULES = {
    "split": Rule(split.bound, ("party", "setting", "cases"), 1, True, GIVEN_DIMENSIONS, POVMS_TOO),
    "relabel": Rule(relabel.bound, ("case", "map"), 1, True, ALL_STATES, POVMS_TOO),
    "branch": Rule(branch.bound, ("weights", "threshold", "above", "below"), settings=POVMS_TOO),
    "positive": Rule(positive.bound, ("weights", "proof"), settings=POVMS_TOO),
    "convex": Rule(convex.bound, ("parts",), settings=POVMS_TOO),
    "no-signalling": Rule(no_signalling.bound, ("probabilities",), 1, True, ALL_STATES, POVMS_TOO),
    "lagrange": Rule(lagrange.bound, ("bound", "multipliers")),
    "identity": Rule(identity.bound, ("terms",), settings=POVMS_TOO),
    "semianalytic": Rule(semianalytic.bound, ("bound", "singular_value"), 1, True),
    "horodecki": Rule(horodecki.bound, ("bound",), 1, True),
    "local": Rule(local.bound, ("model",), 1, True, settings=POVMS_TOO),
    "npa": Rule(npa.bound, ("words", "factor"), 1, False, ALL_STATES, POVMS_TOO),
    "npa-matrix": Rule(npa.bound_from_matrix, ("words", "matrix"), 2, True, ALL_STATES, POVMS_TOO),
    "product": Rule(product.bound, ("weight", "blocks"), 2, False, GIVEN_DIMENSIONS, POVMS_TOO),
    "channel": Rule(channel.bound, ("party", "dimension", "operators", "state", "proof"), 2, True, settings=()),
    "noisy": Rule(noisy.bound, (), 2, True, settings=POVMS_TOO),
    "profiles": Rule(profiles.bound, ("party", "setting", "cases"), 3, True, GIVEN_DIMENSIONS, POVMS_TOO),
    "traces": Rule(traces.bound, ("proof",), 3, True, settings=POVMS_TOO),
    "local-mixture": Rule(local_mixture.bound, ("models",), 3, True, settings=POVMS_TOO),
    "product-local": Rule(product.bound_with_local_parts, ("models", "weight", "blocks"), 3, settings=POVMS_TOO),
}
SOURCES_OF_KNOWLEDGE: dict[type, str] = {Projectors: "a split", Profile: "a split into profiles"}


class Tree:
    """The upper bounds of one theorem, which share the names of their steps."""

    def __init__(self, version: int = 3) -> None:
        self._rules = [name for name, rule in RULES.items() if rule.version <= version]
        self._finished: dict[str, tuple[Goal, fmpq]] = {}
        self.rules_used: dict[str, int] = {}

    def bound(self, node: Node, goal: Goal) -> fmpq:
        """What this step proves of the goal, in the sense of `goal.py`. Raises `Rejected`."""
        with node.blamed():
            kind = node["rule"].choice(self._rules)
            rule = RULES[kind]
            self.rules_used[kind] = self.rules_used.get(kind, 0) + 1
            allow("cases", sum(self.rules_used.values()))
            spend(len(goal.inequality.terms) + sum(map(sum, goal.inequality.outcomes)) + len(goal.cuts) // 64)
            node.only("rule", "name", *rule.keys)
            node.require(type(goal.states) in rule.states, "this rule needs a given state, and the claim has none")
            for known in map(type, goal.known.values()):
                node.require(known in rule.settings, f"this rule may not follow {SOURCES_OF_KNOWLEDGE[known]}")
            bound = rule.bound(node, goal, Context(self.bound, self._finished))
            # Named only now, so that no step can lean on itself or on one that contains it.
            if name := node.get("name"):
                name.require(name.text() not in self._finished, f"the name {quoted(name.text())} is used twice")
                self._finished[name.text()] = goal, bound
        return bound
