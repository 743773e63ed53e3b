"""`bound` with conditions, against closed forms. Every result has been through the checker."""

from fractions import Fraction
from math import sqrt

import pytest

import certbell

HARDY = ["P(00|12) = 0", "P(00|21) = 0", "P(11|22) = 0"]
GUESS = "PAC(0,0|1,1) + PAC(1,1|1,1)"
GOLDEN = (5 * sqrt(5) - 11) / 2


def guessing(chsh):
    """Pironio et al., Nature 464, 1021 (2010)."""
    return (1 + sqrt(2 - chsh**2 / 4)) / 2


def bound(state, expression, given, **options):
    return certbell.bound(state, expression, given=given, **{"outcomes": "2", "jobs": 1, **options})


def assert_encloses(result, truth, width=1e-6):
    assert (result.verdict, result.local_bound) == ("bound", None)
    assert result.lower - 1e-12 <= truth <= result.upper + 1e-12
    assert result.upper - result.lower < width


@pytest.mark.parametrize(
    ("expression", "given", "truth"),
    [
        ("P(00|11)", HARDY, GOLDEN),
        ("1000 P(00|11) + 7", "P(00|12)/3 + 5 P(00|21) + P(11|22) <= 0", 1000 * GOLDEN + 7),
        ("P(000|111)", ["P(000|211) = 0", "P(000|121) = 0", "P(000|112) = 0", "P(111|222) = 0"], 1 / 8),
        (GUESS, "CHSH >= 2.5", guessing(2.5)),
        (GUESS, "CHSH = 2.7", guessing(2.7)),
        (GUESS, ["CHSH >= 1.5", "A1 <= 1e60"], 1),
        # Toner and Verstraete: the squares of two CHSH values that share a party add up to at most 8.
        ("A1 C1 + A1 C2 + A2 C1 - A2 C2", "CHSH >= 2.5", sqrt(8 - 2.5**2)),
        # Only the GHZ state reaches 4, and its outcomes are unbiased.
        ("PA(0|1)", "Mermin = 4", 1 / 2),
        # With one angle 0, the other three are 60 degrees each.
        ("CHSH", "A1 B1 = 1", 2.5),
    ],
)
def test_over_all_states(expression, given, truth):
    assert_encloses(bound("any", expression, given), truth, 1e-6 * max(truth, 1))


def test_hardys_ladder_has_more_zeros_than_dimensions():
    """Boschi, Branca, De Martini and Hardy: the chance is ((a b^5 - b a^5) / (a^5 + b^5))^2 on a|00> + b|11>."""
    zeros = [f"P({event}) = 0" for event in ("00|33", "01|12", "10|21", "01|23", "10|32")]
    ratios = (k / 10**5 for k in range(10**5))
    assert_encloses(bound("any", "P(00|11)", zeros), max(((r - r**5) / (1 + r**5)) ** 2 / (1 + r * r) for r in ratios))


def test_equations_that_need_a_mixture():
    """A fifth of the trials reach Tsirelson's bound with unbiased outcomes, and the rest are certain."""
    result = bound("any", "CHSH", [f"{one} = 0.8" for one in ("A1", "A2", "B1", "B2")])
    assert result.lower >= 2 + (sqrt(8) - 2) / 5 - 1e-8
    assert result.upper - result.lower < 1e-6


def test_an_equation_beside_vanishing_probabilities():
    result = bound("any", "P(00|11)", [*HARDY, "PA(0|1) = 0.3"])
    assert 0 < result.upper - result.lower < 1e-6
    assert result.upper < GOLDEN


@pytest.mark.parametrize("options", [{}, {"method": "lagrange"}])
def test_equations_on_a_given_state(options):
    """With one angle t, the other three are (pi - t)/3 each; cos t = -9/16 makes their cosine 3/4."""
    result = bound("singlet", "CHSH", ["A1 B1 = 9/16", "A1 = 0"], **options)
    assert result.lower - 1e-9 <= 9 / 16 + 3 * 3 / 4 <= result.upper < result.lower + 1e-5


@pytest.mark.slow
def test_hardy_on_a_given_state():
    """Hardy (1993): (a b (a - b) / (1 - a b))^2 on a|00> + b|11>."""
    assert_encloses(bound("0.8|00> + 0.6|11>", "P(00|11)", HARDY), (0.48 * 0.2 / 0.52) ** 2, 1e-4)


def test_a_radius_tightens_the_condition_for_a_witness_and_loosens_it_from_above():
    exact, wide = (bound("werner:d=2,p=0.9", "A1 B1", "CHSH >= 2.5", radius=radius) for radius in ("0", "0.001"))
    assert exact.lower - 0.02 < wide.lower < exact.lower < exact.upper < wide.upper < exact.upper + 0.02
    assert exact.upper - exact.lower < 1e-6


def test_fixed_dimensions_and_projectors():
    assert_encloses(bound("any:dims=2x2", "PA(0|1)", "CHSH >= 2.5", projective=True), guessing(2.5))


@pytest.mark.parametrize(
    ("expression", "given", "truth"), [("P(00|11)", HARDY, Fraction(1, 2)), (GUESS, "CHSH >= 3", Fraction(3, 4))]
)
def test_no_signalling_alone(expression, given, truth):
    search = bound("any", expression, given, method="no-signalling", side="upper")
    assert search.upper == truth


@pytest.mark.parametrize(
    ("state", "given", "failing", "upper"),
    [
        ("any", ["CHSH >= 3"], "CHSH >= 3 is out of reach", sqrt(8)),
        ("any", ["CHSH <= -1e50"], "is out of reach", sqrt(8)),
        ("any", [*HARDY, "P(00|11) = 0.1"], "P(00|11) >= 0.1 fails whenever P(00|12) = 0 and", GOLDEN),
        ("any", ["A1 B1 = 1", "A1 B2 = 1", "A2 B1 = 1", "A2 B2 = -1"], "A2 B2 <= -1 fails whenever", -1),
        ("werner:d=2,p=0.9", ["CHSH >= 2.7"], "CHSH >= 2.7 is out of reach", 0.9 * sqrt(8)),
    ],
)
def test_conditions_that_nothing_meets(state, given, failing, upper):
    result = bound(state, "A1", given)
    assert str(result).startswith("Nothing meets the conditions")
    assert failing in str(result)
    assert result.lower is None
    assert upper <= result.upper < upper + 1e-6
    assert not result._is_conclusive


def test_no_witness_meets_an_equation_within_a_radius():
    result = bound("singlet", "A1 B1", "CHSH = 2.7", radius="0.01", side="lower")
    assert (result.lower, result._is_conclusive) == (None, False)
    assert "give a range" in result.notices[-1]


def test_out_of_time_there_is_still_an_upper_bound():
    result = bound("any", GUESS, "CHSH >= 2.5", time_limit=1e-9)
    assert (result.lower, result.upper) == (None, 1)


def test_verify_keeps_the_theorem_only_under_the_same_conditions():
    result = bound("any", "P(00|11)", HARDY)
    reworded = ["0 = P(11|22)", "P(00|21) == 0", "-P(00|12) = 0"]
    assert certbell.verify(result, inequality="P(00|11)", given=reworded).upper == result.upper
    for given in (None, HARDY[:2], [*HARDY[:2], "P(11|22) <= 0"], [*HARDY, "A1 >= 0"]):
        with pytest.raises(certbell.Rejected, match="other conditions"):
            certbell.verify(result, inequality="P(00|11)", given=given, outcomes="2,2;2,2")
    with pytest.raises(certbell.Rejected, match="other conditions"):
        certbell.verify(certbell.bound("any", "CHSH", jobs=1), inequality="CHSH", given="A1 >= 0")


def test_channels_are_refused():
    with pytest.raises(certbell.InputError, match="cannot be combined with `efficiency`"):
        bound("singlet", "A1 B1", "CHSH >= 2.1", efficiency="0.9")
