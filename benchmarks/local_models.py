"""How long it takes to find and to verify a local model. Every figure is of a whole command, with its check."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
from timing import CERTBELL, command, row, table

TARGETS = (
    "prove werner:d=2,p=0.688 --projective",
    "prove pure:theta=pi/8,visibility=0.8 --projective",
    "prove ghz:n=3,visibility=0.23",
    "prove ghz:n=3,visibility=0.44 --projective",
    "prove w:n=3,visibility=0.46 --projective",
)
FAMILIES = (
    "prove werner:d=2,p=1/2",
    "prove isotropic:d=3,p=8/27",
    "prove werner:d=10,p=9/10 --projective",
    "prove isotropic:d=10,p=0.214 --projective",
)
ARCHIVED = Path(__file__).parents[1] / "certificates" / "locality" / "werner.json"
WINDOWS = (
    "threshold werner:d=2 --projective --time-limit 30",
    "threshold pure:theta=pi/8 --projective --time-limit 120",
    "threshold ghz:n=3 --projective --time-limit 180",
    "threshold w:n=3 --projective --time-limit 180",
)
COLUMNS = ("Directions", "Strategies or terms", "Prove (s)", "Peak MB", "File (kB)", "Verify (s)")


def _measured(words: str, scratch: Path) -> tuple[dict, list[object]]:
    """The claim of the model that the command writes, and the cells of `COLUMNS`."""
    proof = scratch / "model.json"
    proof.unlink(missing_ok=True)
    seconds, megabytes = command(CERTBELL, *words.split(), "--jobs", 1, "-o", proof)
    written = json.loads(proof.read_bytes()) if proof.exists() else {"theorems": []}
    wanted = "projective" if "--projective" in words else "povm"
    found = [each for each in written["theorems"] if "grounds" in each["proof"]]
    found = [each for each in found if each["claim"]["measurements"] == wanted]
    if not found:
        raise SystemExit(f"no model from certbell {words}")
    # The model alone is verified: a window has a violation too.
    proof.write_text(json.dumps({**written, "theorems": found}, separators=(",", ":")))
    ground = found[0]["proof"]["grounds"][-1]
    if "terms" in ground:
        sizes = "", len(ground["terms"])
    else:
        sizes = len(ground["parties"][0]["directions"]["real"]), len(ground["weights"]["real"][0])
    kilobytes, verifying = round(proof.stat().st_size / 1000), command(CERTBELL, "verify", proof)[0]
    return found[0]["claim"], [*sizes, seconds, round(megabytes), kilobytes, verifying]


def _noise_on_either_party(d: int) -> np.ndarray:
    """Half and half of two weakly entangled states, each with noise on a different party. No single term covers it."""
    ket = np.diag([1] + [0.3] * (d - 1)) / (1 + 0.09 * (d - 1)) ** 0.5
    visibility, reduced, unit = sum(1 / k for k in range(2, d + 1)) / (d - 1), ket**2, np.eye(d) / d
    pure = np.outer(ket, ket)
    first, second = (
        visibility * pure + (1 - visibility) * np.kron(*pair) for pair in ((unit, reduced), (reduced, unit))
    )
    return 0.999 * (first + second) / 2 + 0.001 * np.kron(unit, unit)


def joint_models(scratch: Path) -> None:
    """The named families are inverted exactly. The other states need the semidefinite program, in a random basis."""
    from scipy.stats import unitary_group

    table("Model from a joint measurement", *COLUMNS[1:])
    for words in FAMILIES:
        row(f"`{words}`", *_measured(words, scratch)[1][1:])
    for d in (2, 3):
        turn = np.kron(*unitary_group.rvs(d, 2, random_state=d))
        np.save(scratch / "state.npy", turn @ _noise_on_either_party(d) @ turn.conj().T)
        row(f"noise on either party, {d} x {d}", *_measured(f"prove {scratch}/state.npy --projective", scratch)[1][1:])


def archived(_: Path) -> None:
    """With the violation that the file also holds."""
    table("Verify", "Time (s)", "Peak MB")
    row(f"`{ARCHIVED.name}`", *command(CERTBELL, "verify", ARCHIVED))


def models(scratch: Path, selection: str = "") -> None:
    """Models of strategies, for single states."""
    table("Local model", *COLUMNS)
    for words in (words for words in TARGETS if selection in words):
        row(f"`{words}`", *_measured(words, scratch)[1])


def reach(scratch: Path, selection: str = "") -> None:
    """The search for an inequality takes a part of each time limit."""
    table("Window", "Local up to", *COLUMNS)
    for words in (words for words in WINDOWS if selection in words):
        claim, cells = _measured(words, scratch)
        row(f"`{words}`", str(float(Fraction(claim["states"]["interval"][1]))), *cells)
