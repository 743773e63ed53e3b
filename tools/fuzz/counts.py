"""Mutation fuzzing of the readers of counts: python tools/fuzz/counts.py [--seconds N] [--seed N]

Whatever a file holds, loading it must soon give either sound counts or an InputError.
Each input that does neither is saved, and the exit status is then 1.
"""

import io
import json
import random
import sys
import time
from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import scipy.io
from inputs import main, mutated, mutated_member, run_once
from openpyxl import Workbook

import certbell
from certbell.checker.psd import is_psd
from certbell.inputs.counts.load_counts import load_counts
from certbell.inputs.states.load_states import StateOptions

BASES = {a + b: {"00": 40 + k, "01": 9, "10": 11, "11": 37} for k, (a, b) in enumerate(product("XYZ", repeat=2))}
ROWS = [(basis, bits, n) for basis, group in BASES.items() for bits, n in group.items()]
NAMES = [a + b for a, b in product("HVDR", repeat=2)]
KETS = {"H": [1, 0], "V": [0, 1], "D": [0.7071, 0.7071], "R": [0.6, 0.8j]}
CELLS = [(x, y, a, b, 40 if a ^ b == x & y else 10) for x, y, a, b in np.ndindex(2, 2, 2, 2)]
STRANGE = [None, True, -1, 0.5, 1e300, 10**400, "", "x", "0x1", [], [[]], [1], [0, "a"], {}, {"00": []}]


def table(header: str, rows: object, separator: str = ",") -> str:
    return header + "".join(separator.join(map(str, row)) + "\n" for row in rows)


DOCUMENTS = [
    BASES,
    {basis: list(group.values()) for basis, group in BASES.items()},
    dict.fromkeys(NAMES, 50),
    [{"basis": basis, "counts": group} for basis, group in BASES.items()],
    [{"counts": own, "metadata": {"clbits": [0, 1], "m_idx": divmod(k, 3)}} for k, own in enumerate(BASES.values())],
    {
        "n_qubits": 2,
        "relative_efficiency": [[1, 0.9], [0.9, 1]],
        "crosstalk": [[1, 0], [0, 1]],
        "measurement_states": {name: list(map(str, ket)) for name, ket in KETS.items()},
        "data": [{"basis": [*n], "integration_time": 2, "counts": [9, 9, 50], "detectors_used": [0, 1]} for n in NAMES],
    },
    {"effects": [np.diag(row).tolist() for row in np.eye(4)] * 2, "counts": [5, 1, 7, 2] * 2, "dims": [2, 2]},
    [dict(zip(("x", "y", "a", "b", "count"), cell, strict=True)) for cell in CELLS],
    dict(zip("xyab", zip(*CELLS * 2, strict=True), strict=False)),
    np.reshape([cell[4] for cell in CELLS], (2, 2, 2, 2)).tolist(),
]
KWIAT = [[2, 900, 900, 50 + k, *KETS[a], *KETS[b]] for k, (a, b) in enumerate(NAMES)]
TEXTS = [
    table("Run 7\nbasis,outcome,count\n", ROWS) + "Total,,900\n",
    table("", ROWS, " "),
    table("basis\tN00\tN01\tN10\tN11\n", [(basis, *group.values()) for basis, group in BASES.items()], "\t"),
    table("A;B;time (ms);efficiency;rate (Hz)\n", [(*name, "2,5", "90%", 400) for name in NAMES], ";"),
    table("Bob\\Alice,H,V,D,R\n", [(name, 40, 50, 60, 7) for name in "HVDR"]),
    table("", KWIAT),
    f"conf['NQubits'] = 2\nconf['Crosstalk'] = [[1,0],[0,1]]\ntomo_input = np.array({KWIAT})\nintensity = {[1] * 16}",
    "".join(f"{basis}: Counter({group})\n" for basis, group in BASES.items()),
    table("x,y,a,b,count\n", CELLS),
    table("x,y,P00,P01,P10,P11,shots\n", [(x, y, 0.4, 0.1, 0.1, 0.4, 50) for x, y in np.ndindex(2, 2)]),
    table("n setting_A setting_B a b\n", [(k, x, y, "+-"[a], b) for k, (x, y, a, b, _) in enumerate(CELLS * 2)], " "),
    table("", [cell[:4] for cell in CELLS * 2]),
    table("", [("".join(map(str, cell[:4])), cell[4]) for cell in CELLS], " "),
    *map(json.dumps, DOCUMENTS),
]


def binary_samples() -> list[bytes]:
    streams = [io.BytesIO() for _ in range(4)]
    kets = np.array([np.kron(KETS[a], KETS[b]) for a, b in NAMES])
    scipy.io.savemat(streams[0], {"Emn": np.einsum("ki,kj->ijk", kets, kets.conj()), "Nm": np.arange(16.0)})
    np.savez(streams[1], **dict(zip("xyab", np.array(CELLS).T, strict=False)))
    np.save(streams[2], DOCUMENTS[-1])
    book = Workbook()
    for row in [("basis", "outcome", "count"), *ROWS]:
        book.active.append(row)
    book.save(streams[3])
    return [stream.getvalue() for stream in streams]


def with_strange_value(document: object, rng: random.Random) -> bytes:
    """A change of bytes would seldom leave JSON valid."""
    parent, key = (root := json.loads(json.dumps([document]))), 0
    while isinstance(parent[key], dict | list) and parent[key] and (parent is root or rng.random() < 0.8):
        parent = parent[key]
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
    parent[key] = rng.choice(STRANGE)
    return json.dumps(root[0]).encode()


def read(path: Path, rng: random.Random) -> None:
    trials = rng.choice((None, None, None, 1000))
    if rng.random() < 0.4:
        order, game = rng.choice((None, None, "xyab", "x,y,a,b,n")), rng.choice((None, "CHSH"))
        certbell.pvalue(path, order=order, game=game, trials=trials, time_limit=1)
    elif given := load_counts(path, StateOptions(parties=rng.choice((2, None))), trials):
        cells = [cell for group in given.groups for cell in group]
        factors = {id(factor): factor for cell in cells for factor in cell.factors}.values()
        if not all(c.count >= 0 and c.weight > 0 for c in cells) or not all(is_psd(x.entries()) for x in factors):
            raise AssertionError("a count or an effect is negative")


def fuzz(seconds: float, seed: int, folder: Path) -> Counter[str]:
    rng, tally = random.Random(seed), Counter[str]()
    samples = [text.encode() for text in TEXTS] + binary_samples()
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        sample = rng.choice(samples)
        if rng.random() < 0.25:
            data = with_strange_value(rng.choice(DOCUMENTS), rng)
        else:
            data = mutated_member(sample, rng) if sample.startswith(b"PK") else mutated(sample, samples, rng)
        (folder / "current").write_bytes(data)
        run_once(partial(read, folder / "current", rng), folder, tally)
    return tally


if __name__ == "__main__":
    sys.exit(main(fuzz, __doc__))
