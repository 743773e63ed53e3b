"""Bounds on one expression under conditions on others. They say nothing of violation."""

from ...checker.inequality import Inequality
from ...checker.theorem import ConditionalTheorem
from ...exact.encoding import Json
from ..paper.inequalities import MOST_TERMS, correlator_legend, probability_legend
from ..paper.outline import upper_outline
from ..subjects.kinds import subject_of
from ..subjects.subject import Mood
from ..wording.checked_labels import inequality_name
from ..wording.markup import Item, Markup
from ..wording.numerals import BRIEF, FULL, Rounding, shortest
from ..wording.phrases import capitalised, counted, listed, scenario
from ..wording.typed_inequality import shortest_formula
from .bounds import lower_steps
from .presenter import VERDICTS, Naming, Presenter, plain

RELATIONS = {">=": "≥", "<=": "≤", "=": "="}
LONGEST_INLINE = 60
"""Characters of a formula in a sentence. A longer one gets a symbol, which the report defines."""


class UnderConditions(Presenter):
    """lower <= S <= upper, where S is the largest value among the strategies that meet the conditions."""

    def __init__(self, theorem: ConditionalTheorem) -> None:
        claim, self.theorem = theorem.claim, theorem
        self.verdict, self.subject, self.projective = theorem.verdict, subject_of(claim.states), claim.projective
        self.inequality, self.witness, self.lower, self.upper = (
            claim.inequality,
            theorem.witness,
            claim.lower,
            claim.upper,
        )
        self._expressions: dict[str, tuple[Inequality, str | None]] = {"f": (claim.inequality, claim.inequality_label)}
        self._expressions |= {f"g_{{{k}}}": (one.expression, one.label) for k, one in enumerate(claim.given, 1)}

    def _formula(self, symbol: str) -> str | None:
        return shortest_formula(self._expressions[symbol][0], MOST_TERMS)

    def _inline(self, symbol: str) -> str | None:
        formula = self._formula(symbol)
        return formula if formula and len(formula) <= LONGEST_INLINE else None

    def _typed(self, symbol: str, markup: Markup, relation: str = "") -> str:
        """By a name that has been checked, by a short formula, or else as stored."""
        if name := inequality_name(*self._expressions[symbol]):
            return markup.code(name) + f" {markup.math(relation)}" * bool(relation)
        formula = self._inline(symbol)
        return "the stored expression " * (formula is None) + markup.math(f"{formula or symbol} {relation}".strip())

    def _relations(self) -> list[tuple[str, str]]:
        """The symbol of each condition's expression, and the rest of the condition."""
        given = zip(list(self._expressions)[1:], self.theorem.claim.given, strict=True)
        return [(symbol, f"{RELATIONS[one.relation]} {shortest(one.value)}") for symbol, one in given]

    def _bounds(self, markup: Markup, rounding: Rounding) -> str:
        lower, upper = self.lower, self.upper
        apart = rounding is FULL and lower != upper
        least = "" if lower is None else rounding.below(lower, *[upper] * apart)
        most = "" if upper is None else rounding.above(upper, *[lower] * apart)
        if least and most:
            return markup.math(f"S = {most}" if least == most else f"{least} ≤ S ≤ {most}")
        return markup.math(f"S ≥ {least}" if least else f"S ≤ {most}")

    def statement(self, markup: Markup) -> str:
        given = listed([self._typed(symbol, markup, relation) for symbol, relation in self._relations()])
        states = self.subject.phrase(Mood.NEUTRAL, markup) + self.where(markup) + self.scope()
        bounds = self._bounds(markup, FULL)
        return f"{VERDICTS[self.verdict]} on {self._typed('f', markup)} for {states}, given {given}: {bounds}."

    def sentence(self, markup: Markup) -> str:
        return " ".join([super().sentence(markup), *self.limits(markup)])

    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        given = listed([markup.math(f"{self._inline(x) or x} {relation}") for x, relation in self._relations()])
        named = states(Mood.NEUTRAL, markup) + " with projective measurements" * self.projective
        largest = f"the largest value {markup.math('S')} of {markup.math(self._inline('f') or 'f')}"
        return f"on {named}, given {given}, {largest} obeys {self._bounds(markup, BRIEF)}"

    def notation(self, markup: Markup) -> list[str]:
        kind = "projective measurements" if self.projective else "measurements (POVMs)"
        over = f"these states and all local {kind}" if self.subject.one_of_all() else f"all local {kind}"
        return [f"{markup.math('S')} is the largest value of the expression, over {over} that meet the conditions."]

    def definitions(self, markup: Markup, is_brief: bool) -> list[str]:
        formulas = {symbol: self._formula(symbol) for symbol in self._expressions}
        blocks = [markup.paragraph(f"The scenario has {scenario(self.theorem.claim.inequality.outcomes)}.")]
        for symbol, formula in formulas.items():
            if formula is None:
                terms = counted(len(self._expressions[symbol][0].terms), "coefficient")
                blocks.append(markup.paragraph(f"The certificate lists the {terms} of {markup.math(symbol)}."))
            elif not is_brief and (name := inequality_name(*self._expressions[symbol])):
                blocks.append(markup.displayed(f"{markup.code(name)} stands for", [f"{symbol} = {formula}."]))
            elif len(formula) > LONGEST_INLINE:
                blocks.append(markup.displayed("Let", [f"{symbol} = {formula}."]))
        written = "".join(filter(None, formulas.values()))
        legends = [correlator_legend(markup)] * ("⟨" in written)
        legends += [capitalised(probability_legend(markup))] * ("P" in written)
        return [*blocks, markup.paragraph(" ".join(legends))]

    def limits(self, markup: Markup) -> list[str]:
        return [] if self.witness else ["No strategy is shown to meet the conditions."]

    def outline(self, proof: Json, markup: Markup) -> list[Item]:
        items, ends = lower_steps(self.theorem, self.subject, markup), self.subject.ends
        items += plain(["They meet the conditions exactly, on every state that they are claimed for."] * bool(items))
        if trees := proof.get("upper"):
            lagrange = (
                "Each condition is added to the expression with a Lagrange multiplier, so that the sum is no smaller "
                "where the conditions hold. A bound on the sum needs none of them, and allows shared randomness."
            )
            items += plain([lagrange, *self.subject.upper_steps(self.theorem.rules_used)])
            items += upper_outline(self.theorem, trees, ends, markup)
            items += plain(["The sum is linear in the state, so its bound holds between the two ends."] * bool(ends))
        return items + plain(self.subject.closing_steps(markup))
