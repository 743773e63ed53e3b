"""MATLAB's files of versions 4 to 7.

From version 5 on, scipy is given one checked array and nothing else. It cannot list a file that also
holds a string or a table, and it trusts type codes, so that a damaged one ends the process.
"""

import io
import struct
import zlib
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import shown
from .binary import reading, require_room
from .objects import dense
from .table import Table, Variables, remark_lines, with_remarks

_HEADER_BYTES, _TAG_BYTES = 128, 8
_LISTING_BYTES = 4096
"""Enough of a variable to hold its class, shape and name."""
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_CHAR_CLASS, _SPARSE_CLASS, _LAST_NUMERIC_CLASS = 4, 5, 15
_WIDE_TEXT_TYPES = {4: "utf-16", 17: "utf-16", 18: "utf-32"}
_COMPLEX_FLAG = 0x800


def read_mat(path: Path) -> Variables:
    """For versions 5 to 7. Arrays of characters are remarks on each of the others."""

    def read(name: str, shape: tuple[int, ...], start: int) -> Table:
        require_room(shape)
        with reading(".mat"), path.open("rb") as stream:
            stream.seek(start)
            body = _body(stream, order, 17 * input_limits.ARRAY_ENTRIES)
            if not _is_intact(body, order):
                raise InputError(f"the array {shown(name)} is damaged: save the file again")
            return _loaded(io.BytesIO(header + struct.pack(f"{order}II", _MATRIX, len(body)) + body), name)

    variables: Variables = {}
    remarks: list[str] = []
    with reading(".mat"), path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        order, size = "<" if header.endswith(b"IM") else ">", path.stat().st_size
        while (start := stream.tell()) < size:
            body = _body(stream, order, _LISTING_BYTES)
            if stream.tell() > size:
                raise InputError("the .mat file is cut short: save it again")
            if body and _SPARSE_CLASS <= _flags(body, order) & 0xFF <= _LAST_NUMERIC_CLASS:
                (_, _), (_, lengths), (_, letters) = _parts(body, order, 3)
                shape, name = struct.unpack(f"{order}{len(lengths) // 4}I", lengths), str(letters, "latin-1")
                if name:  # The array without a name is MATLAB's own store of objects.
                    variables[name] = shape, partial(read, name, shape, start)
            elif body and _flags(body, order) & 0xFF == _CHAR_CLASS:
                remarks += _text_variable(body, order)
    return with_remarks(variables, remarks)


def _text_variable(body: bytes, order: str) -> list[str]:
    """Its rows, which are stored column by column. One that is longer than `_LISTING_BYTES` is passed over."""
    try:
        _, (_, lengths), (_, name), (kind, data) = _parts(body, order, 4)
        rows = struct.unpack_from(f"{order}I", lengths)[0]
    except (InputError, struct.error):
        return []
    encoding = _WIDE_TEXT_TYPES[kind] + ("-le" if order == "<" else "-be") if kind in _WIDE_TEXT_TYPES else "utf-8"
    text = str(data, encoding, "replace")
    return remark_lines(str(name, "latin-1"), [text[row::rows] for row in range(min(rows, len(text)))])


def read_mat_4(path: Path) -> Variables:
    """For version 4, which has matrices and nothing else."""
    import scipy.io

    def read(name: str, shape: tuple[int, ...]) -> Table:
        require_room(shape)
        with reading(".mat"), path.open("rb") as stream:
            return _loaded(stream, name)

    with reading(".mat"), path.open("rb") as stream:
        kind = stream.read(4)
        if min(int.from_bytes(kind, "little"), int.from_bytes(kind, "big")) >= 2000:
            raise InputError("the .mat file is damaged, or holds the floats of a VAX or a Cray")
        listed = scipy.io.whosmat(stream)
    return {name: (shape, partial(read, name, shape)) for name, shape, kind in listed if kind != "char"}


def _loaded(stream: IO[bytes], name: str) -> Table:
    import scipy.io

    value: Any = scipy.io.loadmat(stream, variable_names=[name])[name]
    if not isinstance(value, np.ndarray):
        value = value.tocsc()
        value.check_format(full_check=True)
        value = dense(value)
    return Table(value, stack_axis=-1)


def _body(stream: IO[bytes], order: str, most: int) -> bytes:
    """At most so many bytes of the next variable, unpacked. The stream moves to the variable after it."""
    kind, size = struct.unpack(f"{order}II", stream.read(_TAG_BYTES))
    end, body = stream.tell() + size, stream.read(min(size, most))
    stream.seek(end)
    if kind != _COMPRESSED:
        return body
    unpacker = zlib.decompressobj()
    body = unpacker.decompress(body, most)
    if most > _LISTING_BYTES and not unpacker.eof:  # Only at the end is the checksum compared.
        raise InputError("a compressed array is damaged or too large: save the file again")
    return body[_TAG_BYTES:]


def _flags(body: bytes, order: str) -> int:
    flags: int = struct.unpack_from(f"{order}I", body, _TAG_BYTES)[0]
    return flags


def _parts(body: bytes, order: str, count: int) -> list[tuple[int, memoryview]]:
    """The type and the data of a variable's first parts: its flags, shape, name, and then its numbers."""
    parts, offset, view = [], 0, memoryview(body)
    for position in range(count):
        kind, size = struct.unpack_from(f"{order}II", body, offset) if position else (6, 8)
        # Up to four bytes are packed into the tag itself, with their count in the upper half of the type.
        start, size = (offset + 4, kind >> 16) if kind >> 16 else (offset + _TAG_BYTES, size)
        if start + size > len(body):
            raise InputError("an array is cut short: save the file again")
        parts.append((kind & 0xFFFF, view[start : start + size]))
        offset = start + size + -(start + size) % 8
    return parts


def _is_intact(body: bytes, order: str) -> bool:
    flags = _flags(body, order)
    count = 1 + bool(flags & _COMPLEX_FLAG) + 2 * (flags & 0xFF == _SPARSE_CLASS)
    return {kind for kind, _ in _parts(body, order, 3 + count)[3:]} <= _NUMERIC_TYPES
