"""Every call that the checker must refuse, with its reason. Run as a script, it prints the reasons as JSON."""

import json
from functools import partial

from checker_kit import TWINS, VALID, build, encoded, notation, refusal, twin_bytes
from checker_oversized import OVERSIZED, nested
from flint import fmpq

from certbell.checker import coverage, limits
from certbell.checker.channels import Channels
from certbell.checker.counts.region import Region
from certbell.checker.goal import AnyDimension
from certbell.checker.inequality import Inequality
from certbell.checker.state import State
from certbell.checker.theorem import PValueTheorem, check


def check_under(changes, make):
    with limits.changed(changes):
        return check(make())


def first_theorem(name):
    return check(VALID[name].encode())[0]


def cover(name, dims, distance=0, p=0):
    """Asks whether a theorem of the corpus covers white noise."""
    coverage.require_state(
        first_theorem(name), State(dims, fmpq(1)) if dims else AnyDimension(), fmpq(distance), fmpq(p), {}
    )


def each_theorem():
    return (theorem for text in VALID.values() for theorem in check(text.encode()))


def first_about(kind):
    return next(theorem for theorem in each_theorem() if isinstance(getattr(theorem.claim, "states", None), kind))


def first_conditional():
    return next(theorem for theorem in each_theorem() if theorem.verdict == "bound")


def cover_channels(values):
    """The theorem is for both efficiencies equal to p, from 9/10 up."""
    coverage.require_channels(first_theorem("witness-behind-channels"), Channels(values))


def cover_three_parties():
    document = notation.patched(
        build.CASES["npa"],
        [
            {"op": "replace", "path": "/theorems/0/claim/lower", "value": None},
            {"op": "remove", "path": "/theorems/0/proof/lower"},
        ],
    )
    coverage.require_state(check(encoded(document))[0], State((2, 2, 2), fmpq(1)), fmpq(0), fmpq(0), {})


REFUSALS = {
    **{twin["name"]: (twin["reason"], partial(check, twin_bytes(twin))) for twin in TWINS},
    **{name: (f"limit on {limit}", partial(check_under, {}, make)) for name, (limit, make) in OVERSIZED.items()},
    "not UTF-8": ("not UTF-8 JSON", partial(check, VALID["example"].encode("utf-16"))),
    "empty file": ("not UTF-8 JSON", partial(check, b"")),
    "huge JSON integer": ("not UTF-8 JSON", partial(check, b"9" * 5000)),
    "large file": ("limit on bytes", partial(check_under, {"bytes": 1000}, VALID["example"].encode)),
    "many cases": ("limit on cases", partial(check_under, {"cases": 12}, VALID["fixed-trace"].encode)),
    "past Python's stack": ("limit on nesting", partial(check_under, {"nesting": 10**6}, partial(nested, 600))),
    "other inequality": (
        "about another inequality",
        lambda: coverage.require_inequality(first_theorem("example"), Inequality(((2, 2), (2, 2)), {})),
    ),
    "no violation of one inequality": (
        "neither a violation nor a local model",
        lambda: coverage.require_inequality(first_theorem("ppt"), None),
    ),
    "model of other parties": (
        "another number of parties",
        lambda: coverage.require_inequality(first_theorem("povm-model"), Inequality(((2, 2), (2, 2)), {})),
    ),
    "other state": ("about another state", partial(cover, "example", (2, 2))),
    "other dimensions": ("the dimensions differ", partial(cover, "segments", (4, 1))),
    "any state under one": ("the dimensions differ", partial(cover, "example", None)),
    "outside the interval": ("outside its interval", partial(cover, "segments", (2, 2), p=1)),
    "beyond the radius": ("radius does not reach", partial(cover, "segments", (2, 2), fmpq(1, 99))),
    "lower bound over all states": ("says nothing of a given one", partial(cover, "npa", (2, 2))),
    "qubits for a qutrit": ("of other dimensions", partial(cover, "two-qubit-witness", (3, 2))),
    "qubits for all states": ("of other dimensions", partial(cover, "two-qubit-witness", None)),
    "counts for a state": (
        "about counts",
        lambda: coverage.require_state(first_about(Region), AnyDimension(), 0, 0, {}),
    ),
    "conditions left out": ("under other conditions", lambda: coverage.require_inequality(first_conditional(), None)),
    "source for a lossy state": ("not as it is", partial(cover_channels, {})),
    "another efficiency": ("another efficiency", partial(cover_channels, {"efficiency": (fmpq(4, 5), fmpq(4, 5))})),
    "two values of p": ("another efficiency", partial(cover_channels, {"efficiency": (fmpq(19, 20), fmpq(1))})),
    "p for one party": ("another efficiency", partial(cover_channels, {"efficiency": (None, fmpq(1))})),
    "p-value for an inequality": (
        "p-value of a Bell test",
        lambda: coverage.require_inequality(next(t for t in each_theorem() if isinstance(t, PValueTheorem)), None),
    ),
    "other parties": ("another number of parties", cover_three_parties),
}

if __name__ == "__main__":
    print(json.dumps({"asserts": __debug__} | {name: str(refusal(call)) for name, (_, call) in REFUSALS.items()}))
