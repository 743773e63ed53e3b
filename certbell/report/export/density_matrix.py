"""The state that a certificate holds, as a file of doubles that certbell reads back."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np

from ...checker.state import State
from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ...exact.arrays import density, weighted_kets
from ...exact.input_limits import MATRIX_SIZE
from ..presenters.kinds import presenter_of
from .array_files import Arrays, json_members, mat_file


def _only_state(theorems: Sequence[AnyTheorem]) -> State:
    """Always the source's, before any channels. Theorems that follow one from counts are about its fit."""
    held: list[State] = []
    for theorem in map(presenter_of, theorems):
        if theorem.fit and not held:
            return theorem.fit
        own = theorem.fit or (theorem.witness and theorem.witness.state)
        held += [own] if own else theorem.subject.held()
    if not held:
        raise InputError(
            "the certificate holds no state, because it proves only upper bounds over all states or p-values"
        )
    if not all(held[0].equals(other) for other in held[1:]):
        raise InputError("the certificate holds several states, such as the two ends of a family; the report has each")
    return held[0]


def _array(state: State) -> np.ndarray:
    """The density matrix; or the ket, if the matrix would be too large to read back."""
    if state.size <= MATRIX_SIZE:
        return density(state)
    if len(state.kets) > 1 or state.noise or state.sparse:
        raise InputError(f"the density matrix would have {state.size} rows; the limit is {MATRIX_SIZE}")
    return np.ravel(weighted_kets(state))


def state_file(theorems: Sequence[AnyTheorem], kind: str) -> bytes:
    """In the product basis, with the first party leftmost. A .npy file has no room for the parties' dimensions."""
    state = _only_state(theorems)
    array, dims = _array(state), np.array(state.dims)
    if kind == "json":
        members: Arrays = {"dims": dims, "real": array.real, "imag": array.imag}
        return f"{{\n{json_members(members)}\n}}\n".encode()
    if kind == "mat":
        return mat_file({"rho" if array.ndim == 2 else "psi": array, "dims": dims})
    file = BytesIO()
    np.save(file, array)
    return file.getvalue()
