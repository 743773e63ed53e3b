"""A source behind local noise and lossy detectors. No phrase names the source without them."""

from collections.abc import Collection, Sequence

from flint import fmpq

from ...checker.rules.witness import Witness
from ...checker.state import State
from ...checker.state_sets import Degraded
from ..wording.channels import NAMES, channels_phrase, definitions, varied
from ..wording.markup import PLAIN, Markup
from ..wording.phrases import capitalised, listed
from .subject import Mood, Shown, Subject


class BehindChannels(Subject):
    """The words of the source, followed by the channels."""

    def __init__(self, states: Degraded, source: Subject) -> None:
        self._source, self._channels = source, states.channels
        self.interval, self.ends, self.radius = states.interval, source.ends, source.radius
        self.family = (source.family, states.channels)
        self.has_loss = "efficiency" in states.channels.values

    def _behind(self, source: str, markup: Markup) -> str:
        # Or a ball about the source could be read as one about the noisy state.
        between = " when tested" if self.radius else self._source.before_channels
        return f"{source}{between} {channels_phrase(self._channels, markup)}"

    def phrase(self, mood: Mood, markup: Markup) -> str:
        return self._behind(self._source.phrase(mood, markup), markup)

    def in_paper(self, mood: Mood, markup: Markup) -> str:
        return self._behind(self._source.in_paper(mood, markup), markup)

    def in_title(self, mood: Mood, markup: Markup) -> str:
        return self._behind(self._source.in_title(mood, markup), markup)

    def one_of_all(self) -> str | None:
        return (state := self._source.one_of_all()) and f"{state} with these detectors"

    def unchecked_label(self) -> str | None:
        return self._source.unchecked_label()

    def stated_radius(self) -> fmpq:
        return self._source.stated_radius()

    def parameter(self) -> str:
        kinds = varied(self._channels)
        return capitalised(f"{listed([NAMES[kind] for kind in kinds])} p") if kinds else self._source.parameter()

    def separable(self) -> str:
        return "what reaches the measurements is separable"

    def tags(self) -> list[str]:
        return [channels_phrase(self._channels, PLAIN), *self._source.tags()]

    def assumptions(self, markup: Markup) -> list[str]:
        return self._source.assumptions(markup)

    def cautions(self, markup: Markup) -> list[str]:
        return self._source.cautions(markup)

    def limits(self, markup: Markup) -> list[str]:
        return self._source.limits(markup)

    def radius_remark(self, markup: Markup) -> list[str]:
        return [
            remark.replace("holds for", "holds with the source in") for remark in self._source.radius_remark(markup)
        ]

    def definition(self, markup: Markup) -> list[str]:
        return [markup.paragraph(" ".join(definitions(self._channels, markup))), *self._source.definition(markup)]

    def explanation(self, markup: Markup) -> list[str]:
        return [markup.paragraph(" ".join(definitions(self._channels, markup))), *self._source.explanation(markup)]

    def shown(self, markup: Markup, is_brief: bool) -> list[Shown]:
        return [each._replace(title=f"{each.title} of the source") for each in self._source.shown(markup, is_brief)]

    def held(self) -> list[State]:
        return self._source.held()

    def extremes(self) -> Sequence[State]:
        return self._source.extremes()

    def parameter_of(self, witness: Witness) -> fmpq | None:
        places = [(kind, k) for kind, xs in self._channels.values.items() for k, x in enumerate(xs) if x is None]
        return witness.channels.value(*places[0]) if places and witness.channels else None

    def lower_step(self, witness: Witness, markup: Markup) -> str:
        behind = (
            f". This is for the source {channels_phrase(witness.channels, markup, may_round=True)}"
            if witness.channels
            else ""
        )
        return self._source.lower_step(witness, markup) + behind

    def upper_steps(self, rules: Collection[str]) -> list[str]:
        return self._source.upper_steps(rules)

    def closing_steps(self, markup: Markup) -> list[str]:
        monotone = (
            "A stronger channel of one kind is a weaker one followed by another, which a measurement can imitate. "
            "So a lower bound holds for weaker noise and loss, and an upper bound or a local model for stronger."
        )
        return [monotone, *self._source.closing_steps(markup)]
