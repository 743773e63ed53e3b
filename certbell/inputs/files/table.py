"""The form that every file and object takes before it is read as a state or an inequality."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from math import isfinite
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import decimal, joined, parse_number, shown
from ...exact.typed_number import UNIT, Number, pi

Array = NDArray[Any]
"""Of floats, or of `Number` objects."""


@dataclass(frozen=True)
class StatedBound:
    """`<= value` next to a table, or `>= value` if it is a lower bound."""

    value: fmpq
    is_lower: bool


@dataclass(frozen=True)
class Table:
    """The numbers, and all that their source says about them."""

    array: Array
    dims: tuple[int, ...] | None = None
    notices: tuple[str, ...] = ()
    stack_axis: int = 0
    """Where the program that wrote a stack usually counts its members."""
    row_labels: tuple[str, ...] = ()
    column_labels: tuple[str, ...] = ()
    """None, or one for each row or column. A label may be blank."""
    remarks: tuple[str, ...] = ()
    """All the text that goes with the table: its name, titles, comments, attributes and the strings beside it."""
    bound: StatedBound | None = None


Variables = dict[str, tuple[tuple[int, ...], Callable[[], Table]]]
"""For each numeric array in a file, its shape and a function that reads it."""


_PART_KEYS = (("real", "imag"), ("re", "im"), ("real", "imaginary"), ("r", "i"))
_MOST_REMARKS = 1_000
"""Lines or items taken from one value."""
_REMARK_DEPTH = 4
"""Levels of lists and mappings that are searched for text."""
LONGEST_TEXT = 2**16
"""Bytes of a string variable that is read as a remark."""


def remark_lines(key: str, value: object, depth: int = _REMARK_DEPTH) -> list[str]:
    """An attribute, a string variable or a JSON value, as lines such as "basis: Bell". Numbers say nothing."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel()[:_MOST_REMARKS].tolist() if value.dtype.kind in "SUOb" else None
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str | bool):
        return [f"{key}: {line}" if key else line for line in str(value).splitlines()[:_MOST_REMARKS] if line.strip()]
    if depth and isinstance(value, Mapping):
        return [line for own, item in value.items() for line in remark_lines(str(own), item, depth - 1)]
    if depth and isinstance(value, list | tuple):
        lines = [line for item in value[:_MOST_REMARKS] for line in remark_lines("", item, depth - 1)]
        # Short words are a list, such as the labels of a basis, and sentences stand alone.
        lines = lines if any(" " in line.strip() for line in lines) else [", ".join(lines)]
        return [found for line in lines for found in remark_lines(key, line)]
    return []


def with_remarks(variables: Variables, remarks: Sequence[str]) -> Variables:
    """Text that belongs to a whole file goes with each array in it."""

    def read(own: Callable[[], Table]) -> Table:
        table = own()
        return replace(table, remarks=(*table.remarks, *remarks))

    return {name: (shape, partial(read, own)) for name, (shape, own) in variables.items()}


def part_keys(mapping: Iterable[Any]) -> tuple[str, str] | None:
    """The keys for a real and an imaginary part, such as "re" and "im", as the mapping spells them."""
    spelled = {key.lower(): key for key in mapping if isinstance(key, str)}
    return next(((spelled[x], spelled[y]) for x, y in _PART_KEYS if x in spelled and y in spelled), None)


def checked(array: Array) -> Array:
    """A plain array of finite floats or of `Number`s, from one of any type. The argument is left as it is."""
    if np.ma.is_masked(array):
        raise InputError("the array has masked entries: fill them in")
    array = np.asarray(array)
    if not 0 < array.size <= input_limits.ARRAY_ENTRIES:
        raise InputError(f"the array has {array.size} entries; it must have from 1 to {input_limits.ARRAY_ENTRIES}")
    if array.dtype.kind in "biu" and max(int(array.max()), -int(array.min())) <= 2**53:
        return array.astype(float)
    if array.dtype.kind in "iuOU":
        return _cells_to_array(list(array.flat), array.shape)
    if array.dtype.char not in "fdFD":
        raise InputError(f"an array of type {shown(array.dtype)} is not supported: convert it to float64 or complex128")
    if not np.isfinite(array).all():
        place = ", ".join(str(k + 1) for k in np.argwhere(~np.isfinite(array))[0])
        raise InputError(f"entry ({place}), counting from 1, is NaN or infinite")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def from_nested(nested: object) -> Array:
    """From nested sequences of numbers of any kind, or of their spellings."""
    level, shape = [nested], list[int]()
    while any(map(_is_sequence, level)):
        rows: list[Any] = level
        lengths = [len(row) if _is_sequence(row) else None for row in rows]
        for position, length in enumerate(lengths):
            if length != lengths[0]:
                first, found = ("a single number" if n is None else f"{n} entries" for n in (lengths[0], length))
                raise InputError(f"row {position + 1} has {found}, but row 1 has {first}")
        shape.append(len(rows[0]))
        if len(shape) > 2 * input_limits.PARTIES:
            raise InputError(f"the lists are nested too deeply: a table has at most {2 * input_limits.PARTIES} axes")
        if not 0 < len(rows) * shape[-1] <= input_limits.TABLE_CELLS:
            raise InputError(f"a table must have 1 to {input_limits.TABLE_CELLS} entries")
        level = [cell for row in rows for cell in (np.asarray(row) if isinstance(row, np.ndarray) else row)]
    return _cells_to_array(level, tuple(shape))


def _is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _cells_to_array(cells: list[Any], shape: tuple[int, ...]) -> Array:
    inexact = [isinstance(cell, float | complex | np.inexact) for cell in cells]
    if any(inexact) and all(
        is_float or (isinstance(cell, int) and abs(cell) <= 2**53)
        for cell, is_float in zip(cells, inexact, strict=True)
    ):
        return checked(np.array(cells).reshape(shape))
    return number_array(map(to_number, cells), shape)


def number_array(cells: Iterable[Number], shape: tuple[int, ...]) -> Array:
    """An array of this shape, filled row by row."""
    return np.fromiter(cells, dtype=object).reshape(shape)


def to_number(cell: Any) -> Number:
    """A float among exact numbers stands for the shortest decimal that rounds to it."""
    if isinstance(cell, Number):
        return cell
    if isinstance(cell, Mapping) and len(cell) == 2 and (keys := part_keys(cell)):
        if any(isinstance(cell[key], Mapping) or to_number(cell[key]).imag for key in keys):
            raise InputError("the real and imaginary parts must each hold real numbers")
        return joined(*(to_number(cell[key]) for key in keys))
    if isinstance(cell, str | Decimal):
        return parse_number(str(cell).strip())
    if type(cell).__module__.partition(".")[0] == "sympy":
        return _from_sympy(cell, input_limits.NESTING)
    if isinstance(cell, fmpq | fmpz):
        return Number(fmpq(cell))
    if isinstance(cell, np.bool_):
        return Number(fmpq(int(cell)))
    if isinstance(cell, numbers.Rational):
        return Number(fmpq(int(cell.numerator), int(cell.denominator)))
    if isinstance(cell, float | complex | np.inexact):
        parts: Any = cell.real, cell.imag
        if not all(map(isfinite, parts)):
            raise InputError("an entry is NaN or infinite")
        return joined(*(decimal(str(part).removesuffix(".0")) for part in parts))
    raise InputError(f"an entry is not a number: {shown(cell)}")


def _from_sympy(node: Any, depth: int) -> Number:
    """By walking the expression tree: SymPy's numerical evaluation gives no proved error bound."""
    kind = type(node).__name__
    if node.is_Rational:
        return Number(fmpq(int(node.p), int(node.q)))
    if node.is_Float:
        return to_number(float(node)) if node == type(node)(float(node)) else parse_number(str(node))
    if kind in ("ImaginaryUnit", "Pi"):
        return pi() if kind == "Pi" else UNIT
    if depth and kind in ("Add", "Mul", "Pow", "exp", "cos", "sin"):
        value, *others = (_from_sympy(argument, depth - 1) for argument in node.args)
        for other in others:
            value = value + other if kind == "Add" else value * other if kind == "Mul" else value**other
        return value if others else {"exp": Number.exp, "cos": Number.cos, "sin": Number.sin}[kind](value)
    raise InputError(f"cannot use the SymPy expression {shown(node)}: substitute its symbols, or apply .evalf()")


def to_floats(array: Array) -> Array:
    """As doubles, which are real if every entry is."""
    floats = array.astype(complex if array.dtype.kind in "cO" else float)
    return floats if floats.imag.any() else floats.real


def join_parts(real: Array, imag: Array) -> Array:
    """real + i imag, for two real arrays of one shape."""
    real, imag = checked(real), checked(imag)
    if real.shape != imag.shape:
        raise InputError(f"the real part has the shape {real.shape}, and the imaginary part {imag.shape}")
    if np.iscomplexobj(to_floats(real)) or np.iscomplexobj(to_floats(imag)):
        raise InputError("the real and imaginary parts must each hold real numbers")
    if "O" in (real.dtype.kind, imag.dtype.kind):
        return number_array(map(joined, map(to_number, real.flat), map(to_number, imag.flat)), real.shape)
    return np.asarray(real + 1j * imag)
