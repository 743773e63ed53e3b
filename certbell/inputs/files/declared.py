"""Text files whose headers declare the layout: Octave's, and MatrixMarket. Decimals stay exact as typed."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from math import prod

import numpy as np

from ...checker.matrix import ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import joined, parse_number, shown
from ...exact.typed_number import Number
from .table import Array, Table, number_array, remark_lines

Shape = tuple[int, ...]
Declared = tuple[str, Shape, Callable[[], Table]]

_OCTAVE_VARIABLE = re.compile(r'(?m)^[ \t"]*[#%] ?name: *([^\s,;"]*)[\s,;"]+[#%] ?type: *(?:global )?([\w ]*).*')
_OCTAVE_MARK = re.compile(r"Created by Octave|[#%] ?type: (?:\w+ ){0,3}matrix")
_OCTAVE_FIELD = re.compile(r"[#%] ?(rows|columns|nnz|ndims): *(.*)")
_OCTAVE_NUMBERS = re.compile(
    r"(sparse )?(?:float |u?int[0-9]+ )?(?:complex |bool )?(diagonal )?matrix"
    r"|(?:float |u?int[0-9]+ )?(?:complex )?scalar"
)
_MARKET_BANNER = re.compile(r'(?im)^[ \t"]*%+ ?MatrixMarket\b(.*)')
_WORD = re.compile(r'\([^()]*\)|[^\s,;"]+')
_MARKET_WIDTHS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
_MIRRORS: dict[str, Callable[[Number], Number] | None] = {
    "general": None,
    "symmetric": lambda number: number,
    "skew-symmetric": Number.__neg__,
    "hermitian": Number.conjugate,
}


def declared_arrays(text: str) -> list[Declared] | None:
    """None if the text has neither kind of header."""
    banner, variable = _MARKET_BANNER.search(text), _OCTAVE_VARIABLE.search(text)
    header = banner or variable
    # People also head a table with a name and a type of their own.
    if header is None or not (banner or _OCTAVE_MARK.search(text)):
        return None
    if _split(text[: header.start()])[0]:
        raise InputError(f"only comments may come before the header {shown(header[0].strip())}")
    if banner:
        table = _matrix_market(_WORD.findall(banner[1].lower()), text[banner.end() :])
        return [("", table.array.shape, lambda: table)]
    return list(_octave(text))


def _split(text: str) -> tuple[list[list[str]], tuple[str, ...]]:
    """The words of each line of data, and the comments."""
    lines = [line for line in (line.strip(' \t,;"') for line in text.split("\n")) if line]
    data = [_WORD.findall(line) for line in lines if line[0] not in "#%"]
    return data, tuple(line for line in lines if line[0] in "#%")


def _whole(words: list[str], count: int) -> Shape:
    if len(words) != count or not all(re.fullmatch("[0-9]{1,12}", word) for word in words):
        raise InputError(f"expected {count} sizes or indices, found {shown(' '.join(words))}")
    return tuple(map(int, words))


def _zeros(shape: Shape) -> Array:
    if not 0 < prod(shape) <= input_limits.TABLE_CELLS or len(shape) > 2 * input_limits.PARTIES:
        raise InputError(f"a table must have 1 to {input_limits.TABLE_CELLS} entries; its shape is {shown(shape)}")
    return np.full(shape, Number(ZERO), dtype=object)


def _require_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(f"the header declares {declared} entries, but {found} follow")


def _entry(words: list[str]) -> Number:
    """From no word (a one), from one, or from two parts: these are (real,imaginary) to Octave."""
    if len(words) == 1 and words[0].startswith("("):
        words = re.split("[,;\t]", words[0].strip("()").replace('"', ""), maxsplit=1)
    numbers = [parse_number(word.strip()) for word in words or ["1"]]
    return joined(*numbers) if len(numbers) == 2 else numbers[0]


def _triplets(lines: list[list[str]], shape: Shape, width: int) -> Iterator[tuple[Shape, Number]]:
    """From lines of a row and a column, counted from 1, and a value of so many words."""
    seen = set()
    for words in lines:
        place = tuple(k - 1 for k in _whole(words[:2], 2))
        if len(words) != 2 + width or not all(0 <= k < size for k, size in zip(place, shape, strict=True)):
            raise InputError(f"the line {shown(' '.join(words))} is not an entry of the array that is declared")
        if place in seen:
            raise InputError(f"row {words[0]}, column {words[1]} is given twice")
        seen.add(place)
        yield place, _entry(words[2:])


def _matrix_market(banner: list[str], body: str) -> Table:
    layouts = (["matrix", "array"], ["matrix", "coordinate"])
    if len(banner) != 4 or banner[:2] not in layouts or banner[2] not in _MARKET_WIDTHS or banner[3] not in _MIRRORS:
        raise InputError(f"the MatrixMarket type {shown(' '.join(banner))} is not supported")
    is_sparse, width, mirror = banner[1] == "coordinate", _MARKET_WIDTHS[banner[2]], _MIRRORS[banner[3]]
    lines, comments = _split(body)
    rows, columns, *count = _whole(lines.pop(0) if lines else [], 2 + is_sparse)
    array = _zeros((rows, columns))
    if mirror and rows != columns:
        raise InputError(f"a {banner[3]} matrix must be square")
    if is_sparse:
        _require_count(len(lines), count[0])
    else:  # Column by column, and of a mirrored matrix only the lower triangle.
        skip = banner[3] == "skew-symmetric"
        places = [(i, j) for j in range(columns) for i in range(j + skip if mirror else 0, rows)]
        _require_count(len(lines), len(places))
        lines = [[str(i + 1), str(j + 1), *words] for (i, j), words in zip(places, lines, strict=True)]
    entries = dict(_triplets(lines, array.shape, width))
    for (i, j), value in entries.items():
        if mirror and i != j:
            if (j, i) in entries:
                raise InputError(f"a {banner[3]} matrix must list one triangle, not both")
            array[j, i] = mirror(value)
        array[i, j] = value
    return Table(array, remarks=comments)


def _octave(text: str) -> Iterator[Declared]:
    """The members of structs and cells have headers of their own, and are taken like any other variable."""
    head, *pieces = _OCTAVE_VARIABLE.split(text)
    variables = list(zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True))
    remarks = _split(head)[1]
    for name, kind, body in variables:
        if kind.strip().endswith("string"):
            remarks += tuple(remark_lines(name, [line for line in body.split("\n") if not line.startswith("#")]))
    for name, kind, body in variables:
        numeric = _OCTAVE_NUMBERS.fullmatch(kind.strip())
        if not numeric:
            continue
        lines, comments = _split(body)
        fields = {field[1]: field[2].split() for field in map(_OCTAVE_FIELD.fullmatch, comments) if field}
        own = tuple(comment for comment in comments if not _OCTAVE_FIELD.fullmatch(comment))
        shape: Shape = ()
        if "ndims" in fields:
            shape = _whole(lines.pop(0) if lines else [], _whole(fields["ndims"], 1)[0])
        elif "matrix" in kind:
            shape = _whole(fields.get("rows", []) + fields.get("columns", []), 2)
        yield name.strip(), shape, partial(_octave_array, numeric, shape, fields, lines, remarks + own)


def _octave_array(
    kind: re.Match[str], shape: Shape, fields: dict[str, list[str]], lines: list[list[str]], remarks: tuple[str, ...]
) -> Table:
    array, words = _zeros(shape), [word for line in lines for word in line]
    if (kind[1] or kind[2]) and len(shape) != 2:
        raise InputError(f"a {kind[0]} must have two axes")
    if kind[1]:
        _require_count(len(lines), _whole(fields.get("nnz", []), 1)[0])
        for place, value in _triplets(lines, shape, 1):
            array[place] = value
    elif kind[2]:
        _require_count(len(words), min(shape))
        np.fill_diagonal(array, [_entry([word]) for word in words])
    else:  # Row by row, but with `ndims` the first index runs fastest.
        _require_count(len(words), array.size)
        entries = number_array((_entry([word]) for word in words), (array.size,))
        array = entries.reshape(shape, order="F" if "ndims" in fields else "C")
    return Table(array, stack_axis=-1, remarks=remarks)
