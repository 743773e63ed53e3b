"""What a search on given directions needs: rounds, memory and time."""

from itertools import takewhile
from math import lcm

from ....checker.limits import DIGITS_PER_TERM, ceiling
from ....checker.locality.strategies import COPIES
from ....checker.state import State
from .arrangement import Arrangement, arrangements
from .frank_wolfe import batch_size
from .symmetries import framed
from .tensors import pauli_correlators

MEMORY = 1.2e9
"""Bytes for the strategies. The rest of a search, or its check, stays within 0.7 GB."""
WERNER_MEMORY = 2.3e9
"""For the one finer mesh that a Werner state gets. Its search fills under two thirds of this."""
MODEL_DIGITS = 30
"""What the directions and the weights add to the common denominator of a theorem."""
FALLING_ROUNDS, SETTLING_ROUNDS = 6, 30
"""After the planned rounds: those in which the price falls fast, and at most those at the price zero."""
LEAST_ROUNDS, DIRECTIONS_A_ROUND, SYMMETRIC_DIRECTIONS_A_ROUND = 40, 2, 12
"""Past the rounds that these give, more directions gain more than more rounds."""
SLOTS_AN_UNKNOWN, SPARE_SLOTS = 5, 500
"""More strategies than this are never in use at once."""
FEWEST_SLOTS_AN_UNKNOWN, FEWEST_SYMMETRIC_SLOTS_AN_UNKNOWN = 2.6, 2.0
"""With fewer, there is too little room for new strategies beside those that the solution needs."""
BYTES_AN_ANSWER, BYTES_OF_GRAM = 9, 400
"""Without symmetry a strategy holds each answer, two whitened copies of it, and a row of its block's Gram matrix."""
ROUND_SECONDS = 1e-3
"""numpy's overhead in a round. This and the next two lines are for the estimates of time."""
SYMMETRIC_SECONDS = {"refit": 2e-9, "store": 1.2e-10, "entry": 2e-8, "whiten": 4e-11}
PLAIN_SECONDS = {"entry": 1e-6, "refit": 6.5e-10}


def rounds(arrangement: Arrangement) -> int:
    """Those planned for lowering the price."""
    each = SYMMETRIC_DIRECTIONS_A_ROUND if arrangement.levels else DIRECTIONS_A_ROUND
    return LEAST_ROUNDS + arrangement.count // each


def _fewest_slots(arrangement: Arrangement) -> float:
    return arrangement.unknowns * (FEWEST_SYMMETRIC_SLOTS_AN_UNKNOWN if arrangement.levels else FEWEST_SLOTS_AN_UNKNOWN)


def slots(arrangement: Arrangement) -> int:
    """How many strategies the search holds at once. With symmetry each has two bytes for each unknown."""
    answers = arrangement.framed.correlators.ndim * (1 + arrangement.count)
    each = answers + 2 * arrangement.unknowns if arrangement.levels else BYTES_AN_ANSWER * answers + BYTES_OF_GRAM
    memory = WERNER_MEMORY if arrangement.framed.is_werner and MEMORY / each < _fewest_slots(arrangement) else MEMORY
    return int(min(SLOTS_AN_UNKNOWN * arrangement.unknowns + SPARE_SLOTS, memory / each))


def _most_entries(state: State) -> int:
    """Of the tensor of correlators, within the checker's limit, by which long numbers count as several."""
    denominators = {int(part.q) for value in state.entries.values() for part in value}
    digits = lcm(*denominators).bit_length() // 3 + MODEL_DIGITS
    return ceiling("terms") // COPIES // (1 + digits * len(state.dims) // DIGITS_PER_TERM)


def affordable(state: State) -> list[Arrangement]:
    """With more and more directions, as far as the search's memory and the checker's limits allow."""
    most_entries = _most_entries(state)

    def fits(each: Arrangement) -> bool:
        return each.entries <= most_entries and slots(each) >= _fewest_slots(each)

    return list(takewhile(fits, arrangements(framed(pauli_correlators(state)))))


def seconds(arrangement: Arrangement) -> float:
    """An estimate for one search, on one core. The search scales this by what it measures."""
    entries, unknowns, parties = arrangement.entries, arrangement.unknowns, arrangement.framed.correlators.ndim
    if arrangement.levels:
        rate = SYMMETRIC_SECONDS
        storing = rate["store"] * batch_size(arrangement, unknowns) * entries * parties
        whitening = entries * (rate["entry"] + rate["whiten"] * parties * arrangement.count)
        each = rate["refit"] * unknowns**2 + storing + whitening
    else:
        each = PLAIN_SECONDS["entry"] * parties * entries + PLAIN_SECONDS["refit"] * entries**2
    return (ROUND_SECONDS + each) * (rounds(arrangement) + FALLING_ROUNDS + SETTLING_ROUNDS / 2)
