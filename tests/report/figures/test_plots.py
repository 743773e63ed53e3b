import sys
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from flint import fmpq
from matplotlib.text import Text
from report_kit import (
    HOSTILE,
    ROOT,
    certificate,
    checked,
    chsh,
    corpus,
    family,
    segment,
    show,
    state,
    violation,
    window,
)

from certbell import InputError, catalog, verify
from certbell.report.figures.entanglement import entangled

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_family_shows_only_what_is_proved():
    robust = [
        chsh(segment("0", "3/5", radius="1/100"), upper="2", criterion="17/10"),
        chsh(segment("3/4", "1", radius="1/100"), lower="103/50"),
    ]
    (axes,) = checked(*robust).plot().axes
    upper, lower, local = (line.get_xydata() for line in axes.lines)
    assert upper == pytest.approx(np.array([[0, 2], [0.6, 2]]))
    assert lower == pytest.approx(np.array([[p, 2.8 * p - 4 * 0.01] for p in (0.75, 1)]))
    assert local[:, 1] == pytest.approx([2, 2])
    assert [patch.get_hatch() for patch in axes.patches] == [None, "///"]


def test_qubits_show_their_directions():
    alice, bob = checked(violation()).plot().axes
    assert alice.get_xlabel() == "A1: θ = 0.0°, φ = 0.0°\nA2: θ = 90.0°, φ = 90.0°"
    assert bob.get_xlabel() == "B1: θ = 36.9°, φ = -90.0°\nB2: θ = 36.9°, φ = 90.0°"


def test_other_theorems_show_their_bounds():
    first, second = checked(chsh(state("singlet"), upper="3"), violation()).plot().axes
    assert [{line.get_xdata()[0] for line in axes.lines} for axes in (first, second)] == [{2, 3}, {2, 2.24}]
    with pytest.raises(InputError, match="room for 24"):
        checked(*[violation()] * 25).plot()


@pytest.mark.parametrize(
    ("name", "signature", "theorems"),
    [
        ("a.png", b"\x89PNG", [violation(label=HOSTILE)]),
        ("a.PDF", b"%PDF", [chsh({**segment("3/4", "1"), "label": HOSTILE}, "21/10")]),
        ("a.svg", b"<?xml", [violation(label=HOSTILE), *family()]),
    ],
    ids=["png", "pdf", "svg"],
)
def test_a_label_is_never_typeset(tmp_path, name, signature, theorems):
    with matplotlib.rc_context({"text.usetex": True}):
        checked(*theorems).plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(signature)


def test_jupyter_shows_the_figure():
    assert checked(*family()).plot()._repr_png_().startswith(b"\x89PNG")


def test_without_matplotlib_the_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    path = tmp_path / "proof.json"
    path.write_bytes(certificate(violation()))
    status, _, err = show(capsys, path, "--plot", tmp_path / "a.png", "--measurements", tmp_path / "a.npz")
    assert (status, list(tmp_path.iterdir())) == (2, [path])
    assert "certbell[plot]" in err


def test_nothing_is_shaded_below_the_local_bound():
    (undecided,), (closed,) = (checked(chsh(state("isotropic:d=2,p=0.6"), upper=bound)).plot().axes for bound in "32")
    (shade,) = undecided.patches
    assert undecided.transData.inverted().transform(shade.get_window_extent())[:, 0] == pytest.approx([2, 3])
    assert not closed.patches
    (axes,) = checked(*family()).plot().axes
    assert all(patch.get_window_extent().y0 > axes.get_window_extent().y1 for patch in axes.patches)


def test_the_window_marks_what_is_entangled_but_local():
    (key,) = checked(*window()).plot().legends
    # The least eigenvalue of the partial transpose is (1 - 3p)/4, and the radius can add 3/4000.
    assert [text.get_text() for text in key.get_texts()] == [
        "Local model for all projective measurements: 0 ≤ p ≤ 0.35",
        "Entangled but local for all projective measurements: 0.33434 < p ≤ 0.35",
        "Violates the CHSH inequality: 0.75 ≤ p ≤ 1",
        "Left open (projective): 0.35 < p < 0.75",
        "Left open (all POVMs): 0 ≤ p < 0.75",
    ]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("ghz:n=3,visibility=0", "ghz:n=3", [0.2, 2]),
        ("isotropic:d=3,p=0", "isotropic:d=3,p=1", [0.25, 2]),
        ("phi-plus", "phi-minus", [-1, 0.5, 0.5, 2]),
        ("singlet", "werner:d=2,p=0.4", [-1, 2]),
        ("werner:d=2,p=0", "werner:d=2,p=1/3", []),
    ],
)
def test_where_a_partial_transpose_is_negative(start, end, expected):
    found = entangled(catalog.named_state(start).state, catalog.named_state(end).state, fmpq(0))
    assert [float(p) for ends in found for p in ends] == pytest.approx(expected)


AWKWARD = {
    "three outcomes": lambda: verify(ROOT / "certificates" / "beyond" / "I2233-projective.json"),
    "three parties": lambda: verify(ROOT / "certificates" / "lower-bounds" / "Mermin-w.json"),
    "long title": lambda: checked(chsh(state("pure:theta=pi/8", f"1/{10**60}"), f"{2 * 10**40 + 1}/{10**40}")),
    "family": lambda: checked(*family()),
    "window": lambda: checked(*window()),
    "models": lambda: corpus("separable"),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_captions_stay_on_the_page_and_apart(name):
    figure = AWKWARD[name]().plot()
    figure.draw_without_rendering()
    captions = [text for part in (figure, *figure.subfigs) for text in part.texts] + figure.legends
    captions += [text for axes in figure.axes for text in (axes.title, axes.xaxis.label)]
    boxes = [item.get_window_extent() for item in captions if not isinstance(item, Text) or item.get_text()]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_no_line_of_a_family_is_called_the_largest_value():
    (axes,) = checked(*family()).plot().axes
    assert axes.get_ylabel() == "Bell value"
    assert "others may give more" in axes.get_legend().get_texts()[1].get_text()


@pytest.mark.parametrize(
    "states", [state("isotropic:d=2,p=0.8", f"6/{10**15}"), segment("4/5", "1", radius=f"6/{10**15}")]
)
def test_a_radius_from_rounding_is_a_remark_and_not_the_title(states):
    figure = checked(chsh(states, lower="11/5")).plot()
    assert "6e-15" not in figure.get_suptitle()
    assert any("6e-15" in text.get_text() for text in figure.findobj(Text))
