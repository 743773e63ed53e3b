"""What the shape of an array means: a ket, a matrix, real and imaginary parts, or a stack of states."""

from dataclasses import dataclass
from math import prod

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from ...messages import Option
from ..files.precision import MOST_FORGIVEN
from ..files.table import Array, Table, checked, join_parts, to_floats
from ..parties import written

SAMPLE = 15
"""Members looked at to tell how a stack is laid out. Most must be normalised; the rest may be broken."""
NORM_SLACK = 0.01
"""A member within this of norm or trace 1 counts as normalised: two printed decimals leave that much."""


@dataclass(frozen=True)
class Members:
    """Kets or square matrices, counted by the first `axes` axes. As they are views, a mapped file is read on demand."""

    arrays: Array
    axes: int = 0
    notices: tuple[str, ...] = ()

    @property
    def is_stack(self) -> bool:
        """False for one ket or matrix."""
        return self.axes > 0

    @property
    def size(self) -> int:
        """The dimension of each state."""
        return int(self.arrays.shape[-1])

    def __len__(self) -> int:
        return prod(self.arrays.shape[: self.axes])

    def _place(self, index: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(index, self.arrays.shape[: self.axes]))) if self.axes else ()

    def __getitem__(self, index: int) -> Array:
        member: Array = self.arrays[self._place(index)]
        return member

    def notices_for(self, index: int) -> tuple[str, ...]:
        """How the array was read, and where this member lies in it."""
        place = f"member {index} is at {list(self._place(index))} in the stack, counting from 0"
        return (*self.notices, place) if self.axes > 1 else self.notices


def members(table: Table, dims: tuple[int, ...] | None) -> Members:
    """The states in an array. Of several readings, the one whose members are normalised and fit `dims` wins."""
    array = table.array.squeeze()
    if array.ndim == 0 or array.size == 0:
        raise InputError("expected a ket or a matrix, found " + ("one number" if array.size else "an empty array"))
    if array.ndim == 1 or (array.ndim == 2 and array.shape[0] == array.shape[1]):
        if len(array) > input_limits.KET_SIZE:
            raise InputError(f"the state has the size {len(array)}; the limit is {input_limits.KET_SIZE}")
        return Members(array, notices=(f"read the {len(array)} numbers as a ket",) if array.ndim == 1 else ())
    size = prod(dims) if dims else None
    readings = [x for x in _stacks(array, table.stack_axis) if x.size >= 4 and size in (None, x.size)]
    normalised = list(filter(_mostly_normalised, readings))
    if array.ndim > 2 and normalised:
        return normalised[0]
    fitting = normalised + _from_parts(array)
    if len(fitting) == 1:
        return fitting[0]
    if not fitting and array.ndim == 3 and len(matrices := [x for x in readings if x.axes == 1]) == 1:
        return matrices[0]
    shape = f"{array.shape[0]} rows and {array.shape[1]} columns" if array.ndim == 2 else f"the shape {array.shape}"
    if fitting:
        raise InputError(
            f"an array with {shape} can be read in several ways: save one square matrix, or give {Option('dims')}"
        )
    raise InputError(f"an array with {shape} is not a square matrix, a ket, or a stack of normalised ones")


def _stacks(array: Array, usual_axis: int) -> list[Members]:
    """Each way to read the array as a stack, the likeliest first."""
    if array.ndim == 2:
        rows, columns = array.shape
        found = [(f"each of the {rows} rows as a ket", array), (f"each of the {columns} columns as a ket", array.T)]
        if rows % columns == 0:
            found.append((f"{rows // columns} matrices, one below the other", array.reshape(-1, columns, columns)))
        return [Members(stack, 1, (f"read {what}",)) for what, stack in found]
    readings = []
    for own, kind in ((2, "matrices"), (1, "kets")):
        layouts = [array, np.moveaxis(array, range(own), range(-own, 0))]
        for stack in layouts[::-1] if usual_axis else layouts:
            if len(set(stack.shape[-own:])) == 1:
                notice = f"read a stack of {written(stack.shape[:-own])} {kind}"
                readings.append(Members(stack, array.ndim - own, (notice,)))
    return readings


def _mostly_normalised(stack: Members) -> bool:
    """An axis of length 2 may hold real and imaginary parts, so both its halves must pass."""
    pairs = [axis for axis in range(stack.axes) if stack.arrays.shape[axis] == 2 and stack.axes > 1]
    halves = [np.moveaxis(stack.arrays, axis, 0)[k] for axis in pairs for k in (0, 1)]
    parts = [Members(half, stack.axes - 1) for half in halves] or [stack]
    samples = [[part[k] for k in range(min(SAMPLE, len(part)))] for part in parts]
    return all(2 * sum(map(_is_normalised, sample)) > len(sample) for sample in samples)


def _is_normalised(member: Array) -> bool:
    try:
        values = to_floats(checked(member if member.ndim == 1 else member.diagonal()))
    except InputError:
        return False
    with np.errstate(all="ignore"):
        return bool(abs((np.linalg.norm(values) if member.ndim == 1 else values.sum()) - 1) < NORM_SLACK)


def _from_parts(array: Array) -> list[Members]:
    """Only a state's real part is symmetric with trace one, and only its imaginary part is antisymmetric."""
    n, layouts = min(array.shape) if array.ndim == 2 else max(array.shape), {}
    if array.shape == (2 * n, n):
        layouts["one below the other"] = array[:n], array[n:]
    if array.shape == (n, 2 * n):
        layouts["side by side"] = array[:, :n], array[:, n:]
        layouts["in alternate columns"] = array[:, 0::2], array[:, 1::2]
    if array.shape == (2, n, n):
        layouts["along the first axis"] = array[0], array[1]
    if array.shape == (n, n, 2):
        layouts["along the last axis"] = array[..., 0], array[..., 1]
    found = []
    for where, parts in layouts.items():
        try:
            matrix = join_parts(*parts)
        except InputError:
            continue
        values = to_floats(matrix)
        with np.errstate(all="ignore"):
            if abs(values.trace() - 1) < MOST_FORGIVEN and np.abs(values - values.conj().T).max() < 1.1 * NORM_SLACK:
                found.append(Members(matrix, notices=(f"read the real and imaginary parts {where}",)))
    return found
