"""An inequality as a formula, in the notation that certbell reads back."""

from collections.abc import Callable, Mapping
from itertools import product
from math import prod

from flint import fmpq

from ...checker.inequality import Event, Inequality
from ...checker.matrix import ZERO
from ...checker.words import Word
from .numerals import shortest
from .phrases import party_letter, setting_name

MOST_TABLE_TERMS = 2000
"""Past this many Collins-Gisin terms, a short form in correlators is not looked for."""
MOST_TERMS, MOST_CHARACTERS = 100, 2000


def _probability(event: Event) -> str:
    who = "" if all(event) else "".join(party_letter(party) for party, word in enumerate(event) if word)
    letters = [letter for word in event for letter in word]
    return f"P{who}({','.join(str(a) for _, a in letters)}|{','.join(str(x + 1) for x, _ in letters)})"


def _correlator(event: Event) -> str:
    return f"⟨{' '.join(setting_name(party, word[0][0]) for party, word in enumerate(event) if word)}⟩"


def _sum(terms: Mapping[Event, fmpq], symbol: Callable[[Event], str]) -> str:
    parts = []
    for event in sorted(terms, key=lambda event: (-sum(map(len, event)), [not word for word in event], event)):
        size = shortest(abs(terms[event]))
        term = f"{size} {symbol(event)}".removeprefix("1 ") if any(event) else size
        parts.append(f"{'-' if terms[event] < 0 else '+'} {term}")
    return " ".join(parts).removeprefix("+ ") or "0"


def is_binary(inequality: Inequality) -> bool:
    """Whether every setting has two outcomes."""
    return {count for party in inequality.outcomes for count in party} == {2}


def in_probabilities(inequality: Inequality, most_terms: int) -> str | None:
    """The Collins-Gisin sum, unless it has more terms than that."""
    return _sum(inequality.terms, _probability) if len(inequality.terms) <= most_terms else None


def in_correlators(inequality: Inequality, most_terms: int) -> str | None:
    """None unless this is the more natural form."""
    if not is_binary(inequality) or len(inequality.correlators) > most_terms:
        return None
    formula, other = _sum(inequality.correlators, _correlator), in_probabilities(inequality, most_terms)
    # A constant that only the correlators need shows that the inequality was made in probabilities.
    slack = 2 if not inequality.constant and ((),) * len(inequality.outcomes) in inequality.correlators else 1
    return None if other and len(other) < slack * len(formula) else formula


def _in_one_context(expression: Inequality, most_terms: int) -> str | None:
    """As a sum of joint probabilities, last outcomes included, if no party has two settings in it."""
    used = [{word[0][0] for word in words if word} for words in zip(*expression.terms, strict=True)]
    if not any(used) or max(map(len, used)) > 1:
        return None
    axes: list[list[Word]] = [
        [((x, a),) for x in settings for a in range(counts[x])] or [()]
        for settings, counts in zip(used, expression.outcomes, strict=True)
    ]
    if prod(map(len, axes)) > most_terms:
        return None

    def value_at(joint: Event) -> fmpq:
        terms = expression.terms.items()
        return sum((c for event, c in terms if all(x in ((), y) for x, y in zip(event, joint, strict=True))), ZERO)

    return _sum({joint: value for joint in product(*axes) if (value := value_at(joint))}, _probability)


def shortest_formula(expression: Inequality, most_terms: int) -> str | None:
    """For an expression that need not be an inequality, such as one probability. None if it has too many terms."""
    usual = in_correlators(expression, most_terms) or in_probabilities(expression, most_terms)
    formulas = filter(None, [_in_one_context(expression, most_terms), usual])
    return min(formulas, key=lambda formula: formula.count(" + ") + formula.count(" - "), default=None)


def _shows_its_scenario(inequality: Inequality) -> bool:
    used = {(party, word[0][0]) for event in inequality.terms for party, word in enumerate(event) if word}
    return is_binary(inequality) and all((k, len(own) - 1) in used for k, own in enumerate(inequality.outcomes))


def pasteable(inequality: Inequality, local_bound: fmpq) -> str | None:
    """In ASCII, with all that it takes to read it back exactly. None if that is too long to print."""
    if len(inequality.terms) > MOST_TABLE_TERMS or len(inequality.outcomes) < 2:
        return None
    formula = in_correlators(inequality, MOST_TERMS) or in_probabilities(inequality, MOST_TERMS)
    if formula is None:
        return None
    text = f"{formula.replace('⟨', '').replace('⟩', '')} <= {shortest(local_bound)}"
    if not _shows_its_scenario(inequality):
        text += " with outcomes " + ";".join(",".join(map(str, party)) for party in inequality.outcomes)
    return text if len(text) <= MOST_CHARACTERS else None
