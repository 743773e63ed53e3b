"""Fuzzes the checker with edits of the valid certificates in `tests/corpus/`.

    python tools/fuzz/certificates.py --minutes 20 --seed 1

A finding is an exception other than a rejection, a rejection without a place, a slow run, an accepted
proof whose upper bound lies under a value that is attained, or an accepted local model of a state that has none.
Each is saved in the current directory.
"""

import argparse
import json
import random
import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from certbell.checker.errors import Rejected
from certbell.checker.state_sets import StoredStates
from certbell.checker.theorem import AnyTheorem, BoundTheorem, LocalityTheorem, check
from certbell.checker.versions import FORMATS
from certbell.exact.arrays import density

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
VALID = Path(__file__).parents[2] / "tests" / "corpus" / "valid"
SLOW_SECONDS = 2
ODD_VALUES: list[Any] = [
    *(None, True, False, 0.5, [], {}, [[]], [[0, 0]], "", "0", "1", "-1", "1/0", "\ud800", "\x00", "any", "projective"),
    *(-1, 0, 1, 2, 3, 64, 127, 4096, 16384, 2**31 - 1, 2**31, 10**30),
    *("9" * 9_999, "1/" + "7" * 9_999, "9" * 10_001),
]
Slot = tuple[Any, Any]
"""An array or object, and an index or key in it."""


def slots(value: Any) -> Iterator[Slot]:
    if isinstance(value, list | dict):
        for key in range(len(value)) if isinstance(value, list) else value:
            yield value, key
            yield from slots(value[key])


def _copy(value: Any) -> Any:
    return json.loads(json.dumps(value))


class Editor:
    """Makes edits that mostly keep a file well formed, so that they reach the mathematics."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.seeds = [json.loads(path.read_text())["theorems"] for path in sorted(VALID.glob("*.json"))]
        self.donors: dict[str, list[Any]] = {}
        for parent, key in slots(self.seeds):
            self.donors.setdefault(self._role(parent, key), []).append(parent[key])

    @staticmethod
    def _role(parent: Any, key: Any) -> str:
        if isinstance(parent[key], dict) and "rule" in parent[key]:
            return "step"
        return key if isinstance(key, str) else type(parent[key]).__name__

    def _nearby(self, value: Any) -> Any:
        if isinstance(value, int):
            return value + self.random.choice((-1, 1))
        try:
            number = Fraction(value) if len(value) < 100 else Fraction(0)
        except (TypeError, ValueError, ZeroDivisionError):
            return _copy(self.random.choice(ODD_VALUES))
        return str(self.random.choice((-number, number + 1, number - 1, number * 2, number / 2, 0)))

    def edit(self, document: Any) -> None:
        places = list(slots(document))
        if self.random.random() < 0.4:  # matrix entries outnumber everything else
            places = [(parent, key) for parent, key in places if isinstance(key, str)] or places
        if not places:
            return
        parent, key = self.random.choice(places)
        action = self.random.choices(("nudge", "graft", "odd", "delete", "repeat", "swap"), (6, 5, 2, 1, 1, 2))[0]
        if action == "nudge" and isinstance(parent[key], int | str):
            parent[key] = self._nearby(parent[key])
        elif action == "odd":
            parent[key] = _copy(self.random.choice(ODD_VALUES))
        elif action == "delete":
            del parent[key]
        elif action == "repeat" and isinstance(parent, list):
            parent.insert(key, _copy(parent[key]))
        elif action == "swap" and isinstance(parent, list):
            other = self.random.randrange(len(parent))
            parent[key], parent[other] = parent[other], parent[key]
        else:
            parent[key] = _copy(self.random.choice(self.donors.get(self._role(parent, key), ODD_VALUES)))

    def certificate(self) -> bytes:
        theorems = _copy(self.random.choice(self.seeds))
        # With loose claims an edited proof passes, and `is_false` can judge the bounds that it really gives.
        for claim in (theorem["claim"] for theorem in theorems if "upper" in theorem["claim"]):
            claim["lower"], claim["upper"] = claim["lower"] and "-1000000", claim["upper"] and "1000000"
        for _ in range(self.random.choice((1, 1, 1, 2, 2, 3, 6))):
            self.edit(theorems)
        data = bytearray(json.dumps({"format": FORMATS[-1], "theorems": theorems}).encode())
        if self.random.random() < 0.1:
            start = self.random.randrange(len(data))
            noise = self.random.choice((self.random.randbytes(2), b"", b"[" * 2000, b'"', b"-", b"e9", b"9" * 5000))
            data[start : start + self.random.randrange(4)] = noise
        return bytes(data)


def _is_false_model(theorem: LocalityTheorem) -> bool:
    """Whether an end of two qubits violates CHSH (Horodecki's criterion), or an end called separable is not PPT."""
    if not isinstance(theorem.claim.states, StoredStates):
        return False
    for ground, state in zip(theorem.grounds, theorem.claim.states.ends(), strict=True):
        split = density(state).reshape(2 * [state.dims[0], state.size // state.dims[0]])
        transposed = split.swapaxes(1, 3).reshape(state.size, state.size)
        if ground.separable and np.linalg.eigvalsh(transposed)[0] < -1e-12:
            return True
        if state.dims == (2, 2):
            sizes = np.linalg.svd(np.einsum("ijkl,aki,blj->ab", split, PAULI, PAULI).real)[1]
            if np.linalg.norm(sizes[:2]) > 1 + 1e-12:
                return True
    return False


def is_false(theorem: AnyTheorem) -> bool:
    """The checker never compares the two sides, nor either with the local bound, which every state attains."""
    if isinstance(theorem, LocalityTheorem):
        return _is_false_model(theorem)
    if not isinstance(theorem, BoundTheorem) or theorem.claim.upper is None or theorem.headroom is None:
        return False
    attained = [theorem.witness.value] if theorem.witness else []
    attained += [] if theorem.claim.given else [theorem.claim.inequality.local_bound]
    return any(theorem.claim.upper - theorem.headroom < value for value in attained)


def outcome(data: bytes) -> str:
    try:
        return "FALSE" if any(map(is_false, check(data))) else "accepted"
    except Rejected as error:
        return "rejected" if error.place else "NO PLACE"
    except Exception:
        traceback.print_exc()
        return "CRASH"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    editor, tally = Editor(options.seed), Counter[str]()
    end = time.monotonic() + 60 * options.minutes
    while time.monotonic() < end:
        data, start = editor.certificate(), time.process_time()
        result = outcome(data)
        if result.islower() and time.process_time() - start > SLOW_SECONDS:
            result = "SLOW"
        tally[result] += 1
        if result.isupper():
            path = Path(f"finding-{options.seed}-{tally.total()}.json")
            path.write_bytes(data)
            print(result, path, flush=True)
    print(f"{tally.total()} files in {time.process_time():.0f} s of CPU time: {dict(tally)}")
    return int(any(result.isupper() for result in tally))


if __name__ == "__main__":
    sys.exit(main())
