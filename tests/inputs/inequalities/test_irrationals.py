"""Irrational coefficients. The expected decimals are those of 2/sqrt(3) and sqrt(2), to 16 digits."""

import pytest
from flint import fmpq
from input_helpers import saved

from certbell.errors import InputError
from certbell.inputs.inequalities.load_inequalities import load_inequality

CHSH = "A1 B1 + A1 B2 + A2 B1 - A2 B2"
TILTED = f"{CHSH} + 1154700538379252/1000000000000000 A1"


@pytest.mark.parametrize(
    "tilt",
    [
        "(2/sqrt(3))",
        "2/√3",
        r"\frac{2}{\sqrt{3}}",
        "2*3^(-1/2)",
        "2*3**-0.5",
        "2/np.sqrt(3)",
        "Sqrt[4/3]",
        "1/cos(π/6)",
    ],
)
def test_every_spelling_of_one_number_gives_one_decimal(tilt):
    given = load_inequality(f"{CHSH} + {tilt} A1 <= 2 + {tilt}")
    assert given.inequality == load_inequality(TILTED).inequality
    assert "1.154700538379252" in given.notices[0]
    assert "rounded" in given.label


def test_a_table_takes_them_too_and_its_label_says_so(tmp_path):
    given = load_inequality(saved(tmp_path, "0,0,0\n2/sqrt(3),1,1\n0,1,-1\n", "tilt.csv"), "fc")
    assert given.inequality == load_inequality(TILTED).inequality
    assert given.label == "tilt.csv, rounded to 16 digits"
    assert "1.154700538379252" in given.notices[0]


def test_multiples_of_one_number_keep_their_ties():
    root = fmpq(1414213562373095, 10**15)
    given = load_inequality("sqrt(2) A1 B1 + 7 sqrt(2) A2 B2 - sqrt(128) A1 B2 + B1/3")
    assert given.inequality == load_inequality(f"{root} (A1 B1 + 7 A2 B2 - 8 A1 B2) + B1/3").inequality


def test_roots_that_cancel_leave_exact_numbers_and_no_notice():
    given = load_inequality(f"(cos(1)^2 + sin(1)^2) ({CHSH}) / 3 + (sqrt(2) - 2/sqrt(2)) A1 <= 2/3")
    assert (given.inequality, given.notices, given.label) == (load_inequality(f"({CHSH})/3").inequality, (), None)


def test_a_stated_bound_is_still_checked():
    with pytest.raises(InputError, match=r"true local maximum is 3\.1547005"):
        load_inequality(f"{CHSH} + 2/sqrt(3) A1 <= 3.1547")
