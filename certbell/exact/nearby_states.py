"""Exact states next to given numbers, with proved bounds on how far they lie. No floats are used here."""

from collections.abc import Iterable, Mapping, Sequence
from math import isqrt, prod

from flint import fmpq, fmpz

from ..checker.errors import Rejected
from ..checker.matrix import ONE, ZERO, Entries, Gaussian, Matrix, combine, identity, trace
from ..checker.psd import is_psd
from ..checker.state import State
from . import input_limits
from .decimals import ceil_significant
from .problem import GivenState
from .typed_number import Number, nearest_integer

FINE_BITS = 144
"""Binary places kept of an irrational entry: about 43 decimals."""


def root_above(square: fmpq) -> fmpq:
    """An upper bound on the square root, good to about 19 digits."""
    if not square:
        return ZERO
    return fmpq(isqrt(int(square.p * square.q) << 128) + 1, square.q << 64)


def short_above(value: fmpq) -> fmpq:
    """The least decimal of two significant digits that is not below the value."""
    return ceil_significant(value, 2)


def squared_norm(values: Iterable[Gaussian]) -> fmpq:
    """The sum of |z|^2."""
    return sum((real * real + imag * imag for real, imag in values), ZERO)


def has_short_denominator(values: Iterable[Gaussian]) -> bool:
    """Whether the common denominator is within the limit on a number's bits."""
    common = fmpz(1)
    for denominator in {part.q for value in values for part in value}:
        common = common.lcm(denominator)
        if common.bit_length() > input_limits.NUMBER_BITS:
            return False
    return True


def matrix_distance(state: State, target: Entries) -> fmpq:
    """A bound on the trace norm of state - target: the lesser of sqrt(n) Frobenius norms and the entries' sum."""
    change = combine([(ONE, state.entries), (-ONE, target)]).values()
    by_entry = sum((abs(real) + abs(imag) for real, imag in change), ZERO)
    return min(by_entry, root_above(state.size * squared_norm(change)))


def ray_distance(first: Matrix, second: Matrix) -> fmpq:
    """A bound on the trace-norm distance of the pure states along two kets: twice the sine of their angle."""
    overlap = squared_norm((first @ second.adjoint()).entries().values())
    norms = squared_norm(first.entries().values()) * squared_norm(second.entries().values())
    return 2 * root_above(1 - overlap / norms)


def row(values: Sequence[Gaussian]) -> Matrix:
    """A ket as `State` stores it: a 1 x n matrix."""
    return Matrix.from_entries({(0, k): value for k, value in enumerate(values)}, 1, len(values))


def pure_state(ket: Matrix, dims: tuple[int, ...], noise: fmpq = ZERO) -> State:
    """The state along a 1 x n ket of any length, mixed with white noise of weight `noise`."""
    return State(dims, noise, (((1 - noise) / squared_norm(ket.entries().values()), ket),))


def rounded(value: Gaussian, factor: fmpq) -> Gaussian:
    """value * factor, with each part rounded to a whole number."""
    return fmpq(nearest_integer(value[0] * factor)), fmpq(nearest_integer(value[1] * factor))


def exact_state(entries: Entries, dims: tuple[int, ...]) -> State | None:
    """The matrix as it is, if it is a state that the checker can confirm."""
    try:
        valid = has_short_denominator(entries.values()) and trace(entries) == 1 and is_psd(entries)
    except Rejected:
        return None
    return State(dims, sparse=entries) if valid else None


def shifted_state(target: Entries, dims: tuple[int, ...], shift: fmpq, bits: int) -> State | None:
    """Normalise the Hermitian part of target + shift * 1 and round it to `bits` binary places; None if not positive.

    Every entry goes through the same odd function, so off-diagonal zeros, reality and equalities survive.
    The trace that rounding leaves over becomes white noise.
    """
    size, scale = prod(dims), 1 << bits
    adjoint = {(j, i): (real, -imag) for (i, j), (real, imag) in target.items()}
    shifted = combine([(ONE / 2, target), (ONE / 2, adjoint), (shift, identity(size))])
    if trace(shifted) <= 0:
        return None
    factor = (scale - size) / trace(shifted)
    sparse = combine([(fmpq(1, scale), {at: rounded(value, factor) for at, value in shifted.items()})])
    return State(dims, 1 - trace(sparse), sparse=sparse) if is_psd(sparse) else None


def enclosed_matrix(numbers: Mapping[tuple[int, int], Number], dims: tuple[int, ...]) -> GivenState | None:
    """The state with these entries, exactly or to about 40 digits. None if they are not a state's."""
    discs = {at: number.enclosed() for at, number in numbers.items()}
    target = {at: disc.centre for at, disc in discs.items() if any(disc.centre)}
    error = sum((disc.error for disc in discs.values()), ZERO)
    if not error and has_short_denominator(target.values()):
        state = exact_state(target, dims)
        return GivenState(state) if state else None
    # Rounding moves the eigenvalues of the matrix, and of its partial transposes, by less than this shift.
    shift = fmpq(prod(dims), 1 << FINE_BITS)
    state = shifted_state(target, dims, shift, FINE_BITS)
    if state is None:
        return None
    distance = matrix_distance(state, target) + error
    return GivenState(state, short_above(distance)) if distance < 16 * state.size * shift else None


def enclosed_ket(numbers: Sequence[Number], dims: tuple[int, ...]) -> GivenState:
    """The pure state along a non-zero ket of any length, exactly or to about 40 digits."""
    largest = max(numbers, key=lambda number: squared_norm([number.enclosed().centre]))
    ratios = [number / largest for number in numbers]
    discs = [ratio.enclosed() for ratio in ratios]
    centres = [disc.centre for disc in discs]
    if all(ratio.is_rational for ratio in ratios) and has_short_denominator(centres):
        return GivenState(pure_state(row(centres), dims))
    ket = row([rounded(centre, fmpq(1 << FINE_BITS)) for centre in centres])
    # The ratios have length at least 1, so their errors turn the ray by an angle whose sine is at most their sum.
    distance = ray_distance(ket, row(centres)) + 2 * sum((disc.error for disc in discs), ZERO)
    return GivenState(pure_state(ket, dims), short_above(distance))
