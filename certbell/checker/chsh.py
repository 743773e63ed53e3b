"""Recognises CHSH up to scale, shift and relabelling, for the two rules that are about it alone."""

from math import prod

from flint import fmpq

from .errors import Rejected
from .goal import Goal
from .inequality import Inequality
from .matrix import ONE, ZERO


def scale_and_shift(inequality: Inequality) -> tuple[fmpq, fmpq]:
    """Numbers s > 0 and t such that the expression is s * CHSH + t, after some outcomes are swapped."""
    joint = [c for event, c in inequality.correlators.items() if all(event)]
    has_marginals = any(any(event) and not all(event) for event in inequality.correlators)
    if inequality.outcomes != ((2, 2), (2, 2)) or has_marginals or len(joint) != 4:
        raise Rejected("the expression is not CHSH")
    if any(abs(c) != abs(joint[0]) for c in joint) or prod(joint, start=ONE) > 0:
        raise Rejected("the expression is not CHSH: its four correlators need equal sizes and a negative product")
    return abs(joint[0]), inequality.correlators.get(((), ()), ZERO)


def bound_from(goal: Goal, chsh_bound: fmpq) -> fmpq:
    """The goal's bound, given one on CHSH for observables none of which is +1 or -1.

    With a constant observable, a party's two measurements commute and CHSH is at most 2 on every state.
    """
    scale, shift = scale_and_shift(goal.inequality)
    return shift + max(2 * scale, chsh_bound * scale + goal.margin)
