"""The valid certificates about the confidence regions of counts. Logarithms are taken with `decimal`."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product
from math import floor, isqrt

from .build import CHSH, NOISE, PHI, QUBITS, ROTATED, ROTATED_WITNESS, case, qubit_measurement
from .build_locality import local, ppt
from .notation import Json, dense, diagonal, noisy_ket, step, theorem

CONFIDENCE = Fraction(19, 20)
PAULI_BASES = [*qubit_measurement(1, 0, 1), *qubit_measurement(0, 1, 1), *qubit_measurement(0, 1j, 1)]
"""The projectors of Z, X and Y."""
PAIRS = list(product((0, 1), repeat=2))
Commuting = Sequence[Sequence[tuple[int, Fraction, Sequence[Fraction]]]]
"""By group and cell: the count, w, and the effect's eigenvalues where (ZZ, XX) is (+, +), (+, -), (-, +) and (-, -)."""


def ln(x: Fraction) -> Fraction:
    """To about 60 digits."""
    with localcontext(prec=60):
        return Fraction((Decimal(x.numerator) / x.denominator).ln())


def threshold(m: int, confidence: Fraction = CONFIDENCE) -> Fraction:
    """The root of t = m + m ln(t/m) - ln(1 - confidence), by Newton's method, to about 50 digits."""
    t = 2 * m - 2 * ln(1 - confidence)
    for _ in range(25):
        t = (t - (t - m - m * ln(t / m) + ln(1 - confidence)) / (1 - m / t)).limit_denominator(10**50)
    return t


def region(factors: Json, groups: Json) -> Json:
    """The `states` of a claim about two qubits."""
    return {"kind": "counts", "dims": list(QUBITS), "confidence": str(CONFIDENCE), "factors": factors, "groups": groups}


def basis(first: int, second: int, counts: Sequence[int]) -> Json:
    """The group of two of the axes Z, X and Y."""
    return [[n, "1", 2 * first + a, 2 * second + b] for n, (a, b) in zip(counts, PAIRS, strict=True)]


def least_value(groups: Commuting, multiplier: Fraction) -> Fraction:
    """The least eigenvalue of 5 (ZZ + XX) less the multiple of the half-space."""
    cells = [(n, Fraction(n, sum(cell[0] for cell in group)), w, e) for group in groups for n, w, e in group]
    level = sum(n * (1 + ln(f * w)) for n, f, w, _ in cells if n) - threshold(len(cells) - len(groups))
    return min(
        bell - multiplier * (sum(n * w * e[k] for n, _, w, e in cells) - level * sum(e[k] for _, _, e in groups[0]))
        for k, bell in enumerate((10, 0, 0, -10))
    )


def violation(states: Json, groups: Commuting, weights: Sequence[Fraction], multiplier: Fraction) -> Json:
    """Of `ROTATED`, whose witness has the Bell operator 5 (ZZ + XX). The least value is rounded down to 1/1000."""
    least = Fraction(floor(1000 * least_value(groups, multiplier)), 1000)
    half_space = {"weights": dense([weights]), "multiplier": str(multiplier), "least": str(least)}
    written = theorem(states, ROTATED, (least, ROTATED_WITNESS | {"half-space": half_space}))
    return written | {"proof": {"inside": noisy_ket(PHI, "9/10"), **written["proof"]}}


AGREEING, DIFFERING = Fraction(100, 47), Fraction(100, 3)
TWO_BASES: Commuting = [
    2 * [(4750, AGREEING, [Fraction(x, 2) for x in even]), (250, DIFFERING, [Fraction(1 - x, 2) for x in even])]
    for even in ([1, 1, 0, 0], [1, 0, 1, 0])
]
"""Two cells of one parity have the same count and w, so each may stand for half of their sum."""


@case(8, "violation", version=3)
def counts_in_two_bases() -> list[Json]:
    """Only ZZ and XX were measured, and each correlator is 9/10. The w are 1/p for correlators of 22/25."""
    states = region([PAULI_BASES[:4]] * 2, [basis(axis, axis, [4750, 250, 250, 4750]) for axis in (0, 1)])
    weights = [AGREEING, DIFFERING, DIFFERING, AGREEING] * 2
    return [violation(states, TWO_BASES, weights, Fraction(141, 25_000))]


@case(8, "violation", version=3)
def counts_in_one_group() -> list[Json]:
    """Effects on the whole space: the two parities of ZZ, the even one exposed for twice as long, and those of XX. So
    their sum is no multiple of the identity. A fifth effect, the singlet's projector over 1000, was never seen."""
    flips = [[[(i == j) + sign * (i + j == 3) for j in range(4)] for i in range(4)] for sign in (1, -1)]
    singlet = [[a * b for a in (0, 1, -1, 0)] for b in (0, 1, -1, 0)]
    factors = [dense(diagonal(1, 0, 0, 1)), dense(diagonal(0, 1, 1, 0)), *(dense(rows, 2) for rows in flips)]
    counts, exposures = [19_000, 500, 9500, 500, 0], ["2", "1", "1", "1", "1/1000"]
    cells = [[n, exposure, k] for k, (n, exposure) in enumerate(zip(counts, exposures, strict=True))]
    weights = [Fraction(w) for w in ("1.56078", "51.354", "3.12265", "51.065", "1")]
    spectra: Json = [[2, 2, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 0, Fraction(1, 1000)]]
    group = list(zip(counts, weights, spectra, strict=True))
    return [violation(region([[*factors, dense(singlet, 2)]], [cells]), [group], weights, Fraction(121, 50_000))]


def around_white_noise(written: Json) -> Json:
    """Nine bases of N = 10,000 pairs, with 2,500 in each cell. A change c of one correlator adds (cN)^2/8V to the
    ellipsoid and c^2/4 to the squared distance, so 2V/N^2 and sqrt(8Vt)/N are the least multiplier and radius."""
    variance = 2500 + 42 + isqrt(2500 * 42) + 1
    ball = {"centre": NOISE, "radius": "49/500", "multiplier": str(Fraction(2 * variance + 1, 10**8))}
    states = region([PAULI_BASES] * 2, [basis(a, b, [2500] * 4) for a, b in product(range(3), repeat=2)])
    proof = {"inside": NOISE, "ball": ball, **written["proof"]}
    return {"claim": written["claim"] | {"states": states}, "proof": proof}


@case(2, "no-violation", version=3)
def counts_in_a_ball() -> list[Json]:
    """Equal counts in nine bases of 10,000 pairs lie within 0.098 of white noise, and `noisy` bears that radius."""
    return [around_white_noise(theorem(None, CHSH, upper=(2, step("noisy"))))]


@case(None, "no-violation", version=3)
def counts_with_a_model() -> list[Json]:
    """The same ball, in which every state has a positive partial transpose."""
    return [around_white_noise(local(None, ppt("1/10")))]
