"""Writes counts.csv: made-up coincidence counts of a slightly imperfect pair source, in the nine Pauli bases."""

from itertools import product
from pathlib import Path

import numpy as np

PAIRS = 20_000  # for each basis
KETS = {"X": [[1, 1], [1, -1]], "Y": [[1, 1j], [1, -1j]], "Z": [[1, 0], [0, 1]]}

ket = np.array([np.cos(0.72), 0, 0, np.exp(0.3j) * np.sin(0.72)])
source = 0.96 * np.outer(ket, ket.conj()) + 0.04 * np.eye(4) / 4

rng = np.random.default_rng(1)
lines = ["basis,outcome,count"]
for first, second in product(KETS, repeat=2):
    kets = [np.kron(a, b) for a, b in product(KETS[first], KETS[second])]
    counts = rng.multinomial(PAIRS, [(np.vdot(v, source @ v) / np.vdot(v, v)).real for v in kets])
    lines += [f"{first}{second},{outcome:02b},{count}" for outcome, count in enumerate(counts)]
Path(__file__).with_name("counts.csv").write_text("\n".join(lines) + "\n")
