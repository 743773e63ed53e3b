"""The recipes of docs/conditions.md give the figures that it states."""

import re
import shlex
from math import log2, sqrt
from pathlib import Path

import pytest

import certbell
from certbell.cli.main import main

PAGE = (Path(__file__).parents[3] / "docs" / "conditions.md").read_text(encoding="utf-8")
GUESSING = (1 + sqrt(2 - 2.5**2 / 4)) / 2


def blocks(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGE)


def test_the_commands(tmp_path):
    for line, truth in zip(blocks("sh"), ((5 * sqrt(5) - 11) / 2, GUESSING, sqrt(8 - 2.5**2)), strict=True):
        assert main([*shlex.split(line)[1:], "--jobs", "1", "-o", str(tmp_path / "proof.json")]) == 0
        result = certbell.verify(tmp_path / "proof.json")
        assert truth - 1e-7 < result.lower < truth < result.upper < truth + 1e-7


def test_the_min_entropy(capsys):
    (code,) = blocks("python")
    exec(code, {})
    assert float(capsys.readouterr().out) == pytest.approx(-log2(GUESSING), abs=1e-7)
    assert f"# {-log2(GUESSING):.5f} bits" in code
