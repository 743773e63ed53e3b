import csv
import json
from itertools import product

import numpy as np
import pytest
from report_kit import CORPUS, DIRECTIONS, certificate, checked, chsh, corpus, family, show, state, violation
from scipy.io import loadmat

from certbell import InputError, Result, verify
from certbell.checker.state_sets import source_of
from certbell.report.wording.bloch import Bloch


def expected(weight):
    """On the isotropic state the correlations are weight * (1, -1, 1), and the marginals vanish."""
    alice, bob = (np.array([np.divide(way, length) for *way, length in party]) for party in DIRECTIONS)
    return (1 + weight * np.einsum("a,b,xi,i,yi->abxy", [1, -1], [1, -1], alice, [1, -1, 1], bob)) / 4


def table(path):
    if path.suffix == ".csv":
        found = np.full((2,) * 4, np.nan)
        for row in csv.DictReader(path.read_text().splitlines()):
            found[tuple(int(row[name]) for name in "abxy")] = float(row["p"])
        return found
    read = {".json": lambda: json.loads(path.read_text()), ".mat": lambda: loadmat(path), ".npz": lambda: np.load(path)}
    return np.array(read[path.suffix]()["p"])


@pytest.mark.parametrize("kind", ["npz", "mat", "csv", "json"])
def test_probabilities(tmp_path, kind):
    checked(violation()).save_probabilities(tmp_path / f"p.{kind}")
    assert table(tmp_path / f"p.{kind}") == pytest.approx(expected(0.8))


def test_a_family_has_them_at_both_ends(tmp_path):
    for name in ("p.npz", "p.csv"):
        checked(*family()).save_probabilities(tmp_path / name)
    saved = np.load(tmp_path / "p.npz")
    assert np.array([saved["p_low"], saved["p"]]) == pytest.approx(np.array([expected(0.75), expected(1)]))
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert [row["parameter"] for row in rows] == ["0.75"] * 16 + ["1.0"] * 16


WITNESSED = [
    pytest.param(theorem, id=f"{path.stem}-{index}")
    for path in CORPUS
    for index, theorem in enumerate(json.loads(path.read_bytes())["theorems"])
    if "lower" in theorem["proof"]
]


@pytest.mark.parametrize("theorem", WITNESSED)
def test_each_probability_is_the_checkers(tmp_path, theorem):
    result = checked(theorem)
    result.save_probabilities(tmp_path / "p.npz")
    saved, (proved,) = np.load(tmp_path / "p.npz")["p"], result._theorems
    rho = proved.witness.state or getattr(proved, "inside", None) or source_of(proved.claim.states).ends()[-1]
    measurements = proved.witness.on_source
    wanted = np.zeros_like(saved)
    for cell in product(*([(a, x) for x, povm in enumerate(own) for a in range(len(povm))] for own in measurements)):
        effects = [own[x][a] for own, (a, x) in zip(measurements, cell, strict=True)]
        wanted[sum(zip(*cell, strict=True), ())] = float(rho.expectation(effects))
    assert saved == pytest.approx(wanted, abs=1e-12)


def plate(degrees, phase):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]]) @ np.diag([1, phase]) @ np.array([[c, s], [-s, c]])


def passed(quarter, half):
    row = (plate(half, -1) @ plate(quarter, 1j))[0]
    return np.outer(row.conj(), row)


def test_the_waveplates_pass_any_direction():
    for way in [*np.eye(3), *-np.eye(3), *np.random.default_rng(0).normal(size=(50, 3))]:
        x, y, z = way / np.linalg.norm(way)
        projector = np.array([[1 + z, x - 1j * y], [x + 1j * y, 1 - z]]) / 2
        assert passed(*Bloch(1, x, y, z).waveplates) == pytest.approx(projector)


def test_only_rank_one_projectors_have_waveplates(tmp_path):
    theorem = json.loads(json.dumps(chsh(state("singlet"), lower="-4")))
    unsharp = [{"denominator": "4", "real": [[a, "0"], ["0", b]]} for a, b in ("31", "13")]
    theorem["proof"]["lower"]["measurements"][0][0] = unsharp
    checked(theorem).save_measurements(tmp_path / "m.npz")
    saved = np.load(tmp_path / "m.npz")
    assert "A1_waveplates" not in saved
    for name in ("A2", "B1", "B2"):
        assert passed(*saved[f"{name}_waveplates"]) == pytest.approx(saved[name][0])


def test_the_inequality_reads_back(tmp_path):
    several = Result(certificate(violation(), *json.loads(corpus("npa").certificate)["theorems"]))
    several.save_inequality(tmp_path / "two.json")
    checked(*family()).save_inequality(tmp_path / "one.json")
    assert verify(several.certificate, inequality=tmp_path / "one.json").local_bound == 2
    assert verify(several.certificate, inequality=tmp_path / "two.json", inequality_index=1).local_bound == 8


def test_a_local_model_has_nothing_to_export(tmp_path):
    with pytest.raises(InputError, match="holds no inequality"):
        corpus("povm-model").save_inequality(tmp_path / "a.json")
    with pytest.raises(InputError, match="holds no measurements"):
        corpus("povm-model").save_probabilities(tmp_path / "a.npz")


def test_only_a_different_file_is_backed_up(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "proof.json").write_bytes(certificate(violation()))
    (tmp_path / "m.mat").write_text("counts")
    words = ["--measurements", "m.mat", "--probabilities", "p.npz", "--inequality", "i.json", "--plot", "a.pdf"]
    assert show(capsys, "proof.json", *words, "-o", "r.tex")[:2] == (0, "")
    monkeypatch.setattr("time.asctime", lambda: "another day")
    assert show(capsys, "proof.json", *words, "-o", "r.tex")[0] == 0
    assert [path.read_text() for path in tmp_path.glob("*~")] == ["counts"]


@pytest.mark.parametrize(
    ("theorem", "words", "cause"),
    [
        (violation(), ["--measurements", "a.json", "--probabilities", "./a.json"], "same name"),
        (violation(), ["--measurements", "a.json", "-o", "proof.json"], "is a certificate"),
        (violation(), ["--inequality", "CHSH"], "ends in .json"),
        (family()[0], ["--inequality", "a.json", "--probabilities", "p.npz"], "holds no measurements"),
    ],
)
def test_one_refusal_writes_none_of_the_files(tmp_path, capsys, monkeypatch, theorem, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "proof.json").write_bytes(certificate(theorem))
    status, _, err = show(capsys, "proof.json", *words)
    assert (status, cause in err, [path.name for path in tmp_path.iterdir()]) == (2, True, ["proof.json"])
