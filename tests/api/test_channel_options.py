"""A theorem about a lossy state never passes for one about its source, and bad values name their cause."""

import csv

import pytest

import certbell


@pytest.fixture(scope="module")
def critical():
    return certbell.threshold("phi-plus", "CHSH", efficiency="1,p", tol="1e-2", jobs=1)


def test_verify_needs_the_same_channels(critical):
    assert certbell.verify(critical, state="phi-plus", efficiency="1,0.5").verdict == "no-violation"
    assert certbell.verify(critical, state="phi-plus", efficiency=1).verdict == "violation"
    assert certbell.verify(critical, efficiency=[1, 0.9]).verdict == "violation"
    assert len(certbell.verify(critical, state="phi-plus", efficiency="1,p").theorems) == 2
    for other in ({}, {"efficiency": "0.5,1"}, {"efficiency": "1,0.705"}, {"efficiency": "1,0.5", "damping": 0.1}):
        with pytest.raises(certbell.Rejected, match="efficiency"):
            certbell.verify(critical, state="phi-plus", **other)
    with pytest.raises(certbell.Rejected, match="another state"):
        certbell.verify(critical, state="singlet", efficiency="1,0.5")


def test_a_theorem_about_the_source_is_not_one_about_a_lossy_state():
    with pytest.raises(certbell.Rejected, match="another efficiency"):
        certbell.verify(certbell.prove("phi-plus", "CHSH"), state="phi-plus", efficiency=0.5)


def test_channels_that_do_nothing_leave_the_certificate_as_it_was():
    plain = certbell.prove("singlet", "CHSH")
    assert certbell.prove("singlet", "CHSH", efficiency=1, damping=0).certificate == plain.certificate


def test_neither_replaces_the_other_without_a_backup(tmp_path):
    for options in ({}, {"dephasing": 0.1}, {"dephasing": 0.1}, {}):
        certbell.prove("werner:d=2,p=0.5", "CHSH", output=tmp_path / "proof.json", **options)
    assert len(list(tmp_path.iterdir())) == 3


def test_a_scan_tells_them_apart(tmp_path):
    [plain] = certbell.scan("phi-plus", "CHSH", tmp_path, jobs=1)
    for reused in (False, True):
        [lossy] = done = certbell.scan("phi-plus", "CHSH", tmp_path, efficiency="1,0.5", jobs=1)
        assert (plain.verdict, lossy.verdict, lossy.reused) == ("violation", "no-violation", reused)
    [row] = csv.DictReader(done.index.read_text().splitlines())
    assert row["state"] == "phi-plus with efficiency 1 and 0.5"


@pytest.mark.parametrize(
    ("function", "state", "options", "cause"),
    [
        ("prove", "singlet", {"efficiency": 80}, "write 0.8"),
        ("prove", "singlet", {"efficiency": "80%"}, "write 0.8"),
        ("prove", "singlet", {"efficiency": "0,85"}, "write 0.85"),
        ("prove", "singlet", {"damping": -0.1}, "not negative"),
        ("prove", "singlet", {"efficiency": "0.8,0.8,0.8"}, "each of the 2 parties, not 3"),
        ("prove", "isotropic:d=3,p=1", {"damping": 0.1}, "for a qubit"),
        ("prove", "singlet", {"efficiency": "p"}, "certbell.threshold"),
        ("prove", "singlet", {"damping": 0.1, "depolarising": "0,0.1"}, "party 1 .* do not commute"),
        ("bound", "any", {"dephasing": 0.1}, "acts on a given state"),
        ("threshold", "singlet", {"efficiency": "p", "damping": "p"}, "only one channel"),
        ("threshold", "any", {"efficiency": "p"}, "for one state"),
        ("threshold", "singlet", {"efficiency": "p", "start": "singlet"}, "no family"),
    ],
)
def test_bad_input(function, state, options, cause):
    with pytest.raises(certbell.InputError, match=cause):
        getattr(certbell, function)(state, "CHSH", **options)


def test_no_threshold_where_noise_may_help_projectors():
    with pytest.raises(certbell.InputError, match="leave out `projective"):
        certbell.threshold("isotropic:d=3,p=1", "CGLMP:d=3", dephasing="p", projective=True)
