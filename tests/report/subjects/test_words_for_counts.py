import subprocess
import sys

import numpy as np
import pytest
from report_kit import ROOT, corpus

from certbell.report.sentences import scan_line


@pytest.mark.parametrize("name", ["counts-in-two-bases", "counts-in-a-ball", "counts-with-a-model"])
def test_every_wording_has_the_confidence_and_the_assumptions(name):
    result = corpus(name)
    for text in (str(result.theorems[0]), result._repr_html_(), *map(result.report, ("text", "markdown", "latex"))):
        words = " ".join(text.split())
        assert "confidence region" in words
        assert "independent and identically distributed and the tomography measured the stated effects" in words
    assert "95% confidence" in scan_line(result._theorems[0], result.verdict, False, False)


def test_the_estimate_is_beside_the_theorem_and_marked():
    # The Bell operator is 5 ZZ + 5 XX, and each correlator is 0.9 from 10,000 trials: the error is 5 sqrt(0.38)/100.
    result = corpus("counts-in-two-bases")
    theorem, estimate = str(result).splitlines()
    assert theorem == str(result.theorems[0])
    assert estimate.startswith("Not proved: the usual estimate for these settings is 9.000 ± 0.031")
    stated = result.report("latex").partition(r"\end{theorem}")[0]
    assert ("identically distributed" in stated, "estimate" in stated) == (True, False)


def test_one_picture_has_the_estimate_the_bound_and_the_local_bound():
    (axes,) = corpus("counts-in-two-bases").plot().axes
    assert {round(float(line.get_xdata()[0]), 3) for line in axes.lines} >= {8, 8.825, 9}
    names = [text.get_text() for text in axes.get_legend().get_texts()]
    assert {"Local bound", "Proved lower bound", "Estimate, not proved:\n9.000 ± 0.031"} <= set(names)


def test_the_fit_is_exported_and_predicts_the_probabilities(tmp_path):
    result = corpus("counts-in-two-bases")
    result.save_state(tmp_path / "fit.npy")
    result.save_probabilities(tmp_path / "p.npz")
    assert np.load(tmp_path / "fit.npy") == pytest.approx(0.45 * np.outer([1, 0, 0, 1], [1, 0, 0, 1]) + np.eye(4) / 40)
    assert np.load(tmp_path / "p.npz")["p"][0, 0, 0, 0] == pytest.approx((1 + 0.9 * 0.8) / 4)


def test_without_numpy_only_the_estimate_is_missing():
    script = "import sys; sys.modules['numpy'] = None; from certbell.cli.main import main; exit(main(sys.argv[1:]))"
    path = ROOT / "tests" / "corpus" / "valid" / "counts-in-two-bases.json"
    said = subprocess.run([sys.executable, "-c", script, "verify", path], capture_output=True, check=True).stdout
    assert (b"confidence region" in said, b"estimate" in said) == (True, False)
