import json

import numpy as np
import pytest
from report_kit import DIRECTIONS, certificate, checked, chsh, corpus, family, segment, show, state, violation
from scipy.io import loadmat

from certbell import InputError

KET = np.array([1, 0, 0, 1]) / 2**0.5


def arrays(path):
    if path.suffix == ".json":
        (witness,) = json.loads(path.read_text())["witnesses"]
        return {
            name: np.array(x["real"]) + 1j * np.array(x["imag"]) if isinstance(x, dict) else np.array(x)
            for name, x in witness.items()
        }
    if path.suffix == ".mat":
        return loadmat(path)
    with np.load(path, allow_pickle=False) as file:
        return dict(file)


def chsh_value(rho, saved):
    a1, a2, b1, b2 = (saved[name][0] - saved[name][1] for name in ("A1", "A2", "B1", "B2"))
    return np.trace(rho @ (np.kron(a1, b1 + b2) + np.kron(a2, b1 - b2))).real


@pytest.mark.parametrize("kind", ["npz", "mat", "json"])
def test_the_file_gives_back_the_value_and_the_directions(tmp_path, kind):
    path = tmp_path / f"settings.{kind}"
    checked(violation()).save_measurements(path)
    saved = arrays(path)
    assert chsh_value(0.8 * np.outer(KET, KET) + np.eye(4) / 20, saved) == pytest.approx(2.24)
    assert saved["A2"][0] == pytest.approx(np.array([[1, -1j], [1j, 1]]) / 2)
    for name, (*way, length) in zip(("A1", "A2", "B1", "B2"), DIRECTIONS[0] + DIRECTIONS[1], strict=True):
        assert saved[f"{name}_bloch"] == pytest.approx(np.outer([1, -1], way) / length)
    assert saved["B1_angles"][0] == pytest.approx([np.arccos(0.8), -np.pi / 2])


def test_a_witness_for_any_state_brings_its_state(tmp_path):
    corpus("npa").save_measurements(tmp_path / "any.npz")
    assert arrays(tmp_path / "any.npz")["state"] == pytest.approx(corpus("npa").theorems[0].state)


def test_several_witnesses_are_numbered(tmp_path):
    checked(*family(), chsh(segment("9/10", "1"), "5/2")).save_measurements(tmp_path / "family.npz")
    saved = arrays(tmp_path / "family.npz")
    assert [saved[f"w{number}_interval"].tolist() for number in (1, 2)] == [[0.75, 1], [0.9, 1]]


def test_a_constant_answer_has_no_angles(tmp_path):
    theorem = json.loads(json.dumps(chsh(state("singlet"), lower="-4")))
    theorem["proof"]["lower"]["measurements"][0][0] = [{"denominator": "1", "real": [[x, "0"], ["0", x]]} for x in "10"]
    checked(theorem).save_measurements(tmp_path / "constant.json")
    assert arrays(tmp_path / "constant.json")["A1_angles"].tolist() == [[None, None]] * 2


def test_an_upper_bound_has_no_measurements(tmp_path):
    with pytest.raises(InputError, match="holds no measurements"):
        checked(family()[0]).save_measurements(tmp_path / "none.npz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flag", "name", "cause"),
    [
        ("--measurements", "proof.json", "is a certificate"),
        ("--measurements", "other.npz", "is a certificate"),
        ("--measurements", "link.json", "is a certificate"),
        ("--measurements", "settings.txt", "ends in .npz, .mat or .json"),
        ("--measurements", "nowhere/settings.npz", "no folder"),
        ("--measurements", ".", "not an ordinary file"),
        ("--plot", "other.png", "is a certificate"),
        ("--plot", "plot.bmp", "ends in .png, .pdf or .svg"),
    ],
)
def test_a_bad_destination_is_refused_and_nothing_changes(tmp_path, capsys, flag, name, cause):
    data = certificate(violation())
    for existing in ("proof.json", "other.npz", "other.png"):
        (tmp_path / existing).write_bytes(data)
    (tmp_path / "link.json").symlink_to("proof.json")
    status, out, err = show(capsys, tmp_path / "proof.json", flag, tmp_path / name)
    assert (status, out) == (2, "")
    assert cause in err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [data] * 4


def test_the_theorem_in_a_mat_file_is_ascii(tmp_path):
    checked(violation(label="ρ.npy")).save_measurements(tmp_path / "settings.mat")
    assert arrays(tmp_path / "settings.mat")["theorem"][0] == (
        'Violation of CHSH by the stored 2x2 state (unchecked label "\\u03c1.npy"): S >= 2.24 > 2, the local bound.'
    )
