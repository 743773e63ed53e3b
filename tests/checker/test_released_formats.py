"""Certificates that a released certbell wrote, kept unchanged, still prove what they proved."""

import json
import shutil

import pytest
from checker_kit import ROOT

import certbell
from certbell.checker.locality.grounds import GROUNDS
from certbell.checker.theorem import LocalityTheorem, check
from certbell.checker.tree import RULES

FIXTURES = ROOT / "tests/fixtures"
VERDICTS = {
    "certbell-1/0.85-CHSH": ["no-violation"],
    "certbell-1/CGLMP-all-states": ["violation"],
    "certbell-1/I2233-local": ["no-violation"],
    "certbell-1/branch": ["no-violation"],
    "certbell-1/convex": ["no-violation"],
    "certbell-1/error-bar-violation": ["violation"],
    "certbell-1/local-part": ["no-violation"],
    "certbell-1/ppt-0.6": ["no-violation"],
    "certbell-1/semianalytic-d03": ["no-violation", "violation"],
    **{
        f"certbell-2/{name}": ["no-violation"]
        for name in ("channel", "noisy", "npa-matrix", "ppt", "product", "products", "strategies")
    },
}


@pytest.mark.parametrize("name", VERDICTS)
def test_a_released_certificate_keeps_its_verdicts(name):
    data = (FIXTURES / f"{name}.json").read_bytes()
    assert [theorem.verdict for theorem in check(data)] == VERDICTS[name]
    assert json.loads(data)["format"] == name.partition("/")[0].replace("-", "/")


@pytest.mark.parametrize("version", [1, 2])
def test_every_released_rule_has_a_fixture(version):
    used = set()
    for path in (FIXTURES / f"certbell-{version}").glob("*.json"):
        for theorem in check(path.read_bytes()):
            is_model = isinstance(theorem, LocalityTheorem)
            used |= {ground.kind for ground in theorem.grounds} if is_model else set(theorem.rules_used)
    assert used >= {name for name, rule in RULES.items() if rule.version == version}
    assert used >= {name for name, ground in GROUNDS.items() if ground.since == version}


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_scan_is_resumed(version, tmp_path):
    folder = shutil.copytree(FIXTURES / f"scan-{version}", tmp_path / "scan")
    done = certbell.scan(["singlet", "werner:d=2,p=0.5"], "CHSH", folder, jobs=1)
    assert [(record.verdict, record.reused) for record in done] == [("violation", True), ("no-violation", True)]
