"""Mutation fuzzing of the input readers: python tools/fuzz/inputs.py [--seconds N] [--seed N]

Whatever a file or a name holds, loading it must soon give either a valid result or an InputError.
Each input that does neither is saved, and the exit status is then 1.
"""

import argparse
import faulthandler
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from certbell.catalog import listing
from certbell.errors import InputError
from certbell.inputs.inequalities.load_inequalities import each_inequality
from certbell.inputs.states.load_states import StateOptions, each_state, load_family

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures" / "states"
SLOW_SECONDS = 10
FORMULAS = [
    "|ψ⟩ = (0.6|H>_A|V>_B - 0.8e^{iπ/3}|V>_A|H>_B)",
    r"\frac{1}{\sqrt{2}}\left(\ket{0+} + (-1)^(1/4)|1,-\rangle\right)",
    "0.8|psi-><psi-| + 0.2|0><0|⊗|1><1|",
    "(|+-> + |-+> - |00>)/sqrt(3)",
    "|1,-1> - |0,0> + |-1,+1>",
]
OCTAVE_TEXTS = [
    "# name: M\n# type: sparse complex matrix\n# nnz: 2\n# rows: 4\n# columns: 4\n1 1 (0.5,0)\n4 4 (0.5,0)\n",
    "# name: M\n# type: matrix\n# ndims: 3\n 1 2 2\n 1\n 0\n 0\n 0\n# name: p\n# type: scalar\n3\n",
    "# name: M\n# type: matrix\n# rows: 3\n# columns: 3\n 0 0 0\n 0 1 1\n 0 1 -1\n",
    "# name: M\n# type: diagonal matrix\n# rows: 4\n# columns: 4\n0.5\n0\n0\n0.5\n",
]
STATE_TEXTS = [
    *FORMULAS,
    *OCTAVE_TEXTS,
    "%%MatrixMarket matrix array real symmetric\n% dims: 2x2\n4 4\n.5\n0\n0\n.5\n0\n0\n0\n0\n0\n.5",
    "# basis HH HV VH VV; shape (4, 1)\nre,im\n0.6,0\n0,0\n0,0\n0,0.8",
    "\n".join(f"{a}{b},{int(a == b) * (-1 if a == 'Y' else 1)}" for a in "IXYZ" for b in "IXYZ"),
    '{"dims": [2, 2], "ket": ["cos(pi/8)", 0, 0, "exp(i*pi/3)*sqrt(2-sqrt(2))/2"]}',
    "state,amplitude,std err,notes\nVV,0.6 ± 0.1,0.1,by Ada\nVH,0,0,\nHV,0,0,\nHH,0.8,0.1,see arxiv.org/abs/1",
    "Bob\\Alice,I,X,Y,Z\nI,1,0,0,0.2\nX,0,0.7,0,0\nY,0,0,-0.7,0\nZ,0,0,0,0.8\n# Bell-basis fidelity 0.9",
    ",|+1,0>,|-1,0>,|+1,1>,|-1,1>\n.5,0,0,.5\n0,0,0,0\n0,0,0,0\n.5,0,0,.5\n# order: Bob, Alice",
    r"$\rho = \frac12 \left(\begin{array}{cc} \sqrt{2} & 0 & 0 & e^{i\pi/4} \sqrt2 \\ \end{array}\right)^\dagger$",
    r"\begin{tabular}{c|c} 11 & $0.6$ \\ \hline 10 & 0 \\ 01 & 0 \\ 00 & 8\times10^{-1} \end{tabular}",
    "Statevector([0.6+0.j , 0. +0.j , 0. +0.j , 0. +0.8j],\n            dims=(2, 2))",
    "n=2; s = 'basis: 11 10 01 00'; % c\ntensor([np.float64(0.6), np.int64(0), 0, 0.8], requires_grad=True)",
    '// run 7\n{"about": {"a": ["transposed"]}, "ket": [{"re": 0.6, "im": 0}, 0, 0, {"re": 0, "im": 0.8}]}',
    "v(:,:,1) =\n Columns 1 and 2:\n 1 0\n Columns 3 and 4:\n 0 0\nv(:,:,2) =\n 0 0 0 1",
    "psi = 1/sqrt(2) * [1 0 0 1i]';",
    "v(:,:,1) =\n 1.0e-01 *\n Columns 1 through 2\n 5 0\n 0 5\nv(:,:,2) =\n 1 0\n 0 0",
    "Quantum object: dims=[[2, 2], [1]], shape=(4, 1), type='ket'\nQobj data =\n[[0.6]\n [0. ]\n [0. ]\n [0.8]]",
]
EXPRESSIONS = [
    "<A1 (B1 + B2)> + 1/2 A_2 (2 B1 - 2 B2) <= 2",
    "P(00|11) + P(00|12) + P(0,0|2,1) - P(00|22) - PA(0|1) - PB(0|1) + 0 E(1,2) >= -1",
    "|E(a,b) + E(a,b') + E(a',b) - E(a',b')| <= 2",
    r"\langle A_1 B_{1} \rangle + \frac{1}{2} A[1]*B[2] - 0.3333333333333334 A(2)*B(1)",
]
INEQUALITY_TEXTS = [
    *EXPRESSIONS,
    *OCTAVE_TEXTS,
    "A1 + B1 - A1 B1 <= 1\nA1 B1 + A1 B2 + A2 B1 - A2 B2 <= 2",
    "Equations:\n1 0 0 0 0 0 0 0 -1\nInequalities:\n0 0 0 1 1 0 1 -1 -2\n-1 0 -1 1 0 0 0 0 -1",
    "DIM = 8\nINEQUALITIES_SECTION\n( 1) +x1+x2 == 1\n( 2) +x4+x5+x7-x8 <= 2\n( 3) -x1 <= 1\nEND",
    "type: Inequality\nscenario: '{[2 2] [3]}'\nrepresentation: Non-signaling Correlators\n"
    "bra: [0, 0, 0, 0, 1, 1, 0, 0, 0]\nbounds: {local: x >= -2}",
    ",B1,B2,marginal\nA1,1,1,-1\nA2,1,-1,0\nmarginal,-1,0,0\n<= 0",
    "%%MatrixMarket matrix coordinate integer general\n3 3 4\n2 2 1\n3 2 1\n2 3 1\n3 3 -1",
    "first: |E(a,b) + E(a,b')| + |E(a',b) - E(a',b')| <= 2\n1/3 a1b1 + 5.6e-17 a2 >= -1/3 with outcomes 2,2;2,2",
    "Names:\nA1 B1 A1B1 A2B2\nEquations:\nA1 = 0\nInequalities:\n-A1 -B1 +A1B1 <= 3\n0 0 -1 0 0",
    "H-representation\nlinearity 1 1\nbegin\n2 9 rational\n1 1 1 1 1 1 1 1 1\n0 1 0 1 -1 -1 0 -1 1\nend",
    "A1B1,A1B2,A2B1,A2B2,bound\n1,1,1,-1,2\n1,0,0,0,1",
    "joint_coe = [1 1; 1 -1];\na_coe = [-1 0];\nb_coe = [-1 0];\na_val = [1 0];\nb_val = [1 0];",
    '[{"prob_mat": [[0.25, 0.25], [0.25, 0.25]], "pred_mat": [[0, 0], [0, 1]]}, "A1 B1 <= 1"]',
    "   | -1 0\n---+-----\n-1 | 1 1\n 0 | 1 -1\n<= 0",
    "# Alice rows, Bob columns; in units of 1/2\n0;0;0\n0;1;1\n# second setting\n0;1;-1\n#NV;1;-1",
    ",1,B1,B2\n1,0,0,0\nA1,0,1,1\nA2,0,1,-1",
    '{"notation": "cg", "outcomes": [[2, 2], [3]], "local_bound": "3/2", "coefficients": [[0,0,0],[0,1,0],[0,0.5,0]]}',
    '{"distribution": [[0.5], ["1/2"]], "predicate": [[[[1], [0]], [[0], [1]]], [[[0], [1]], [[1], [0]]]]}',
    "type: BellExpression\nscenario: '[(2 2) (2 2)]'\nrepresentation: Non-signaling Correlators\n"
    "coefficients: {numerator: [0, 0, 0, 0, 1, 1, 0, 1, -1], denominator: 1}\nupper: {bounds: {local: 2}}",
]
PIECES = [
    *"0129.,;:=+-*/^()[]{}<>|#%'\"\n\t ijIeAB√−\0",
    *["1e308", "1e-400", "9" * 30, "nan", "sqrt(", "^400", "null", "true", "[]", "{}", "...", "copies=2", "real\n"],
    *["|0>", "<1|", "⋅", "E^", "<= 0", "# name: a\n", "# dims 3x2\n", "999999"],
    *[
        "#NV",
        "&",
        "\\\\",
        "\\frac{",
        "±",
        "# abs\n",
        "# transposed\n",
        "# the bra\n",
        "# density matrix\n",
        "HV",
        ",note",
    ],
]


def binary_samples() -> list[bytes]:
    streams = [io.BytesIO() for _ in range(6)]
    np.save(streams[0], [np.eye(4) / 4] * 3)
    np.savez(streams[1], rho=np.eye(6) / 6, dims=[2, 3], note=["run 7", "in the product basis"])
    scipy.io.savemat(streams[2], {"rho": np.eye(4) / 4 + 0j}, do_compression=True)
    scipy.io.savemat(streams[3], {"p": 1, "rho": scipy.sparse.eye(4, format="csc") / 4})
    scipy.io.savemat(streams[4], {"note": "text", "rho": np.eye(4) / 4, "run": {"p": 1}})
    with h5py.File(streams[5], "w") as file:
        file.create_dataset("run/rho", data=np.eye(6) / 6 + 0j, compression="gzip").attrs["dims"] = [2, 3]
        file["run/note"], file.attrs["labels"] = "Bell-basis fidelity 0.9", ["12", "11", "10", "02", "01", "00"]
    return [stream.getvalue() for stream in streams]


def mutated_member(data: bytes, rng: random.Random) -> bytes:
    """A zip file with one member changed. A change to its packed bytes would only fail the checksum."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        names = old.namelist()
        chosen = rng.choice(names + [name for name in names if "sheet" in name] * len(names))
        for name in names:
            member = old.read(name)
            new.writestr(name, mutated(member, [member], rng) if name == chosen else member)
    return stream.getvalue()


def mutated(data: bytes, others: list[bytes], rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 2, 3, 8))):
        start = rng.randrange(len(data) + 1)
        if b"\0" in data and rng.random() < 0.7:  # A binary file survives best if its length stays.
            data = data[:start] + rng.randbytes(1) + data[start + 1 :]
            continue
        stop = start + rng.choice((0, 1, 1, 1, 2, 5, 40))
        other = rng.choice(others)
        piece = rng.choice(PIECES).encode()
        choices = [b"", piece, piece, piece, piece * 300, rng.randbytes(1), data[start:stop] * 2, other[start:stop]]
        data = data[:start] + rng.choice(choices) + data[stop:]
    return data


def read_states(source: object, rng: random.Random) -> None:
    options = StateOptions(
        parties=rng.choice((2, 2, 2, None)), repair=rng.random() < 0.3, copies=rng.choice((1,) * 9 + (2,))
    )
    for _, loader in each_state(source, options):
        if state := loader().state:
            state.require_valid()


def read_family(source: object, rng: random.Random) -> None:
    load_family(source).end.require_valid()


def read_inequality(source: object, rng: random.Random) -> None:
    notation, outcomes = rng.choice((None, None, None, "cg", "fc", "fp")), rng.choice((None, None, "2", "2,2;2,2"))
    for _, loader in each_inequality(source, notation, outcomes):
        inequality = loader().inequality
        if not inequality.terms or not all(inequality.terms.values()):
            raise AssertionError("an inequality is empty or stores a zero")


def run_once(read: Callable[[], None], folder: Path, tally: Counter[str]) -> None:
    """Counts the outcome, and keeps the file `current` if it crashed the reader or was slow."""
    start = time.monotonic()
    try:
        read()
        outcome = "read"
    except InputError:
        outcome = "refused"
    except Exception:
        outcome = "crashed"
        traceback.print_exc(limit=-2)
    outcome = "slow" if time.monotonic() - start > SLOW_SECONDS else outcome
    tally[outcome] += 1
    if outcome in ("crashed", "slow"):
        print(outcome, (folder / "current").rename(folder / f"{outcome}-{tally[outcome]}"))


def fuzz(seconds: float, seed: int, folder: Path) -> Counter[str]:
    rng, tally = random.Random(seed), Counter[str]()
    files = [path.read_bytes() for path in sorted(FIXTURES.rglob("*")) if path.suffix]
    names = [entry.name.encode() for entry in listing()]
    inequalities = [text.encode() for text in INEQUALITY_TEXTS]
    targets: list[tuple[Callable[[object, random.Random], None], list[bytes], bool]] = [
        (read_states, files, True),
        (read_states, [text.encode() for text in STATE_TEXTS], True),
        (read_states, binary_samples(), True),
        (read_inequality, inequalities, True),
        (read_states, names + [text.encode() for text in FORMULAS] * 5, False),
        (read_family, names, False),
        (read_inequality, names + inequalities[: len(EXPRESSIONS)] * 5, False),
    ]
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        reader, samples, as_file = rng.choice(targets)
        sample = rng.choice(samples)
        unpack = sample.startswith(b"PK") and rng.random() < 0.8
        data = mutated_member(sample, rng) if unpack else mutated(sample, samples, rng)
        (folder / "current").write_bytes(data)
        # A mutated name must not turn into an absolute path.
        name = data.decode(errors="replace").lstrip("/.")
        run_once(partial(reader, folder / "current" if as_file else name, rng), folder, tally)
    return tally


def main(fuzz: Callable[[float, int, Path], Counter[str]], description: str | None) -> int:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    faulthandler.enable()
    warnings.simplefilter("error", RuntimeWarning)
    tally = fuzz(arguments.seconds, arguments.seed, Path(tempfile.mkdtemp(prefix="certbell-fuzz-")))
    print(dict(tally))
    return 1 if tally["crashed"] or tally["slow"] else 0


if __name__ == "__main__":
    sys.exit(main(fuzz, __doc__))
