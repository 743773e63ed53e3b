"""Critical efficiencies, and random states behind lossy detectors, as whole commands."""

import statistics
from pathlib import Path

import numpy as np
from growth import random_states
from timing import CERTBELL, command, row, table

import certbell

THRESHOLDS = (
    ("0.96|00>+0.28|11>", "CH", "p"),
    ("phi-plus", "I3322", "1,p"),
    ("0.8|00>+0.6|11>", "I3322", "p"),
)
STATES = 50


def main(scratch: Path) -> None:
    state, proof = scratch / "state.npy", scratch / "proof.json"
    np.save(state, random_states(1, 4, seed=3)[0])
    table("Critical efficiency, to 1e-5", "Gap", "Seconds", "Peak MB", "File (kB)")
    for source, inequality, efficiency in (*THRESHOLDS, (state, "CH", "p"), (state, "I3322", "p")):
        words = source, inequality, "--efficiency", efficiency, "--tol", "1e-5"
        seconds, megabytes = command(CERTBELL, "threshold", *words, "-o", proof)
        gaps = "; ".join(f"{float(low)} to {float(high)}" for low, high in certbell.verify(proof).gaps)
        name = "A random state" if source is state else source
        row(f"{name}, {inequality}, {efficiency}", gaps, seconds, round(megabytes), proof.stat().st_size // 1000)

    table("Random two-qubit states, CH", "Decided", "Violations", "Median (s)", "Worst (s)", "Peak MB")
    runs, verdicts = [], []
    for rho, efficiency in zip(random_states(STATES, 4, seed=12), np.linspace(0.7, 1, STATES), strict=True):
        np.save(state, rho)
        runs.append(command(CERTBELL, "prove", state, "CH", "--efficiency", f"{efficiency:.4f}", "-o", proof))
        verdicts.append(certbell.verify(proof).verdict)
    times, peaks = zip(*runs, strict=True)
    decided, figures = STATES - verdicts.count("undecided"), (statistics.median(times), max(times), round(max(peaks)))
    row("Efficiencies from 0.7 to 1", f"{decided} of {STATES}", verdicts.count("violation"), *figures)
