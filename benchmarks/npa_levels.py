"""Bounds over all states at high levels of NPA, as whole commands, with rounding and the exact check."""

import json
import time
from pathlib import Path

from timing import CERTBELL, command, row, table

import certbell

CLOSED, SECONDS_A_FACET, FACETS = 1e-6, 60, 20


def levels(scratch: Path, only: str = "") -> None:
    table("Work", "Seconds", "Megabytes", "Lower bound", "Upper bound")
    for name, words in {
        "I3322 at level 4": ("I3322", "--method", "npa", "--level", 4),
        "CHSH mod 3": ("CHSH-mod:d=3",),
    }.items():
        if only in name:
            proof = scratch / f"{words[0].partition(':')[0]}.json"
            seconds, megabytes = command(CERTBELL, "bound", "any", *words, "-o", proof)
            result = certbell.verify(proof)
            row(name, seconds, megabytes, f"{float(result.lower):.12f}", f"{float(result.upper):.12f}")


def facets(_: Path, path: str = "") -> None:
    """How many published facets get both bounds within 1e-6, in a minute each.

    The facets A2 to A89 are other people's data, so a path must be given: to JSON whose `entries` map each name to an
    inequality, with `notation`, `outcomes` and `coefficients`.
    """
    if not path:
        return
    table("Facet", "Seconds", "Upper less lower bound")
    gaps = []
    for name, entry in list(json.loads(Path(path).read_text(encoding="utf-8"))["entries"].items())[:FACETS]:
        started, inequality = time.perf_counter(), {key: entry[key] for key in ("notation", "outcomes", "coefficients")}
        result = certbell.bound("any", inequality, time_limit=SECONDS_A_FACET)
        gaps.append(float(result.upper - result.lower))
        row(name, time.perf_counter() - started, gaps[-1])
    print(f"\n{sum(gap <= CLOSED for gap in gaps)} of {len(gaps)} close to {CLOSED}.")
