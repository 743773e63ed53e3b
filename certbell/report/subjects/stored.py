"""One stored state or a segment of them, with a radius. A name is used only if it has been checked."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from ...checker.matrix import ZERO
from ...checker.rules.witness import Witness
from ...checker.state import State
from ...checker.state_sets import OneState, Segment, StoredStates
from ...exact.decimals import floor_significant
from ..paper.state_formulas import Formula, formula_of
from ..wording.checked_labels import WHITE_NOISE, Named, states_name
from ..wording.markup import Markup
from ..wording.numerals import BRIEF, NEGLIGIBLE_RADIUS, above, below, exactly
from ..wording.phrases import dimensions, in_brackets, systems
from .subject import VISIBILITY, Mood, Shown, Subject

RADIUS_DIGITS = 6
"""Enough for any radius that is typed, and too few to show the rounding of the input that was added to it."""


def _within(centre: str, distance: str, mood: Mood, markup: Markup) -> str:
    return f"{mood.each} state within trace-norm distance {markup.math(distance)} of {centre}"


def _equations(first: str, state: Formula) -> list[str]:
    *others, last = (f"{first} = {state.operator}", *state.where)
    return [*(f"{equation}," for equation in others), f"{last}."]


class _Stored(Subject):
    """What one state and a segment share: the name, and the ball."""

    noun: str
    symbol: str
    pronoun: str

    def __init__(self, states: StoredStates) -> None:
        self._states, self.radius, self.family = states, states.radius, states.stored

    @abstractmethod
    def _by_numbers(self, markup: Markup) -> str: ...

    @abstractmethod
    def _stored_title(self) -> str: ...

    @abstractmethod
    def _stored_definition(self, markup: Markup) -> str: ...

    @cached_property
    def _named(self) -> Named | None:
        return states_name(self._states)

    @cached_property
    def formula(self) -> Formula | None:
        """The named states in kets."""
        return self._named and formula_of(self._named)

    def _against(self, named: Named | None) -> tuple[fmpq, fmpq]:
        """The radius that may be stated, and the distance to the named states if the theorem does not reach them."""
        distance = named.distance if named else ZERO
        # The ball is about the stored state. About the named one, only a smaller ball lies inside it.
        return (self.radius - distance, ZERO) if distance <= self.radius else (self.radius, distance)

    @property
    def _against_formula(self) -> tuple[fmpq, fmpq]:
        return self._against(self._named if self.formula else None)

    def _by_name(self, named: Named, markup: Markup) -> str:
        if named.start is None:
            return f"the {self.noun} {markup.code(named.name)}"
        start = WHITE_NOISE if named.start == WHITE_NOISE else markup.code(named.start)
        return f"the mixture of {markup.code(named.name)} (weight {markup.math('p')}) and {start}"

    def phrase(self, mood: Mood, markup: Markup) -> str:
        radius, distance = self._against(self._named)
        if self._named is None:
            centre = self._by_numbers(markup) + in_brackets(markup, label=self._states.label)
        else:
            centre = self._by_name(self._named, markup)
        if distance:
            accuracy = markup.math(above(distance, ZERO, digits=2))
            centre = f"a rational approximation (to {accuracy} in trace norm) of {centre}"
        return _within(centre, BRIEF.below(radius, digits=RADIUS_DIGITS), mood, markup) if radius else centre

    def _about(self, centre: str, mood: Mood, markup: Markup) -> str:
        radius = self._against_formula[0]
        return _within(centre, BRIEF.below(radius), mood, markup) if radius >= NEGLIGIBLE_RADIUS else centre

    def in_paper(self, mood: Mood, markup: Markup) -> str:
        return self._about(f"the state {markup.math(self.symbol)}", mood, markup)

    def in_title(self, mood: Mood, markup: Markup) -> str:
        title = self.formula.title if self.formula else self._stored_title()
        return self._about("a rational approximation to " * bool(self._against_formula[1]) + title, mood, markup)

    def unchecked_label(self) -> str | None:
        return None if self.formula else self._states.label

    def stated_radius(self) -> fmpq:
        return self._against_formula[0]

    def tags(self) -> list[str]:
        return [f"radius {below(floor_significant(self.radius, 2))} about the stored state"] if self.radius else []

    def limits(self, markup: Markup) -> list[str]:
        if self._against_formula[1]:
            return ["The theorem covers the approximation, and not the exact state."]
        return self.cautions(markup)

    def radius_remark(self, markup: Markup) -> list[str]:
        if not 0 < (radius := self.stated_radius()) < NEGLIGIBLE_RADIUS:
            return []
        return [f"The same holds for {_within(self.pronoun, BRIEF.below(radius, digits=2), Mood.NEUTRAL, markup)}."]

    def definition(self, markup: Markup) -> list[str]:
        state, distance, symbol = self.formula, self._against_formula[1], markup.math(self.symbol)
        if state is None:
            return [markup.paragraph(self._stored_definition(markup))]
        name = state.name + markup.cite(*state.sources)
        if not distance:
            return [markup.displayed(f"Let {symbol} be {name},", _equations(self.symbol, state))]
        opening = (
            f"Let {symbol} be the state stored in the certificate. It is a rational approximation, within "
            f"{markup.math(BRIEF.above(distance, digits=2))} in trace norm, to {name},"
        )
        return [markup.displayed(opening, _equations("σ", state))]

    def extremes(self) -> Sequence[State]:
        return self._states.ends()

    def closing_steps(self, markup: Markup) -> list[str]:
        if not self.radius:
            return []
        distance = markup.math(BRIEF.below(self.radius))
        return [f"The proof has a margin for any change of {distance}, in trace norm, to the stored state."]


class StoredState(_Stored):
    """The states within a radius of one state."""

    noun, symbol, pronoun = "state", "ρ", "this one"

    def __init__(self, states: OneState) -> None:
        super().__init__(states)
        self._state, self._uncovered = states.state, states.uncovered_input

    def _by_numbers(self, markup: Markup) -> str:
        return f"the stored {dimensions(self._state.dims, markup)} state"

    def _stored_title(self) -> str:
        return f"the stored state of {systems(self._state.dims)}"

    def _stored_definition(self, markup: Markup) -> str:
        return f"Consider {systems(self._state.dims)} in the state {markup.math('ρ')} stored in the certificate."

    def tags(self) -> list[str]:
        return super().tags() + ["the input itself is not covered"] * (self._uncovered is not None)

    def cautions(self, markup: Markup) -> list[str]:
        if self._uncovered is None:
            return []
        away = f"up to {markup.math(exactly(self._uncovered))} from the stored state in trace norm"
        return [f"The theorem does not cover the input itself, which is {away}."]

    def shown(self, markup: Markup, is_brief: bool) -> list[Shown]:
        return [] if is_brief and self.formula else [Shown(self._state, "The stored state", "ρ")]

    def held(self) -> list[State]:
        return [self._state]


class StoredFamily(_Stored):
    """The states within a radius of a segment."""

    noun, symbol, pronoun = "family", "ρ(p)", "these"

    def __init__(self, states: Segment) -> None:
        super().__init__(states)
        self._start, self._end = states.start, states.end
        self._is_in_noise = states.start.noise == 1
        self.interval = self.ends = states.interval

    def _by_numbers(self, markup: Markup) -> str:
        stored = f"the stored {dimensions(self._end.dims, markup)}"
        if self._is_in_noise:
            return f"the mixture of {stored} state (weight {markup.math('p')}) and {WHITE_NOISE}"
        return f"{stored} family"

    def _stored_title(self) -> str:
        held = systems(self._end.dims)
        return (
            f"the stored state of {held} mixed with {WHITE_NOISE}"
            if self._is_in_noise
            else f"the stored family of {held}"
        )

    def _stored_definition(self, markup: Markup) -> str:
        math = markup.math
        if self._is_in_noise:
            start, stored = f"I/{self._end.size}", f"state {math('ρ_{1}')}"
        else:
            start, stored = "ρ_{0}", f"states {math('ρ_{0}')} and {math('ρ_{1}')}"
        family = math(f"ρ(p) = p ρ_{{1}} + (1 - p) {start}")
        return f"Let {family}, with the {stored} of {systems(self._end.dims)} stored in the certificate."

    def parameter(self) -> str:
        return VISIBILITY if self._is_in_noise else "p"

    def explanation(self, markup: Markup) -> list[str]:
        return [markup.paragraph(f"The stored family is {markup.math('(1 - p)ρ_{0} + pρ_{1}')}.")]

    def shown(self, markup: Markup, is_brief: bool) -> list[Shown]:
        ends = ((self._start, "ρ_{0}"), (self._end, "ρ_{1}"))
        both = [Shown(state, f"The state {markup.math(symbol)}", symbol) for state, symbol in ends]
        return both if not is_brief else [] if self.formula else both[self._is_in_noise :]

    def held(self) -> list[State]:
        return [self._start, self._end][self._is_in_noise :]

    def lower_step(self, witness: Witness, markup: Markup) -> str:
        return f"{super().lower_step(witness, markup)} at both ends of the interval, and is linear between them"
