"""The commands and the Python of the documents run as they are printed."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import yaml
from report_kit import ROOT

from certbell.version import VERSION


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("certbell ")]


def run(words, folder):
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": path, "PYTHONUTF8": "1"}
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=600)


@pytest.fixture
def folder(tmp_path):
    for name in ("docs", "certificates"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, tmp_path / name)
    return tmp_path


def run_commands(page, folder):
    """Through a shell, for redirections and comments. Returns all that was printed."""
    printed = []
    for line in commands(page):
        done = run(["sh", "-c", f"{shlex.quote(sys.executable)} -m {line}"], folder)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        printed.append(done.stdout)
    return "".join(printed)


def test_tutorial(folder):
    printed = " ".join(run_commands("docs/tutorial.md", folder).split())
    quoted = blocks("docs/tutorial.md", "text")
    assert quoted
    for block in quoted:
        # An ellipsis stands for digits that depend on the machine, or for text left out.
        assert re.search(".*?".join(map(re.escape, " ".join(block.split()).split("…"))), printed), block
    assert (folder / "appendix.tex").read_text().startswith(r"\documentclass")


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        pytest.param("docs/counts.md", marks=pytest.mark.slow),
        pytest.param("docs/results.md", marks=pytest.mark.slow),
        pytest.param("docs/bell-tests.md", marks=pytest.mark.slow),
        pytest.param("docs/detectors.md", marks=pytest.mark.slow),
    ],
)
def test_commands_and_python(page, folder):
    run_commands(page, folder)
    done = run([sys.executable, "-c", "\n".join(blocks(page, "python"))], folder)
    assert done.returncode == 0, done.stderr


def test_the_example_data_come_from_their_script(folder):
    data = folder / "docs" / "examples" / "counts.csv"
    shipped = data.read_text()
    data.unlink()
    assert run([sys.executable, "docs/examples/simulate_counts.py"], folder).returncode == 0

    def numbers(text):
        return [int(line.split(",")[-1]) for line in text.splitlines()[1:]]

    # numpy may change its random streams; the sampling error is at most 71.
    assert numbers(data.read_text()) == pytest.approx(numbers(shipped), abs=400)


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == VERSION
