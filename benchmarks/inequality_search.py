"""How long it takes to decide a state when no inequality is given."""

import json
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from timing import CERTBELL, command, row, table

import certbell

STATES = ("werner:d=2,p=0.706", "w:n=3,visibility=0.606", "w:n=4,visibility=0.53", "ghz:n=3,visibility=0.494")
SEEDS = 3
SECONDS_FOR_POVMS = 2
"""For each random state. Those that stay undecided would each take the default minute and a half."""


def violations(scratch: Path, selection: str = "") -> None:
    """Whole commands, with the check. The search is random, so each row is the slowest of several seeds."""
    table("Violation by", "Settings", "Prove (s)", "Peak MB", "Verify (s)")
    for state in (state for state in STATES if selection in state):
        runs = []
        for seed in range(SEEDS):
            proof = scratch / f"{state}-{seed}.json".replace(":", "-")
            seconds, megabytes = command(CERTBELL, "prove", state, "--seed", seed, "--jobs", 1, "-o", proof)
            if not proof.exists() or certbell.verify(proof).verdict != "violation":
                raise SystemExit(f"no violation by {state} with the seed {seed}")
            runs.append((seconds, megabytes, proof))
        seconds, megabytes, proof = max(runs)
        outcomes = json.loads(proof.read_bytes())["theorems"][0]["claim"]["inequality"]["outcomes"]
        settings = ", ".join(str(len(counts)) for counts in outcomes)
        row(f"`{state}`", settings, seconds, megabytes, command(CERTBELL, "verify", proof)[0])


def _random_states(count: int) -> Iterator[np.ndarray]:
    """Two qubits of ranks 1 to 4, at visibilities from 0.5 to 1."""
    rng = np.random.default_rng(13)
    for k in range(count):
        kets, visibility = rng.normal(size=(4, 1 + k % 4, 2)).view(complex)[..., 0], rng.uniform(0.5, 1)
        yield visibility * kets @ kets.conj().T / np.linalg.norm(kets) ** 2 + (1 - visibility) * np.eye(4) / 4


def _outcome(rho: np.ndarray, projective: bool) -> str:
    """A model for projective measurements alone does not decide a question about all POVMs."""
    result = certbell.prove(rho, projective=projective, jobs=1, time_limit=None if projective else SECONDS_FOR_POVMS)
    is_short = result.verdict == "no-violation" and not projective and result.theorems[0].projective
    return "undecided" if is_short else result.verdict


def random_states(_: Path, count: str = "200") -> None:
    """In one process, for projective measurements and for all POVMs."""
    table("Random two-qubit states", "Violation", "Local model", "Undecided", "Median (s)", "Nine in ten (s)")
    for projective in (True, False):
        times, outcomes = [], Counter[str]()
        for rho in _random_states(int(count)):
            started = time.perf_counter()
            outcomes[_outcome(rho, projective)] += 1
            times.append(time.perf_counter() - started)
        counts = [outcomes[verdict] for verdict in ("violation", "no-violation", "undecided")]
        name = f"{count}, {'projective' if projective else 'all POVMs'}"
        row(name, *counts, statistics.median(times), statistics.quantiles(times, n=10)[-1])
