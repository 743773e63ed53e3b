"""`prove`, `bound`, `scan` and `verify` on the counts of tomography."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from counts_kit import ghz, in_bases, noisy, of_qutrits, random_state, sixteen_projectors
from flint import fmpq
from scipy.optimize import brentq

import certbell
from certbell.checker.errors import Rejected
from certbell.cli.main import main
from certbell.errors import InputError

ROOT_8 = 8**0.5
PLAN = re.compile(r"too few .* about ([\d.,]+) times as many \(([\d,]+) in all\) would show (.*?)\.")


def prove(given, *arguments, **options):
    return certbell.prove(given, *arguments, jobs=1, **options)


def saved(given, path):
    cells = (cell for group in given.groups for cell in group)
    path.write_text("basis,outcome,count\n" + "".join(f"{c.name.replace(' ', ',')},{float(c.count)}\n" for c in cells))
    return str(path)


def changed(given, name, count):
    groups = (tuple(replace(c, count=count) if c.name == name else c for c in group) for group in given.groups)
    return replace(given, groups=tuple(groups))


def plan(result):
    times, total, outcome = PLAN.search(" ".join(result.notices)).groups()
    return float(times.replace(",", "")), int(total.replace(",", "")), outcome


@pytest.mark.parametrize("trials", [1000, 100_000])
def test_the_proved_value_of_a_noisy_bell_state(trials):
    """With settings in the x-z plane, the worst state lowers XX and ZZ alike, and each is a binomial."""
    t = brentq(lambda t: 27 - t + 27 * np.log(t / 27) - np.log(0.05), 27, 100)
    agreeing = brentq(lambda p: 2 * trials * (0.9 * np.log(0.9 / p) + 0.1 * np.log(0.1 / (1 - p))) - t, 0.5, 0.9)
    result = certbell.bound(in_bases(ghz(2, 0.8), trials), "CHSH", jobs=1)
    assert float(result.lower) == pytest.approx((2 * agreeing - 1) * ROOT_8, abs=1e-5)
    assert 0.8 * ROOT_8 < result.upper < ROOT_8 + 1e-6
    assert result.theorems[0].confidence == Fraction(19, 20)


def test_a_higher_confidence_proves_less():
    given = in_bases(ghz(2, 0.9), 10_000)
    lowers = [prove(given, "CHSH", confidence=level).lower for level in ("0.5", "0.95", "0.999999")]
    assert 0.9 * ROOT_8 > lowers[0] > lowers[1] > lowers[2] > 2


def test_the_settings_are_chosen_for_the_region():
    """Here ZZ and XX are known far better than YY, and on the fit any two of the three would do."""
    trials = [10**6 if first == second != "Y" else 300 for first in "XYZ" for second in "XYZ"]
    for seed in range(3):
        assert prove(in_bases(ghz(2, 0.76), trials), "CHSH", seed=seed).lower > 0.76 * ROOT_8 - 0.02


def test_two_bases_can_prove_a_violation_and_cannot_rule_one_out():
    assert prove(in_bases(ghz(2, 0.8), 10_000, bases=["XX", "ZZ"]), "CHSH").verdict == "violation"
    result = prove(in_bases(ghz(2, 0.3), 10**6, bases=["XX", "ZZ"]), "CHSH")
    assert result.verdict == "undecided"
    assert "leave 9 of its 15 parameters open" in result.notices[-1]


@pytest.mark.parametrize("layout", [in_bases, sixteen_projectors])
@pytest.mark.parametrize(("visibility", "verdict"), [(0.9, "violation"), (0.25, "no-violation")])
@pytest.mark.parametrize("inequality", ["CHSH", "any"])
def test_verdicts(layout, visibility, verdict, inequality):
    result = prove(layout(ghz(2, visibility), 200_000, np.random.default_rng(0)), inequality)
    assert (result.verdict, result.theorems[0].confidence) == (verdict, Fraction(19, 20))


def test_three_qubits_and_two_qutrits():
    rng = np.random.default_rng(0)
    assert 2 < prove(in_bases(ghz(3, 0.8), 5000, rng), "Mermin").lower < 0.8 * 4
    given = of_qutrits(noisy(np.eye(3).ravel(), 0.9), 10_000, rng)
    assert 2 < prove(given, "CGLMP:d=3", projective=True).lower < 0.9 * 2.8730


@pytest.mark.slow
@pytest.mark.parametrize(("visibility", "verdict"), [(0.9, "violation"), (0.1, "no-violation")])
def test_four_qubits(visibility, verdict):
    result = prove(in_bases(ghz(4, visibility), 10**6, np.random.default_rng(0)), "Mermin")
    assert result.verdict == verdict
    assert len(result.certificate) < 100_000


def test_counts_behind_lossy_detectors():
    """For a Bell state in white noise, CHSH is v eta^2 sqrt 8 + 2 (1 - eta)^2."""
    given, truth = in_bases(ghz(2, 0.98), 10**6), 0.98 * 0.81 * ROOT_8 + 0.02
    assert truth - 0.01 < prove(given, "CHSH", efficiency="0.9").lower < truth
    assert prove(given, "CHSH", efficiency="0.75").verdict == "no-violation"
    assert prove(given, efficiency="0.95").verdict == "violation"
    assert 0.98 * 0.9 * ROOT_8 - 0.01 < prove(given, "CHSH", depolarising="0.1,0").lower < 0.98 * 0.9 * ROOT_8


def test_counts_behind_damping():
    truth = ROOT_8 * 0.9**0.5  # the correlators XX and YY each shrink by the root
    assert truth - 0.01 < prove(in_bases(ghz(2, 1), 10**6), "CHSH", damping="0,0.1").lower < truth


@pytest.mark.parametrize(
    ("visibility", "trials", "outcome", "verdict"),
    [
        (0.8, 500, "a violation", "violation"),
        pytest.param(1, 4, "a violation", "violation", marks=pytest.mark.slow),
        (0.6, 1000, "that there is no violation", "no-violation"),
    ],
)
def test_too_few_counts_come_with_a_plan_that_works(visibility, trials, outcome, verdict):
    rho = ghz(2, visibility)
    result = prove(in_bases(rho, trials), "CHSH")
    times, total, shown = plan(result)
    assert (result.verdict, shown) == ("undecided", outcome)
    assert total == pytest.approx(9 * trials * times, rel=0.1)
    rng = np.random.default_rng(0)
    assert prove(in_bases(rho, 2 * times * trials, rng), "CHSH").verdict == verdict
    assert prove(in_bases(rho, times * trials / 3, rng), "CHSH").verdict == "undecided"


@pytest.mark.parametrize("command", ["prove", "bound"])
@pytest.mark.parametrize(
    ("count", "cause"), [(fmpq(9001, 2), "not whole numbers (XX 00 has 4500.5)"), (fmpq(9000), "fit no state")]
)
def test_without_a_region_the_theorem_is_about_the_fit(command, count, cause, tmp_path, capsys):
    path = saved(changed(in_bases(ghz(2, 0.8), 10_000), "XX 00", count), tmp_path / "counts.csv")
    assert main([command, path, "CHSH", "-o", str(proof := tmp_path / "proof.json"), "--confidence", "0.99"]) == 3
    printed, said = capsys.readouterr()
    assert printed.startswith("Nothing is proved about the source")
    assert cause in said
    assert "XX 00" in said
    assert "played no part" not in said
    assert json.loads(proof.read_text())["theorems"][0]["claim"]["states"]["kind"] == "state"


def test_a_fit_is_an_ordinary_state():
    rho = random_state(np.random.default_rng(1), 4, 2)
    result = certbell.bound(in_bases(rho, 10**8), "CHSH", side="lower", fit=True, radius="0.01", jobs=1)
    assert result.theorems[0].confidence is None
    assert np.abs(result.theorems[0].state - rho).max() < 1e-4
    assert any("no allowance for their statistical error" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("inequality", "options", "count", "message"),
    [
        ("CHSH", {"radius": "0.1"}, 1, "their own error bars"),
        ("Mermin:n=3", {}, 1, "parties"),
        ("CHSH", {}, 10**400, r"over 2\^53"),
    ],
    ids=["radius", "parties", "size"],
)
def test_refusals(inequality, options, count, message):
    with pytest.raises(InputError, match=message):
        prove(changed(in_bases(ghz(2, 0.8), 10), "XX 00", fmpq(count)), inequality, **options)


@pytest.mark.parametrize("inequality", ["CHSH", "any"])
def test_a_time_limit_still_leaves_a_result(inequality):
    result = prove(in_bases(ghz(2, 0.9), 10_000), inequality, time_limit=1e-9)
    assert result.verdict == "undecided"
    assert "time limit" in result.notices[-1]


def test_verify_compares_the_counts(tmp_path):
    given, proof = in_bases(ghz(2, 0.9), 10_000, np.random.default_rng(0)), tmp_path / "proof.json"
    prove(given, "CHSH", output=proof)
    reordered = saved(replace(given, groups=given.groups[::-1]), tmp_path / "counts.csv")
    assert certbell.verify(proof, state=reordered).verdict == "violation"
    with pytest.raises(Rejected, match="other counts"):
        certbell.verify(proof, state=changed(given, "XX 00", given.groups[0][0].count + 1))


def test_a_scan_of_count_files(tmp_path):
    (folder := tmp_path / "runs").mkdir()
    for name, visibility, trials in (("good", 0.9, 10_000), ("local", 0.4, 10_000), ("short", 0.8, 100)):
        saved(in_bases(ghz(2, visibility), trials), folder / f"{name}.csv")
    saved(changed(in_bases(ghz(2, 0.8), 10_000), "XX 00", fmpq(9000)), folder / "unexplained.csv")
    for _ in range(2):  # the second time from what the first one kept
        records = []
        certbell.scan(folder, "CHSH", tmp_path / "out", on_result=records.append, jobs=1)
        records.sort(key=lambda record: record.state)
        assert [record.verdict for record in records] == ["violation", "no-violation", "undecided", "undecided"]
        assert "too few" in records[2].result.notices[-1]
        assert "fit no state" in records[3].result.notices[-1]


@pytest.mark.slow
def test_an_upper_bound_alone_is_as_good_as_with_a_lower_one():
    """The noisy Bell state gives I3322 the value 5v/4 - 1, and no state gives over 0.2509."""
    given = in_bases(ghz(2, 0.9), 10**6)
    assert 0.125 < certbell.bound(given, "I3322", side="upper", jobs=1).upper < 0.16
