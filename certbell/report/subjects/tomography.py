"""The states that the counts of tomography allow."""

from ...checker.counts.region import Region
from ...checker.rules.witness import Witness
from ..wording.markup import PLAIN, Markup
from ..wording.numerals import percent
from ..wording.phrases import counted, in_brackets, systems
from .subject import Mood, Subject

INDEPENDENT = "the trials were independent and identically distributed"


class ConfidenceRegion(Subject):
    """The theorem holds of each state in the region. That the source is one of them rests on assumptions."""

    before_channels = " when tested"

    def __init__(self, region: Region) -> None:
        self._region = self.family = region
        self._total = f"{sum(map(sum, region.counts)):,} counts"

    def _level(self, markup: Markup) -> str:
        return markup.math(percent(self._region.confidence))

    def _each(self, mood: Mood, markup: Markup) -> str:
        return f"{mood.each} state in the {self._level(markup)} confidence region"

    def phrase(self, mood: Mood, markup: Markup) -> str:
        remarks = in_brackets(markup, f"{self._total} of {systems(self._region.dims)}", label=self._region.label)
        return f"{self._each(mood, markup)} of the stored counts{remarks}"

    def in_paper(self, mood: Mood, markup: Markup) -> str:
        return self._each(mood, markup)

    def in_title(self, mood: Mood, markup: Markup) -> str:
        return f"{self._each(mood, markup)} of {self._total}"

    def unchecked_label(self) -> str | None:
        return self._region.label

    def separable(self) -> str:
        return "each such state is separable"

    def tags(self) -> list[str]:
        return [f"from counts, with {self._level(PLAIN)} confidence"]

    def assumptions(self, markup: Markup) -> list[str]:
        return [
            f"With {self._level(markup)} confidence the source is in this region, if {INDEPENDENT} "
            "and the tomography measured the stated effects."
        ]

    def definition(self, markup: Markup) -> list[str]:
        region, math = self._region, markup.math
        cells = f"{counted(sum(map(len, region.groups)), 'cell')} in {counted(len(region.groups), 'group')}"
        held = (
            f"The certificate stores {self._total} from tomography of {systems(region.dims)}, with the effects of "
            f"their {cells}. Let a cell have the count {math('n')} and, within its group, the frequency {math('f')}. "
            f"The {self._level(markup)} confidence region{markup.cite('Agrawal2020')} holds the states whose "
            f"probabilities {math('q')} obey"
        )
        price = (
            "It serves all inequalities and measurements at once, so these may be chosen after seeing the counts. "
            "For that reason it is several standard errors wide."
        )
        return [markup.displayed(held, [f"Σ n ln(f/q) ≤ t ≈ {float(region.threshold.above):.5g}."], price)]

    explanation = definition

    def lower_step(self, witness: Witness, markup: Markup) -> str:
        return (
            f"measurements, and a half-space that holds the region because {markup.math('ln x ≤ x - 1')}. Their Bell "
            "operator, less the bound and a multiple of the half-space's operator, is positive semidefinite"
        )

    def closing_steps(self, markup: Markup) -> list[str]:
        return [
            "The region is not empty: the certificate gives a state in it. "
            "Logarithms are enclosed between rationals, by ball arithmetic."
        ]
