"""The win-or-lose game that an inequality stands for, and the trials that count in it."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from flint import fmpq

from ...checker.counts.bell_test import BellTest, Game
from ...checker.inequality import Inequality, Outcomes
from ...checker.matrix import ZERO
from ...errors import InputError
from ...exact.counts import Choice, GivenBellCounts
from ...exact.problem import GivenInequality
from ...messages import Option
from .listing import listed, require_few

Rules = dict[Choice, tuple[fmpq, tuple[int, ...]]]
"""For each choice of settings that is asked, its chance, and 1 or 0 for each outcome."""


def played(counts: GivenBellCounts, given: GivenInequality) -> tuple[BellTest, Game, list[str]]:
    """The counts at the settings that the game asks, the game, and notices."""
    outcomes = given.inequality.outcomes
    if len(outcomes) != len(counts.outcomes):
        raise InputError(f"the game has {len(outcomes)} parties, but the counts have {len(counts.outcomes)}")
    rules = rules_of(given)
    for party, (own, names) in enumerate(zip(outcomes, counts.setting_names, strict=True), start=1):
        if len(names) < len(own):
            raise InputError(
                f"party {party} has {len(own)} settings in the game, but only {listed(names)} in the counts"
            )
    for settings in rules:
        for answers, n in counts.counts.get(settings, {}).items():
            if n and any(a >= own[x] for a, own, x in zip(answers, outcomes, settings, strict=True)):
                raise InputError(
                    f"the outcomes {listed([counts.cell_name(settings, answers)])} are not the game's: every trial "
                    "must count, so map each outcome, a missing click too, to one of the game's"
                )
    test = replace(counts, outcomes=outcomes).as_test(list(rules))
    if not test.trials:
        raise InputError("there are no trials at the settings that the game asks")
    notices = []
    if others := {x: sum(own.values()) for x, own in counts.counts.items() if x not in rules}:
        unasked = listed(map(counts.settings_name, others))
        notices.append(f"left out {sum(others.values())} trials at settings that the game never asks: {unasked}")
    chances, predicate = zip(*rules.values(), strict=True)
    return test, Game(chances, predicate, given.label), notices


def rules_of(given: GivenInequality) -> Rules:
    """A game's own, or those of the game that an inequality is equivalent to."""
    return _as_stated(*given.game) if given.game else _recovered(given.inequality)


def _as_stated(distribution: Any, predicate: Any) -> Rules:
    require_few(predicate.size)
    if not all(v in (0, 1) for v in predicate.flat):
        raise InputError(f"{Option('game')} takes a game that is won or lost: its predicate must hold 0 and 1 only")
    total = sum(distribution.flat)  # floats may miss 1 in their last digit
    return {
        x: (fmpq(distribution[x]) / total, tuple(int(v) for v in predicate[(..., *x)].flat))
        for x in np.ndindex(distribution.shape)
        if distribution[x]
    }


def _recovered(inequality: Inequality) -> Rules:
    """The game with uniform questions whose chance to win is the expression, but for a scale and a constant.

    At each choice of settings, the joint coefficients less their means over each party's outcomes take two values,
    and the larger one wins. That finds XOR games, and others in which no answer is better on its own.
    """
    outcomes = inequality.outcomes
    blocks: dict[Choice, Any] = {}
    for event, coefficient in inequality.terms.items():
        if all(event):
            settings, answers = zip(*(word[0] for word in event), strict=True)
            if settings not in blocks:
                require_few(prod(_shape(outcomes, settings)) * (len(blocks) + 1))
                blocks[settings] = np.full(_shape(outcomes, settings), ZERO, dtype=object)
            blocks[settings][answers] = coefficient
    rules: Rules = {}
    for settings, block in sorted(blocks.items()):
        for axis, length in enumerate(block.shape):
            block = block - block.sum(axis=axis, keepdims=True) / length
        rules[settings] = fmpq(1, len(blocks)), tuple(int(value > 0) for value in block.flat)
    test = BellTest(outcomes, tuple(rules), ())
    terms = test.expression([list(map(fmpq, row)) for _, row in rules.values()]).varying_terms()
    own = inequality.varying_terms()
    if not rules or own.keys() != terms.keys() or len({own[event] / terms[event] for event in own}) > 1:
        raise InputError(
            f"{Option('game')} takes a game, with its distribution and predicate, or a sum of all the parties' "
            "correlators with coefficients of one size, such as CHSH. Leave it out for a test against every inequality"
        )
    return rules


def _shape(outcomes: Outcomes, settings: Sequence[int]) -> list[int]:
    return [own[x] for own, x in zip(outcomes, settings, strict=True)]
