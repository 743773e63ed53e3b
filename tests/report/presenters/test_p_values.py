from decimal import Decimal

import pytest
from flint import fmpq
from report_kit import HOSTILE, bell_game, checked

from certbell import InputError
from certbell.report.wording.numerals import power_of_ten_above


def test_a_game_names_its_wins_its_assumptions_and_an_unproved_estimate():
    theorem, estimate = str(checked(bell_game())).splitlines()
    assert theorem.startswith("Violation of Bell locality by the stored Bell test (245 trials;")
    assert "196 wins in the game CHSH (local models win with a chance of at most 0.75), and so p ≤ 0.0391" in theorem
    assert "fixed beforehand" in theorem
    assert "identically distributed" not in theorem
    # The error is sqrt(0.8 * 0.2 / 245).
    assert estimate.startswith("Not proved: the usual estimate of the chance to win is 0.800 ± 0.026")


@pytest.mark.parametrize("label", ["CH2", "I3322", "tilted-CHSH:alpha=1/2", HOSTILE])
def test_a_false_name_of_a_game_is_unchecked(label):
    result = checked(bell_game(label))
    assert "in the stored game (local models win with a chance of at most 0.75; unchecked label" in str(result)
    assert "in the stored game (local models win with a chance of at most $0.75$)" in result.report("latex")


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_counts_that_may_signal_are_no_evidence(form):
    words = " ".join(checked(bell_game(signals=True)).report(form).split())
    assert "not shown to be free of signalling, so this is no evidence of nonlocality" in words
    assert "Violation" not in words


def test_a_p_value_that_is_too_large_is_undecided():
    theorem = bell_game()
    theorem["claim"]["confidence"] = "99/100"
    assert str(checked(theorem)).startswith("Undecided for")
    assert "That does not reach 0.01." in str(checked(theorem))


@pytest.mark.parametrize(
    ("exponent", "numeral"),
    [("0", "1"), ("-2", "0.01"), ("-1/2", "0.317"), ("-201/2", "3.17e-101"), (f"-1/{10**30}", "1")],
)
def test_a_p_value_is_rounded_up(exponent, numeral):
    assert power_of_ten_above(fmpq(exponent)) == numeral
    assert Decimal(numeral) >= 10 ** (Decimal(int(fmpq(exponent).p)) / int(fmpq(exponent).q))


def test_a_p_value_may_be_far_too_small_for_a_float():
    assert power_of_ten_above(fmpq(-(10**13))) == f"1e-{10**13}"


def test_the_report_has_the_counts_and_the_picture_both_numbers():
    result = checked(bell_game())
    assert "A2 B2 6 25 24 7 0.25" in " ".join(result.report().split())
    estimate, p_value = result.plot().axes
    assert {round(float(line.get_xdata()[0]), 3) for line in estimate.lines} >= {0.75, 0.8}
    assert {round(float(line.get_xdata()[0]), 3) for line in p_value.lines} == {-1.301, -1.408}


def test_there_is_no_state_or_measurement_to_export(tmp_path):
    result = checked(bell_game())
    for save in (result.save_state, result.save_measurements, result.save_probabilities):
        with pytest.raises(InputError, match="p-values"):
            save(tmp_path / "file.json")
