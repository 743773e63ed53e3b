import json
from fractions import Fraction

import pytest
from flint import fmpq
from report_kit import CORPUS, certificate, checked, chsh, corpus, family, state, violation

from certbell import InputError, Rejected, Result, verify
from certbell.api.robustness import largest_radius

# CHSH moves by at most 4 for each unit of trace norm.


def test_a_witness_stops_short_of_the_radius_at_which_it_only_ties():
    assert checked(violation()).largest_radius == Fraction("0.05999")  # (2.24 - 2)/4 = 0.06


def test_an_upper_bound_reaches_the_radius_at_which_it_ties():
    theorem = chsh(state("isotropic:d=2,p=0.6", "1/100"), upper="2", criterion="17/10")
    assert checked(theorem).largest_radius == Fraction("0.075")  # (2 - 1.7)/4


def test_each_theorem_of_a_family_has_its_own():
    data = certificate(*family())
    assert [largest_radius(data, index) for index in (0, 1)] == [0, fmpq(2499, 100_000)]
    assert verify(data, state="isotropic:d=2,p=0.5").largest_radius == 0
    assert "Lower bound" in verify(data, state="isotropic:d=2,p=0.9").report()
    with pytest.raises(InputError, match="from 0 to 1"):
        largest_radius(data, 2)


def test_none_without_a_verdict_or_a_state():
    assert checked(chsh(state("singlet"), upper="3")).largest_radius is None
    assert corpus("npa").largest_radius is None


def test_a_false_certificate_has_none():
    with pytest.raises(Rejected, match="does not reach"):
        largest_radius(certificate(chsh(state("isotropic:d=2,p=0.8"), "9/4")), 0)


NON_VIOLATIONS = [
    pytest.param(theorem, id=f"{path.stem}-{index}")
    for path in CORPUS
    for index, theorem in enumerate(json.loads(path.read_bytes())["theorems"])
    if Result(certificate(theorem)).verdict == "no-violation" and "radius" in theorem["claim"]["states"]
]


@pytest.mark.parametrize("theorem", NON_VIOLATIONS)
def test_the_checker_accepts_that_radius_and_no_more(theorem):
    def at(radius):
        claim = {**theorem["claim"], "states": {**theorem["claim"]["states"], "radius": str(radius)}}
        if "grounds" in theorem["proof"]:
            return checked({**theorem, "claim": claim})
        return checked({"claim": {**claim, "lower": None}, "proof": {"upper": theorem["proof"]["upper"]}})

    radius = checked(theorem).largest_radius
    assert at(radius).verdict == "no-violation"
    if radius < 2:
        with pytest.raises(Rejected):
            at(radius * Fraction("1.001") + Fraction(1, 10**30))
