import re
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import fmpq
from report_kit import HOSTILE, certificate, checked, chsh, corpus, family, segment, state, violation, window

from certbell import catalog

TINY = Fraction(1, 3 * 10**25)


def test_violation():
    expected = "Violation of CHSH by the state isotropic:d=2,p=0.8: S ≥ 2.24 > 2, the local bound."
    assert str(checked(violation())) == expected


def test_no_violation_names_its_radius_and_its_measurements():
    theorem = chsh(state("isotropic:d=2,p=0.6", "1/100"), upper="2", criterion="17/10", measurements="projective")
    assert str(checked(theorem)) == (
        "No violation of CHSH by any state within trace-norm distance 0.01 of the state isotropic:d=2,p=0.6, "
        "with any projective measurements: S ≤ 2, the local bound."
    )


def test_undecided_gives_the_bounds_reached():
    assert str(checked(chsh(state("isotropic:d=2,p=0.71"), "497/250", "201/100"))) == (
        "Undecided for CHSH and the state isotropic:d=2,p=0.71: 1.988 ≤ S ≤ 2.01; the local bound is 2."
    )


def test_any_state_has_the_right_quantifiers():
    assert str(corpus("npa")).endswith("by some state: S ≥ 10 > 8, the local bound, and S ≤ 10 for every state.")


def test_a_tiny_margin_shows():
    least = re.search(r"S ≥ (\S+) > 2", str(checked(chsh(state("isotropic:d=2,p=0.8"), str(2 + TINY)))))[1]
    most = re.search(r"S ≤ (\S+);", str(checked(chsh(state("isotropic:d=2,p=0.6"), upper=str(2 + TINY)))))[1]
    assert 2 < Fraction(least) < 2 + TINY < Fraction(most)


def test_family():
    assert str(checked(*family())).splitlines() == [
        "For CHSH and the family isotropic:d=2:",
        "  No violation for 0 ≤ p ≤ 0.7, with any measurements: S ≤ 2, the local bound.",
        "  Violation for 0.75 ≤ p ≤ 1: S ≥ 2.1 > 2, the local bound.",
        "  Left open: 0.7 < p < 0.75.",
    ]


def test_intervals_round_inward_and_what_is_open_outward():
    low, high = Fraction(3, 4) + TINY, Fraction(9, 10) - TINY
    text = str(checked(chsh(segment(str(low), str(high)), lower="21/10")))
    assert "Violation for 0.750000000001 ≤ p ≤ 0.899999999999:" in text
    assert text.endswith("Left open: 0 ≤ p < 0.750000000001 and 0.899999999999 < p ≤ 1.")


def test_an_undecided_interval_stays_open():
    assert str(checked(chsh(segment("0", "1"), upper="3"))).endswith("Left open: 0 ≤ p ≤ 1.")


def test_different_families_are_not_merged():
    text = str(checked(family()[0], chsh(segment("0", "1/2", "singlet"), upper="2")))
    assert "by the family isotropic:d=2 for 0 ≤ p ≤ 0.7" in text
    assert "by the mixture of singlet (weight p) and white noise for 0 ≤ p ≤ 0.5" in text


def test_a_mixture_of_two_names_is_checked_at_both_ends():
    states = segment("3/4", "1")
    true, false = (f"ghz:n=2 from werner:d=2,p={p}" for p in (0, 0.1))
    assert "of ghz:n=2 (weight p) and werner:d=2,p=0:" in str(checked(chsh({**states, "label": true}, "21/10")))
    assert "unchecked label" in str(checked(chsh({**states, "label": false}, "21/10")))


@pytest.mark.parametrize(
    "label",
    ["isotropic:d=2,p=0.81", "isotropic:d=2", "any", "werner:d=128,p=0.5", "isotropic:d=2,p=1/0", "rho.npy", "CHSH"],
)
def test_a_state_name_with_other_numbers_is_unchecked(label):
    assert f'by the stored 2×2 state (unchecked label "{label}"):' in str(checked(violation(label=label)))


@pytest.mark.parametrize("label", ["CH", "I3322", "CGLMP:d=64", "tilted-CHSH:alpha=1/2", "Mermin:n=99"])
def test_an_inequality_name_with_other_numbers_is_unchecked(label):
    text = str(checked(chsh(state("isotropic:d=2,p=0.8"), "56/25", label=label)))
    assert f'the stored inequality (2 parties, 2 settings each, 2 outcomes; unchecked label "{label}")' in text


def test_a_tiny_file_cannot_have_a_large_state_built(monkeypatch):
    monkeypatch.setattr(catalog, "named_state", lambda *_, **__: pytest.fail("the state was built"))
    states = {"kind": "state", "label": "werner:d=128,p=1", "dims": [128, 128], "radius": "0", "state": {"noise": "1"}}
    inequality = {"outcomes": [[2], [2]], "coefficients": [["0", "0"], ["0", "0"]]}
    claim = {"states": states, "inequality": inequality, "measurements": "povm", "lower": None, "upper": "0"}
    theorem = {"claim": claim, "proof": {"upper": [{"rule": "no-signalling", "probabilities": []}]}}
    assert "the stored 128×128 state (unchecked label" in str(checked(theorem))


def test_an_irrational_state_is_named_only_as_far_as_the_radius_reaches():
    name = "pure:theta=pi/8"
    distance = catalog.named_state(name).distance

    def said(radius):
        return str(checked(chsh(state(name, str(radius)), lower="201/100")))

    assert "by a rational approximation" in said(0)
    assert "of a rational approximation" in said(distance / 2)
    assert f"by the state {name}:" in said(distance)
    assert f"within trace-norm distance 0.01 of the state {name}:" in said(distance + fmpq(1, 100))
    assert Fraction(re.search(r"distance (\S+) of the state", said(fmpq(1, 100)))[1]) < Fraction(1, 100)


def test_a_label_stays_inside_its_quotes_on_one_line():
    text = str(checked(violation(label=HOSTILE + "!" * 1000)))
    assert text.isprintable()
    assert re.sub(r'"(?:[^"\\]|\\.){1,60}"', "LABEL", text) == (
        "Violation of CHSH by the stored 2×2 state (unchecked label LABEL): S ≥ 2.24 > 2, the local bound."
    )


def test_wording_a_result_loads_no_numerical_library(tmp_path):
    path = tmp_path / "proof.json"
    path.write_bytes(certificate(violation(), *family()))
    script = "import sys; from certbell.cli.main import main; main(['verify', sys.argv[1]]); print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True).stdout.split()
    assert b"Violation" in output
    assert not {b"numpy", b"scipy", b"mpmath", b"matplotlib", b"certbell.search"} & set(output)


def test_local_models():
    assert str(corpus("povm-model")).endswith("2×2×2 state, with any measurements: there is a local model.")
    assert str(corpus("separable").theorems[0]) == (
        "No violation of any Bell inequality by the stored 3×3 state, with any measurements: "
        "the state is separable, so there is a local model."
    )


def test_a_projective_model_leaves_povms_open():
    result = checked(*window())
    assert str(result).splitlines() == [
        "For all Bell inequalities and every state within trace-norm distance 0.001 of the family werner:d=2:",
        "  No violation for 0 ≤ p ≤ 0.35, with any projective measurements: there is a local model.",
        "  Violation of CHSH for 0.75 ≤ p ≤ 1: S ≥ 2.09 > 2, the local bound.",
        "  Left open: 0.35 < p < 0.75.",
        "  Left open for all POVMs: 0 ≤ p < 0.75.",
    ]
    assert result.gaps == checked(*reversed(window())).gaps == [(Fraction("0.35"), Fraction("0.75"))]


def test_no_violation_of_one_inequality_closes_no_window():
    model, _ = window()
    one = chsh({**model["claim"]["states"], "interval": ["0", "1/2"]}, upper="2", criterion="3/2")
    assert checked(model, one).gaps == [(Fraction("0.35"), 1)]
    assert "For all Bell inequalities" not in str(checked(model, one))


def test_the_rounding_of_an_input_does_not_show_in_its_radius():
    theorem = chsh(state("isotropic:d=2,p=0.8", str(Fraction("0.03000000000000027"))), lower="21/10")
    assert "distance 0.03 of" in str(checked(theorem))


@pytest.mark.parametrize("label", ["rho.csv", None, "isotropic:d=2,p=0.8"])
def test_every_wording_says_when_the_input_is_not_covered(label):
    result = checked(violation(label=f"{label or ''} [input not covered: up to 3.1e-4 away]".strip()))
    for text in (str(result), result._repr_html_(), *map(result.report, ("text", "markdown", "latex"))):
        assert "does not cover the input" in " ".join(text.split())
        assert "0.00031" in text
        assert "[input" not in text
