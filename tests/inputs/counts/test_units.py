"""Rates times counting times give the right number of counts, or are refused."""

from itertools import product

import pytest

from certbell.errors import InputError
from certbell.inputs.counts.load_counts import load_counts
from certbell.inputs.states.load_states import StateOptions

PROJECTORS = ["".join(pair) for pair in product("HVDR", repeat=2)]


def read(tmp_path, header, times=("60",) * 16, number="6000"):
    rows = [f"{name},{time},{number}" for name, time in zip(PROJECTORS, times, strict=True)]
    (tmp_path / "counts.csv").write_text("\n".join([header, *rows]))
    (cells,) = load_counts(tmp_path / "counts.csv", StateOptions()).groups
    return cells


@pytest.mark.parametrize(
    ("header", "count"),
    [
        ("time,rate", 360_000),
        ("time (s),Coincidences (1/s)", 360_000),
        ("time [msec],rate (Hz)", 360),
        ("time (milliseconds),counts/s", 360),
        ("TimeMs,rate", 360),
        ("time,rate\n,ms,Hz", 360),
        ("time (ms),rate (kHz)", 360_000),
        ("time (s),rate (1/min)", 6000),
        ("time (s),counts per minute", 6000),
        ("time (minutes),rate (/h)", 6000),
    ],
)
def test_units(tmp_path, header, count):
    assert {cell.count for cell in read(tmp_path, f"projector,{header}")} == {count}


@pytest.mark.parametrize(
    "header", ["time (100 ms),rate", "time (ticks),rate", "time,rate (counts/10 s)", "time,rate (MHz)"]
)
def test_an_unknown_unit_is_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"unit of .* is not clear"):
        read(tmp_path, f"projector,{header}")


UNEQUAL = ("10",) * 10 + ("12",) + ("10",) * 5


def test_an_accumulation_time_is_an_exposure(tmp_path):
    cells = read(tmp_path, "projector,Accumulation time (s),counts", UNEQUAL)
    plain = read(tmp_path, "projector,exposure,counts", UNEQUAL)
    assert [cell.weight for cell in cells] == [cell.weight for cell in plain]
    assert cells[10].weight != read(tmp_path, "projector,exposure,counts")[10].weight


@pytest.mark.parametrize("name", ["Gate time (s)", "Integration window (s)", "Counting period (s)", "Interval (s)"])
def test_unequal_times_are_never_passed_over(tmp_path, name):
    assert len(read(tmp_path, f"projector,{name},counts")) == 16
    with pytest.raises(InputError, match="call it `exposure`"):
        read(tmp_path, f"projector,{name},counts", UNEQUAL)
