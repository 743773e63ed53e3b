"""Named arrays, a set for each witness, as the bytes of a file. The same arrays always give the same bytes."""

import json
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np

from ...checker.rules.witness import Witness
from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ...exact.arrays import Array
from ...messages import Command, Option
from ..presenters.kinds import presenter_of
from ..presenters.presenter import Presenter
from ..wording.markup import PLAIN, in_ascii

Arrays = dict[str, Array]
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by certbell".ljust(116)
"""In place of scipy's, which has the time in it."""


def witnessed(theorems: Sequence[AnyTheorem]) -> list[tuple[Presenter, Witness]]:
    """The theorems that have a lower bound, each with its witness. There must be one."""
    found: list[tuple[Presenter, Witness]] = [(t, t.witness) for t in map(presenter_of, theorems) if t.witness]
    if not found:
        raise InputError(
            "the certificate holds no measurements, because it proves only upper bounds, local models or p-values; "
            f"{Command('bound', Option('side', 'lower'))} finds the best ones for an inequality"
        )
    return found


def described(theorem: Presenter, witness: Witness) -> Arrays:
    """The theorem's sentence and interval, and for each channel the value by party at which the witness is proved."""
    arrays = {"theorem": np.array(theorem.sentence(PLAIN))}
    if theorem.subject.interval:
        arrays["interval"] = np.array([float(p) for p in theorem.subject.interval])
    if channels := witness.channels:
        parties = range(len(witness.measurements))
        arrays |= {kind: np.array([float(channels.value(kind, k)) for k in parties]) for kind in channels.values}
    return arrays


def _as_json(array: Array) -> Any:
    if array.dtype.kind == "c":
        return {"real": array.real.tolist(), "imag": array.imag.tolist()}
    if array.dtype.kind == "f":
        return np.where(np.isnan(array), np.array(None), array).tolist()
    return array.tolist()


def json_members(arrays: Arrays) -> str:
    """A line for each array."""
    return ",\n".join(f"  {json.dumps(name)}: {json.dumps(_as_json(array))}" for name, array in arrays.items())


def mat_file(arrays: Arrays) -> bytes:
    """Text is written in ASCII, since Octave counts its length in bytes and would cut off the end."""
    from scipy.io import savemat

    file = BytesIO()
    savemat(file, {name: in_ascii(str(x)) if x.dtype.kind == "U" else x for name, x in arrays.items()})
    return _MAT_HEADER + file.getvalue()[len(_MAT_HEADER) :]


def flat_file(layout: str, witnesses: Sequence[Arrays], kind: str) -> bytes:
    """The names begin with w1_, w2_ and so on if there are several witnesses."""
    arrays: dict[str, Any] = {"layout": np.array(layout)}
    for number, each in enumerate(witnesses, 1):
        arrays |= {f"w{number}_" * (len(witnesses) > 1) + name: array for name, array in each.items()}
    if kind == "json":
        return f"{{\n{json_members(arrays)}\n}}\n".encode()
    if kind == "mat":
        return mat_file(arrays)
    file = BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()
