"""Positive semidefiniteness, against the signs of the characteristic polynomial."""

import random

import checker_reference as ref
import pytest
from flint import fmpq, fmpq_mat

from certbell.checker import psd


def by_characteristic_polynomial(matrix):
    """The roots of det(x + M) are real, so none is positive exactly when no coefficient is negative."""
    rows = [[z.real for z in row] + [-z.imag for z in row] for row in matrix]
    rows += [[z.imag for z in row] + [z.real for z in row] for row in matrix]
    return all(coefficient >= 0 for coefficient in (-fmpq_mat(rows)).charpoly().coeffs())


def hard_matrix(rng):
    """Often singular, sparse or real, and on either side of the boundary by very little."""
    size = rng.randint(1, 6)
    factor = ref.random_matrix(rng, size, rng.randint(1, size + 1))
    for entry in factor.flat:
        entry.real, entry.imag = entry.real * (rng.random() < 0.6), entry.imag * (size % 2) * (rng.random() < 0.4)
    matrix, nudge = factor @ ref.adjoint(factor), fmpq(rng.choice((-1, 0, 1)), 10 ** rng.choice((0, 2, 19, 50)))
    i, j = rng.randrange(size), rng.randrange(size)
    matrix[i, j] += nudge
    matrix[j, i] += nudge
    return matrix


FALSE_HINTS = {
    "own hint": psd.guess_factor,
    "no hint": lambda rows: None,
    "zero hint": lambda rows: [[0] * len(rows) for _ in rows],
    "hint for another matrix": lambda rows, guess=psd.guess_factor: guess([list(map(abs, row)) for row in rows]),
    "huge hint": lambda rows: [[10**70] * len(rows) for _ in rows],
}


@pytest.mark.parametrize("hint", FALSE_HINTS)
def test_decision_is_exact_whatever_the_hint(hint, monkeypatch):
    monkeypatch.setattr(psd, "guess_factor", FALSE_HINTS[hint])
    rng = random.Random(hint)
    matrices = [hard_matrix(rng) for _ in range(150)]
    expected = list(map(by_characteristic_polynomial, matrices))
    assert [psd.is_psd(ref.entries(matrix)) for matrix in matrices] == expected
    assert 20 < sum(expected) < 130


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[0]], True),
        ([[-1]], False),
        ([[0, 1], [1, 0]], False),
        ([[1, 1], [1, 0]], False),
        ([[1, 1], [0, 1]], False),
        ([[1, 1, 1], [1, 1, 1], [1, 1, 1]], True),
        ([[5, 2, 1], [2, 1, 1], [1, 1, 1]], False),  # the second pivot is zero, and its row is not
        ([[1, 0, 0], [0, 1, 0], [0, 0, -1]], False),
        ([[ref.Complex(fmpq(1), fmpq(1))]], False),
        ([[2, ref.Complex(fmpq(0), fmpq(1))], [ref.Complex(fmpq(0), fmpq(1)), 2]], False),
    ],
)
def test_traps(rows, expected):
    assert psd.is_psd(ref.entries(ref.array(rows))) is expected


@pytest.mark.parametrize("floor", [fmpq(1), fmpq(1, 10**12)])
def test_a_definite_matrix_needs_no_elimination(floor, monkeypatch):
    monkeypatch.setattr(psd, "eliminates", lambda rows: False)
    assert psd.is_psd(ref.entries(ref.random_density(random.Random(1), 12) + ref.eye(12) * floor))


def test_the_guess_never_divides_by_a_zero_pivot():
    hints = [psd.guess_factor([[corner, 1], [1, 100]]) for corner in range(100)]
    assert {hint is None for hint in hints} == {True, False}
    assert all(hint[0][0] > 0 for hint in hints if hint)


def test_dominance_is_exact():
    none = [[0, 0], [0, 0]]
    assert psd.leaves_dominant_remainder([[3, -3], [-3, 3]], none)
    assert not psd.leaves_dominant_remainder([[3, -3], [-3, 2]], none)
    assert not psd.leaves_dominant_remainder([[1, 0], [0, 1]], [[1, 0], [1, 1]])


@pytest.mark.parametrize("position", [(0, 1), (1, 0)])
def test_an_entry_without_its_mirror_image_is_not_lost_between_blocks(position):
    one = (fmpq(1), fmpq(0))
    assert not psd.is_psd({(0, 0): one, (1, 1): one, position: one})


def test_an_imaginary_part_counts_when_other_rows_have_none():
    """The corner [[1, 2i], [-2i, 1]] has the eigenvalue -1."""
    one, small = (fmpq(1), fmpq(0)), (fmpq(1, 9), fmpq(0))
    entries = {(0, 0): one, (1, 1): one, (2, 2): one, (1, 2): small, (2, 1): small}
    assert psd.is_psd(entries)
    assert not psd.is_psd(entries | {(0, 1): (fmpq(0), fmpq(2)), (1, 0): (fmpq(0), fmpq(-2))})
