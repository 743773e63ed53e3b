"""Each layout holds one table in which all counts differ, so that any wrong order would show."""

import json

import numpy as np
import pytest
import scipy.io

from certbell.errors import InputError
from certbell.inputs.counts.load_counts import load_bell_counts

TABLE = np.arange(1, 17).reshape(2, 2, 2, 2)
"""By x, y, a, b."""
CELLS = [(*cell, int(TABLE[cell])) for cell in np.ndindex(TABLE.shape)]
TRIALS = [cell[:4] for cell in CELLS for _ in range(cell[4])]
np.random.default_rng(0).shuffle(TRIALS)


def table(header, rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in ([header.split(",")] if header else []) + list(rows))


def load(tmp_path, content, *arguments, **options):
    if isinstance(content, str):
        (tmp_path / "bell").write_text(content)
        content = tmp_path / "bell"
    return load_bell_counts(content, *arguments, **options)


def as_array(given):
    array = np.zeros([len(own) for own in given.outcomes] + [max(own) for own in given.outcomes], dtype=int)
    for settings, own in given.counts.items():
        for answers, count in own.items():
            array[settings + answers] = count
    return array


BY_SETTING = [(x, y, *TABLE[x, y].flat) for x, y in np.ndindex(2, 2)]
LAYOUTS = {
    "long": (table("x,y,a,b,count", CELLS), None),
    "reordered": (table("N,b,y,a,x", [(n, b, y, a, x) for x, y, a, b, n in CELLS[::-1]], ";"), None),
    "from one": (table("x1,x2,a1,a2,n", [(x + 1, y + 1, a + 1, b + 1, n) for x, y, a, b, n in CELLS]), None),
    "angles and signs": (
        "Bell test, run 2\n"
        + table(
            "Alice angle (deg),Bob angle (deg),Alice result,Bob result,Coincidences",
            [(45 * x, 22.5 + 90 * y, "+-"[a], 1 - 2 * b, n) for x, y, a, b, n in CELLS],
        ),
        None,
    ),
    "joined": (table("setting,outcome,count", [(int(f"{x}{y}"), int(f"{a}{b}"), n) for x, y, a, b, n in CELLS]), None),
    "a setting a row": (table("x,y,N++,N+-,N-+,N--", BY_SETTING), None),
    "trials": (table("trial,time,x,y,a,b", [(k, k / 8, *row) for k, row in enumerate(TRIALS)]), None),
    "trials numbered n": (table("n,x,y,a,b", [(k, *row) for k, row in enumerate(TRIALS)]), None),
    "trials in words": (
        table(
            "setting_A,setting_B,outcome_A,outcome_B", [("XY"[x], "XY"[y], "HV"[a], "+-"[b]) for x, y, a, b in TRIALS]
        ),
        None,
    ),
    "bare trials": (table("", [(1 - 2 * a, 1 - 2 * b, x + 1, y + 1) for x, y, a, b in TRIALS], " "), "abxy"),
    "numpy's trials": (table("", [[f"{k:.18e}" for k in row] for row in TRIALS], " "), "xyab"),
    "an index": (table("", [(k, x, a, y, b) for k, (x, y, a, b) in enumerate(TRIALS)]), "_xayb"),
    "a header overruled": (table("a,b,x,y", TRIALS), "x1,x2,a1,a2"),
    "bare cells": (table("", CELLS, "\t"), "xyab"),
    "digits": (table("", [(f"{a}{b}{x}{y}", n) for x, y, a, b, n in CELLS], " "), "abxy"),
    "digits, zeros dropped": (table("", [(int(f"{a}{b}{x}{y}"), n) for x, y, a, b, n in CELLS]), "abxy"),
    "digits of trials": (table("", TRIALS, ""), "xyab"),
    "array": (TABLE.transpose(2, 3, 0, 1), None),
    "array in order": (TABLE, "xyab"),
    "JSON array": (json.dumps(TABLE.transpose(2, 3, 0, 1).tolist()), None),
    "array of trials": (np.array(TRIALS), "xyab"),
    "list of trials": (TRIALS, "xyab"),
    "columns": (dict(zip("xyab", np.array(TRIALS).T, strict=True)), None),
    "records": (json.dumps([dict(zip("xyab", row, strict=True)) for row in TRIALS]), None),
    "dict": ({(x, y): {ab: TABLE[x, y][ab] for ab in np.ndindex(2, 2)} for x, y in np.ndindex(2, 2)}, None),
    "flat dict": ({cell[:4]: cell[4] for cell in CELLS}, "xyab"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_table(tmp_path, layout):
    assert np.array_equal(as_array(load(tmp_path, *LAYOUTS[layout])), TABLE)


def test_binary_files(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"N": TABLE.transpose(2, 3, 0, 1), "other": np.eye(3)})
    np.savez(tmp_path / "b.npz", **dict(zip("xyab", np.array(TRIALS).T, strict=True)))
    assert np.array_equal(as_array(load_bell_counts(tmp_path / "a.mat", variable="N")), TABLE)
    assert np.array_equal(as_array(load_bell_counts(tmp_path / "b.npz")), TABLE)


def test_three_parties_with_some_settings_and_unlike_outcomes(tmp_path):
    rows = [(x, y, x ^ y, a, b, c, 1 + a + c) for x, y, b, c in np.ndindex(2, 2, 2, 2) for a in range(2 + x)]
    given = load(tmp_path, table("x,y,z,a,b,c,count", rows))
    assert given.outcomes == ((2, 3), (2, 2), (2, 2))
    assert given.counts[1, 0, 1][2, 0, 1] == 4
    assert "no trials at the settings 0,0,1; 0,1,0; 1,0,0; 1,1,1" in given.notices[0]


def test_no_click_comes_after_both_signs(tmp_path):
    given = load(tmp_path, "x,y,a,b\n0,0,1,0\n0,1,-1,1\n1,0,0,1\n1,1,1,1\n")
    assert given.outcome_names == (("+1", "-1", "0"),) * 2


def test_frequencies_need_the_number_of_trials(tmp_path):
    text = table("x,y,P00,P01,P10,P11", [(x, y, 0.4, 0.1, 0.2, 0.3) for x, y in np.ndindex(2, 2)])
    assert list(load(tmp_path, text, trials=50).counts[1, 1].values()) == [20, 5, 10, 15]
    with pytest.raises(InputError, match="not a whole number"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("content", "order", "cause"),
    [
        (table("", TRIALS), None, "--order"),
        (table("", TRIALS), "abx", "names the columns"),
        (table("", TRIALS), "abcxyz", "has 4 columns"),
        (table("", [(*row, k) for k, row in enumerate(TRIALS)]), "xyab", "may not hold counts"),
        (table("", [(k, *row) for k, row in enumerate(TRIALS)]), "xyab", "an index"),
        (table("x,y,a,b", [*TRIALS, (0, 1, "", 1)]), None, "line 138: a party's outcome is missing"),
        (table("x,y,a,b", [*TRIALS, (0, 1)]), None, "line 138: a party's outcome is missing"),
        (table("x,y,a,b", [(1 - 2 * a, 1 - 2 * b, x, y) for x, y, a, b in TRIALS]), None, "may be exchanged"),
        (table("x,y,a,b,hits", CELLS[::-1]), None, "call it `count`"),
        (table("x,y,a,count", [cell[:3] + cell[4:] for cell in CELLS]), None, "one of each"),
        (table("x,y,a,b,count", [(0, 0, 0, 0, -1), *CELLS[1:]]), None, "0,0 at 0,0 is negative"),
        (table("x,y,a,b,count", [(0, 0, 0, 0, 0), *CELLS[2:]]), None, "no row for 0,1 at 0,0"),
        (table("x,y,a,b,count,seconds", [(*cell, 1 + cell[2]) for cell in CELLS]), None, "different times"),
        (np.array([[[[400, 100], [100, 400]]] * 2] * 2), None, "may be the outcomes"),
        (table("", [(a + b, 5) for a in "HVD" for b in "HVD"]), None, "prove"),
        ("nothing here", None, "x,y,a,b,count"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_doubtful_counts_are_refused_by_name(tmp_path, content, order, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, content, order)
