"""Proves every theorem in certificates/ afresh, and writes the index from the checker's reading of the files.

python tools/build_archive.py [PART OF A FILE NAME ...]
"""

import os
import shlex
import sys
import time
from pathlib import Path

import certbell
from certbell.cli.main import main as command

ARCHIVE = Path(__file__).resolve().parent.parent / "certificates"
HORODECKI_SAMPLES = (
    "0",
    "0.005",
    "0.01",
    "0.02",
    "0.03",
    "0.04",
    "0.05",
    "0.06",
    "0.07",
    "0.08",
    "0.1",
    "0.2",
    "0.6",
    "1",
)
KRIEBEL = "'10*(A1*B1 + A1*B2 + A2*B1 - A2*B2) + 3/5*P(00|31) + 3/5*P(11|31) + 4/5*P(20|32)' --outcomes '2,2,3;2,2'"
"""An expression for which a qubit POVM with three outcomes beats all projectors (Kriebel, 2026)."""

SECTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "collins-gisin": (
        "The Collins-Gisin state",
        {
            "threshold": "threshold collins-gisin I3322",
            "lowest-order": "threshold collins-gisin I3322 --method fixed-trace",
            "lowest-order-start": "prove collins-gisin:p=0.17847 I3322 --method fixed-trace",
            "squares-start": "prove collins-gisin:p=0.06294 I3322 --method sos --level 2",
            "squares-end": "prove collins-gisin:p=0.83782 I3322 --method sos",
            "local-part": "prove collins-gisin:p=0.001 I3322 --method gram",
            "branch": "prove collins-gisin:p=0.1 I3322 --method branch",
            "convex": "prove collins-gisin:p=0.03 I3322",
            "0.85-I3322": "prove collins-gisin:p=0.85 I3322",
            "0.85-CHSH": "prove collins-gisin:p=0.85 CHSH",
        },
    ),
    "table-1": (
        "Isotropic states against CHSH: the paper's Table I",
        {
            **{
                f"semianalytic-d{d:02}": f"threshold isotropic:d={d} CHSH --method semianalytic"
                for d in (2, 3, 4, 5, 10, 25, 50)
            },
            **{f"numerical-d{d:02}": f"threshold isotropic:d={d} CHSH --method fixed-trace" for d in (2, 3, 4, 5)},
        },
    ),
    "without-traces": (
        "The lowest order without fixed traces",
        {name: f"bound collins-gisin:p=0.5 {name} --method lagrange --side upper" for name in ("CH", "I3322", "I4422")},
    ),
    "horodecki": (
        "Horodecki's bound entangled state against CH: the paper's Figure 2",
        {
            **{f"curve-{p}": f"bound horodecki:p={p} CH --method fixed-trace --side upper" for p in HORODECKI_SAMPLES},
            "ppt-near-0.02": "prove horodecki:p=200/10001 CH --method local",
            "ppt-0.6": "prove horodecki:p=3/5 CH --method local",
        },
    ),
    "lower-bounds": (
        "More settings, outcomes, parties and copies",
        {
            "I4422": "bound singlet I4422 --side lower",
            "I2233": "bound isotropic:d=3,p=1 I2233 --side lower",
            "I2244": "bound isotropic:d=4,p=1 I2244 --side lower",
            "CGLMP-5": "bound isotropic:d=5,p=1 CGLMP:d=5 --side lower",
            "I3322-d32": "bound isotropic:d=32,p=1 I3322 --side lower",
            "magic-square": "bound isotropic:d=4,p=1 magic-square --side lower",
            "Mermin-ghz": "bound ghz:n=3 Mermin:n=3 --side lower",
            "Mermin-w": "bound w:n=3 Mermin:n=3 --side lower",
            "Svetlichny": "bound ghz:n=3 Svetlichny --side lower",
            "three-copies": "bound pure:theta=pi/8,copies=3 CHSH --side lower",
        },
    ),
    "beyond": (
        "What the paper left open",
        {
            **{f"isotropic-d{d}": f"threshold isotropic:d={d} CHSH" for d in (3, 4, 5)},
            "I2233-local": "prove isotropic:d=3,p=0.6 I2233",
            "I2233-bounds": "bound isotropic:d=3,p=0.8 I2233",
            "I2233-projective": "bound singlet I2233 --projective --method fixed-trace",
            "I3322-all-states": "bound any I3322 --method npa --level 3",
            "CGLMP-all-states": "bound any CGLMP:d=3 --method npa --level 1+AB",
            "vertesi-brunner": "bound vertesi-brunner vertesi-brunner --side lower",
            "error-bar-violation": "prove werner:d=2,p=0.9 CHSH --radius 0.01",
            "error-bar-no-violation": "prove werner:d=2,p=0.6 CHSH --radius 0.01",
            "tsirelson-30-digits": "bound singlet CHSH --digits 30",
        },
    ),
    "thresholds": (
        "Three and four parties, and qutrits",
        {
            name: f"threshold {problem} --tol 1e-5"
            for name, problem in {
                "w3-Mermin": "w:n=3 Mermin:n=3",
                "ghz3-Svetlichny": "ghz:n=3 Svetlichny",
                "w3-Svetlichny": "w:n=3 Svetlichny",
                "ghz4-Mermin": "ghz:n=4 Mermin:n=4",
                "w4-Mermin": "w:n=4 Mermin:n=4",
                "qutrits-I3322": "isotropic:d=3 I3322",
                "qutrits-CGLMP": "isotropic:d=3 CGLMP:d=3 --projective",
            }.items()
        },
    ),
    "povms": (
        "All POVMs with three outcomes",
        {
            "qutrits-CGLMP": "threshold isotropic:d=3 CGLMP:d=3 --tol 1e-4",
            "kriebel-bell-state": f"bound phi-plus {KRIEBEL}",
        },
    ),
    "fixed-dimensions": (
        "All states of given dimensions",
        {
            "I3322": "bound any:dims=2x2 I3322",
            "vertesi-brunner": "bound any:dims=2x2 vertesi-brunner",
            "vertesi-brunner-qutrits": "bound any:dims=3x3 vertesi-brunner --side lower",
            "kriebel-projectors": f"bound any:dims=2x2 {KRIEBEL} --projective",
            "kriebel-povms": f"bound any:dims=2x2 {KRIEBEL}",
        },
    ),
    "counts": (
        "Made-up counts from the tomography of two qubits",
        {
            "violation": "prove docs/examples/counts.csv CHSH",
            "good-detectors": "prove docs/examples/counts.csv CH --efficiency 0.85",
            "poor-detectors": "prove docs/examples/counts.csv CH --efficiency 0.75",
        },
    ),
    "bell-tests": (
        "The p-value of a made-up Bell test",
        {"196-wins-in-245": "pvalue docs/examples/bell-test.csv --game CHSH"},
    ),
    "channels": (
        "Lossy detectors and local noise",
        {
            "CHSH-efficiency": "threshold phi-plus CHSH --efficiency p",
            "CHSH-one-detector": "threshold phi-plus CHSH --efficiency 1,p",
            "I3322-one-detector": "threshold phi-plus I3322 --efficiency 1,p",
            "CH-less-entangled": "threshold '0.96|00> + 0.28|11>' CH --efficiency p",
            "eberhard-at-limit": "prove any CH --efficiency 2/3",
            "eberhard-above": "prove any CH --efficiency 0.667",
            "CHSH-damping": "threshold phi-plus CHSH --damping p",
            "CHSH-damping-one": "threshold phi-plus CHSH --damping 0,p",
        },
    ),
    "high-levels": (
        "Bounds over all states, at high levels of NPA",
        {"CHSH-mod-3": "bound any CHSH-mod:d=3", "I3322-level-4": "bound any I3322 --method npa --level 4"},
    ),
    "conditions": (
        "Bounds under conditions",
        {
            "hardy": "bound any 'P(00|11)' --given 'P(00|12) = 0' --given 'P(00|21) = 0' "
            "--given 'P(11|22) = 0' --outcomes 2",
            "guessing": "bound any 'PAC(0,0|1,1) + PAC(1,1|1,1)' --given 'CHSH >= 2.5' --outcomes 2",
            "monogamy": "bound any 'A1 C1 + A1 C2 + A2 C1 - A2 C2' --given 'CHSH >= 2.5'",
        },
    ),
    "locality": (
        "Local models for all projective measurements, and the inequalities that bound them",
        {
            "werner": "threshold werner:d=2 --projective --settings 1446 --time-limit 7200",
            **{name: f"threshold {name}:n=3 --projective --settings 76 --time-limit 240" for name in ("ghz", "w")},
        },
    ),
}
PREFACE = """# The archive

Each entry gives a file, the command that wrote it, and what the checker says that it proves.
`certbell verify certificates` checks them all, and `make archive` writes them and this page again.
[docs/paper.md](../docs/paper.md) sets them beside the published figures.
"""


def index() -> str:
    lines = [PREFACE]
    for folder, (title, entries) in SECTIONS.items():
        lines.append(f"## {title}\n")
        for name, words in entries.items():
            result = certbell.verify(ARCHIVE / folder / f"{name}.json")
            lines.append(f"[{folder}/{name}.json]({folder}/{name}.json), from `certbell {words}`\n")
            lines.append(f"```text\n{result}\n```\n")
    return "\n".join(lines)


def main(wanted: list[str]) -> None:
    os.chdir(ARCHIVE.parent)  # the commands name their files from there
    for folder, (_, entries) in SECTIONS.items():
        (ARCHIVE / folder).mkdir(parents=True, exist_ok=True)
        for name, words in entries.items():
            if not wanted or any(part in f"{folder}/{name}" for part in wanted):
                started = time.monotonic()
                # Status 3 is a family with a gap, which the index states.
                if command([*shlex.split(words), "-o", str(ARCHIVE / folder / f"{name}.json")]) not in (0, 3):
                    sys.exit(f"failed: certbell {words}")
                print(f"({time.monotonic() - started:.1f} s)\n")
    (ARCHIVE / "README.md").write_text(index(), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
