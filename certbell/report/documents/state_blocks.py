"""A state written out from its numbers: as a table, as a matrix in LaTeX, or as a ket."""

from collections.abc import Callable
from itertools import product
from math import lcm, sqrt
from typing import Any

from flint import fmpq, fmpq_mat

from ...checker.matrix import ZERO, digits
from ...checker.state import State
from ...exact.decimals import exact, fraction
from ..wording.markup import Markup, Table, fits_page
from ..wording.numerals import shortest
from ..wording.phrases import listed, systems
from .latex import Latex, matrix_fits

LARGEST_STATE = 9
"""Rows of a matrix that still fits a page."""
LARGEST_FACTOR = 10_000
"""A common denominator under this makes a matrix of whole numbers that is shorter than its fractions."""
MOST_AMPLITUDES, KET_PLACES = 16, 6
ATTAINING = "The state of the lower bound"


def _parts(state: State, numeral: Callable[[fmpq], str]) -> list[Table]:
    """The real part, and the imaginary part if there is one."""
    indices = range(state.size)
    parts = (0, 1) if any(imag for _, imag in state.entries.values()) else (0,)
    values = [[[state.entries.get((i, j), (ZERO, ZERO))[part] for j in indices] for i in indices] for part in parts]
    return [[[numeral(value) if value else "0" for value in row] for row in part] for part in values]


def _to_places(places: int) -> Callable[[fmpq], str]:
    return lambda value: f"{float(fraction(value)):z.{places}f}"


def _with_basis(state: State, numeral: Callable[[fmpq], str]) -> list[Table]:
    basis = ["".join(map(str, digits)) for digits in product(*map(range, state.dims))]
    return [
        [["", *(f"|{name}⟩" for name in basis)], *([f"⟨{name}|", *row] for name, row in zip(basis, part, strict=True))]
        for part in _parts(state, numeral)
    ]


def state_blocks(state: State, title: str, markup: Markup) -> list[str]:
    """Its density matrix as tables: exactly if that fits, else rounded, or not at all."""
    opening = f"{title} ({systems(state.dims)})"
    if state.size > LARGEST_STATE:
        return [markup.paragraph(f"{opening} is given exactly in the certificate.")]
    tables, precision = _with_basis(state, shortest), "exactly"
    if not all(map(fits_page, tables)):
        places = 6 if state.size <= 6 else 4
        tables = _with_basis(state, _to_places(places))
        precision = f"rounded to {places} places from the exact numbers of the certificate"
    shape = "has these real and imaginary parts" if len(tables) == 2 else "has this matrix"
    return [markup.paragraph(f"{opening} {shape}, {precision}:"), *map(markup.table, tables)]


def latex_matrix(state: State, symbol: str, latex: Latex) -> list[str]:
    """Exactly if that fits the column, as whole numbers if that is shorter; else rounded, or not at all."""
    if state.size > LARGEST_STATE:
        return []
    factor = lcm(*(int(part.q) for value in state.entries.values() for part in value))
    forms = [(f"{symbol} =", _parts(state, shortest))]
    if 1 < factor < LARGEST_FACTOR and any("/" in cell for part in forms[0][1] for row in part for cell in row):
        forms.insert(0, (f"{factor} {symbol} =", _parts(state, lambda value: str(value * factor))))
    forms += [(f"{symbol} ≈", _parts(state, _to_places(places))) for places in (4, 3)]
    return [latex.matrix(left, parts) for left, parts in forms if all(map(matrix_fits, parts))][:1]


def _amplitudes(state: State) -> dict[tuple[int, ...], complex] | None:
    """By the parties' levels, those that show when rounded, with the first one positive. None unless it is one ket."""
    if len(state.kets) != 1 or state.noise or state.sparse:
        return None
    ((weight, ket),) = state.kets
    entries = sorted(ket.entries().items())
    # Scaled while exact: a stored ket may be far too long or short for a float.
    largest = max(abs(part) for _, value in entries for part in value)
    length = sqrt(float(weight * largest**2))
    every = {at: length * complex(float(real / largest), float(imag / largest)) for (_, at), (real, imag) in entries}
    shown = {at: z for at, z in every.items() if round(abs(z), KET_PLACES)}
    first = next(iter(shown.values()))
    return {tuple(digits(at, state.dims)): z * abs(first) / first for at, z in shown.items()}


def _term(levels: tuple[int, ...], amplitude: complex) -> str:
    ket = f"|{(',' * (max(levels) > 9)).join(map(str, levels))}⟩"
    real, imag = (f"{'-' if x < 0 else '+'} {abs(x):.{KET_PLACES}f}" for x in (amplitude.real, amplitude.imag))
    if not round(amplitude.imag, KET_PLACES):
        return f"{real} {ket}"
    return f"+ ({amplitude.real:z.{KET_PLACES}f} {imag} i) {ket}"


def _schmidt_coefficients(amplitudes: dict[tuple[int, ...], complex]) -> list[float]:
    """The singular values of a two-party ket, largest first, without numpy. As a real matrix it has each twice."""
    rows, columns = (sorted({levels[party] for levels in amplitudes}) for party in (0, 1))
    parts = [[amplitudes.get((a, b), 0j) for b in columns] for a in rows]
    real = fmpq_mat(
        [[exact(x) for z in row for x in ((z * turn).real, (z * turn).imag)] for row in parts for turn in (1, 1j)]
    )
    squares: Any = (real * real.transpose()).charpoly().complex_roots()  # its stub omits the multiplicities
    values = sorted((sqrt(abs(float(root.real))) for root, times in squares for _ in range(times // 2)), reverse=True)
    return [value for value in values if round(value, KET_PLACES)]


def ket_blocks(state: State, title: str, markup: Markup) -> list[str]:
    """A pure state with few amplitudes as a ket. Nothing for any other."""
    amplitudes = _amplitudes(state)
    if amplitudes is None or len(amplitudes) > MOST_AMPLITUDES:
        return []
    is_schmidt = len(state.dims) == 2 and all(
        a == b and round(z.real, KET_PLACES) > 0 and not round(z.imag, KET_PLACES) for (a, b), z in amplitudes.items()
    )
    ket = " ".join(_term(*item) for item in amplitudes.items()).removeprefix("+ ")
    opening = f"{title} ({systems(state.dims)}) is{', in Schmidt form,' * is_schmidt}"
    after = ""
    if len(state.dims) == 2 and not is_schmidt:
        coefficients = [markup.math(f"{value:.{KET_PLACES}f}") for value in _schmidt_coefficients(amplitudes)]
        after = f"Its Schmidt coefficients are {listed(coefficients)}." * (len(coefficients) > 1)
    return [markup.displayed(opening, [f"|ψ⟩ ≈ {ket}."], after)]
