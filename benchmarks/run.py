"""Prints the tables of docs/performance.md.

python benchmarks/run.py [PART[:SELECTION] ...]

Without arguments it runs every part. Most take a piece of a row's name as the selection.
`published` and `facets` take a path.
"""

import timing  # noqa: F401  (before numpy)

# isort: split
import sys
import tempfile
from pathlib import Path

import against_peers
import bell_tests
import counts
import growth
import inequality_search
import local_models
import lossy_detectors
import npa_levels
import under_conditions
import upper_bounds

PARTS = {
    "peers": against_peers.main,
    "large": growth.large_work,
    "growth": growth.growth,
    "random-qubits": growth.random_qubits,
    "scan": growth.scan,
    "thresholds": upper_bounds.thresholds,
    "random": upper_bounds.random,
    "published": upper_bounds.published,
    "detectors": lossy_detectors.main,
    "npa": npa_levels.levels,
    "facets": npa_levels.facets,
    "conditions": under_conditions.main,
    "fixed-dimensions": upper_bounds.fixed_dimensions,
    "counts": counts.commands,
    "counts-cvxpy": counts.against_cvxpy,
    "pvalue": bell_tests.main,
    "violations": inequality_search.violations,
    "random-any": inequality_search.random_states,
    "models": local_models.models,
    "joint-models": local_models.joint_models,
    "verify-werner": local_models.archived,
    "model-reach": local_models.reach,
}

if __name__ == "__main__":
    for word in sys.argv[1:] or PARTS:
        name, *selection = word.split(":", 1)
        if name not in PARTS:
            sys.exit(f"{__doc__}The parts are {', '.join(PARTS)}.")
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch), *selection)
