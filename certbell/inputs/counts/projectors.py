"""Exact projectors from the labels of polarisations and Pauli bases, and from kets."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, Matrix
from ...errors import InputError
from ...exact.number_syntax import shown
from ..files.table import Array

KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
PAULI_BASES = {"X": "DA", "Y": "RL", "Z": "HV"}
"""The projectors of the outcomes 0 and 1, which are the eigenvalues +1 and -1."""
ORTHOGONAL = {pair[k]: pair[1 - k] for pair in PAULI_BASES.values() for k in (0, 1)}
CIRCULAR = "took R to be (|H> + i|V>)/sqrt(2); the other convention conjugates the state, and changes no verdict"
PLACES = 12
"""Decimals kept of an effect that is not a simple fraction: far below any statistical error."""
_SIMPLE_DENOMINATOR = 64

_SPELLINGS = {
    **{letter: letter for letter in KETS},
    **{"P": "D", "M": "A", "+": "D", "-": "A", "0": "H", "1": "V", "+I": "R", "-I": "L", "I": "R"},
    **{axis + sign: pair[k % 2] for axis, pair in PAULI_BASES.items() for k, sign in enumerate("+-01")},
    **{sign + axis: pair[k] for axis, pair in PAULI_BASES.items() for k, sign in enumerate("+-")},
}
_ALPHABETS = tuple(map(re.compile, ("[XYZ][-+01]", "[-+][XYZ]", "[HVDARLPM]|[-+]I|[-+01]")))
_DECORATION = re.compile(r"""[|⟨⟩<>()\[\]"'⊗*,;:_\s]""")


def projector_letters(label: str) -> str | None:
    """One of H, V, D, A, R, L for each party, from a label such as HV, |h,d>, X+Z- or 0+. None if it is no such."""
    bare = _DECORATION.sub("", label[:80]).upper()
    if re.fullmatch("[HVDARL](?:[-/][HVDARL])+", bare):
        bare = bare[::2]
    for alphabet in _ALPHABETS:
        if (parts := alphabet.findall(bare)) and "".join(parts) == bare:
            return "".join(_SPELLINGS[part] for part in parts)
    return None


def is_projector(label: str) -> bool:
    """Whether it names projectors in a way that no number does."""
    return bool(re.search("[A-Za-z]|^[01]*[-+]+[01]*[-+]$|^[01]+[-+]$", label)) and projector_letters(label) is not None


def party_labels(labels: Sequence[str]) -> list[str]:
    """A label for each party, from one that is for all: XZ, X-Z, (0, 1), +- or +1-1."""
    if len(labels) != 1:
        return list(labels)
    label = labels[0].strip("|⟨⟩<>()[] ")
    parts = [part.strip("'\"") for part in re.split(r"[\s,;⊗*]+|(?<=[A-Za-z])[-_](?=[A-Z])", label) if part]
    if len(parts) > 1:
        return parts
    for spelling in (r"[-+]1", r"[A-Za-z][0-9]", r"[A-Za-z]'*"):
        if re.fullmatch(f"(?:{spelling})+", label):
            return re.findall(spelling, label)
    return list(label)


def local_basis(label: str) -> str | None:
    """The letters of the two projectors, in the order of their outcomes, from X, sigma_x, DA, D/A or D."""
    bare = re.sub(r"^(?:\\?SIGMA|Σ|S|PAULI)[_ ]?(?=[XYZ])|/", "", label.upper())
    if bare in PAULI_BASES:
        return PAULI_BASES[bare]
    if bare[:1] in ORTHOGONAL and bare in (bare[0], bare[0] + ORTHOGONAL[bare[0]]):
        return bare[0] + ORTHOGONAL[bare[0]]
    return None


@cache
def named_projector(letter: str) -> Matrix:
    """For one of H, V, D, A, R, L."""
    return projector(np.array(KETS[letter], dtype=complex), letter)


def projector(ket: Array, name: str) -> Matrix:
    """Onto a ket of floats, which need not be normalised. It is exact if the amplitudes are in simple ratios.

    Otherwise the ket is rounded, in such a way that orthogonal kets of a qubit stay orthogonal and of one length.
    """
    largest = ket[np.abs(ket).argmax()]
    if not 1e-100 < abs(largest) < 1e100:
        raise InputError(f"the ket of {shown(name)} is zero, or far from normalised")
    ratios = [simple_fraction(part) for x in ket / largest for part in (x.real, x.imag)]
    parts = [ratio for ratio in ratios if ratio is not None]
    is_simple = len(parts) == len(ratios)
    if not is_simple:
        parts = [rounded(part) for x in ket / np.linalg.norm(ket) for part in (x.real, x.imag)]
    column = Matrix.from_entries({(k, 0): (parts[2 * k], parts[2 * k + 1]) for k in range(len(ket))}, len(ket), 1)
    return (column @ column.adjoint()).scaled(ONE / sum(x * x for x in parts) if is_simple else ONE)


def simple_fraction(x: float) -> fmpq | None:
    """The fraction with a small denominator that a float stands for, if there is one."""
    near = Fraction(float(x)).limit_denominator(_SIMPLE_DENOMINATOR)
    return fmpq(near.numerator, near.denominator) if abs(near - x) < 10.0**-PLACES else None


def rounded(x: float) -> fmpq:
    """To `PLACES` decimals."""
    return fmpq(round(float(x) * 10**PLACES), 10**PLACES)
