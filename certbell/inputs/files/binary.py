"""numpy's files, and what the readers of all binary files share. Nothing is unpickled."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from .table import LONGEST_TEXT, Table, Variables, remark_lines, with_remarks

_PICKLED = (
    "the array holds pickled Python objects, and a pickle can run code, so it is not read: "
    "save plain numbers, as in numpy.save(file, numpy.asarray(array, dtype=complex))"
)


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """The libraries answer a damaged file with exceptions of a dozen types."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {str(error)[:200] or type(error).__name__}") from None


def require_room(shape: tuple[int, ...]) -> None:
    """Call before an array of this shape is read whole."""
    if prod(shape) > input_limits.ARRAY_ENTRIES:
        raise InputError(f"an array has the shape {shape}; the limit is {input_limits.ARRAY_ENTRIES} entries")


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    first = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def read_npy(path: Path) -> Variables:
    """The file is mapped, so that a large stack is read one member at a time."""
    with reading(".npy"), path.open("rb") as stream:
        if _header(stream)[1].hasobject:
            raise InputError(_PICKLED)
        array = np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
    return {"": (array.shape, lambda: Table(array))}


def read_npz(path: Path) -> Variables:
    """Strings in the archive are remarks on each of its arrays."""

    def read(member: str, shape: tuple[int, ...]) -> Table:
        require_room(shape)
        with reading(".npz"), zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            return Table(np.lib.format.read_array(stream, allow_pickle=False))

    variables: Variables = {}
    has_pickle, remarks = False, list[str]()
    with reading(".npz"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        if {"format.npy", "shape.npy", "data.npy"} <= set(members):
            raise InputError("this is a sparse matrix: save it with scipy.io.mmwrite, or save its .toarray()")
        for member in (name for name in members if name.endswith(".npy")):
            with archive.open(member) as stream:
                shape, dtype = _header(stream)
            has_pickle |= dtype.hasobject
            if dtype.kind in "biufc":
                variables[member.removesuffix(".npy")] = shape, partial(read, member, shape)
            elif dtype.kind in "SU" and 0 < prod(shape) * dtype.itemsize <= LONGEST_TEXT:
                remarks += remark_lines(member.removesuffix(".npy"), read(member, shape).array)
    if has_pickle and not variables:
        raise InputError(_PICKLED)
    return with_remarks(variables, remarks)
