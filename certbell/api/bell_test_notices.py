"""What a Bell test's counts show besides their theorem. All of it is in floating point, and proves nothing."""

import math
from operator import mul

import numpy as np
from flint import fmpq
from scipy.special import betainc

from ..checker.counts.bell_test import BellTest, Game
from ..checker.theorem import PValueTheorem
from ..errors import InputError
from ..exact.counts import GivenBellCounts
from ..inputs.counts.listing import listed
from ..messages import Command, Option
from ..search.bell_test.proof import Analysis

BLOCK_TRIALS = 100
"""Equal totals of so many trials or more do not come of chance."""
FURTHEST_CELLS = 3
FACTORS = 1.05 ** np.arange(1, 500)
"""By which a game's trials are tried to grow: in steps of 5%, up to 10^10 times."""
LEAST_DIVERGENCE = 1e-2
"""Under this, the counts are as good as local: a tenth of a standard error outside."""


def about_questions(test: BellTest, game: Game, given: GivenBellCounts) -> list[str]:
    """Refuses settings that were plainly not drawn with the game's distribution, as its tail would then be wrong."""
    totals = list(map(sum, test.counts))
    if not game.explains_settings(test):
        means = [float(chance) * test.trials for chance in game.distribution]
        k = max(range(len(totals)), key=lambda k: abs(totals[k] - means[k]) / math.sqrt(means[k] + 1))
        name = listed([given.settings_name(test.settings[k])])
        raise InputError(
            f"the settings were not drawn with the game's distribution: {name} has {totals[k]} trials, where about "
            f"{means[k]:.0f} are expected. Give the game as it was played, or leave out {Option('game')}"
        )
    if len(set(totals)) == 1 and totals[0] >= BLOCK_TRIALS:
        return [
            f"Every setting has exactly {totals[0]} trials. If they were taken in blocks, and not drawn at random in "
            "each trial, the game's p-value does not allow for memory or drift."
        ]
    return []


def remarks(theorem: PValueTheorem, given: GivenBellCounts, analysis: Analysis) -> list[str]:
    """Why the verdict is undecided, and what would change it; or a doubt about a violation."""
    if theorem.verdict == "violation":
        return _uneven_settings(theorem)
    if analysis.is_cut_short:
        return []
    if theorem.proof.no_signalling is None:
        return [_signalling(theorem.claim.test, given, analysis)]
    trials = theorem.claim.test.trials
    factor = _factor_for_game(theorem, theorem.claim.game) if theorem.claim.game else _factor(analysis)
    if factor is None and theorem.claim.game:
        return [
            "The trials are won no more often than a local model can win them, so more of them would not help. If the "
            f"counts label the settings or outcomes in another way than the game, {Command('pvalue')} without "
            f"{Option('game')} shows it."
        ]
    if factor is None:
        return ["A local model explains these frequencies, so more trials of the same kind would not help."]
    sharper = f" A game that is fixed beforehand needs fewer: see {Option('game')}." * (theorem.claim.game is None)
    return [
        f"The trials are too few. If the frequencies stay as they are, about {_rounded_up(factor * trials):,} "
        f"would do, in place of {trials:,}.{sharper}"
    ]


def _uneven_settings(theorem: PValueTheorem) -> list[str]:
    """A game can be won by the luck of the questions. Its p-value allows for that, but a reader should know."""
    test, game = theorem.claim.test, theorem.claim.game
    if game is None:
        return []
    rows = zip(game.distribution, test.counts, game.predicate, strict=True)
    chance = sum(p * sum(map(mul, counts, wins)) / max(sum(counts), 1) for p, counts, wins in rows)
    return [
        "Setting by setting, the frequencies do not exceed the game's local bound: the wins in excess come from how "
        "often each setting was asked. Check that the settings were drawn with the game's distribution."
    ] * (chance <= theorem.proof.expression.local_bound)


def _signalling(test: BellTest, given: GivenBellCounts, analysis: Analysis) -> str:
    cells = [(x, tuple(word[0][1] for word in event)) for x in test.settings for event in test.events(x)]
    seen, expected = np.array([n for group in test.counts for n in group], dtype=float), analysis.expected
    furthest = np.argsort(-np.abs(seen - expected) / np.sqrt(np.maximum(expected, 1)), kind="stable")[:FURTHEST_CELLS]
    named = "; ".join(
        f"{listed([given.cell_name(*cells[k])])} has {seen[k]:.0f} where {expected[k]:.0f} would fit" for k in furthest
    )
    return (
        "The counts signal: a party's outcomes depend on another's setting by more than chance explains (the "
        f"divergence from the best no-signalling fit is {analysis.signalling:.4g}, and {analysis.allowed:.4g} is "
        "allowed). That is not nonlocality: look for drift, crosstalk, or losses that depend on the settings. "
        f"Furthest off, as outcomes at settings: {named}."
    )


def _factor(analysis: Analysis) -> float | None:
    """The divergence grows in proportion to the trials."""
    return analysis.allowed / analysis.divergence if analysis.divergence > LEAST_DIVERGENCE else None


def _factor_for_game(theorem: PValueTheorem, game: Game) -> float | None:
    """The least of a rising series of factors at which the same share of wins is significant."""
    test, chance = theorem.claim.test, theorem.proof.expression.local_bound
    rate, level = fmpq(game.wins(test), test.trials), float(1 - theorem.claim.confidence)
    if rate <= chance:
        return None
    trials = np.ceil(test.trials * FACTORS)
    wins = np.maximum(np.floor(trials * float(rate)), 1)
    is_enough = betainc(wins, trials - wins + 1, float(chance)) <= level  # the binomial tail
    return float(trials[is_enough.argmax()]) / test.trials if is_enough.any() else None


def _rounded_up(number: float) -> int:
    """To two digits."""
    unit = 10 ** max(0, len(str(math.ceil(number))) - 2)
    return int(math.ceil(number / unit) * unit)
