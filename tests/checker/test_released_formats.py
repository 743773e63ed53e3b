"""Certificates that a released certbell wrote, kept unchanged, still prove what they proved."""

import pytest
from checker_kit import ROOT

from certbell.checker.theorem import check
from certbell.checker.tree import RULES

FOLDER = ROOT / "tests/fixtures/certbell-1"
VERDICTS = {
    "0.85-CHSH": ["no-violation"],
    "CGLMP-all-states": ["violation"],
    "I2233-local": ["no-violation"],
    "branch": ["no-violation"],
    "convex": ["no-violation"],
    "error-bar-violation": ["violation"],
    "local-part": ["no-violation"],
    "ppt-0.6": ["no-violation"],
    "semianalytic-d03": ["no-violation", "violation"],
}


@pytest.mark.parametrize("name", VERDICTS)
def test_a_released_certificate_keeps_its_verdicts(name):
    assert [theorem.verdict for theorem in check((FOLDER / f"{name}.json").read_bytes())] == VERDICTS[name]


def test_every_released_rule_has_a_fixture():
    used = {
        rule for path in FOLDER.glob("*.json") for theorem in check(path.read_bytes()) for rule in theorem.rules_used
    }
    assert used == {name for name, rule in RULES.items() if rule.version == 1}
