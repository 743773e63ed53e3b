import doctest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from flint import fmpq

import certbell
import certbell.api.inequality_run
import certbell.api.proving
from certbell.inputs.inequalities.load_inequalities import load_inequality
from certbell.inputs.states.load_states import load_state
from certbell.search.one_state import Single


def test_docstring_examples():
    failed, attempted = doctest.testmod(certbell.api.proving)
    assert failed == 0 < attempted


def test_every_exported_name_exists():
    assert all(getattr(certbell, name) for name in certbell.__all__)


def test_a_mistyped_option_is_not_ignored():
    with pytest.raises(TypeError, match="raduis"):
        certbell.prove("singlet", "CHSH", raduis=0.1)


def test_a_result_cannot_be_made_without_a_proof():
    forged = certbell.prove("singlet", "CHSH").certificate.replace(b'"lower":"', b'"lower":"9', 1)
    with pytest.raises(certbell.Rejected, match="does not reach"):
        certbell.Result(forged)


def test_a_true_theorem_about_another_state_is_not_passed_off(monkeypatch):
    other = load_state("werner:d=2,p=0.5")
    monkeypatch.setattr(certbell.api.inequality_run, "Single", lambda job, _, *rest: Single(job, other, *rest))
    with pytest.raises(RuntimeError, match="another problem"):
        certbell.prove("singlet", "CHSH")


def test_verify_says_how_it_read_the_inequality():
    negated = "A1 B1 + A1 B2 + A2 B1 - A2 B2 >= -2"
    proved = certbell.prove("singlet", negated)
    assert certbell.verify(proved.certificate, inequality=negated).notices == proved.notices != ()


def test_verify_takes_a_result():
    proved = certbell.prove("singlet", "CHSH")
    assert certbell.verify(proved, state="singlet").lower == proved.lower
    with pytest.raises(certbell.Rejected, match="another state"):
        certbell.verify(proved, state="werner:d=2,p=0.9")


def test_either_reading_of_float_coefficients_is_the_inequality(tmp_path):
    third = 1 - 2 / 3  # one step above the float nearest to 1/3
    table = {"inequality": np.array([[0, 0, 0], [0, 1, 1], [0, 1, -1]]) * third, "notation": "correlator"}
    simple, literal = load_inequality(table["inequality"], "correlator").readings
    assert simple.local_bound == fmpq(2, 3) != literal.local_bound
    assert all(certbell.verify(certbell.prove("singlet", reading), **table) for reading in (simple, literal))
    certbell.scan("singlet", literal, tmp_path, jobs=1)
    assert certbell.scan("singlet", table["inequality"], tmp_path, notation="correlator", jobs=1).reused == 1


@pytest.mark.parametrize(("p", "is_covered"), [("0.750", True), ("0.707", False)])
def test_one_true_thing_is_said_about_the_radius(tmp_path, p, is_covered):
    """CHSH is violated from p = 0.70711, which lies within the rounding of the second matrix."""
    low, high, off = (1 - float(p)) / 4, (1 + float(p)) / 4, -float(p) / 2
    rows = [[low, 0, 0, 0], [0, high, off, 0], [0, off, high, 0], [0, 0, 0, low]]
    np.savetxt(tmp_path / "rho.csv", np.array(rows) - np.diag([1e-3, 0, 0, 0]), fmt="%.3f")
    result = certbell.prove(tmp_path / "rho.csv", "CHSH", output=tmp_path / "proof.json")
    [record] = certbell.scan(tmp_path / "rho.csv", "CHSH", tmp_path / "out", jobs=1)
    for notices in (result.notices, record.result.notices):
        assert ["does not cover" not in notice for notice in notices if "cover" in notice] == [is_covered]
    for path in (result.path, record.result.path):
        checked = certbell.verify(path)
        assert (checked.radius > 0, "not cover" not in str(checked)) == (is_covered, is_covered)


def test_threads_prove_side_by_side():
    with ThreadPoolExecutor(4) as pool:
        verdicts = pool.map(lambda p: certbell.prove(f"collins-gisin:p={p}", "I3322", jobs=1).verdict, [0.7, 0.9] * 2)
    assert list(verdicts) == ["no-violation", "violation"] * 2
