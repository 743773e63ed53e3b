"""The p-value of a Bell test against all local models."""

from functools import cached_property

from flint import fmpq

from ...checker.counts.bell_test import divergence_below
from ...checker.counts.likelihood import free_cells
from ...checker.theorem import PValueTheorem
from ...exact.bell_test_estimates import BellEstimate, bell_estimate
from ...exact.encoding import Json
from ..paper.counts_table import counts_blocks
from ..paper.inequalities import inequality_blocks
from ..subjects.bell_test import BellTestCounts
from ..subjects.subject import Mood
from ..wording.checked_labels import game_name
from ..wording.markup import Item, Markup
from ..wording.numerals import BRIEF, percent, power_of_ten_above, shortest, with_error
from ..wording.phrases import in_brackets
from .presenter import VERDICTS, Naming, Presenter, plain


class PValue(Presenter):
    """A violation needs a small p-value, and counts that may have come from probabilities that do not signal."""

    def __init__(self, theorem: PValueTheorem) -> None:
        claim, self.theorem, self.verdict = theorem.claim, theorem, theorem.verdict
        self.subject = BellTestCounts(claim.test, is_game=claim.game is not None)
        self.inequality, self.local_bound = theorem.proof.expression, theorem.proof.expression.local_bound

    def _evidence(self, markup: Markup, shows_label: bool) -> str:
        claim, expression = self.theorem.claim, self.theorem.proof.expression
        bound = f"{markup.math(f'p ≤ {power_of_ten_above(claim.log10_p)}')} against every local model"
        if claim.game is None:
            return bound
        name = game_name(expression, claim.game.label)
        remarks = f"local models win with a chance of at most {markup.math(BRIEF.above(expression.local_bound))}"
        remarks = in_brackets(markup, remarks, label=claim.game.label if shows_label and not name else None)
        game = f"the game {markup.code(name)}" if name else "the stored game"
        wins = claim.game.wins(claim.test)
        return f"{wins:,} win{'s' * (wins != 1)} in {game}{remarks}, and so {bound}, even one with memory"

    def _judgement(self, markup: Markup) -> str:
        claim = self.theorem.claim
        weak = f" That does not reach {markup.math(shortest(1 - claim.confidence))}." * (not claim.is_significant)
        if self.theorem.proof.no_signalling is None:
            return f"{weak} The counts are not shown to be free of signalling, so this is no evidence of nonlocality"
        level = markup.math(percent(claim.confidence))
        return f"{weak} The counts are consistent with no-signalling, at the {level} confidence level"

    def statement(self, markup: Markup) -> str:
        opening = VERDICTS[self.verdict] + (" of Bell locality by" if self.verdict == "violation" else " for")
        test = self.subject.phrase(Mood.NEUTRAL, markup)
        return f"{opening} {test}: {self._evidence(markup, shows_label=True)}.{self._judgement(markup)}."

    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        evidence = self._evidence(markup, shows_label=False)
        return f"{states(Mood.NEUTRAL, markup)} gives {evidence}.{self._judgement(markup)}"

    def notation(self, markup: Markup) -> list[str]:
        return [f"The p-value {markup.math('p')} is the largest chance that a local model gives evidence this strong."]

    def definitions(self, markup: Markup, is_brief: bool) -> list[str]:
        claim = self.theorem.claim
        blocks = counts_blocks(claim.test, claim.game, markup)
        if claim.game is None:
            return blocks
        opening = markup.paragraph("The chance to win the game is the expression of the following inequality.")
        return [*blocks, opening, *inequality_blocks(self.theorem.proof.expression, None, markup, is_brief)]

    @cached_property
    def estimate(self) -> BellEstimate | None:
        """The usual estimate, unless the numbers are too large for it. It is not proved."""
        try:
            return bell_estimate(self.theorem)
        except OverflowError:
            return None

    def unproved(self, markup: Markup) -> list[str]:
        if (found := self.estimate) is None:
            return []
        value, local = markup.math(with_error(found.value, found.error)), markup.math(f"{found.local_bound:.5g}")
        return [f"Not proved: the usual estimate of {found.name} is {value} (one standard error; local bound {local})."]

    def outline(self, proof: Json, markup: Markup) -> list[Item]:
        test, found, math = self.theorem.claim.test, self.theorem.proof, markup.math
        if found.coefficients is None:
            steps = [
                "Whatever happened before it, a local model wins a trial with a chance of at most the local bound. So "
                f"the p-value is at most the binomial tail at that chance{markup.cite('ElkoussWehner2016')}."
            ]
        else:
            least = max(fmpq(0), divergence_below(test, found.coefficients, found.expression.local_bound))
            steps = [
                f"Let a cell have the count {math('n')} and the frequency {math('f')}. The certificate gives a Bell "
                f"expression, whose local bound is computed exactly. By it, the probabilities {math('q')} of every "
                f"local model have {math(f'Σ n ln(f/q) ≥ t = {BRIEF.below(least)}')}.",
                f"With {math(f'm = {free_cells(test.counts)}')} free probabilities, the chance of that is at most "
                f"{math('exp(m - t) (t/m)^{m}')} if {math('t > m')}{markup.cite('Agrawal2020')}.",
            ]
        if found.no_signalling is not None:
            steps.append("The certificate gives probabilities that do not signal, inside the confidence region.")
        return plain([*steps, "Logarithms are enclosed between rationals, by ball arithmetic."])
