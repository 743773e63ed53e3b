"""Several copies of a state, with each party holding its share of every copy."""

from collections import Counter
from collections.abc import Callable
from functools import cache

from flint import fmpq

from ..checker.matrix import ZERO, Entries, Matrix, digits, kronecker
from ..checker.state import State
from ..errors import InputError
from ..exact import input_limits
from ..exact.nearby_states import matrix_distance, pure_state, shifted_state, short_above
from ..exact.problem import GivenState

# A mixed state is stored entry by entry, and the checker may have to eliminate on its blocks.
MIXED_SIZE = 1_024
IRRATIONAL_MIXED_SIZE = 256
MOST_EXACT_IN_ROW = 32
"""Copies with fuller rows are rounded, since exact elimination on a singular block of that size takes seconds."""
ROUNDED_BITS = 60


def copied(state: State, distance: fmpq, copies: int) -> GivenState:
    """`distance` is that of one copy: distances add up over a tensor product of states."""
    if state.size ** min(copies, input_limits.KET_SIZE.bit_length()) > input_limits.KET_SIZE:
        raise InputError(
            f"{copies} copies of a state of dimension {state.size} are too large; the limit is {input_limits.KET_SIZE}"
        )
    dims = tuple(dim**copies for dim in state.dims)

    @cache
    def by_party(index: int) -> int:
        shares = [digits(part, state.dims) for part in digits(index, (state.size,) * copies)]
        position = 0
        for party, dim in enumerate(state.dims):
            for share in shares:
                position = position * dim + share[party]
        return position

    # White noise within the distance is what rounding a ket of floats added.
    is_pure = len(state.kets) == 1 and not state.sparse and state.noise <= distance
    return (_of_ket if is_pure else _of_matrix)(state, distance, copies, dims, by_party)


def _of_ket(
    state: State, distance: fmpq, copies: int, dims: tuple[int, ...], by_party: Callable[[int], int]
) -> GivenState:
    size, amplitudes = state.size**copies, _power(state.kets[0][1].entries(), state.size, copies)
    ket = Matrix.from_entries({(0, by_party(k)): x for (_, k), x in amplitudes.items()}, 1, size)
    # The noise keeps a rounded product state PPT, so each eigenvalue gets that of every copy.
    noise = copies * state.noise * size / state.size if size <= input_limits.DENSE_SIZE else ZERO
    return GivenState(pure_state(ket, dims, noise), short_above(copies * (distance + 2 * state.noise) + 2 * noise))


def _of_matrix(
    state: State, distance: fmpq, copies: int, dims: tuple[int, ...], by_party: Callable[[int], int]
) -> GivenState:
    size = state.size**copies
    is_dense = size <= MIXED_SIZE and max(Counter(i for i, _ in state.entries).values()) ** copies > MOST_EXACT_IN_ROW
    limit = IRRATIONAL_MIXED_SIZE if distance or is_dense else MIXED_SIZE
    if size > limit:
        raise InputError(f"{copies} copies of this mixed state have dimension {size}; the limit is {limit}")
    entries = {(by_party(i), by_party(j)): x for (i, j), x in _power(state.entries, state.size, copies).items()}
    if not is_dense:
        return GivenState(State(dims, sparse=entries), short_above(copies * distance))
    # Rounding moves the eigenvalues of the matrix, and of its partial transposes, by less than this shift.
    near = shifted_state(entries, dims, fmpq(2 * size, 1 << ROUNDED_BITS), ROUNDED_BITS)
    if near is None:
        raise ArithmeticError("the copies of a state are not positive")
    return GivenState(near, short_above(copies * distance + matrix_distance(near, entries)))


def _power(entries: Entries, size: int, copies: int) -> Entries:
    result = entries
    for _ in range(copies - 1):
        result = kronecker(result, entries, size)
    return result
