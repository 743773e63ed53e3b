"""What a radius costs a witness: half the spread of its Bell operator's eigenvalues, for each unit of trace norm."""

from math import prod

import numpy as np
from flint import fmpq

from ..checker.inequality import Inequality
from ..checker.matrix import combine, identity, trace
from ..checker.rules.witness import bell_operator
from ..exact.arrays import from_entries
from ..exact.decimals import ceil_to, exact, floor_to, magnitude
from .lower.strategy import Strategy

LEAST_RADIUS = fmpq(1, 10**10)
"""A smaller one comes of rounding the input. It costs next to nothing, and so is not worth a later format."""
LARGEST_DIMENSION = 64
"""Past this, building the operator exactly and testing it twice takes longer than the search."""
DIGITS = 9
"""Of the spectrum's ends, which leaves the checker's test of positivity some room."""


def spectrum(inequality: Inequality, strategy: Strategy, radius: fmpq) -> tuple[fmpq, fmpq] | None:
    """Rationals just outside the Bell operator's eigenvalues. None unless they beat the inequality's sensitivity."""
    size = prod(party[0][0].shape[0] for party in strategy.measurements)
    if radius < LEAST_RADIUS or size > LARGEST_DIMENSION or not inequality.sensitivity:
        return None
    shifted = Inequality(inequality.outcomes, inequality.varying_terms())  # a large constant would drown the rest
    operator = bell_operator(shifted, strategy.on_source)
    if operator == combine([(level := trace(operator) / size, identity(size))]):  # as for constant answers
        return level + inequality.constant, level + inequality.constant
    values = np.linalg.eigvalsh(from_entries(operator, size))
    places = DIGITS - magnitude(inequality.sensitivity)
    room = fmpq(10) ** -places
    low, high = floor_to(exact(values[0]), places) - room, ceil_to(exact(values[-1]), places) + room
    return (low + inequality.constant, high + inequality.constant) if high - low < 2 * inequality.sensitivity else None
