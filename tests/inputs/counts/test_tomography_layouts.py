"""Each layout is written from one asymmetric state, so that a wrong order of parties, bits or signs would show."""

import json
from functools import reduce
from itertools import product

import numpy as np
import pytest
import scipy.io
from openpyxl import Workbook

from certbell.errors import InputError
from certbell.inputs.counts.load_counts import is_counts, load_counts
from certbell.inputs.states.load_states import StateOptions

PAULI = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
LETTERS = {"X": "DA", "Y": "RL", "Z": "HV"}
KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
PAIRS = 10**6


def random_state(size, seed=1):
    factor = np.random.default_rng(seed).normal(size=(size, 2, 2)) @ [1, 1j]
    return factor @ factor.conj().T / np.linalg.norm(factor) ** 2


def effect(basis, bits):
    return reduce(
        np.kron, [(np.eye(2) + (-1) ** int(b) * np.array(PAULI[x])) / 2 for x, b in zip(basis, bits, strict=True)]
    )


def rows_of(rho):
    n = len(rho).bit_length() - 1
    cells = product(map("".join, product("XYZ", repeat=n)), map("".join, product("01", repeat=n)))
    return [(basis, bits, round(PAIRS * np.trace(rho @ effect(basis, bits)).real)) for basis, bits in cells]


RHO = random_state(4)
ROWS = rows_of(RHO)
NESTED = {basis: {bits: n for own, bits, n in ROWS if own == basis} for basis, _, _ in ROWS}
NAMED = {"".join(LETTERS[x][int(b)] for x, b in zip(basis, bits, strict=True)): n for basis, bits, n in ROWS}


def table(header, rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in ([header.split(",")] if header else []) + list(rows))


LONG = table("basis,outcome,count", ROWS)


def load(tmp_path, content, trials=None, **options):
    if isinstance(content, str | bytes):
        (tmp_path / "counts").write_bytes(content.encode() if isinstance(content, str) else content)
        content = tmp_path / "counts"
    return load_counts(content, StateOptions(**options), trials)


def floats(matrix):
    return np.array(matrix.real.tolist(), dtype=float) + 1j * np.array(matrix.imag.tolist(), dtype=float)


def assert_explains(given, rho=RHO, tolerance=1e-5):
    """The state gives each cell, by its effect as read, the share of its group that was counted."""
    for group in given.groups:
        effects = [float(cell.weight) * reduce(np.kron, map(floats, cell.factors)) for cell in group]
        chances = np.array([np.trace(rho @ own).real for own in effects])
        counts = np.array([float(cell.count) for cell in group])
        assert np.abs(chances / chances.sum() - counts / counts.sum()).max() < tolerance


def signs(bits):
    return bits.replace("0", "+").replace("1", "-")


def kwiat_row(name, counts, time=1):
    kets = [x / np.linalg.norm(KETS[letter]) for letter in name for x in KETS[letter]]
    return [time, *[90_000] * (2 if len(counts) == 1 else 4), *counts, *kets]


QISKIT = [
    {
        "counts": {bits[::-1]: n for bits, n in group.items()},
        "metadata": {"clbits": [0, 1], "cond_clbits": None, "m_idx": ["ZXY".index(x) for x in basis]},
    }
    for basis, group in NESTED.items()
]
KWIAT = np.array([kwiat_row(name, [n]) for name, n in NAMED.items()])
KWIAT_PORTS = np.array([kwiat_row(LETTERS[x][0] + LETTERS[y][0], [*NESTED[x + y].values()]) for x, y in NESTED])
KWIAT_JSON = {"data": [{"basis": list(name), "counts": [7, 8, n]} for name, n in NAMED.items()]}

WHOLE_BASES = {
    "long": LONG,
    "no header": table("", ROWS),
    "columns reordered": table("Counts,run,Outcome,Basis", [(n, 7, o, b) for b, o, n in ROWS[::-1]], "\t"),
    "titles and a total": "Run 7,,\nDate,2024-03-01,\n\n" + LONG + ",,\nTotal,,9000000\nend of file\n",
    "commented header": "# " + table("basis,outcome,count", ROWS, " "),
    "markdown": "|basis|outcome|count|\n|---|---|---|\n" + table("", [("", *row, "") for row in ROWS], "|"),
    "UTF-16": table("basis,outcome,count", ROWS, ";").encode("utf-16"),
    "zeros dropped": table("basis,outcome,count", [(b, int(o), n) for b, o, n in ROWS]),
    "outcomes numbered": table("basis,outcome,count", [(b, int(o, 2), n) for b, o, n in ROWS]),
    "signs": table("basis,outcome,count", [(b.lower(), signs(o), n) for b, o, n in ROWS]),
    "Bob's columns first": table(
        "Bob basis,Bob outcome,Alice basis,Alice outcome,N",
        [(b[1], 1 - 2 * int(o[1]), b[0], 1 - 2 * int(o[0]), n) for b, o, n in ROWS],
    ),
    "numbered parties": table("basis2,basis1,out1,out2,counts", [(b[1], b[0], *o, n) for b, o, n in ROWS]),
    "thousands": table("basis,outcome,count", [(b, o, f'"{n:,}"') for b, o, n in ROWS]),
    "a basis a row": table("basis,N11,N10,N01,N00", [(b, *[*own.values()][::-1]) for b, own in NESTED.items()]),
    "bare outcomes on top": table("basis,00,01,10,11", [(b, *own.values()) for b, own in NESTED.items()]),
    "projectors": table("", NAMED.items(), " "),
    "singles and accidentals": table(
        "Idler,Signal,Counts A,Singles B,Accidentals,Net counts,Coincidences",
        [(name[1], name[0], 90_000, 80_000, 3, n - 3, n) for name, n in NAMED.items()],
    ),
    "kets with an index": table(",state,value", [(k, f"|{name}>", n) for k, (name, n) in enumerate(NAMED.items())]),
    "Pauli eigenstates": table("projector,count", [(f"{b[0]}{signs(o[0])}{b[1]}{signs(o[1])}", n) for b, o, n in ROWS]),
    "a clock": table("time,pol,cc", [(f"12:{k:02}:00", *cell) for k, cell in enumerate(NAMED.items())]),
    "rates": table("projector,rate (Hz),time (ms)", [(name, n * 2, 500) for name, n in NAMED.items()]),
    "grid": table(",H,V,D,A,R,L", [(a, *(NAMED[a + b] for b in "HVDARL")) for a in "LRADVH"]),
    "grid, turned": table("Bob\\Alice,H,V,D,A,R,L", [(b, *(NAMED[a + b] for a in "HVDARL")) for b in "HVDARL"]),
    "grid, spaces": table("H,V,D,A,R,L", [(a, *(NAMED[a + b] for b in "HVDARL")) for a in "HVDARL"], " "),
    "grid, titled": "rows: Bob\n"
    + table(",H,V,D,A,R,L,Total", [(b, *(NAMED[a + b] for a in "HVDARL"), 3 * PAIRS) for b in "HVDARL"]),
    "a title like a header": "Photon counts,Lab 3\nruns,1\n" + LONG.replace("XX,00", "xx,00"),
    "outcomes on top, zeros dropped": table("basis,0,1,10,11", [(b, *own.values()) for b, own in NESTED.items()]),
    "ports on top": table(",HH,HV,VH,VV", [(b, *own.values()) for b, own in NESTED.items()]),
    "a time for each basis": table("basis,outcome,count,time", [(*row, 1 + k // 4) for k, row in enumerate(ROWS)]),
    "an outcome a row": table(
        "," + ",".join(NESTED), [(o, *(own[o] for own in NESTED.values())) for o in NESTED["XX"]]
    ),
    "one row": table("", [NAMED, NAMED.values()]),
    "colons": "".join(f"{name}: {n}\n" for name, n in NAMED.items()),
    "equations": "".join(f"{name} = {n}\n" for name, n in NAMED.items()),
    "last letters": table("stateb,statea,N", [(name[1], name[0], n) for name, n in NAMED.items()]),
    "dict with shots": {"shots": PAIRS, **NESTED},
    "dict": NESTED,
    "JSON": json.dumps({"name": "run 7", "counts": NESTED}),
    "printed dict": str(NESTED),
    "printed lines": "".join(f"{basis}: Counter({own})\n" for basis, own in NESTED.items()),
    "tuples": {tuple(b): {tuple(map(int, o)): np.int64(n) for o, n in own.items()} for b, own in NESTED.items()},
    "lists": {basis: list(own.values()) for basis, own in NESTED.items()},
    "dict of projectors": NAMED,
    "records": [{"basis": b, "outcome": o, "count": n} for b, o, n in ROWS],
    "columns": dict(zip(("basis", "outcome", "count"), map(list, zip(*ROWS, strict=True)), strict=True)),
    "list of rows": ROWS,
    "Qiskit": json.dumps(QISKIT),
    "Qiskit, more bits": [
        {
            "counts": {f"{bits} 1": n for bits, n in result["counts"].items()},
            "metadata": {**result["metadata"], "clbits": [1, 2]},
        }
        for result in QISKIT
    ],
    "Kwiat's rows": table("", [[f"{x.real:g}{x.imag:+g}i" for x in row] for row in KWIAT]),
    "Kwiat's array": KWIAT_PORTS,
    "Kwiat's assignments": f"conf['NQubits'] = 2\nconf['Crosstalk'] = {np.eye(4).tolist()}\n"
    f"tomo_input = np.array({KWIAT_PORTS.tolist()})\nintensity = np.array({[1] * 9})",
    "Kwiat's JSON": json.dumps(KWIAT_JSON),
}


@pytest.mark.parametrize("layout", WHOLE_BASES)
def test_whole_bases_are_a_group_each(tmp_path, layout):
    given = load(tmp_path, WHOLE_BASES[layout])
    assert given.dims == (2, 2)
    assert [len(group) for group in given.groups] == [4] * 9
    assert sorted(cell.count for group in given.groups for cell in group) == sorted(NAMED.values())
    assert_explains(given)


SCALED = [(name, 1 + k % 3, n * (1 + k % 3)) for k, (name, n) in enumerate(NAMED.items())]
EFFECTS = np.array([effect(basis, bits) for basis, bits, _ in ROWS])
ONE_GROUP = {
    "times": table("Projector,Time (s),Coincidences", SCALED, ";"),
    "long headers": table("Setting,Gross measurement time [s],Coincidence counts Ch1&Ch2", SCALED),
    "spaces": table("Projector,Time (s),Singles A,Singles B,Counts", [(x, t, 9, 9, n) for x, t, n in SCALED], " "),
    "times with units": table("pol,duration,counts", [(name, f"{t * 500} ms", n) for name, t, n in SCALED]),
    "efficiencies": table("pol,eff A,eff B,counts", [(name, "50%", f"0,{t}", n) for name, t, n in SCALED], ";"),
    "sixteen": table(",H,V,D,R", [(a, *(NAMED[a + b] for b in "HVDR")) for a in "HVDR"]),
    "one measured twice": table("projector,count", [*NAMED.items(), ("HH", NAMED["HH"])]),
    "Kwiat's efficiency": "conf['Efficiency'] = [1,2,3,4]\n"
    f"tomo_input={(KWIAT_PORTS * [1, 1, 1, 1, 1, 1, 2, 3, 4, 1, 1, 1, 1]).tolist()}",
    "Kwiat's relative efficiency": {
        "relative_efficiency": [[1, 1, 2, 3], [1, 1, 4, 5], [1] * 4, [1] * 4],
        "data": [
            {"basis": [LETTERS[x][int(a)], LETTERS[y][int(b)]], "counts": [0, 0, n * (2 + int(a + b, 2))]}
            | {"detectors_used": [int(a), 2 + int(b)]}
            for (x, y), (a, b), n in ROWS
        ],
    },
    "effects": {"effects": list(EFFECTS), "counts": list(NAMED.values())},
    "a pair": (EFFECTS, np.array(list(NAMED.values()))),
}


@pytest.mark.parametrize("layout", ONE_GROUP)
def test_other_counts_are_one_group(tmp_path, layout):
    given = load(tmp_path, ONE_GROUP[layout])
    assert len(given.groups) == 1
    assert any("rate is assumed" in notice for notice in given.notices)
    assert_explains(given)


def test_effects_in_binary_files(tmp_path):
    rho, kets = random_state(6), np.random.default_rng(2).normal(size=(40, 6, 2)) @ [1, 1j]
    effects = np.einsum("ki,kj->kij", kets, kets.conj())
    counts = np.rint(PAIRS * np.einsum("kij,ji->k", effects, rho).real)
    scipy.io.savemat(tmp_path / "a.mat", {"dim": 6, "Emn": np.moveaxis(effects, 0, -1), "Nm": counts})
    np.savez(tmp_path / "b.npz", effects, counts, dims=[2, 3])
    for given in (load(tmp_path, tmp_path / "a.mat", dims="2x3"), load(tmp_path, tmp_path / "b.npz")):
        assert given.dims == (2, 3)
        assert_explains(given, rho)
    with pytest.raises(InputError, match=r"effect 2, .* not Hermitian and positive"):
        load(tmp_path, (effects * np.where(np.arange(40) == 1, -1, 1)[:, None, None], counts), dims="2x3")


def test_qutrits_by_their_kets(tmp_path):
    rho = random_state(9)
    kets = {"0": [1, 0, 0], "1": [0, 1, 0], "2": [0, 0, 1], "p": [1, 1, 0], "m": [1, -1, 0], "r": [0, 1, "1j"]}
    units = {
        name: np.array(ket, dtype=complex) / np.linalg.norm(np.array(ket, dtype=complex)) for name, ket in kets.items()
    }
    data = [
        {"basis": [a, b], "counts": [round(PAIRS * np.vdot(ket, rho @ ket).real)]}
        for a, b in product(kets, repeat=2)
        for ket in [np.kron(units[a], units[b])]
    ]
    given = load(tmp_path, json.dumps({"measurement_states": kets, "data": data}))
    assert given.dims == (3, 3)
    assert_explains(given, rho)


def test_three_qubits_and_their_grouping(tmp_path):
    rho = random_state(8)
    text = table("basis,outcome,count", [(b, int(o), n) for b, o, n in rows_of(rho)])
    for dims in ((2, 2, 2), (2, 4), (4, 2)):
        given = load(tmp_path, text, dims=dims)
        assert tuple(factor.shape[0] for factor in given.groups[0][0].factors) == given.dims == dims
        assert_explains(given, rho)


def test_a_workbook_with_other_sheets(tmp_path):
    book = Workbook()
    book.active.append(["notes on run", 7])
    sheet = book.create_sheet("data")
    for row in [["Tomography"], [], ["basis", "outcome", "count"], *((b, int(o), n) for b, o, n in ROWS)]:
        sheet.append([None, *row])
    book.save(tmp_path / "counts.xlsx")
    assert_explains(load(tmp_path, tmp_path / "counts.xlsx"))


def test_frequencies_become_counts(tmp_path):
    text = table("basis,outcome,frequency", [(b, o, round(n / PAIRS, 5)) for b, o, n in ROWS])
    given = load(tmp_path, text, trials=1000)
    assert {sum(cell.count for cell in group) for group in given.groups} == {1000}
    assert all(cell.count.q == 1 for group in given.groups for cell in group)
    assert_explains(given, tolerance=1e-3)
    with pytest.raises(InputError, match="whole counts already"):
        load(tmp_path, LONG, trials=10**9)


BELL_STATE = rows_of(np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (table("basis,outcome,count", [row for row in BELL_STATE if row[2]]), "no row for XX 01, XX 10, YY 00"),
        (table("basis,outcome,count", ROWS + ROWS[:4]), "repeated counts of XX 00"),
        (table("basis,outcome,count", ROWS[4:]), "no counts in the basis XX,"),
        (table("basis,outcome,count", [(b, o, n * (b != "XY")) for b, o, n in ROWS]), "left out the basis of XY"),
        (table("projector,count", list(NAMED.items())[1:]), "no count for DD"),
        (WHOLE_BASES["zeros dropped"], "leading zeros"),
        (WHOLE_BASES["singles and accidentals"], "Accidentals are not subtracted"),
        (WHOLE_BASES["projectors"], "took R to be"),
        ("accidentals subtracted\n" + LONG, "hold for raw ones only"),
    ],
    ids=lambda value: value[:20],
)
def test_a_rule_that_is_applied_is_told(tmp_path, content, notice):
    assert notice in "\n".join(load(tmp_path, content).notices)


def with_first_row(*row):
    return table("basis,outcome,count", [row, *ROWS[1:]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_first_row("XX", "00", -3), "line 2: the count of XX 00 is negative"),
        (with_first_row("XX", "00", ""), r"line 2 \(XX 00\): the count is missing"),
        (with_first_row("XX", "00", "#N/A"), "cannot read the count"),
        (with_first_row("XX", "00", 1, 234), "line 2 has 4 cells"),
        (with_first_row("XW", "00", 5), "'XW' is not a basis"),
        (with_first_row("XX", "02", 5), "qutrits"),
        (table("basis,outcome,count", ROWS[1:]), "no row for XX 00"),
        (table("basis,outcome,count", ROWS + ROWS[:1]), "'XX 00' is repeated"),
        (table("basis,outcome,count", [*ROWS[:9], ["second run"], *ROWS[9:]]), "line 11 is not a row"),
        (table("basis,outcome,count", [(b, o, f"{n // 300:,}".replace(",", ".")) for b, o, n in ROWS]), "thousands"),
        ("# from Qiskit\n" + LONG, "first party does not come first"),
        ("# order: Bob, Alice\n" + LONG, "first party does not come first"),
        ("Bob" + ONE_GROUP["sixteen"], "the rows or the columns"),
        (table("pump,photons,count", [("D", *cell) for cell in NAMED.items()]), "D in every row"),
        ("basis,outcome,count\n", "no rows"),
        (table("", [(b, *own.values()) for b, own in NESTED.items()]), "which outcome each is for"),
        ({"counts": NESTED, "bit_order": "little"}, "what bit_order would mean"),
        (table("pol,pump power,counts,run", [(x, 5, n, 1) for x, n in NAMED.items()], " "), "as one word"),
        (table("", [("HW", 5), *NAMED.items()]), "line 1 is neither"),
        (table("", SCALED), "which column holds"),
        (table("projector,time,count", [(name, k + 1, n) for k, (name, n) in enumerate(NAMED.items())]), "clock"),
        (table("projector,time,count", [("HH", 0, 5), *SCALED]), "time must be positive"),
        (table("projector,counts/s", NAMED.items()), "rates"),
        (table("hwp,qwp,coincidences", [(k, 45, 100) for k in range(16)]), "basis,outcome,count"),
        ("".join(f"Counter({own})\n" for own in NESTED.values()), "in which bases"),
        ({"XX": {"0x0": 5, "0x3": 5}}, "Qiskit's own counts"),
        ('{"XX": {"00": 1}, "XX": {"00": 2}}', "occurs twice"),
        ({**KWIAT_JSON, "crosstalk": [[[0.9, 0], [0.1, 1]]] * 2}, "crosstalk"),
        ([{**QISKIT[0], "metadata": {"m_idx": [0, 1], "p_idx": [1, 1]}}], "process"),
        ({"X" * 5: {"0" * 5: 1}}, "2 to 4 qubits"),
        (table("x,y,a,b,count", [(*cell, 5) for cell in np.ndindex(2, 2, 2, 2)]), "pvalue"),
        (table("", [(f"{k:04b}", 50) for k in range(16)], " "), "pvalue"),
        (np.full((2, 2, 2, 2), 50), "pvalue"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_damaged_counts_are_refused_by_name(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        "HH,60\nHV,0\nVH,0\nVV,80",
        "basis,amplitude\nHH,0.6\nHV,0\nVH,0\nVV,0.8",
        "state,counts\nHH,1\nHV,0\nVH,0\nVV,0",
        table(",HH,HV,VH,VV", [(name, *row) for name, row in zip(("HH", "HV", "VH", "VV"), np.eye(4), strict=True)]),
        table("basis,value,stderr", [(a + b, int(a == b), 0.01) for a in "IXYZ" for b in "IXYZ"]),
        "# from 9000 counts, 36 projectors\n" + table("", np.eye(8) * 100),
        table("a,b,c,d", np.eye(4) / 4),
        {"dims": [2, 2], "ket": [60, 0, 0, 80]},
        np.tile(np.eye(4) / 4, (2, 2, 1, 1)),
        np.eye(4).tolist(),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_state_is_not_taken_for_counts(tmp_path, content):
    assert load(tmp_path, content) is None


def test_no_file_of_a_state_is_taken_for_counts(tmp_path, request):
    np.savez(tmp_path / "family.npz", rho=[np.eye(4) / 4] * 5, n=[3, 1, 4, 1, 5])
    np.savez(tmp_path / "steps.npz", [np.eye(4) / 4] * 5, np.arange(5))
    fixtures = (request.config.rootpath / "tests/fixtures/states").rglob("*.*")
    paths = [*tmp_path.iterdir(), *fixtures, tmp_path, "singlet", "|00> + |11>", "no such file"]
    assert [str(path).rpartition("/")[2] for path in paths if is_counts(path, StateOptions())] == ["counts.csv"]
