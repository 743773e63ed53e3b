import numpy as np
import pytest
from report_kit import checked, chsh, corpus, family, segment, state, violation

import certbell
from certbell import InputError, catalog
from certbell.exact import encoding
from certbell.report.export.density_matrix import state_file

PHI = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2


def read_back(result, path):
    path.write_bytes(state_file(result._theorems, path.suffix[1:]))
    return certbell.bound(path, "CHSH", side="upper", method="no-signalling", jobs=1).theorems[0].state


@pytest.mark.parametrize("kind", ["npy", "mat", "json"])
def test_certbell_reads_the_state_back(tmp_path, kind):
    assert read_back(checked(violation()), tmp_path / f"rho.{kind}") == pytest.approx(0.8 * PHI + np.eye(4) / 20)


@pytest.mark.parametrize("kind", ["mat", "json"])
def test_a_complex_state_keeps_its_phases_and_its_dimensions(tmp_path, kind):
    ket = np.array([0, 0.6, 0, 0, 0, 0.8j])
    result = certbell.bound(ket, "CHSH", dims=(2, 3), side="upper", method="no-signalling", jobs=1)
    assert read_back(result, tmp_path / f"rho.{kind}") == pytest.approx(np.outer(ket, ket.conj()))


def test_a_family_in_white_noise_gives_the_state_without_it(tmp_path):
    assert read_back(checked(*family()), tmp_path / "rho.npy") == pytest.approx(PHI)


def test_a_lower_bound_over_all_states_gives_the_state_that_attains_it(tmp_path):
    (tmp_path / "rho.npy").write_bytes(state_file(corpus("npa")._theorems, "npy"))
    assert np.load(tmp_path / "rho.npy") == pytest.approx(corpus("npa").theorems[0].state)


def test_no_state_and_several_are_refused():
    coloured = {**segment("0", "1"), "start": encoding.state(catalog.named_state("singlet").state)}
    for theorems in ([chsh(coloured, upper="3")], [violation(), chsh(state("singlet"), upper="3")]):
        with pytest.raises(InputError, match="several states"):
            state_file(checked(*theorems)._theorems, "npy")
    upper = certbell.bound("any", "CHSH", side="upper", method="no-signalling", jobs=1)
    with pytest.raises(InputError, match="holds no state"):
        state_file(upper._theorems, "npy")
