"""Prints the tables of docs/performance.md.

python benchmarks/run.py [peers[:PART OF A ROW'S NAME]] [budgets] [growth] [random-qubits] [scan]
"""

import timing  # noqa: F401  (before numpy)

# isort: split
import sys
import tempfile
from pathlib import Path

import against_peers
import growth

PARTS = {
    "peers": against_peers.main,
    "budgets": growth.budgets,
    "growth": growth.growth,
    "random-qubits": growth.random_qubits,
    "scan": growth.scan,
}

if __name__ == "__main__":
    for word in sys.argv[1:] or PARTS:
        name, *selection = word.split(":", 1)
        if name not in PARTS:
            sys.exit(__doc__)
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch), *selection)
