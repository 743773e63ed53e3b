"""The archive's bounds for all POVMs, and for all states of two qubits, against the known values."""

from fractions import Fraction
from pathlib import Path

import pytest

import certbell

ARCHIVE = Path(__file__).resolve().parents[2] / "certificates"


def checked(name):
    return certbell.verify(ARCHIVE / f"{name}.json")


@pytest.mark.slow
def test_cglmp_for_all_povms():
    result = checked("povms/qutrits-CGLMP")
    ((low, high),) = result.gaps
    assert low <= (6 * 3**0.5 - 9) / 2 <= high <= low + Fraction(1, 10**4)
    assert not any(theorem.projective for theorem in result.theorems)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("povms/kriebel-bell-state", 20 * 2**0.5 + 0.64),
        ("fixed-dimensions/I3322", 0.25),
        ("fixed-dimensions/vertesi-brunner", 0.5**0.5 - 0.5),
    ],
)
def test_the_bounds_enclose_the_known_value(name, truth):
    result = checked(name)
    assert result.lower <= truth <= result.upper < result.lower + 1e-5


def test_some_values_certify_a_qutrit_or_a_povm():
    assert checked("fixed-dimensions/vertesi-brunner").upper < checked("fixed-dimensions/vertesi-brunner-qutrits").lower
    assert checked("fixed-dimensions/kriebel-projectors").upper < checked("fixed-dimensions/kriebel-povms").lower
