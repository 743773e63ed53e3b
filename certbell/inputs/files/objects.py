"""Python objects that hold arrays. No optional package is imported: an object shows that its package is there."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from .table import Array, Table, from_nested, join_parts, part_keys


def table_of(source: Any) -> Table:
    """From an array, nested lists, a mapping of a real and an imaginary part, or another package's object."""
    classes = {(base.__module__.partition(".")[0], base.__name__) for base in type(source).__mro__}
    packages = {package for package, _ in classes}
    if isinstance(source, np.ndarray):
        return Table(source if np.ma.isMaskedArray(source) else np.asarray(source))
    if isinstance(source, list | tuple):
        return Table(from_nested(source))
    if isinstance(source, Mapping) and len(source) == 2 and (keys := part_keys(source)):
        return Table(join_parts(*(table_of(source[key]).array for key in keys)))
    if ("qutip", "Qobj") in classes:
        return _from_qutip(source)
    if classes & {("qiskit", "Statevector"), ("qiskit", "DensityMatrix")}:
        return from_qiskit(np.asarray(source.data), tuple(map(int, source.dims())))
    if "scipy" in packages and hasattr(source, "toarray"):
        return Table(dense(source))
    if "sympy" in packages and hasattr(source, "tolist"):
        return Table(from_nested(source.tolist()))
    raise InputError(
        f"cannot read an object of type {type(source).__name__}: pass a name, a path, an array, a nested list, "
        "a SymPy matrix, a QuTiP Qobj, or a Qiskit Statevector or DensityMatrix"
    )


def dense(sparse: Any) -> Any:
    """One of scipy's sparse matrices as an array, if it is within the limits."""
    _require_room(sparse.shape)
    return sparse.toarray()


def _require_room(shape: tuple[int, ...]) -> None:
    if prod(shape) > input_limits.MATRIX_SIZE**2:
        raise InputError(f"the matrix has the shape {shape}; the limit is {input_limits.MATRIX_SIZE} rows and columns")


def _from_qutip(source: Any) -> Table:
    if source.type not in ("ket", "bra", "oper") or (source.isoper and source.dims[0] != source.dims[1]):
        raise InputError(f"a Qobj of type {source.type} with dims {source.dims} is not a ket or a density matrix")
    _require_room(source.shape)
    state = source.dag() if source.isbra else source
    dims = tuple(map(int, state.dims[0]))
    return Table(state.full(), dims if len(dims) > 1 else None)


def from_qiskit(data: Array, dims: tuple[int, ...]) -> Table:
    """Qiskit puts subsystem 0 in the rightmost tensor factor, and certbell puts party 0 in the leftmost."""
    if data.shape not in ((prod(dims),), (prod(dims),) * 2):
        raise InputError(f"the dimensions {dims} do not fit an array of the shape {data.shape}")
    if len(dims) == 1:
        return Table(data)
    order = np.arange(len(data)).reshape(dims[::-1]).transpose().ravel()
    array = data[order] if data.ndim == 1 else data[np.ix_(order, order)]
    return Table(array, dims, ("Qiskit's subsystem 0 is the first party",))
