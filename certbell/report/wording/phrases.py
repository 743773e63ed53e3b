"""What a claim is about, as noun phrases: by name where the name has been checked, and else by the numbers."""

from collections.abc import Sequence

from ...checker.claim import Claim
from ...checker.inequality import Outcomes
from ...checker.matrix import ZERO
from ...checker.state_sets import States
from .checked_labels import WHITE_NOISE, Named, inequality_name, states_name
from .markup import Markup, quoted
from .numerals import BRIEF, above

RADIUS_DIGITS = 6
FOUND = "found"
"""The label of an inequality that the search found, or the part of it before a colon."""
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_SYSTEMS = {2: "qubit", 3: "qutrit", 4: "ququart"}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def spelled(count: int, noun: str, plural: str = "") -> str:
    return f"{_NUMBERS[count] if count < len(_NUMBERS) else count} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], last: str = "and") -> str:
    *others, final = map(str, items)
    return f"{', '.join(others)} {last} {final}" if others else final


def party_name(party: int, parties: int) -> str:
    return ("Alice", "Bob", "Charlie")[party] if parties <= 3 else f"Party {party_letter(party)}"


def party_letter(party: int) -> str:
    """A to Z, then AA, AB and so on."""
    return (party_letter(party // 26 - 1) if party >= 26 else "") + chr(ord("A") + party % 26)


def setting_name(party: int, setting: int) -> str:
    """Settings count from 1, as in the expressions that users type."""
    return f"{party_letter(party)}{setting + 1}"


def scenario(outcomes: Outcomes) -> str:
    settings = [len(party) for party in outcomes]
    answers = sorted({count for party in outcomes for count in party})
    parties = "1 party" if len(outcomes) == 1 else f"{len(outcomes)} parties"
    each = f"{counted(settings[0], 'setting')} each" if len(set(settings)) == 1 else f"{listed(settings)} settings"
    return f"{parties}, {each}, {listed(answers, 'or')} outcomes"


def dimensions(dims: Sequence[int], markup: Markup) -> str:
    return markup.math("×".join(map(str, dims))) + "-dimensional" * (len(dims) == 1)


def systems(dims: Sequence[int]) -> str:
    """As in "a state of two qubits"."""
    if len(set(dims)) == 1:
        return spelled(len(dims), _SYSTEMS.get(dims[0], f"{dims[0]}-level system"))
    if set(dims) <= set(_SYSTEMS) and len(dims) <= 3:
        return listed([f"a {_SYSTEMS[dim]}" for dim in dims])
    return f"{spelled(len(dims), 'system')} with {listed(dims)} levels"


def _remarks(label: str | None, markup: Markup, *others: str) -> str:
    remarks = [*others, f"unchecked label {markup.code(quoted(label))}"] if label else others
    return f" ({'; '.join(remarks)})" if remarks else ""


def inequality_phrase(claim: Claim, markup: Markup) -> str:
    if name := inequality_name(claim):
        return markup.code(name)
    label = None if claim.inequality_label == FOUND else claim.inequality_label
    return "the stored inequality" + _remarks(label, markup, scenario(claim.inequality.outcomes))


def _by_name(named: Named, is_family: bool, markup: Markup) -> str:
    name = markup.code(named.name)
    if named.start is None:
        return f"the {'family' if is_family else 'state'} {name}"
    start = WHITE_NOISE if named.start == WHITE_NOISE else markup.code(named.start)
    return f"the mixture of {name} (weight {markup.math('p')}) and {start}"


def _by_numbers(states: States, markup: Markup) -> str:
    stored = f"the stored {dimensions(states.anchors[0].dims, markup)}"
    remarks = _remarks(states.label, markup)
    if states.interval is None:
        return f"{stored} state{remarks}"
    if states.anchors[0].noise == 1:
        return f"the mixture of {stored} state (weight {markup.math('p')}) and {WHITE_NOISE}{remarks}"
    return f"{stored} family{remarks}"


def states_phrase(states: States, quantifier: str, markup: Markup) -> str:
    """For a claim with stored states. `quantifier` goes before "state within", if there is a radius."""
    named, radius, is_family = states_name(states), states.radius, states.interval is not None
    if named is None:
        centre = _by_numbers(states, markup)
    elif named.distance <= radius:
        # The ball is about the stored state. About the named one, only a smaller ball lies inside it.
        centre, radius = _by_name(named, is_family, markup), radius - named.distance
    else:
        distance = markup.math(above(named.distance, ZERO, digits=2))
        centre = f"a rational approximation (to {distance} in trace norm) of {_by_name(named, is_family, markup)}"
    if not radius:
        return centre
    distance = markup.math(BRIEF.below(radius, digits=RADIUS_DIGITS))
    return f"{quantifier} state within trace-norm distance {distance} of {centre}"
