"""How a system splits into parties, and the state of some of them."""

import operator
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import prod

from flint import fmpq

from ..checker.matrix import ONE, Entries, Matrix, combine, digits, partial_trace
from ..checker.state import State
from ..errors import InputError
from ..exact import input_limits
from ..exact.number_syntax import shown
from ..messages import Option

Dims = tuple[int, ...]


def whole_numbers(value: object, problem: str) -> tuple[int, ...]:
    """From a sequence, or from text such as `3x3`, `0,2` or `[2 2]`."""
    if isinstance(value, str):
        items = re.split(r"\s*[xX×,]\s*|\s+", value.strip("()[] "))
        if all(re.fullmatch("[0-9]{1,9}", item) for item in items):
            return tuple(map(int, items))
    else:
        try:
            numbers = list(value)  # type: ignore[call-overload]
            if numbers and not any(isinstance(number, bool) for number in numbers):
                return tuple(map(operator.index, numbers))
        except TypeError:
            pass
    raise InputError(f"{problem}; found {shown(value)}")


def read_dims(value: object) -> Dims:
    """Each party's dimension, from text such as `2x3` or from a sequence."""
    dims = whole_numbers(value, f"the dimensions must be whole numbers, as in {Option('dims', '2x3')}")
    if min(dims) < 1:
        raise InputError("the dimensions must be positive")
    if len(dims) > input_limits.PARTIES:
        raise InputError(f"the state has {len(dims)} parties, and may have at most {input_limits.PARTIES} parties")
    if prod(dims) > input_limits.KET_SIZE:
        raise InputError(f"the dimensions {written(dims)} are too large: the limit is {input_limits.KET_SIZE} in all")
    return dims


def read_keep(value: object) -> tuple[int, ...]:
    """The parties to keep, counted from 0, from text such as `0,2` or from a sequence."""
    keep = whole_numbers(value, f"{Option('keep')} takes parties counted from 0, as in {Option('keep', '0,2')}")
    if min(keep) < 0 or len(set(keep)) < len(keep):
        raise InputError(f"{Option('keep')} takes different parties, counted from 0")
    return keep


def written(dims: Sequence[int]) -> str:
    """As in 2x3."""
    return "x".join(map(str, dims))


def settle_dims(size: int, own: Dims | None, asked: Dims | None) -> Dims | None:
    """The input's own dimensions may be grouped or split further on request, but not contradicted."""
    for dims in (own, asked):
        if dims and prod(dims) != size:
            raise InputError(f"the dimensions {written(dims)} need a state of size {prod(dims)}, not {size}")
    if own and asked:
        first, second = (set(accumulate(dims, operator.mul)) for dims in (own, asked))
        if not (first <= second or second <= first):
            raise InputError(f"{Option('dims', written(asked))} contradicts the state's own dimensions, {written(own)}")
    return asked or own


def infer_dims(size: int, parties: int | None, keep: Sequence[int] | None) -> tuple[Dims, tuple[str, ...]]:
    """The one sensible split of a bare array, with a notice if there are others."""
    splits = [dims for dims in _factorisations(size) if len(dims) > 1]
    if keep:
        fewer = [dims for dims in splits if len(dims) > max(*keep, len(keep))]
        # Where no split has a party to trace out, `keep` only puts them in order.
        splits = fewer or [dims for dims in splits if len(dims) == len(keep) > max(keep)]
    elif parties:
        splits = [dims for dims in splits if len(dims) == parties]
    if len(splits) == 1:
        return splits[0], ()
    if not splits:
        wanted = f"more parties than {Option('keep')} names" if keep else f"{parties or 'several'} parties"
        raise InputError(
            f"a state of size {size} does not split into {wanted}: check its shape, or give {Option('dims')}"
        )
    equal = [dims for dims in splits if len(set(dims)) == 1]
    if equal and parties and not keep:
        return equal[0], (f"took the dimensions to be {written(equal[0])}; {Option('dims')} gives another split",)
    choices = " or ".join(map(written, sorted(splits, key=len)[:4]))
    raise InputError(f"a state of size {size} can be split in several ways: give {Option('dims')}, such as {choices}")


def _factorisations(size: int) -> Iterator[Dims]:
    if size == 1:
        yield ()
    for first in range(2, size + 1):
        if size % first == 0:
            yield from ((first, *rest) for rest in _factorisations(size // first))


def marginal(state: State, keep: Sequence[int]) -> State:
    """The state of the parties in `keep`, in that order."""
    if max(keep) >= len(state.dims):
        raise InputError(
            f"{Option('keep')} names party {max(keep)}, but the state has the parties 0 to {len(state.dims) - 1}"
        )
    dims = tuple(state.dims[party] for party in keep)
    size, places = prod(dims), []
    for index in range(state.size):
        parts, inside = digits(index, state.dims), 0
        for party in keep:
            inside = inside * state.dims[party] + parts[party]
        places.append((tuple(part for party, part in enumerate(parts) if party not in keep), inside))
    kets: list[tuple[fmpq, Matrix]] = []
    for weight, ket in state.kets:
        slices: dict[Dims, Entries] = defaultdict(dict)
        for (_, index), amplitude in ket.entries().items():
            outside, inside = places[index]
            slices[outside][0, inside] = amplitude
        kets.extend((weight, Matrix.from_entries(part, 1, size)) for part in slices.values())
    sparse = partial_trace(state.sparse, state.dims, keep)
    if len(kets) <= size or size > input_limits.DENSE_SIZE:
        return State(dims, state.noise, tuple(kets), sparse)
    # More kets than rows: the matrix is the shorter form.
    gram = Matrix.from_entries({}, size, size)
    for weight, ket in kets:
        gram += ket.scaled(weight).transpose() @ ket.adjoint().transpose()
    return State(dims, state.noise, sparse=combine([(ONE, sparse), (ONE, gram.entries())]))
