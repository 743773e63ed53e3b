"""Each twin of `FILES`, and each false one, breaks one condition alone: no other rejects it."""

import inspect
import json
import textwrap
from contextlib import suppress

import pytest
from checker_kit import ROOT, TWINS, twin_bytes

from certbell.checker import chsh
from certbell.checker.errors import Rejected
from certbell.checker.reader import Node
from certbell.checker.state import State
from certbell.checker.theorem import check

FILES = [ROOT / f"tests/corpus/twins/{name}.jsonl" for name in ("conditions", "later-rules", "profiles")]
LINES = [line for path in FILES for line in path.read_text().splitlines()]
PATCHES = [twin for twin in map(json.loads, LINES) if "patch" in twin]  # past a fault of the text there is no JSON
PATCHES += [twin for twin in TWINS if twin.get("false") and twin not in PATCHES]


def without_raising(function):
    """The code of the function, with `decide(...)` for each `raise Rejected(...)`."""
    source, defined = textwrap.dedent(inspect.getsource(function)), {}
    exec(source.replace("raise Rejected(", "decide("), function.__globals__, defined)
    return defined[function.__name__].__code__


REJECTING = {
    function: without_raising(function) for function in (Node.reject, State.require_valid, chsh.scale_and_shift)
}


def outcome(monkeypatch, data, waived):
    """The other reason for which the file is rejected, or else whether it is accepted or breaks the checker."""

    def decide(reason, place=""):
        if waived not in reason:
            raise Rejected(reason, place)

    for function, code in REJECTING.items():
        monkeypatch.setitem(function.__globals__, "decide", decide)
        monkeypatch.setattr(function, "__code__", code)
    with suppress(ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        try:
            check(data)
        except Rejected as error:
            return error.reason
        return "accepted"
    return "crashed"


@pytest.mark.parametrize("twin", PATCHES, ids=lambda twin: twin["name"])
def test_no_other_condition_fails(twin, monkeypatch):
    allowed = ("accepted",) if twin.get("false") else ("accepted", "crashed")
    assert outcome(monkeypatch, twin_bytes(twin), twin["reason"]) in allowed


def test_a_second_fault_is_noticed(monkeypatch):
    faults = {"/theorems/0/claim/states/state/noise": "2", "/theorems/0/claim/upper": "0"}
    patch = [{"op": "replace", "path": path, "value": value} for path, value in faults.items()]
    data = twin_bytes({"base": "three-ranks", "patch": patch})
    assert "larger upper bound" in outcome(monkeypatch, data, "trace of the state is not 1")
