"""Bounds under conditions, as whole commands."""

import statistics
from pathlib import Path

from timing import CERTBELL, command, row, table

import certbell

GUESS = "PAC(0,0|1,1) + PAC(1,1|1,1)"
HARDY = ("P(00|12) = 0", "P(00|21) = 0", "P(11|22) = 0")
CORRELATORS = ("A1 B1 = 0.65", "A1 B2 = 0.65", "A2 B1 = 0.65", "A2 B2 = -0.65")
PROBLEMS = {
    "Hardy's paradox": ("any", "P(00|11)", HARDY),
    "Hardy's paradox, for a given ket": ("0.8|00> + 0.6|11>", "P(00|11)", HARDY),
    "Guessing probability, given CHSH": ("any", GUESS, ("CHSH >= 2.5",)),
    "Guessing probability, given four correlators": ("any", GUESS, CORRELATORS),
    "Monogamy of CHSH": ("any", "A1 C1 + A1 C2 + A2 C1 - A2 C2", ("CHSH >= 2.5",)),
}
REPEATS = 3


def main(scratch: Path, only: str = "") -> None:
    table("Under conditions", "Upper bound", "Gap", "Seconds", "Peak MB", "File (kB)")
    proof = scratch / "proof.json"
    for name, (state, expression, conditions) in PROBLEMS.items():
        if only in name:
            words = state, expression, "--outcomes", 2, *(word for one in conditions for word in ("--given", one))
            times, peaks = zip(*(command(CERTBELL, "bound", *words, "-o", proof) for _ in range(REPEATS)), strict=True)
            result = certbell.verify(proof)
            gap = "no witness" if result.lower is None else float(result.upper - result.lower)
            figures = statistics.median(times), round(max(peaks)), proof.stat().st_size // 1000
            row(name, f"{float(result.upper):.10f}", gap, *figures)
