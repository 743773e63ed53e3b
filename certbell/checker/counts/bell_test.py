"""The p-value of a Bell test: at most how often any local model gives evidence as strong as these counts.

The trials at each choice of settings are one group of `likelihood.py`, whose G, m and half-space are used here.

Lemma (independent, identically distributed trials). Take any w > 0, and let b be the local bound of the Bell
expression sum of n w p. Every local p then has G(p) >= t = sum of n (1 + ln(f w)) - b. The least G over the local
models is a statistic, no larger than the true model's G. So the chance that it is t or more is at most the tail at t.

Lemma (games; D. Elkouss and S. Wehner, arXiv:1510.07233). Let a win-or-lose game and the number N of trials be fixed
beforehand, and each trial's settings be drawn afresh from the game's distribution. Whatever happened before, a local
model wins a trial with a chance of at most the game's local bound b. So it wins W times or more with at most the
binomial chance, the sum over k >= W of C(N, k) b^k (1 - b)^(N - k). A claim whose own counts refute that
distribution is rejected.

Counts that signal exclude every local model too, and show no nonlocality. So a violation also needs a no-signalling
p inside the confidence region.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod

from flint import arb, ctx, fmpq

from ..inequality import Event, Inequality, Outcomes
from ..labels import read_label
from ..limits import allow, allow_parties, reserve, spend
from ..matrix import ONE, ZERO
from ..reader import Node
from .likelihood import (
    LOG_BITS,
    MOST_COUNTS,
    ByCell,
    divergence_above,
    free_cells,
    half_space_below,
    log_sum,
    log_tail_above,
    read_confidence,
    threshold,
)

BINOMIAL_TERMS = 4096
"""Of the tail, so many are added up. A geometric series bounds the rest."""
SETTINGS_CONFIDENCE = ONE - fmpq(1, 10**6)
"""Settings that are drawn as a game says fail the test of their totals at most once in a million times."""


@dataclass(frozen=True)
class BellTest:
    """A group of counts for each choice of settings. Its cells are the outcomes, the last party's varying fastest."""

    outcomes: Outcomes
    settings: tuple[tuple[int, ...], ...]
    counts: tuple[tuple[int, ...], ...]
    label: str | None = field(default=None, compare=False)

    @property
    def trials(self) -> int:
        """In all the groups."""
        return sum(map(sum, self.counts))

    def shape(self, settings: Sequence[int]) -> list[int]:
        """How many outcomes each party has at these settings."""
        return [own[x] for own, x in zip(self.outcomes, settings, strict=True)]

    def events(self, settings: Sequence[int]) -> Iterator[Event]:
        """The cells of a group, in order."""
        return product(*([((x, a),) for a in range(own[x])] for own, x in zip(self.outcomes, settings, strict=True)))

    def expression(self, coefficients: ByCell) -> Inequality:
        """The sum of coefficient * probability over the cells."""
        rows = zip(self.settings, coefficients, strict=True)
        return Inequality.of(self.outcomes, (term for x, row in rows for term in zip(self.events(x), row, strict=True)))


@dataclass(frozen=True)
class Game:
    """For each group of a Bell test, the chance that its settings are asked, and which of its cells win."""

    distribution: tuple[fmpq, ...]
    predicate: tuple[tuple[int, ...], ...]
    label: str | None = field(default=None, compare=False)

    def expression(self, test: BellTest) -> Inequality:
        """The chance to win."""
        return test.expression(
            [[chance * v for v in row] for chance, row in zip(self.distribution, self.predicate, strict=True)]
        )

    def explains_settings(self, test: BellTest) -> bool:
        """Whether the distribution lies in the confidence region of the groups' totals, taken as one group."""
        totals = [list(map(sum, test.counts))]
        if free_cells(totals) == 0:
            return True
        divergence = divergence_above(totals, [self.distribution])
        return divergence is not None and divergence <= threshold(free_cells(totals), SETTINGS_CONFIDENCE).below

    def wins(self, test: BellTest) -> int:
        """How many of the trials were won."""
        return sum(n * v for rows in zip(test.counts, self.predicate, strict=True) for n, v in zip(*rows, strict=True))


@dataclass(frozen=True)
class PValueClaim:
    """The p-value against all local models is at most 10^log10_p: by the game's tail, if there is a game."""

    test: BellTest
    game: Game | None
    confidence: fmpq
    log10_p: fmpq

    @property
    def is_significant(self) -> bool:
        """Whether 10^log10_p <= 1 - confidence. A ball decides, so equality counts only for a whole exponent."""
        level = ONE - self.confidence
        if self.log10_p.q == 1 and -self.log10_p <= level.height_bits():
            return fmpq(10) ** int(self.log10_p) <= level
        return log_sum([(self.log10_p, fmpq(10)), (-1, level)]).above <= 0


@dataclass(frozen=True)
class PValueProof:
    """What the checker found in a proof."""

    expression: Inequality
    """The Bell expression of the half-space, or the chance to win the game."""
    coefficients: ByCell | None
    """The half-space's n w, by group and cell. None for a game."""
    no_signalling: ByCell | None
    """Probabilities inside the confidence region that do not signal, if the proof shows any."""


def read_p_value_claim(node: Node) -> PValueClaim:
    """A claim that has the key `log10_p`."""
    node.only("bell_test", "game", "confidence", "log10_p")
    test, game, log10_p = _read_test(node["bell_test"]), node.get("game"), node["log10_p"].rational()
    node["log10_p"].require(log10_p <= 0, "must not be positive")
    return PValueClaim(test, _read_game(game, test) if game else None, read_confidence(node["confidence"]), log10_p)


def _read_test(node: Node) -> BellTest:
    parties = node.only("label", "outcomes", "settings", "counts")["outcomes"].some_items()
    outcomes = tuple(tuple(count.integer(2) for count in party.some_items()) for party in parties)
    with node["outcomes"].blamed():
        allow_parties(len(parties))
        allow("outcomes", max(map(sum, outcomes)))
    settings = tuple(
        tuple(x.index(len(own)) for x, own in zip(item.items(len(outcomes)), outcomes, strict=True))
        for item in node["settings"].some_items()
    )
    node["settings"].require(len(set(settings)) == len(settings), "a choice of settings is listed twice")
    empty = BellTest(outcomes, settings, ())
    counts = tuple(tuple(n.integer(0, MOST_COUNTS) for n in row) for row in _cells(node["counts"], empty))
    return BellTest(outcomes, settings, counts, read_label(node))


def _cells(node: Node, test: BellTest) -> list[list[Node]]:
    rows = zip(node.items(len(test.settings)), test.settings, strict=True)
    return [row.items(prod(test.shape(settings))) for row, settings in rows]


def _read_game(node: Node, test: BellTest) -> Game:
    chances = node.only("label", "distribution", "predicate")["distribution"]
    distribution = tuple(item.rational() for item in chances.items(len(test.settings)))
    chances.require(min(distribution) > 0 and sum(distribution) == 1, "the chances must be positive and add up to 1")
    predicate = tuple(tuple(v.integer(0, 1) for v in row) for row in _cells(node["predicate"], test))
    game = Game(distribution, predicate, read_label(node))
    chances.require(game.explains_settings(test), "the counts show that the settings were not drawn with these chances")
    return game


def check_p_value(proof: Node, claim: PValueClaim) -> PValueProof:
    """Rejects a proof that does not give the p-value claimed, or whose no-signalling point is not one."""
    test, coefficients = claim.test, None
    if claim.game is None:
        node = proof.only("coefficients", "no_signalling")["coefficients"]
        coefficients = [[item.nonnegative() for item in row] for row in _cells(node, test)]
        with node.blamed():
            expression = test.expression(coefficients)
            log10_p = log10_tail_above(test, coefficients, expression.local_bound)
    else:
        proof.only("no_signalling")
        expression = claim.game.expression(test)
        log10_p = log10_binomial_tail_above(claim.game.wins(test), test.trials, expression.local_bound)
    proof.require(log10_p <= claim.log10_p, "the proof gives a larger p-value than the one claimed")
    point = proof.get("no_signalling")
    return PValueProof(expression, coefficients, _no_signalling_inside(point, claim) if point else None)


def divergence_below(test: BellTest, coefficients: ByCell, local_bound: fmpq) -> fmpq:
    """The first lemma's t, for coefficients n w that are not negative. An empty cell's can only lower it."""
    rows = zip(test.counts, coefficients, strict=True)
    w = [[c / max(n, 1) for n, c in zip(*pair, strict=True)] for pair in rows]
    return half_space_below(test.counts, w) - local_bound


def log10_tail_above(test: BellTest, coefficients: ByCell, local_bound: fmpq) -> fmpq:
    """The first lemma's bound on log10 p."""
    return _in_base_ten(log_tail_above(divergence_below(test, coefficients, local_bound), free_cells(test.counts)))


def log10_binomial_tail_above(wins: int, trials: int, chance: fmpq) -> fmpq:
    """The second lemma's bound on log10 p. Each term of the tail is the one before times a ratio that falls."""
    if not 0 < chance < 1 or wins <= trials * chance:
        return ZERO
    spend(BINOMIAL_TERMS)
    with ctx.workprec(2 * LOG_BITS):
        odds, term, total = arb(chance / (1 - chance)), arb(1), arb(0)
        last = min(trials, wins + BINOMIAL_TERMS)
        for k in range(wins, last):
            total, term = total + term, term * odds * (trials - k) / (k + 1)
        total += term / arb(1 - chance / (1 - chance) * (trials - last) / (last + 1))  # a ratio < 1, past the mean
        ways = arb(trials + 1).lgamma() - arb(wins + 1).lgamma() - arb(trials - wins + 1).lgamma()
        log = ways + wins * arb(chance).log() + (trials - wins) * arb(1 - chance).log() + total.log()
        return _in_base_ten(min(ZERO, log.upper().fmpq()))


def _in_base_ten(log: fmpq) -> fmpq:
    """From above, for a natural logarithm that is not positive."""
    return log / log_sum([(1, fmpq(10))]).above


def _no_signalling_inside(node: Node, claim: PValueClaim) -> ByCell:
    test = claim.test
    marginals: dict[Event, fmpq] = {((),) * len(test.outcomes): ONE}
    point = [[item.nonnegative() for item in row] for row in _cells(node, test)]
    for settings, row in zip(test.settings, point, strict=True):
        for event, value in _collins_gisin(test, settings, row).items():
            node.require(marginals.setdefault(event, value) == value, "the probabilities signal, or do not add up to 1")
    divergence = divergence_above(test.counts, point)
    most = threshold(free_cells(test.counts), claim.confidence).below
    node.require(divergence is not None and divergence <= most, "the point is not inside the confidence region")
    return point


def _collins_gisin(test: BellTest, settings: Sequence[int], row: Sequence[fmpq]) -> dict[Event, fmpq]:
    """Party by party, the last outcome gives way to the sum over all outcomes, which leaves that party out."""
    reserve(len(row) * len(settings))
    table = dict(zip(test.events(settings), row, strict=True))
    for party, (x, count) in enumerate(zip(settings, test.shape(settings), strict=True)):
        summed: dict[Event, fmpq] = {}
        for event, value in table.items():
            without = (*event[:party], (), *event[party + 1 :])
            summed[without] = summed.get(without, ZERO) + value
        table = {event: value for event, value in table.items() if event[party] != ((x, count - 1),)} | summed
    return table
