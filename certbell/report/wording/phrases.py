"""Small pieces of English: numbers with their nouns, lists, and the names of parties, settings and systems."""

from collections.abc import Sequence

from ...checker.inequality import Outcomes
from .markup import Markup, quoted

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_SYSTEMS = {2: "qubit", 3: "qutrit", 4: "ququart"}


def counted(count: int, noun: str) -> str:
    """As in "3 cases"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def spelled(count: int, noun: str, plural: str = "") -> str:
    """As in "three copies"."""
    return f"{_NUMBERS[count] if count < len(_NUMBERS) else count} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], last: str = "and") -> str:
    """As in "a, b and c", for one item or more."""
    *others, final = map(str, items)
    return f"{', '.join(others)} {last} {final}" if others else final


def party_name(party: int, parties: int) -> str:
    """Alice, Bob and Charlie; or letters, if there are more than three."""
    return ("Alice", "Bob", "Charlie")[party] if parties <= 3 else f"Party {party_letter(party)}"


def party_letter(party: int) -> str:
    """A to Z, then AA, AB and so on."""
    return (party_letter(party // 26 - 1) if party >= 26 else "") + chr(ord("A") + party % 26)


def setting_name(party: int, setting: int) -> str:
    """Settings count from 1, as in the expressions that users type."""
    return f"{party_letter(party)}{setting + 1}"


def scenario(outcomes: Outcomes) -> str:
    """As in "2 parties, 3 settings each, 2 outcomes"."""
    settings = [len(party) for party in outcomes]
    answers = sorted({count for party in outcomes for count in party})
    parties = "1 party" if len(outcomes) == 1 else f"{len(outcomes)} parties"
    each = f"{counted(settings[0], 'setting')} each" if len(set(settings)) == 1 else f"{listed(settings)} settings"
    return f"{parties}, {each}, {listed(answers, 'or')} outcomes"


def dimensions(dims: Sequence[int], markup: Markup) -> str:
    """As in "a 2×3 state"."""
    return markup.math("×".join(map(str, dims))) + "-dimensional" * (len(dims) == 1)


def systems(dims: Sequence[int]) -> str:
    """As in "a state of two qubits"."""
    if len(set(dims)) == 1:
        return spelled(len(dims), _SYSTEMS.get(dims[0], f"{dims[0]}-level system"))
    if set(dims) <= set(_SYSTEMS) and len(dims) <= 3:
        return listed([f"a {_SYSTEMS[dim]}" for dim in dims])
    return f"{spelled(len(dims), 'system')} with {listed(dims)} levels"


def in_brackets(markup: Markup, *remarks: str, label: str | None = None) -> str:
    """Remarks to follow a noun. The last is the author's label, which is marked as unchecked."""
    every = [*remarks, f"unchecked label {markup.code(quoted(label))}"] if label else remarks
    return f" ({'; '.join(every)})" if every else ""


def capitalised(text: str) -> str:
    """With a capital first letter, and the others as they are."""
    return text[0].upper() + text[1:]
