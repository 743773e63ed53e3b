"""The archive verifies, is about what its index says, and agrees with the published figures."""

import importlib.util
import shlex
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import certbell
from certbell.inputs.states.load_states import is_state_name

ROOT = Path(__file__).resolve().parents[2]
ARCHIVE = ROOT / "certificates"
specification = importlib.util.spec_from_file_location("build_archive", ROOT / "tools" / "build_archive.py")
builder = importlib.util.module_from_spec(specification)
specification.loader.exec_module(builder)
COMMANDS = {
    f"{folder}/{name}": words for folder, (_, named) in builder.SECTIONS.items() for name, words in named.items()
}
INDEX = (ARCHIVE / "README.md").read_text(encoding="utf-8")


@cache
def checked(name):
    return certbell.verify(ARCHIVE / f"{name}.json")


def slow_if_large(name, *values):
    """`.ci/run` verifies the whole archive once more, in a light install."""
    is_large = (ARCHIVE / f"{name}.json").stat().st_size > 5 * 10**6
    return pytest.param(*values, marks=[pytest.mark.slow] * is_large)


def gap(name):
    ((low, high),) = checked(name).gaps
    return float(low), float(high)


def test_the_archive_is_just_the_listed_files_and_is_small():
    files = list(ARCHIVE.rglob("*.json"))
    assert {file.relative_to(ARCHIVE).as_posix().removesuffix(".json") for file in files} == set(COMMANDS)
    assert sum(file.stat().st_size for file in files) < 60 * 10**6


@pytest.mark.parametrize("name", [slow_if_large(name, name) for name in COMMANDS])
def test_the_index_quotes_the_checker(name):
    words, text = shlex.split(COMMANDS[name]), str(checked(name))
    assert f"`certbell {COMMANDS[name]}`\n\n```text\n{text}\n```" in INDEX
    assert "unchecked" not in text or not is_state_name(words[1])
    assert words[0] != "prove" or checked(name).verdict != "undecided"


def test_collins_gisin_threshold():
    assert checked("collins-gisin/threshold").gaps == [(Fraction("0.83782"), Fraction("0.837821"))]
    assert gap("collins-gisin/lowest-order")[0] == pytest.approx(0.83625, abs=5e-6)
    assert [checked(f"collins-gisin/0.85-{name}").verdict for name in ("I3322", "CHSH")] == [
        "violation",
        "no-violation",
    ]


@pytest.mark.parametrize(
    ("d", "below", "above"),
    [
        (2, 0.70711, 0.70711),
        (3, 0.70711, 0.76297),
        (4, 0.65465, 0.70711),
        (5, 0.63246, 0.74340),
        (10, 0.51450, 0.70711),
        (25, 0.36490, 0.71516),
        (50, 0.26963, 0.70711),
    ],
)
def test_table_one(d, below, above):
    for column in ("semianalytic", "numerical")[: 2 if d <= 5 else 1]:
        assert gap(f"table-1/{column}-d{d:02}") == pytest.approx((below, above), abs=6e-6)


@pytest.mark.parametrize("d", [3, 4, 5])
def test_isotropic_gaps_are_closed(d):
    """Around the value of measurements made of qubit blocks, with one dimension left over if d is odd."""
    best, on_noise = (8**0.5 * (d - 1) + 2) / d if d % 2 else 8**0.5, 2 / d**2 * (d % 2)
    low, high = gap(f"beyond/isotropic-d{d}")
    assert low <= (2 - on_noise) / (best - on_noise) <= high <= low + 1.000001e-6


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("w3-Mermin", 0.6566084),
        ("ghz3-Svetlichny", 0.5**0.5),
        ("w3-Svetlichny", 9 / (4 * 6**0.5)),
        ("ghz4-Mermin", 1 / 2),
        ("w4-Mermin", 8 / 9),
        ("qutrits-I3322", 0.7629743),
        ("qutrits-CGLMP", (6 * 3**0.5 - 9) / 2),
    ],
)
def test_thresholds_beyond_two_qubits(name, truth):
    low, high = gap(f"thresholds/{name}")
    assert low <= truth <= high <= low + 1.000001e-5
    assert [finding.projective for finding in checked(f"thresholds/{name}").theorems] == [name.endswith("CGLMP")] * 2


@pytest.mark.parametrize(
    ("name", "side", "value"),
    [
        ("without-traces/CH", "upper", 0.2071068),
        ("without-traces/I3322", "upper", 0.375),
        ("without-traces/I4422", "upper", 0.6693461),
        ("horodecki/curve-0", "upper", 0.2071068),
        ("lower-bounds/CGLMP-5", "lower", 2.9105448),
        ("lower-bounds/Mermin-ghz", "lower", 4),
        ("lower-bounds/Svetlichny", "lower", 32**0.5),
        ("beyond/I3322-all-states", "upper", 0.2508755620),
    ],
)
def test_published_values(name, side, value):
    assert float(getattr(checked(name), side)) == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "local", "violating"),
    [slow_if_large("locality/werner", "werner", 0.6913, 0.704), ("ghz", 0.44, 0.494), ("w", 0.46, 0.606)],
)
def test_windows_of_locality(name, local, violating):
    model, violation = checked(f"locality/{name}").theorems
    assert (model.verdict, model.local_bound, model.interval[0]) == ("no-violation", None, 0)
    assert (violation.verdict, violation.interval[1]) == ("violation", 1)
    assert local <= float(model.interval[1]) < float(violation.interval[0]) <= violating


@pytest.mark.slow
def test_the_werner_model_lies_inside_the_published_window():
    """Designolle et al., arXiv:2302.04721: local up to 0.6875, and nonlocal from 0.6961."""
    assert 0.6875 < checked("locality/werner").theorems[0].interval[1] < 0.6961
    assert (ARCHIVE / "locality/werner.json").stat().st_size <= 2 * 10**7


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("CHSH-efficiency", 8**0.5 - 2),
        ("CHSH-one-detector", 0.5**0.5),
        ("I3322-one-detector", 2 / 3),
        ("CH-less-entangled", 0.7152084),
        ("CHSH-damping", 1 - 0.5**0.5),
        ("CHSH-damping-one", 0.5),
    ],
)
def test_critical_channels(name, truth):
    low, high = gap(f"channels/{name}")
    assert low - 1e-7 <= truth <= high + 1e-7 and high - low < 1.1e-6


def test_eberhards_limit():
    assert [checked(f"channels/eberhard-{side}").verdict for side in ("at-limit", "above")] == [
        "no-violation",
        "violation",
    ]


@pytest.mark.slow
def test_cglmp_for_all_povms():
    low, high = gap("povms/qutrits-CGLMP")
    assert low <= 0.6961525 <= high <= low + 1.0001e-4
    assert not any(finding.projective for finding in checked("povms/qutrits-CGLMP").theorems)


@pytest.mark.parametrize(
    ("name", "truth", "width"),
    [
        ("povms/kriebel-bell-state", 20 * 2**0.5 + 0.64, 1e-4),
        ("fixed-dimensions/I3322", 0.25, 1e-6),
        ("fixed-dimensions/vertesi-brunner", 0.5**0.5 - 0.5, 1e-4),
        ("fixed-dimensions/kriebel-povms", (16 + 8 * 7813**0.5) / 25, 2e-3),
        ("high-levels/CHSH-mod-3", 0.712386014201, 1e-10),
        ("conditions/hardy", (5 * 5**0.5 - 11) / 2, 1e-8),
        ("conditions/guessing", (1 + (2 - 2.5**2 / 4) ** 0.5) / 2, 1e-8),
        ("conditions/monogamy", (8 - 2.5**2) ** 0.5, 1e-6),
    ],
)
def test_both_bounds_meet_a_known_value(name, truth, width):
    result = checked(name)
    assert result.lower - 1e-11 <= truth <= result.upper + 1e-11 and result.upper - result.lower < width


def test_what_certifies_a_larger_dimension_or_a_povm():
    assert checked("fixed-dimensions/vertesi-brunner-qutrits").lower > checked("fixed-dimensions/vertesi-brunner").upper
    assert checked("fixed-dimensions/kriebel-povms").lower > checked("fixed-dimensions/kriebel-projectors").upper
    assert 0.25087538 < checked("high-levels/I3322-level-4").upper <= 0.2508753855


def test_the_published_p_value_of_196_wins_in_245():
    assert 10 ** float(checked("bell-tests/196-wins-in-245").log10_p) == pytest.approx(0.03907767, abs=1e-6)
