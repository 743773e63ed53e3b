"""What the tests of the readers share."""

import zipfile
from pathlib import Path

import mpmath
import numpy as np
import openpyxl

from certbell.inputs.states.load_states import StateOptions, load_state

FIXTURES = Path(__file__).parents[1] / "fixtures" / "states"


def load(source, **options):
    given = load_state(source, StateOptions(**{"parties": 2, **options}))
    given.state.require_valid()
    return given


def saved(folder, text, name="input.txt"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def edited(path, change, member="sheet1.xml"):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in members.items():
            new.writestr(name, change(data) if name.endswith(member) else data)
    return path


def as_array(state):
    result = np.eye(state.size, dtype=complex) * float(state.noise) / state.size
    for weight, ket in state.kets:
        vector = np.array(ket.real.entries(), dtype=float) + 1j * np.array(ket.imag.entries(), dtype=float)
        result += float(weight) * np.outer(vector, vector.conj())
    for at, (real, imag) in state.sparse.items():
        result[at] += complex(float(real), float(imag))
    return result


def is_close(given, expected):
    return np.allclose(as_array(given.state), expected, rtol=0, atol=1e-13)


def precise(value):
    return mpmath.mpf(int(value.p)) / int(value.q)


def covers(given, target):
    """Whether the distance reaches a matrix, or a ket's projector, when the trace norm is taken to 70 digits."""
    with mpmath.workdps(70):
        change = mpmath.matrix(target.tolist())
        change = change * change.H if change.cols == 1 else change
        for at, (real, imag) in given.state.entries.items():
            change[at] -= mpmath.mpc(precise(real), precise(imag))
        return sum(mpmath.svd(change, compute_uv=False)) <= precise(given.distance) + mpmath.mpf(10) ** -60


def random_ket(size, seed=0):
    ket = np.random.default_rng(seed).normal(size=(size, 2)) @ [1, 1j]
    return ket / np.linalg.norm(ket)


def random_matrix(size, rank, seed=0):
    factor = random_ket(size * rank, seed).reshape(size, rank)
    return factor @ factor.conj().T


def projector(ket):
    return np.outer(ket, np.conj(ket)) / np.vdot(ket, ket)
