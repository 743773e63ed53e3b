"""Some large pieces of work, and how time, memory and file size grow. Every figure is of a whole command."""

import statistics
import time
from pathlib import Path

import numpy as np
from timing import CERTBELL, command, row, table

import certbell

ROOT = Path(__file__).resolve().parent.parent
SERIES = {
    "Dimension, lower bound": [f"prove isotropic:d={d},p=0.9 CHSH" for d in (5, 16, 50)],
    "Dimension, semianalytic": [f"prove isotropic:d={d},p=0.25 CHSH --method semianalytic" for d in (5, 16, 50)],
    "Settings, lower bound": [f"prove singlet chained:m={m}" for m in (2, 6, 20)],
    "Settings, rank cases": [f"prove werner:d=2,p=0.6 Immnn:m={m},n=2 --method fixed-trace" for m in (3, 4, 5)],
    "Dimension, rank cases": [f"prove isotropic:d={d},p=0.5 CHSH --method fixed-trace" for d in (2, 4, 6, 8)],
}


def random_states(count: int, size: int, seed: int) -> list[np.ndarray]:
    """Ranks 1 to 3, with up to 15% white noise."""
    rng, states = np.random.default_rng(seed), []
    for k in range(count):
        kets, visibility = rng.normal(size=(size, 1 + k % 3, 2)).view(complex)[..., 0], rng.uniform(0.85, 1)
        pure = kets @ kets.conj().T / np.linalg.norm(kets) ** 2
        states.append(visibility * pure + (1 - visibility) * np.eye(size) / size)
    return states


def large_work(scratch: Path) -> None:
    table("Work", "Seconds", "Peak MB")
    for words in ("threshold collins-gisin I3322", "threshold isotropic:d=50 CHSH"):
        row(f"`{words}`", *command(CERTBELL, *words.split(), "-o", scratch / "proof.json"))
    row("`verify certificates`", *command(CERTBELL, "verify", ROOT / "certificates"))


def growth(scratch: Path) -> None:
    table("Growing", "Command", "Steps", "Prove (s)", "Peak MB", "File (kB)", "Verify (s)")
    proof = scratch / "proof.json"
    for name, commands in SERIES.items():
        for words in commands:
            seconds, megabytes = command(CERTBELL, *words.split(), "--jobs", 1, "-o", proof)
            steps, size = proof.read_bytes().count(b'"rule"'), proof.stat().st_size / 1000
            row(name, f"`{words}`", steps, seconds, megabytes, round(size), command(CERTBELL, "verify", proof)[0])


def random_qubits(_: Path) -> None:
    times, decided = [], 0
    for rho in random_states(200, 4, seed=7):
        started = time.perf_counter()
        decided += certbell.prove(rho, "I3322", jobs=1).verdict != "undecided"
        times.append(time.perf_counter() - started)
    table("Random two-qubit states against I3322", "Decided", "Median (s)", "Worst (s)")
    row(len(times), decided, statistics.median(times), max(times))


def scan(scratch: Path) -> None:
    table("Scan of two-qubit states", "Processes", "Seconds", "Peak MB")
    for count, inequality, processes in ((480, "I3322", 1), (480, "I3322", 2), (100, "CHSH", 1), (1000, "CHSH", 1)):
        np.save(stack := scratch / "stack.npy", random_states(count, 4, seed=1))
        words = "scan", "--states", stack, "--inequalities", inequality, "--jobs", processes
        row(
            f"{count} against {inequality}",
            processes,
            *command(CERTBELL, *words, "--out", scratch / f"{count}-{processes}"),
        )
