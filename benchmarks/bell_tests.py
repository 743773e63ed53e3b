"""How `certbell pvalue` grows with the rows of a file, and with the parties. Every figure is of a whole command."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
from timing import CERTBELL, command, row, table

SIZES = ((2, 250_000), (2, 1_000_000), (2, 2_000_000), (3, 1_000_000), (5, 1_000_000), (6, 1_000_000))
"""Parties and trials."""
VISIBILITY = 0.8


def _write_trials(path: Path, parties: int, trials: int) -> None:
    """A noisy GHZ state, measured along X or Y up to a common phase that suits CHSH and Mermin's inequalities."""
    rng = np.random.default_rng(0)
    settings, outcomes = rng.integers(2, size=(2, trials, parties))
    correlators = VISIBILITY * np.cos(np.pi / 2 * settings.sum(axis=1) - np.pi / 4 * (parties % 2 == 0))
    outcomes[:, 0] = (outcomes[:, 1:].sum(axis=1) + (rng.random(trials) > (1 + correlators) / 2)) % 2
    header = ",".join(["trial", *(f"{letter}{k + 1}" for letter in "xa" for k in range(parties))])
    np.savetxt(path, np.column_stack([np.arange(trials), settings, outcomes]), "%d", ",", header=header, comments="")


def main(scratch: Path, selection: str = "") -> None:
    table("`pvalue`, a trial to a row", "log₁₀ p", "Seconds", "Peak MB", "Verify (s)")
    for parties, trials in SIZES:
        if selection in (name := f"{parties} parties, {trials:,} rows"):
            counts, proof = scratch / "trials.csv", scratch / f"{parties}-{trials}.json"
            _write_trials(counts, parties, trials)
            seconds, megabytes = command(CERTBELL, "pvalue", counts, "-o", proof)
            log10_p = Fraction(json.loads(proof.read_bytes())["theorems"][0]["claim"]["log10_p"])
            row(name, round(log10_p), seconds, round(megabytes), command(CERTBELL, "verify", proof)[0])
