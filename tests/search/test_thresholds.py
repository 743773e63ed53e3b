from fractions import Fraction

import pytest
from search_kit import COLLINS_GISIN_THRESHOLD

import certbell

PHI_PLUS = {"dims": [2, 2], "ket": ["sqrt(1/2)", 0, 0, "sqrt(1/2)"]}


def layout(result):
    return [(finding.verdict, *finding.interval) for finding in result.theorems]


def test_collins_gisin_family():
    (first, start, low), (second, high, end) = layout(certbell.threshold("collins-gisin", "I3322"))
    assert (first, start, second, end) == ("no-violation", 0, "violation", 1)
    assert low < COLLINS_GISIN_THRESHOLD < high <= low + Fraction(1, 10**6)


def test_a_weak_method_leaves_a_gap_and_says_so():
    result = certbell.threshold("collins-gisin", "I3322", method="fixed-trace")
    ((low, high),) = result.gaps
    assert (float(low), float(high)) == pytest.approx((0.83625, 0.83782), abs=1e-5)
    assert any('method="auto"' in notice for notice in result.notices)


@pytest.mark.parametrize("method", ["auto", "horodecki", "semianalytic", "fixed-trace"])
def test_a_state_is_mixed_with_white_noise(method):
    ((low, high),) = certbell.threshold("singlet", "CHSH", tol="1e-4", method=method).gaps
    assert low**2 < Fraction(1, 2) < high**2
    assert high - low <= Fraction(1, 10**4)


def test_violation_at_both_ends():
    # From one Bell state to another, the correlations are 1 and |2p - 1| twice: only p = 1/2 fails to violate.
    # With visibility 4/5, violation needs 1 + (2p - 1)^2 > 25/16, which is |p - 1/2| > 3/8.
    start = {
        "dims": [2, 2],
        "matrix": [["9/20", 0, 0, "2/5"], [0, "1/20", 0, 0], [0, 0, "1/20", 0], ["2/5", 0, 0, "9/20"]],
    }
    result = certbell.threshold("singlet:visibility=4/5", "CHSH", start=start, tol="1e-5")
    assert [verdict for verdict, _, _ in layout(result)] == ["violation", "no-violation", "violation"]
    for (low, high), edge in zip(result.gaps, (Fraction(1, 8), Fraction(7, 8)), strict=True):
        assert low <= edge <= high <= low + Fraction(1, 10**5)


def test_violation_at_neither_end():
    assert layout(certbell.threshold("werner:d=2,p=0.7", "CHSH")) == [("no-violation", 0, 1)]


def test_violation_everywhere():
    result = certbell.threshold("singlet", "CHSH", start={"dims": [2, 2], "ket": [0, "3/5", "-4i/5", 0]})
    assert {finding.verdict for finding in result.theorems} == {"violation"}
    assert result.gaps == []


def test_violation_everywhere_but_at_one_point():
    result = certbell.threshold("singlet", "CHSH", start=PHI_PLUS, tol="1e-3")
    assert all(high - low <= Fraction(1, 1000) for low, high in result.gaps)
    assert all((verdict == "violation") != (low <= Fraction(1, 2) <= high) for verdict, low, high in layout(result))


def test_a_radius_widens_the_gap():
    ((low, high),) = certbell.threshold("singlet", "CHSH", radius="0.001", tol="1e-5").gaps
    # The value is 2 sqrt(2) p. A radius r raises it by at most 4 r, and lowers a witness's by at most 2 sqrt(2) r.
    assert (float(low), float(high)) == pytest.approx((1.996 / 8**0.5, 2 / 8**0.5 + 0.001), abs=2e-5)


def test_a_violation_that_starts_at_a_tangent_is_followed():
    # S = 2 sqrt(1 + p^2), so every p > 0 violates, though only by p^2.
    result = certbell.threshold("phi-plus", "CHSH", start="0.5|00><00|+0.5|11><11|")
    ((low, high),) = result.gaps
    assert low == 0 < high <= Fraction(1, 10**6)
