"""Three and four parties, qutrits and POVMs: thresholds, random states, fixed dimensions, and a published state."""

import statistics
import time
from pathlib import Path

import numpy as np
import scipy.io
from growth import random_states
from timing import CERTBELL, command, row, table

import certbell

THRESHOLDS = (
    "w:n=3 Mermin:n=3 --tol 1e-5",
    "ghz:n=3 Svetlichny --tol 1e-5",
    "w:n=3 Svetlichny --tol 1e-5",
    "ghz:n=4 Mermin:n=4 --tol 1e-5",
    "w:n=4 Mermin:n=4 --tol 1e-5",
    "isotropic:d=3 I3322 --tol 1e-5",
    "isotropic:d=3 CGLMP:d=3 --projective --tol 1e-5",
    "isotropic:d=3 CGLMP:d=3 --tol 1e-4",
)
FIXED_DIMENSIONS = ("any:dims=2x2 I3322", "any:dims=2x2 vertesi-brunner")
RANDOM = (
    ("2x2x2", "Mermin:n=3", 100),
    ("2x2x2", "Svetlichny", 100),
    ("2x3", "I3322", 100),
    ("3x3", "CHSH", 100),
    ("3x3", "I3322", 10),
    ("2x2", "CGLMP:d=3", 100),
    ("2x2", "vertesi-brunner", 100),
    ("3x3", "CGLMP:d=3", 20),
)


def thresholds(scratch: Path, only: str = "") -> None:
    table("Threshold", "Gap", "Seconds", "Peak MB", "File (kB)", "Verify (s)")
    proof = scratch / "proof.json"
    for words in (one for one in THRESHOLDS if only in one):
        seconds, megabytes = command(CERTBELL, "threshold", *words.split(), "-o", proof)
        ((low, high),) = certbell.verify(proof).gaps
        size, checking = proof.stat().st_size // 1000, command(CERTBELL, "verify", proof)[0]
        row(f"`{words}`", f"{float(low)} to {float(high)}", seconds, round(megabytes), size, checking)


def fixed_dimensions(scratch: Path) -> None:
    table("Bound over all states", "Lower", "Upper", "Seconds", "Peak MB", "File (kB)", "Verify (s)")
    proof = scratch / "proof.json"
    for words in FIXED_DIMENSIONS:
        seconds, megabytes = command(CERTBELL, "bound", *words.split(), "-o", proof)
        result, checking = certbell.verify(proof), command(CERTBELL, "verify", proof)[0]
        bounds = (f"{float(value):.8f}" for value in (result.lower, result.upper))
        row(f"`{words}`", *bounds, seconds, round(megabytes), proof.stat().st_size // 1000, checking)


def random(scratch: Path, only: str = "") -> None:
    """Whole commands. But for the first median, the times and sizes are of the states that do not violate."""
    headings = "No violation", "Median (s)", "Worst (s)", "Peak MB", "Largest file (kB)", "Verify / prove"
    table("Random states", "Decided", "Median of all (s)", *headings)
    state, proof = scratch / "state.npy", scratch / "proof.json"
    for dims, inequality, count in (one for one in RANDOM if only in f"{one[0]} {one[1]}"):
        decided, every, runs = 0, [], []
        for rho in random_states(count, int(np.prod(list(map(int, dims.split("x"))))), seed=11):
            np.save(state, rho)
            proof.unlink(missing_ok=True)
            seconds, megabytes = command(CERTBELL, "prove", state, inequality, "--dims", dims, "-o", proof)
            every.append(seconds)
            started = time.perf_counter()
            verdict = certbell.verify(proof).verdict
            decided += verdict != "undecided"
            if verdict == "no-violation":
                runs.append(
                    (seconds, megabytes, proof.stat().st_size / 1000, (time.perf_counter() - started) / seconds)
                )
        times, *others = zip(*runs, strict=True)
        peak, size, share = map(max, others)
        figures = statistics.median(times), max(times), round(peak), round(size), share
        row(f"{dims}, {inequality}", f"{decided} of {count}", statistics.median(every), len(runs), *figures)


def published(_: Path, path: str = "") -> None:
    """The file of 60 three-qutrit kets from arXiv:2412.10505 is other people's data, so its path must be given."""
    if not path:
        return
    kets = scipy.io.loadmat(path)["PsiNLT"][:, 53].reshape(3, 3, 3).transpose(1, 2, 0).reshape(9, 3)
    seconds = []
    for method in ("auto", "gram"):
        started = time.perf_counter()
        if certbell.prove(kets @ kets.conj().T, "CHSH", method=method).verdict != "no-violation":
            raise SystemExit(f"{method} did not decide it")
        seconds.append(time.perf_counter() - started)
    table("Work", "`auto` (s)", "`--method gram` (s)", "Ratio")
    row("Marginal BC of column 53, CHSH", *seconds, seconds[1] / seconds[0])
