"""A proof of an upper bound for one goal, with the bound that the checker gives it."""

from dataclasses import dataclass

from flint import fmpq

from ...checker.errors import Rejected
from ...checker.goal import Goal
from ...checker.reader import Node
from ...checker.tree import Tree
from ...exact.encoding import Json


@dataclass(frozen=True)
class Step:
    """`proof` is a tree of the certificate's rules."""

    bound: fmpq
    proof: Json
    is_cut_short: bool = False
    """Whether the time limit kept it from being better."""


def checked(proof: Json, goal: Goal) -> Step | None:
    """None if the checker rejects the proof: a bad guess costs an answer and nothing more."""
    try:
        return Step(Tree().bound(Node(proof), goal), proof)
    except Rejected:
        return None


def better(first: Step | None, second: Step | None) -> Step | None:
    """The one with the lower bound, or the first if they are equal."""
    if first is None or second is None:
        return first or second
    return second if second.bound < first.bound else first
