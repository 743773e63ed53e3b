"""The specification, the schema and the page on trust agree with the checker."""

import json
import re

import pytest
from checker_kit import ROOT, TWINS, VALID, bounded_by, build, notation, refusal, twin_bytes, upper_bound
from flint import fmpq
from jsonschema import Draft202012Validator

from certbell.checker import limits
from certbell.checker.locality.grounds import GROUNDS
from certbell.checker.rules.identity import TERMS
from certbell.checker.theorem import check
from certbell.checker.tree import RULES

SPECIFICATION = (ROOT / "docs/format.md").read_text(encoding="utf-8")
SCHEMA = json.loads((ROOT / "docs/certificate.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
QUICK_BYTES = 20_000
ARCHIVE = [
    pytest.param(path, id=path.name, marks=[pytest.mark.slow] * (path.stat().st_size > QUICK_BYTES))
    for path in sorted((ROOT / "certificates").rglob("*.json"))
]
KEYS_THAT_DEPEND_ON_THE_CLAIM = tuple(
    f"'{key}'" for key in ("channels", "missing", "inside", "ball", "half-space", "coefficients")
)
FAULTS_OF_SHAPE = ("expected a rational", "expected an integer in", "expected one of", "missing key", "must not be")


def test_running_example():
    (text,) = re.findall(r"```json\n(.*?)```", SPECIFICATION, re.DOTALL)
    assert json.loads(text)["theorems"] == json.loads(VALID["example"])["theorems"]
    (theorem,) = check(text.encode())
    assert (theorem.verdict, theorem.local_bound, theorem.claim.inequality.sensitivity) == ("violation", 2, 4)


def test_multipliers_for_the_running_example():
    states = json.loads(VALID["example"])["theorems"][0]["claim"]["states"]
    multipliers = [notation.on_effect(e, notation.diagonal("3/2", "3/2")) for e in build.EFFECTS]
    assert upper_bound(states, build.CHSH, notation.step("lagrange", bound="3", multipliers=multipliers)) == fmpq(3)
    assert refusal(check, bounded_by(states, build.CHSH, notation.step("lagrange", bound="2", multipliers=multipliers)))


def test_specification_lists_each_rule_term_and_limit():
    rows = re.findall(r"^\| \[`([a-z-]+)`\]\(#\1\) \| (.*?) \|", SPECIFICATION, re.MULTILINE)
    assert {rule: tuple(re.findall(r"`(\w+)`", keys)) for rule, keys in rows} == {
        name: rule.keys for name, rule in RULES.items()
    }
    assert [term for term in TERMS if f"\n| `{term}` |" not in SPECIFICATION] == []
    assert tuple(re.findall(r"^\| \[`([\w-]+)`\]\(#ground-\1\)", SPECIFICATION, re.MULTILINE)) == tuple(GROUNDS)
    stated = re.findall(r"^\| `(\w+)` \| (\d+) \|", SPECIFICATION, re.MULTILINE)
    assert {name: int(number) for name, number in stated} == limits.DEFAULTS


def test_schema_is_a_schema_of_these_rules():
    Draft202012Validator.check_schema(SCHEMA)
    assert set(SCHEMA["$defs"]["step"]["properties"]["rule"]["enum"]) == set(RULES)
    assert set(SCHEMA["$defs"]["term"]["properties"]["kind"]["enum"]) == set(TERMS)
    assert set(SCHEMA["$defs"]["ground"]["properties"]["kind"]["enum"]) == set(GROUNDS)


@pytest.mark.parametrize("name", VALID)
def test_corpus_fits_the_schema(name):
    assert VALIDATOR.is_valid(json.loads(VALID[name]))


@pytest.mark.parametrize("path", ARCHIVE)
def test_archive_fits_the_schema(path):
    assert [error.json_path for error in VALIDATOR.iter_errors(json.loads(path.read_bytes()))] == []


def test_schema_refuses_faults_of_shape():
    faulty = [twin for twin in TWINS if twin["reason"].startswith((*FAULTS_OF_SHAPE, "unknown key 't"))]
    faulty = [twin for twin in faulty if not twin["reason"].endswith(KEYS_THAT_DEPEND_ON_THE_CLAIM)]
    faulty = [twin for twin in faulty if "multiplier" not in twin["name"] or not twin["base"].startswith("given")]
    accepted = [twin["name"] for twin in faulty if VALIDATOR.is_valid(json.loads(twin_bytes(twin)))]
    assert len(faulty) > 20
    assert accepted == ["numeral-newline"]  # in Python's regular expressions, unlike JSON Schema's, $ allows one
