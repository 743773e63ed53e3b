"""Telling what a file is by its content, and picking one array from it."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import shown
from ..sources import blaming
from .binary import read_npy, read_npz
from .brackets import has_literal, read_literals
from .declared import Declared, declared_arrays
from .grids import has_rows, read_grids
from .hdf5 import is_hdf5, read_hdf5
from .json_input import parse_json
from .latex import from_latex
from .matlab import read_mat, read_mat_4
from .remarks import heeded
from .table import Table, Variables, from_nested, join_parts, remark_lines, with_remarks
from .text import decode
from .workbook import is_workbook, read_sheets

_REAL = re.compile(r"(?i)(?<![a-z])(?:re|real|realteil)(?![a-z])")
_IMAGINARY = re.compile(r"(?i)(?<![a-z])(?:im|imag|imaginary|imagin.rteil)(?![a-z])")
_MAT_VERSIONS = {b"\0\1IM": 5, b"\1\0MI": 5, b"\0\2IM": 7.3, b"\2\0MI": 7.3}
"""By the last bytes of the header, which also give the byte order."""
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an .xls file, or a workbook with a password, is not read: save it as .xlsx or CSV",
    b"Octave-1-": "Octave's own binary format is not read: save the file with -v7 or -text",
    b"\x1f\x8b": "the file is compressed with gzip: unpack it first",
}


def read_file(path: Path, square: bool = False) -> Variables | str:
    """The arrays of a binary file, or the text of any other. `square` says that a state is expected."""
    try:
        if not path.is_file():
            raise InputError("this is a folder, not a file" if path.is_dir() else "there is no such regular file")
        with path.open("rb") as stream:
            head, suffix = stream.read(128), path.suffix.lower()
            if head.startswith(b"PK\3\4") and is_workbook(path):
                return _heeding(_from_sheets(read_sheets(path), square), square)
            if (variables := _binary_arrays(path, head)) is not None:
                return _heeding(variables, square)
            for mark, refusal in _NOT_READ.items():
                if head.startswith(mark):
                    raise InputError(refusal)
            if head.startswith(b"\x80") or suffix in (".pkl", ".pickle", ".qu"):
                raise InputError("a pickle can run code, so it is not read: save the array with numpy.save")
            if path.stat().st_size > input_limits.TEXT_BYTES:
                raise InputError(f"a text file may have at most {input_limits.TEXT_BYTES} bytes: save it as .npy")
            return decode(head + stream.read())
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None


def _binary_arrays(path: Path, head: bytes) -> Variables | None:
    if head.startswith(b"\x93NUMPY"):
        return read_npy(path)
    if head.startswith(b"PK\3\4"):
        return read_npz(path)
    if version := _MAT_VERSIONS.get(head[124:]):
        return read_mat(path) if version == 5 else read_hdf5(path, is_matlab=True)
    if is_hdf5(path):
        return read_hdf5(path)
    is_version_4 = path.suffix.lower() == ".mat" and b"\0\0" in head[:4]  # It has no mark.
    return read_mat_4(path) if is_version_4 else None


def _heeding(variables: Variables, square: bool) -> Variables:
    """Each array has its name among its remarks, and they are weighed when it is read."""

    def read(name: str, own: Callable[[], Table]) -> Table:
        table = own()
        remarks = dict.fromkeys(filter(None, (*table.remarks, name)))
        return heeded(replace(table, remarks=tuple(remarks)), square)

    return {name: (shape, partial(read, name, own)) for name, (shape, own) in variables.items()}


def document_in(text: str) -> Mapping[str, Any] | None:
    """The JSON object that the text holds, if it starts as one. Comments above it join its own."""
    comments, text = _comments_above(text)
    if not re.match(r'\s*\{\s*["}]', text):
        return None
    document: dict[str, Any] = parse_json(text)
    return document | {"comment": [comments, document.get("comment")]} if comments else document


def _comments_above(text: str) -> tuple[str, str]:
    """Also the rest, with its line numbers unchanged."""
    above = re.match(r"(?:\s*+(?:#|//).*)+", text)
    comments = above[0] if above else ""
    return comments, "\n" * comments.count("\n") + text[len(comments) :]


def variables_in(text: str, square: bool = False) -> Variables:
    """The arrays in a text of any layout. `square` says that a state is expected."""
    return _heeding(_arrays_in(text, square), square)


def _arrays_in(text: str, square: bool) -> Variables:
    if (declared := declared_arrays(text)) is not None:
        return _named(declared)
    text = from_latex(text)
    comments, bare = _comments_above(text)
    if re.match(r'\s*+\[[^"]*+"', bare) and not re.search("[#%]", bare) and (not comments or bare.rstrip()[-1] == "]"):
        tables = [("", Table(from_nested(parse_json(bare)), remarks=tuple(remark_lines("", comments))))]
    else:
        tables = read_literals(text) if has_literal(text) else read_grids(text, square)
    return _named([(name, table.array.shape, partial(_as_it_is, table)) for name, table in tables])


def _as_it_is(table: Table) -> Table:
    return table


def _named(arrays: list[Declared]) -> Variables:
    """A name that is missing or taken gets the array's number."""
    uses = Counter(name for name, _, _ in arrays)
    return {
        name if len(arrays) == 1 or (name and uses[name] == 1) else f"{name}#{number}": (shape, read)
        for number, (name, shape, read) in enumerate(arrays, start=1)
    }


def _from_sheets(sheets: dict[str, str], square: bool) -> Variables:
    """A sheet that cannot be read still counts, since it may be the one that was meant."""

    def read(title: str) -> Variables:
        with blaming(f"sheet {shown(title)}"):
            return _arrays_in(sheets[title], square)

    def fail(error: InputError) -> Table:
        raise error

    titles = [title for title, text in sheets.items() if has_rows(text)]
    notes = [line for title, text in sheets.items() if title not in titles for line in remark_lines("", _as_note(text))]
    if len(titles) == 1:
        found = read(titles[0])
        return with_remarks({titles[0]: found.popitem()[1]} if len(found) == 1 else found, notes)
    variables: Variables = {}
    for title in titles:
        try:
            found = read(title)
        except InputError as error:
            lines = sheets[title].strip().split("\n")
            found = {"": ((len(lines), lines[-1].count(";") + 1), partial(fail, error))}
        variables |= {title if len(found) == 1 else f"{title}/{name}": array for name, array in found.items()}
    return with_remarks(variables, notes)


def _as_note(sheet: str) -> str:
    """A sheet without numbers holds notes, often as a key and a value in two cells."""
    return re.sub(r"(?m)^;*([^;\n]+);+", r"\1: ", sheet).replace('"', "")


def choose(variables: Variables, wanted: str | None, flag: str) -> Table:
    """The array called `wanted`, or else the only one that is not a scalar or a list of dimensions."""
    arrays = [name for name, (shape, _) in variables.items() if np.prod(shape, dtype=float) > 1 and not is_dims(name)]
    listed = ", ".join(f"{shown(name)} ({'x'.join(map(str, variables[name][0]))})" for name in arrays[:12])
    if wanted is not None:
        names = [wanted] if wanted in variables else wanted.split(",", 1)
        if not all(name in variables for name in names):
            held = "one array, without a name" if arrays == [""] else listed or "none"
            raise InputError(f"there is no numeric array called {shown(wanted)}; the file holds {held}")
    elif not arrays:
        raise InputError("the file holds no numeric array (structs, cells and objects are not read)")
    elif len(arrays) == 1:
        names = arrays
    else:
        real, imaginary = ([name for name in arrays if part.search(name)] for part in (_REAL, _IMAGINARY))
        names = real + imaginary
        if not (len(real) == len(imaginary) == 1 and sorted(names) == sorted(arrays)):
            raise InputError(
                f"the file holds several arrays: {listed}. Pick one with {flag} NAME, "
                f"or two parts with {flag} REAL,IMAGINARY"
            )
    table, *rest = (variables[name][1]() for name in names)
    return _joined(table, rest[0]) if rest else table


def is_dims(name: str) -> bool:
    """Whether the array of this name or path holds the parties' dimensions."""
    return name.rpartition("/")[2] == "dims"


def _joined(real: Table, imag: Table) -> Table:
    for first, second in ((real.row_labels, imag.row_labels), (real.column_labels, imag.column_labels)):
        if first != second and sorted(first) == sorted(second):
            raise InputError("the real and imaginary parts are labelled in different orders: put both in one order")
    return replace(
        real,
        array=join_parts(real.array, imag.array),
        row_labels=real.row_labels or imag.row_labels,
        column_labels=real.column_labels or imag.column_labels,
        remarks=tuple(dict.fromkeys(real.remarks + imag.remarks)),
        notices=tuple(dict.fromkeys(real.notices + imag.notices)),
    )
