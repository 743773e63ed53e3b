"""The corpus: valid certificates prove what they say and no more, and their broken twins fail where they should."""

import json
from fractions import Fraction

import pytest
from checker_kit import TWINS, VALID, build, encoded, fuzzer, refusal, twin_bytes

from certbell.checker.locality.grounds import GROUNDS
from certbell.checker.rules.identity import TERMS
from certbell.checker.theorem import LocalityTheorem, PValueTheorem, Theorem, check
from certbell.checker.tree import RULES

each_valid = pytest.mark.parametrize("name", VALID)


@each_valid
def test_valid_certificate(name):
    document, theorems = json.loads(VALID[name]), check(VALID[name].encode())
    assert [theorem.verdict for theorem in theorems] == document["meta"]["verdicts"]
    for theorem, written in zip(theorems, document["theorems"], strict=True):
        if isinstance(theorem, LocalityTheorem):
            assert document["meta"]["local_bound"] == "None"
            continue
        if isinstance(theorem, PValueTheorem):
            assert str(theorem.proof.expression.local_bound) == document["meta"]["local_bound"]
            continue
        assert str(getattr(theorem, "local_bound", None)) == document["meta"]["local_bound"]
        assert theorem.headroom == (written["claim"]["upper"] and 0)
        assert (theorem.witness and str(theorem.witness.value)) == written["claim"]["lower"]


@pytest.mark.parametrize("twin", TWINS, ids=lambda twin: twin["name"])
def test_broken_twin(twin):
    error = refusal(check, twin_bytes(twin))
    assert twin["reason"] in error.reason
    assert str(error) == f"{twin['place']}: {error.reason}"


@each_valid
def test_no_stronger_bound_passes(name):
    for side, sign, reason in (("lower", 1, "does not reach"), ("upper", -1, "larger upper bound")):
        for index, theorem in enumerate(json.loads(VALID[name])["theorems"]):
            if theorem["claim"].get(side) is not None:
                document = json.loads(VALID[name])
                stronger = Fraction(theorem["claim"][side]) + Fraction(sign, 10**60)
                document["theorems"][index]["claim"][side] = str(stronger)
                assert reason in refusal(check, encoded(document)).reason


@each_valid
def test_every_object_refuses_an_unknown_key(name):
    document = json.loads(VALID[name])
    inner = [parent[key] for parent, key in fuzzer.slots(document["theorems"])]
    for value in (document, *(value for value in inner if isinstance(value, dict))):
        value["extra"] = "0"
        assert refusal(check, encoded(document)).reason == "unknown key 'extra'"
        del value["extra"]


def test_corpus_has_every_rule_term_and_model():
    text = "".join(VALID.values())
    assert [rule for rule in (*RULES, "witness") if f'"rule": "{rule}"' not in text] == []
    kinds = (*TERMS, *GROUNDS, "extension", "state", "segment", "any")
    assert [kind for kind in kinds if f'"kind": "{kind}"' not in text] == []


def test_corpus_is_what_its_script_writes():
    assert {name: build.laid_out(document) + "\n" for name, document in build.CASES.items()} == VALID


def test_byte_order_mark_and_crlf_change_nothing():
    text = VALID["example"]
    assert check(text.replace("\n", "\r\n").encode("utf-8-sig")) == check(text.encode())


def test_meta_and_labels_prove_nothing():
    document = json.loads(VALID["convex"])
    document["meta"] = {"verdict": "violation", "local_bound": 0.5}
    claim = document["theorems"][0]["claim"]
    claim["states"]["label"], claim["inequality"]["label"] = "ρ\x1b[2K\ud800", "I3322\nvalid"
    (theorem,) = check(encoded(document))
    assert (theorem.verdict, theorem.local_bound) == ("undecided", 8)
    assert (theorem.claim.states.label, theorem.claim.inequality_label) == ("ρ [2K ", "I3322 valid")


def test_a_lower_bound_at_the_local_bound_is_no_violation():
    assert check(VALID["example"].replace("56/25", "2").encode())[0].verdict == "undecided"


def test_a_low_lower_bound_alone_decides_nothing():
    assert check(VALID["segments"].replace("103/50", "1").encode())[1].verdict == "undecided"


def test_rules_are_counted():
    (theorem,) = check(VALID["fixed-trace"].encode())
    assert theorem.rules_used == {"split": 4, "no-signalling": 7, "relabel": 1, "lagrange": 1}


def test_only_the_checker_makes_a_theorem():
    (theorem,) = check(VALID["example"].encode())
    with pytest.raises(TypeError, match="only the checker"):
        Theorem(theorem.claim, theorem.local_bound, None, {}, None, object())
    with pytest.raises(AttributeError):
        theorem.local_bound = 0
    with pytest.raises(AttributeError):
        theorem.claim.lower = 3
