"""HDF5 files: plain ones, MATLAB's of version 7.3, and Octave's. No link out of the file is followed."""

from collections import defaultdict
from contextlib import suppress
from functools import partial
from math import prod
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ...errors import InputError
from ..parties import read_dims
from .binary import reading, require_room
from .table import LONGEST_TEXT, Array, Table, Variables, remark_lines

MOST_CHUNKS = 2**17
"""The library takes kilobytes for each, even for those that the file leaves out."""
_MATLAB_NUMBERS = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_OCTAVE_MARK = "OCTAVE_NEW_FORMAT"
"""On the group of each variable, which holds its `type` and its `value`."""
_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))
_AXES = "took the axes as h5py shows them; an array written by MATLAB, Julia or Fortran has them reversed"


def is_hdf5(path: Path) -> bool:
    """The signature is at the start, or after a user block of 512, 1024, 2048, ... bytes."""
    with path.open("rb") as stream:
        for offset in (0, *(512 << k for k in range(path.stat().st_size.bit_length() - 9))):
            stream.seek(offset)
            if stream.read(4) == b"\x89HDF":
                return True
    return False


def read_hdf5(path: Path, is_matlab: bool = False) -> Variables:
    """An array's remarks are its attributes, and the attributes and strings of each group above it."""
    try:
        import h5py
    except ImportError:
        raise InputError("HDF5, and so version 7.3 of .mat, needs certbell[hdf5]: pip install h5py") from None

    def read(name: str, shape: tuple[int, ...], by_columns: bool) -> Table:
        require_room(shape)
        with reading("HDF5"), h5py.File(path, "r") as file:
            node = file[name]
            holders = [node, *(file[str(group)] for group in PurePosixPath(node.name).parents)]
            remarks = tuple(line for own in holders for line in (*_attributes(own), *strings.get(own.name, ())))
            remarks += (name.removesuffix("/value").rpartition("/")[2],)
            if isinstance(node, h5py.Group):
                return Table(_sparse(node, shape, *(("jc", "ir") if is_matlab else ("cidx", "ridx"))), remarks=remarks)
            if by_columns:
                return Table(_values(node).T, stack_axis=-1, remarks=remarks)
            stated = next((own.attrs["dims"] for own in (node, node.parent) if "dims" in own.attrs), None)
            dims = None if stated is None else read_dims(stated if isinstance(stated, str) else stated.tolist())
            return Table(_values(node), dims, (_AXES,) if node.ndim > 1 else (), remarks=remarks)

    def visit(name: str | bytes, node: Any) -> None:
        if isinstance(name, bytes):
            raise InputError("a name in the HDF5 file is not UTF-8")
        is_octave = _OCTAVE_MARK in node.parent.attrs
        is_string = _octave_type(node.parent).endswith("string") if is_octave else _is_string(node)
        if is_string:
            holder = node.parent if is_octave else node
            if not is_octave or name.endswith("/value"):
                strings[holder.parent.name] += remark_lines(holder.name.rpartition("/")[2], _string(node))
            return
        if not is_octave and _OCTAVE_MARK in node.parent.parent.attrs:
            return  # a part of a sparse array, or the `dims` of a cell, which are not those of a state in it
        if is_matlab and (
            "/" in name  # a member of a struct, a cell or an object
            or _text(node.attrs.get("MATLAB_class")) not in _MATLAB_NUMBERS
            or "MATLAB_empty" in node.attrs
        ):
            return
        if is_matlab and "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        elif is_octave and isinstance(node, h5py.Group) and _octave_type(node.parent).startswith("sparse"):
            shape = _member(node, "nr").item(), _member(node, "nc").item()
        elif isinstance(node, h5py.Dataset) and node.shape is not None and _is_numeric(node.dtype):
            shape = node.shape[::-1] if is_matlab or is_octave else node.shape
        else:
            return
        key = name.removesuffix("/value") if is_octave else name
        variables[key] = shape, partial(read, name, shape, is_matlab or is_octave)

    variables: Variables = {}
    strings: dict[str, list[str]] = defaultdict(list)
    with reading("HDF5"), h5py.File(path, "r") as file:
        file.visititems(visit)
    return variables


def _attributes(node: Any) -> list[str]:
    lines: list[str] = []
    for key in node.attrs:
        with suppress(OSError, TypeError):  # h5py cannot convert every type.
            lines += remark_lines(str(key), node.attrs[key])
    return lines


def _is_string(node: Any) -> bool:
    return hasattr(node, "dtype") and (node.dtype.kind in "SO" or _text(node.attrs.get("MATLAB_class")) == "char")


def _string(node: Any) -> object:
    """The text of a small dataset. MATLAB and Octave store character codes, with the axes reversed."""
    if not getattr(node, "size", 0) or node.external or node.is_virtual:
        return None
    if max(node.size, prod(node.chunks or ())) * node.dtype.itemsize > LONGEST_TEXT:
        return None
    with suppress(OSError, TypeError):
        data = np.asarray(node[()])
        if data.dtype.kind not in "iu":
            return data
        return ["".join(chr(int(code) % 0xD800) for code in row) for row in data.reshape(len(data), -1).T]
    return None


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else value if isinstance(value, str) else ""


def _is_numeric(dtype: np.dtype[Any]) -> bool:
    if dtype.names in _PARTS:
        return dtype.itemsize <= 32 and all(dtype[k].kind in "iuf" for k in (0, 1))
    return dtype.kind in "biufc"


def _values(dataset: Any) -> Array:
    for shape in (dataset.shape, dataset.chunks or ()):
        require_room(shape)
    if dataset.chunks and prod(-(-n // k) for n, k in zip(dataset.shape, dataset.chunks, strict=True)) > MOST_CHUNKS:
        raise InputError(f"an array is stored in more than {MOST_CHUNKS} chunks: save it in larger ones")
    if dataset.external or dataset.is_virtual:
        raise InputError("an array refers to data in another file")
    if not _is_numeric(dataset.dtype):
        raise InputError("an array does not hold numbers")
    data = np.asarray(dataset[()])
    return data[data.dtype.names[0]] + 1j * data[data.dtype.names[1]] if data.dtype.names else data


def _stored_here(group: Any, name: str) -> Any:
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink | None):
        raise InputError("an array refers to data elsewhere")
    return group[name]


def _member(group: Any, name: str) -> Array:
    return _values(_stored_here(group, name)).ravel()


def _octave_type(variable: Any) -> str:
    kind = _stored_here(variable, "type")
    if kind.shape != () or kind.dtype.kind != "S" or kind.dtype.itemsize > 100 or kind.external or kind.is_virtual:
        raise InputError("the type of an Octave variable is damaged: save the file again")
    return _text(kind[()])


def _sparse(group: Any, shape: tuple[int, ...], column_starts: str, rows: str) -> Array:
    """Compressed columns, whose members MATLAB and Octave name differently."""
    array, counts = np.zeros(shape, dtype=complex), np.diff(_member(group, column_starts).astype(int))
    if counts.min(initial=0) < 0 or counts.max(initial=0) > shape[0]:
        raise InputError("a sparse array is damaged: save the file again")
    if used := counts.sum():  # room may be kept for more entries
        columns = np.repeat(np.arange(shape[1]), counts)
        array[_member(group, rows)[:used], columns] = _member(group, "data")[:used]
    return array
