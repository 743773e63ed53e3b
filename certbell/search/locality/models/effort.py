"""What a search on given directions needs: rounds, memory and time."""

from itertools import takewhile
from math import lcm

from ....checker.limits import DIGITS_PER_TERM, ceiling
from ....checker.locality.strategies import COPIES
from ....checker.state import State
from .arrangement import Arrangement, arrangements
from .frank_wolfe import batch_share
from .symmetries import framed
from .tensors import pauli_correlators

MEMORY = 1.2e9
"""Bytes for the strategies. The rest of a search, or its check, stays within 0.7 GB."""
MODEL_DIGITS = 30
"""What the directions and the weights add to the common denominator of a theorem."""
FALLING_ROUNDS, SETTLING_ROUNDS = 6, 30


def rounds(arrangement: Arrangement) -> int:
    """Beyond these, more directions gain more than more rounds."""
    return 40 + arrangement.count // (12 if arrangement.levels else 2)


def slots(arrangement: Arrangement) -> int:
    answers = arrangement.framed.correlators.ndim * (1 + arrangement.count)
    each = answers + 2 * arrangement.unknowns if arrangement.levels else 9 * answers + 400
    return int(min(5 * arrangement.unknowns + 500, MEMORY / each))


def _most_entries(state: State) -> int:
    """Of the tensor of correlators, within the checker's limit, by which long numbers count as several."""
    denominators = {int(part.q) for value in state.entries.values() for part in value}
    digits = lcm(*denominators).bit_length() // 3 + MODEL_DIGITS
    return ceiling("terms") // COPIES // (1 + digits * len(state.dims) // DIGITS_PER_TERM)


def affordable(state: State) -> list[Arrangement]:
    """With more and more directions, as far as the search's memory and the checker's limits allow."""
    most_entries = _most_entries(state)

    def fits(each: Arrangement) -> bool:
        return each.entries <= most_entries and slots(each) >= (2 if each.levels else 2.6) * each.unknowns

    return list(takewhile(fits, arrangements(framed(pauli_correlators(state)))))


def seconds(arrangement: Arrangement) -> float:
    """On a core of today. The search scales this by what it measures."""
    entries, unknowns, parties = arrangement.entries, arrangement.unknowns, arrangement.framed.correlators.ndim
    if arrangement.levels:
        joining = (batch_share(arrangement) * unknowns + 64) * entries * parties * 1.2e-10
        each = 2e-9 * unknowns**2 + joining + entries * (2e-8 + 4e-11 * parties * arrangement.count)
    else:
        each = 1e-6 * parties * entries + 6.5e-10 * entries**2
    return (1e-3 + each) * (rounds(arrangement) + FALLING_ROUNDS + SETTLING_ROUNDS / 2)
