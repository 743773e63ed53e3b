"""A square matrix becomes an exact state: itself if it is one, else one next to it at a proved distance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, log2

import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.matrix import Entries, Gaussian, Matrix
from ...checker.state import State
from ...errors import InputError
from ...exact import decimals, input_limits
from ...exact.nearby_states import enclosed_matrix, exact_state, matrix_distance, root_above, shifted_state, short_above
from ...exact.problem import GivenState
from ...exact.typed_number import Number
from ...messages import Option
from ..files.precision import (
    ARITHMETIC_ERROR,
    EPSILON,
    Approximation,
    approximate,
    fraction_error,
    norm_above,
    simple_fractions,
)
from ..files.table import Array
from .pauli import LABELLING, looks_like_pauli_table
from .spectral import fits_as_entries, low_rank_state, spectral_state

BITS = 60
"""Binary places kept of a rounded entry: a few more than a double has."""
NEAR = 0.3
"""In trace norm, where two orthogonal states lie 2 apart. No repair is advised for a matrix farther from a state."""
Dims = tuple[int, ...]


@dataclass(frozen=True)
class Defect:
    """One way to miss being a state. It takes last-place errors in `entries` entries to make one unit of it."""

    amount: float
    entries: float
    description: str


def matrix_state(array: Array, dims: Dims, repair: bool) -> GivenState:
    """For an n x n array, with n the product of `dims`. Defects that rounding does not explain need `repair`."""
    size = len(array)
    if size > input_limits.MATRIX_SIZE:
        raise InputError(f"the matrix has {size} rows; the limit is {input_limits.MATRIX_SIZE}")
    given = approximate(array)
    eigenvalues = np.linalg.eigvalsh((given.values + given.values.conj().T) / 2)
    defects = _defects(given.values, float(eigenvalues[0]))
    serious = [defect for defect in defects if not given.forgives(defect.amount, defect.entries, repair)]
    if serious:
        causes = "; ".join(defect.description for defect in serious)
        if looks_like_pauli_table(given.values) and not (_is_near(given.values) or _is_multiple(given.values, 0.01)):
            raise InputError(f"not a state: {causes}. If this is a table of Pauli expectations, {LABELLING}")
        if not repair:
            raise InputError(f"not a state: {causes}. {_advice(given.values)}")
        return _repaired(given, dims, causes)

    visible = [defect for defect in defects if defect.amount > size * max(given.noise, ARITHMETIC_ERROR)]
    if not visible and array.dtype.kind == "O" and (typed := _as_typed(array, eigenvalues, dims)):
        return typed
    if not visible and (simple := _as_fractions(given, eigenvalues, dims)):
        return simple
    state, distance = _rounded(given.values, float(eigenvalues[0]), dims, given.epsilon)
    distance = short_above(distance + root_above(fmpq(size)) * (given.error + given.hidden))
    causes = "; ".join(defect.description for defect in visible) or "it is not exactly a state"
    if not given.is_printed:
        notice = (
            f"repaired a matrix that is nearly a state ({causes}): it lies within {float(distance):.2g} in trace norm"
        )
        return GivenState(state, distance, notices=(notice,) if visible else ())
    notice = (
        f"repaired a matrix that is rounded to {given.unit:.0e} ({causes}); "
        f"it and every matrix that prints the same lie within {float(distance):.2g} of the state taken, in trace norm"
    )
    return GivenState(state, distance, notices=(notice,))


def _defects(values: Array, least: float) -> list[Defect]:
    skew = np.abs(values - values.conj().T)
    i, j = (int(k) + 1 for k in np.unravel_index(skew.argmax(), skew.shape))
    gap, trace = float(skew.max()), float(values.trace().real)
    where = f"row {i}, column {j} differs by {gap:.3g} from the conjugate of row {j}, column {i}"
    # Entries are off by half a unit in each part: that bounds a difference by 1.5, and the spectrum by 0.71 n.
    return [
        Defect(gap, 1.5, f"the matrix is not Hermitian, as {where}"),
        Defect(abs(trace - 1), len(values) / 2 + 0.01, f"the trace is {trace:.14g}, not 1"),
        Defect(-least, len(values) * 0.71, f"an eigenvalue is {least:.3g}"),
    ]


def _entries(array: Array, exact: Callable[[complex], Gaussian]) -> Entries:
    values = {(i, j): exact(array[i, j].item()) for i, j in np.argwhere(array).tolist()}
    return {at: value for at, value in values.items() if any(value)}


def _matrix(values: list[Gaussian], size: int) -> Matrix:
    return Matrix(fmpq_mat(size, size, [x for x, _ in values]), fmpq_mat(size, size, [y for _, y in values]))


def _as_typed(array: Array, eigenvalues: Array, dims: Dims) -> GivenState | None:
    if fits_as_entries(array):
        return enclosed_matrix({(i, j): array[i, j] for i, j in np.argwhere(array).tolist()}, dims)
    numbers: list[Number] = list(array.flat)
    if not all(number.is_rational for number in numbers):
        return None
    state = low_rank_state(_matrix([number.centre for number in numbers], len(array)), eigenvalues, dims)
    return GivenState(state) if state else None


def _as_fractions(given: Approximation, eigenvalues: Array, dims: Dims) -> GivenState | None:
    fractions, size = simple_fractions(given.values, given.noise), len(given.values)
    if fractions is None:
        return None
    if fits_as_entries(fractions.nearest):
        state = exact_state(_entries(np.where(fractions.nearest, given.values, 0), fractions.of), dims)
    else:
        state = low_rank_state(_matrix(list(map(fractions.of, given.values.ravel().tolist())), size), eigenvalues, dims)
    distance = short_above(root_above(fmpq(size)) * fraction_error(fractions, given))
    return GivenState(state, distance) if state else None


def _rounded(values: Array, least: float, dims: Dims, epsilon: float) -> tuple[State, fmpq]:
    """A state next to a matrix that is nearly one, and a bound on their distance."""
    # Above what a few roundings do to the eigenvalues of the matrix or of a partial transpose. As a
    # power of two it does not depend on the last bits of `least`, which differ between machines.
    margin = 2.0 ** ceil(log2((2 * epsilon + log2(2 * len(values)) / 2 * EPSILON) * np.linalg.norm(values)))
    if not fits_as_entries(values):
        return spectral_state(values, dims, margin)
    shift = margin if least > -margin / 2 else float(short_above(decimals.exact(margin - least)))
    target = _entries(values, lambda value: (decimals.exact(value.real), decimals.exact(value.imag)))
    while (state := shifted_state(target, dims, decimals.exact(shift), BITS)) is None:
        shift *= 2
    return state, matrix_distance(state, target)


def _nearest(values: Array) -> Array | None:
    """Normalise, then lower all eigenvalues alike and cut them off at zero, so that they sum to one."""
    size, trace = len(values), float(values.trace().real)
    if trace <= 1e-6 * np.abs(values).max():
        return None
    nearest = (values + values.conj().T) / (2 * trace)
    eigenvalues, vectors = np.linalg.eigh(nearest)
    if eigenvalues[0] < -ARITHMETIC_ERROR:
        level = ((np.cumsum(eigenvalues[::-1]) - 1) / np.arange(1, size + 1)).max()
        nearest = (vectors * np.maximum(eigenvalues - level, 0)) @ vectors.conj().T
        nearest = (nearest + nearest.conj().T) / (2 * nearest.trace().real)
        nearest[np.abs(nearest) < 4 * EPSILON] = 0
    return np.asarray(nearest)


def _is_near(values: Array, within: float = NEAR) -> bool:
    nearest = _nearest(values)
    return nearest is not None and bool(np.linalg.norm(nearest - values, "nuc") <= within)


def _is_multiple(values: Array, within: float = NEAR) -> bool:
    trace = values.trace().real
    return bool(trace > 1e-6 * np.abs(values).max()) and _is_near(values / trace, within)


def _advice(values: Array) -> str:
    if _is_near(values):
        return f"{Option('repair', True)} takes the nearest state"
    if _is_multiple(values):
        return "If it is a multiple of a state, divide it by its trace"
    return "No state is near it: check that this is the density matrix, in full"


def _repaired(given: Approximation, dims: Dims, causes: str) -> GivenState:
    values, size, nearest = given.values, len(given.values), _nearest(given.values)
    if nearest is None:
        raise InputError(f"not a state, and beyond repair: the trace is {values.trace().real:.3g}")
    found = matrix_state(nearest, dims, repair=False)
    # The last term is for the case that `found` takes the doubles for the fractions that they round from.
    change = norm_above(nearest - values) + given.error + decimals.exact(EPSILON) * norm_above(nearest)
    distance = short_above(found.distance + root_above(fmpq(size)) * change)
    notice = f"took the nearest state ({causes}), which lies within {float(distance):.2g} in trace norm"
    return replace(found, distance=distance, notices=(notice,))
