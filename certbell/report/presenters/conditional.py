"""Bounds on one expression under conditions on others. They say nothing of violation."""

from ...checker.inequality import Inequality
from ...checker.theorem import ConditionalTheorem
from ...exact.encoding import Json
from ..paper.inequalities import MOST_TERMS, correlator_legend, probability_legend
from ..paper.outline import upper_outline
from ..subjects.kinds import subject_of
from ..subjects.subject import Mood
from ..wording.checked_labels import embedded_name
from ..wording.markup import Item, Markup
from ..wording.numerals import BRIEF, FULL, Rounding, shortest
from ..wording.phrases import capitalised, counted, listed, scenario, setting_name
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

    def _written(self, symbol: str, markup: Markup, relation: str = "") -> str:
        """As a formula if that is short, and else by its symbol."""
        formula = self._formula(symbol)
        if formula and len(formula) <= LONGEST_INLINE:
            return markup.math(f"{formula} {relation}".strip())
        return "the stored expression " + markup.math(f"{symbol} {relation}".strip())

    def _typed(self, symbol: str, markup: Markup, relation: str = "") -> str:
        """By its name, if that has been checked."""
        if name := embedded_name(*self._expressions[symbol]):
            return markup.code(name) + f" {markup.math(relation)}" * bool(relation)
        return self._written(symbol, markup, relation)

    @property
    def _preposition(self) -> str:
        """Over all states there is one largest value, and stored states have one each."""
        return "over" if self.subject.one_of_all() else "for"

    def _outcomes(self) -> str:
        """Unless all are two. A formula does not show an outcome that it never names, and that can change the bound."""
        outcomes = self.theorem.claim.inequality.outcomes
        if max(map(max, outcomes)) == 2:
            return ""
        counts = (f"{n} for {setting_name(party, x)}" for party, own in enumerate(outcomes) for x, n in enumerate(own))
        return f" (outcomes: {', '.join(counts)})"

    def _relations(self) -> list[tuple[str, str]]:
        """The symbol of each condition's expression, and the rest of the condition."""
        given = zip(list(self._expressions)[1:], self.theorem.claim.given, strict=True)
        return [(symbol, f"{RELATIONS[one.relation]} {shortest(one.value)}") for symbol, one in given]

    def _finding(self, markup: Markup, rounding: Rounding) -> str:
        """Without a witness nothing need meet the conditions, and then there is no largest value."""
        lower, upper = self.lower, self.upper
        apart = rounding is FULL and lower != upper
        most = "" if upper is None else rounding.above(upper, *[lower] * apart)
        if lower is None:
            return f"every strategy that meets the conditions has a value of at most {markup.math(most)}"
        least = rounding.below(lower, *[upper] * apart)
        bounds = f"S = {most}" if least == most else f"{least} ≤ S ≤ {most}" if most else f"S ≥ {least}"
        return f"its largest value obeys {markup.math(bounds)}"

    def statement(self, markup: Markup) -> str:
        given = listed([self._typed(symbol, markup, relation) for symbol, relation in self._relations()])
        states = self.subject.phrase(Mood.NEUTRAL, markup) + self.where(markup) + self.scope()
        about = f"{self._typed('f', markup)} {self._preposition} {states}{self._outcomes()}"
        return f"{VERDICTS[self.verdict]} on {about}, given {given}: {self._finding(markup, FULL)}."

    def sentence(self, markup: Markup) -> str:
        return " ".join([super().sentence(markup), *self.limits(markup)])

    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        given = listed([self._written(symbol, markup, relation) for symbol, relation in self._relations()])
        named = states(Mood.NEUTRAL, markup) + " with projective measurements" * self.projective
        about = f"{self._written('f', markup)} {self._preposition} {named}{self._outcomes()}"
        return f"consider {about}. Given {given}, {self._finding(markup, BRIEF)}"

    def notation(self, markup: Markup) -> list[str]:
        if self.witness is None:
            return []
        kind = "projective measurements" if self.projective else "measurements (POVMs)"
        over = f"these states and all local {kind}" if self.subject.one_of_all() else f"all local {kind}"
        return [f"{markup.math('S')} is the largest value over {over} that meet the conditions."]

    def definitions(self, markup: Markup, is_brief: bool) -> list[str]:
        formulas = {symbol: self._formula(symbol) for symbol in self._expressions}
        blocks = [markup.paragraph(f"The scenario has {scenario(self.theorem.claim.inequality.outcomes)}.")]
        for symbol, formula in formulas.items():
            if formula is None:
                terms = counted(len(self._expressions[symbol][0].terms), "coefficient")
                blocks.append(markup.paragraph(f"The certificate lists the {terms} of {markup.math(symbol)}."))
            elif not is_brief and (name := embedded_name(*self._expressions[symbol])):
                blocks.append(markup.displayed(f"{markup.code(name)} stands for", [f"{symbol} = {formula}."]))
            elif len(formula) > LONGEST_INLINE:
                blocks.append(markup.displayed("Let", [f"{symbol} = {formula}."]))
        written = "".join(filter(None, formulas.values()))
        legends = [correlator_legend(markup)] * ("⟨" in written)
        legends += [capitalised(probability_legend(markup))] * ("P" in written)
        return [*blocks, markup.paragraph(" ".join(legends))]

    def limits(self, markup: Markup) -> list[str]:
        return [] if self.witness else ["No such strategy is given."]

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
