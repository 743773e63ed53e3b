import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import certbell
from certbell.search.upper.descent import UpperSearch


def test_prove_prints_what_verify_finds(run):
    status, said, _ = run("prove", "collins-gisin:p=0.8", "I3322", "--json")
    path = json.loads(said)["certificate"]
    wanted = {"verdict": "no-violation", "lower": None, "upper": "0", "local_bound": "0"}
    wanted |= {"interval": None, "radius": "0", "measurements": "povm"}
    assert (status, json.loads(said)["theorems"]) == (0, [wanted])
    checked = json.loads(run("verify", path, "--json")[1])
    assert checked == {"certificate": path, "valid": True, "error": None, "theorems": [wanted]}


def test_undecided_still_writes_its_bounds_and_gives_advice(run):
    status, _, remarks = run("prove", "collins-gisin:p=0.837", "I3322", "--method", "fixed-trace", "-o", "open.json")
    result = certbell.verify("open.json")
    assert (status, result.verdict, result.lower) == (3, "undecided", 0)
    assert "--method auto" in remarks


def test_statuses_of_bound_and_threshold(run):
    assert run("bound", "singlet", "CHSH", "--side", "upper")[0] == 0
    assert run("threshold", "singlet", "CHSH")[0] == 0
    assert run("threshold", "isotropic:d=3", "CHSH", "--method", "semianalytic", "--tol", "0.01")[0] == 3


def test_output_replaces_only_a_certificate(run):
    Path("notes.json").write_text('{"format": "mine"}')
    status, _, complaint = run("prove", "singlet", "CHSH", "-o", "notes.json")
    assert (status, Path("notes.json").read_text()) == (2, '{"format": "mine"}')
    assert "not a certificate" in complaint
    assert [run("prove", state, "CHSH", "-o", "proof.json")[0] for state in ("singlet", "werner:d=2,p=0.5")] == [0, 0]
    assert certbell.verify("proof.json").verdict == "no-violation"


def test_a_failed_write_leaves_the_old_file_whole(run, monkeypatch):
    run("prove", "singlet", "CHSH", "-o", "proof.json")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    status, _, complaint = run("prove", "werner:d=2,p=0.5", "CHSH", "-o", "proof.json")
    assert (status, certbell.verify("proof.json").verdict) == (2, "violation")
    assert "No space" in complaint
    assert [path.name for path in Path().iterdir()] == ["proof.json"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["prove", "singlet", "I3323"], "I3322"),
        (["prove", "ghz:n=3", "CHSH"], "parties"),
        (["prove", "singlet", "CHSH", "--radius", "nan"], "radius"),
        (["prove", "singlet", "CHSH", "--time-limit", "0"], "time limit"),
        (["prove", "singlet", "CHSH", "--seed", "-1"], "seed"),
        (["prove", "singlet", "CHSH", "--level", "2"], "--method"),
        (["prove", "singlet", "CHSH", "--solver", "HIGHS"], "semidefinite solver"),
        (["prove", "singlet", "CHSH", "-o", "nowhere/proof.json"], "no folder"),
        (["bound", "any", "CHSH", "--method", "npa", "--level", "1+AC"], "level"),
        (["bound", "any", "CHSH", "--dims", "2"], "dimensions"),
        (["bound", "singlet", "CHSH", "--digits", "0"], "digits"),
        (["threshold", "singlet", "CHSH", "--tol", "0"], "tolerance"),
        (["prove", "CHSH", "singlet"], "swapped"),
        (["threshold", "CHSH", "werner:d=2"], "swapped"),
        (["scan", "--states", "CHSH", "--inequalities", "singlet", "--out", "out"], "swapped"),
        (["prove", "any"], "both be any"),
        (["bound", "singlet", "any"], "certbell prove"),
        (["prove", "singlet", "--method", "sos"], "--method"),
        (["prove", "singlet", "--settings", "1"], "--settings"),
        (["prove", "singlet", "CHSH", "--settings", "3"], "--settings"),
        (["scan", "--states", "singlet", "--inequalities", "CH", "--out", "out", "--settings", "3"], "--settings"),
        (["prove", "singlet", "CHSH", "-o", "-", "--json"], "standard output"),
        (["verify", "missing.json"], "cannot read"),
        (["verify", "."], "no certificate"),
        (["verify", "x.json", "--limit", "speed=1"], "limit"),
    ],
)
def test_bad_input_names_the_cause(run, words, cause):
    status, _, complaint = run(*words)
    assert (status, list(Path().iterdir())) == (2, [])
    assert cause in complaint


def test_one_bad_file_fails_the_run_and_the_rest_are_checked(run):
    Path("folder/inner").mkdir(parents=True)
    Path("folder/a.json").write_text('{"theorems": []}')
    run("prove", "singlet", "CHSH", "-o", "folder/inner/b.json")
    status, said, _ = run("verify", "folder", "--json")
    assert (status, [json.loads(line)["valid"] for line in said.splitlines()]) == (1, [False, True])


def test_other_json_is_passed_over_only_in_a_folder(run):
    Path("folder").mkdir()
    Path("folder/notes.json").write_text('{"counts": [1, 2.5]}')
    Path("folder/list.json").write_text("[]")
    assert [run("verify", path)[0] for path in ("folder", "folder/notes.json")] == [2, 1]
    run("prove", "singlet", "CHSH", "-o", "folder/proof.json")
    status, said, remarks = run("verify", "folder", "--json")
    assert (status, len(said.splitlines()), remarks.count("passed over")) == (0, 1, 2)
    for damaged in ("", '{"counts": [1', '{"format": "mine"}', "[" * 10**5):
        Path("folder/damaged.json").write_text(damaged)
        assert run("verify", "folder")[0] == 1


def test_a_state_of_other_parties_is_another_state(run):
    run("prove", "ghz", "Mermin", "-o", "three.json")
    run("prove", "singlet", "CHSH", "-o", "two.json")
    status, said, _ = run("verify", ".", "--state", "singlet", "--json")
    assert (status, [json.loads(line)["valid"] for line in said.splitlines()]) == (1, [False, True])
    assert run("verify", "three.json", "--state", "ghz:n=3", "--inequality", "Mermin")[0] == 0


def test_a_leading_minus_is_no_flag_and_options_may_come_between(run):
    expression = "-A2B2+A1B1+A1B2+A2B1"
    assert run("prove", "singlet", "--seed", "1", expression, "-o1.json")[0] == 0
    assert run("verify", "1.json", "--inequality", expression)[0] == 0
    assert run("verify", "1.json", "--inequality", "CHSH")[0] == 0


@pytest.mark.parametrize("words", [[], ["--notation", "correlator"]])
def test_swapped_files_are_called_so(run, words):
    Path("chsh.csv").write_text("0,0,0\n0,1,1\n0,1,-1\n")
    np.save("rho.npy", np.eye(4) / 4)
    assert "swapped" in run("prove", "chsh.csv", "rho.npy", *words)[2]
    assert "swapped" not in run("prove", "rho.npy", "chsh.csv", *words)[2]


def test_default_names_tell_states_apart(run):
    for state in ("phi+", "phi-", "-0.6|00>+0.8|11>"):
        run("prove", state, "CHSH")
    names = {path.name.removesuffix("_CHSH.cert.json") for path in Path().iterdir()}
    assert names == {"phi-plus", "phi-minus", "0.6-00-0.8-11"}


def test_a_limit_can_be_changed(run):
    run("prove", "singlet", "CHSH", "-o", "proof.json")
    status, said, _ = run("verify", "proof.json", "--limit", "dimension=3")
    assert status == 1
    assert "limit on dimension" in said


@pytest.mark.parametrize(("p", "status"), [("0.9", 0), ("0.906", 0), ("0.907", 1)])
def test_state_must_lie_within_the_radius(run, p, status):
    """Two-qubit Werner states lie 3/2 |p - q| apart in trace norm."""
    run("prove", "werner:d=2,p=0.9", "CHSH", "--radius", "0.01", "-o", "proof.json")
    assert run("verify", "proof.json", "--state", f"werner:d=2,p={p}", "--inequality", "CHSH")[0] == status


def test_state_picks_its_theorem_from_a_family(run):
    run("threshold", "werner:d=2", "CHSH", "--tol", "0.01", "-o", "family.json")
    verdicts = [certbell.verify("family.json", state=f"werner:d=2,p={p}").verdict for p in ("1/3", "0.9")]
    assert verdicts == ["no-violation", "violation"]
    for subject in ({"state": "werner:d=2,p=0.7071"}, {"state": "collins-gisin:p=1"}, {"inequality": "CH"}):
        with pytest.raises(certbell.Rejected, match="another"):
            certbell.verify("family.json", **subject)


def test_a_float_state_is_covered_by_its_own_certificate(run):
    ket = np.array([1, 0.3j, 0.1, np.pi / 3])
    np.save("rho.npy", np.outer(ket, ket.conj()) / np.vdot(ket, ket))
    run("prove", "rho.npy", "CHSH")
    assert run("verify", "rho_CHSH.cert.json", "--state", "rho.npy")[0] == 0


def test_ctrl_c_writes_what_has_been_proved(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(UpperSearch, "try_stronger_relaxations", interrupt)
    status, _, remarks = run("prove", "collins-gisin:p=0.837", "I3322", "-o", "partial.json")
    assert status == 3
    assert "Interrupted" in remarks
    assert 0 < certbell.verify("partial.json").upper < 0.01
    with pytest.raises(certbell.Interrupted) as caught:
        certbell.prove("collins-gisin:p=0.837", "I3322")
    assert caught.value.result.verdict == "undecided"


def test_an_internal_error_has_its_own_status(run, monkeypatch):
    monkeypatch.delenv("CERTBELL_DEBUG", raising=False)
    monkeypatch.setattr(UpperSearch, "try_without_cases", lambda *_: 1 / 0)
    status, _, complaint = run("prove", "werner:d=2,p=0.5", "CHSH")
    assert status == 70
    assert "ZeroDivisionError" in complaint


def test_every_listed_name_can_be_used(run):
    entries = json.loads(run("list", "--json")[1])
    names = [entry["name"] for entry in entries if entry["kind"] == "inequality"]
    assert {"CHSH", "I3322", "Svetlichny"} <= set(names)
    assert all(certbell.bound("any", name, side="upper", time_limit=1e-9).upper > 0 for name in names)


def test_verify_imports_no_numpy_and_is_quiet_in_a_pipe(run):
    run("prove", "collins-gisin:p=0.8", "I3322", "-o", "proof.json")
    script = (
        "import sys; from certbell.cli.main import main; main(['verify', 'proof.json']); print(sorted(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "'flint'" in done.stdout
    assert not any(f"'{name}'" in done.stdout for name in ("numpy", "scipy", "clarabel", "qics", "cvxpy"))
    assert done.stderr == ""
