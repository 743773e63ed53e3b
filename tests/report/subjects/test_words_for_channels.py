import csv

import numpy as np
import pytest
from matplotlib.text import Text
from report_kit import behind, checked, corpus_theorems, depolarising_threshold, lossy, lossy_violation, segment, state

from certbell.report.sentences import scan_line


def every_wording(result):
    texts = [str(result), result._repr_html_(), scan_line(result._theorems[0], "violation", False, False)]
    texts.append(result.report().partition("For a paper")[2])
    texts.append(result.report("latex").partition(r"\begin{theorem}")[2].partition(r"\end{theorem}")[0])
    texts.append(" ".join(text.get_text() for text in result.plot().findobj(Text)))
    return [" ".join(text.split()) for text in texts]


def test_no_wording_names_the_source_without_its_loss():
    result = checked(lossy_violation())
    assert str(result) == (
        "Violation of CHSH by the state phi-plus with detectors of efficiency 0.9: S ≥ 2.288 > 2, the local bound."
    )
    assert all("with detectors of efficiency" in text for text in every_wording(result))


def test_each_party_has_its_own_values():
    channels = {"dephasing": ["1/10", "0"], "efficiency": ["1", "19/20"]}
    result = checked(lossy(behind(state("phi-plus"), **channels), "0", missing=[[0, 0], [1, 0]], **channels))
    assert (
        "phi-plus after dephasing of strength 0.1 for Alice "
        "and with detectors of efficiency 1 for Alice and 0.95 for Bob:"
    ) in str(result)
    assert "A missing click counts as outcome 0 for B2, and as outcome 1 for B1." in result.report()


def test_a_threshold_names_its_channel_once():
    assert str(checked(*depolarising_threshold())).splitlines() == [
        "For CHSH and the state phi-plus after depolarising noise of strength p for Bob:",
        "  Violation for 0 ≤ p ≤ 0.25: S ≥ 2.1 > 2, the local bound.",
        "  No violation for 0.3 ≤ p ≤ 1, with any measurements: S ≤ 2, the local bound.",
        "  Left open: 0.25 < p < 0.3.",
    ]


def test_thresholds_in_different_channels_are_not_merged():
    other = lossy(behind(state("phi-plus"), ["0", "1/4"], depolarising=["p", "0"]), "21/10", depolarising=["1/4", "0"])
    first, second = str(checked(depolarising_threshold()[1], other)).splitlines()
    assert ("for Bob" in first, "for Alice" in second) == (True, True)


def test_a_threshold_is_drawn_as_two_stretches_and_no_curve():
    (axes,) = checked(*depolarising_threshold()).plot().axes
    filled = [(bar.get_x(), bar.get_x() + bar.get_width(), bar.get_hatch()) for bar in axes.patches if bar.get_fill()]
    assert filled == [(0, 0.25, "///"), (0.25, pytest.approx(0.3), None), (0.3, 1, None)]
    assert (list(axes.lines), axes.get_xlabel()) == ([], "Depolarising noise p")


def test_the_probabilities_include_the_loss(tmp_path):
    efficiency = ["9/10", "4/5"]
    result = checked(
        lossy(behind(state("phi-plus"), efficiency=efficiency), "0", [[0, 1], [1, 0]], efficiency=efficiency)
    )
    result.save_probabilities(tmp_path / "p.npz")
    result.save_measurements(tmp_path / "m.npz")
    p, settings = np.load(tmp_path / "p.npz"), np.load(tmp_path / "m.npz")
    assert p["efficiency"].tolist() == [0.9, 0.8]
    assert [settings[f"{name}_no_click"] for name in ("A1", "A2", "B1", "B2")] == [0, 1, 1, 0]
    # At A1 and B1, both click and agree on 0 with chance 0.45, and only Bob's click can give his outcome 0.
    assert p["p"][0, 0, 0, 0] == pytest.approx(0.9 * 0.8 * 0.45 + 0.1 * 0.8 * 0.5)
    assert settings["A1"][0] == pytest.approx(np.diag([1, 0]))


def test_a_thresholds_probabilities_are_for_its_worst_end(tmp_path):
    checked(*depolarising_threshold()).save_probabilities(tmp_path / "p.csv")
    first, *others = csv.DictReader((tmp_path / "p.csv").read_text().splitlines())
    assert (len(others), first["parameter"], float(first["p"])) == (15, "0.25", pytest.approx((1 + 0.75 * 0.8) / 4))


def test_a_family_behind_fixed_loss_draws_the_lossy_values():
    efficiency = ["9/10", "9/10"]
    (axes,) = (
        checked(lossy(behind(segment("9/10", "1"), efficiency=efficiency), "201/100", efficiency=efficiency))
        .plot()
        .axes
    )
    assert axes.lines[0].get_ydata() == pytest.approx([0.81 * 2.8 * p + 0.02 for p in (0.9, 1)])


def test_the_sources_entanglement_is_not_claimed_behind_a_channel():
    (model,) = corpus_theorems("werner-model")
    model["claim"]["states"] = behind(model["claim"]["states"], depolarising=["1/2", "1/2"])
    model["proof"] |= {"channels": {}, "loss": "state"}
    assert not any("ntangled" in text.get_text() for text in checked(model).plot().findobj(Text))
