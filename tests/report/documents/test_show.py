import re
import subprocess
import sys
from hashlib import sha256
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt
from report_kit import (
    CORPUS,
    HOSTILE,
    certificate,
    checked,
    chsh,
    corpus,
    family,
    segment,
    show,
    state,
    violation,
    window,
)

from certbell import InputError, Result
from certbell.checker.locality.grounds import GROUNDS
from certbell.checker.rules.identity import TERMS
from certbell.checker.tree import RULES
from certbell.report.paper import model_outline, outline


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.code, self.cells = [], [], []
        self.inside = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.inside = tag

    def handle_endtag(self, tag):
        self.inside = None

    def handle_data(self, data):
        {"code": self.code, "td": self.cells}.get(self.inside, []).append(data)


def rendered(result):
    return Page(MarkdownIt().enable("table").render(result.report("markdown")))


def test_the_report_has_the_numbers_that_were_checked(tmp_path, capsys):
    path = tmp_path / "proof.json"
    path.write_bytes(certificate(violation()))
    status, out, _ = show(capsys, path)
    words = " ".join(out.split())
    assert status == 0
    for expected in (
        "S ≥ 2.24 > 2",
        "is ⟨A1 B1⟩ + ⟨A1 B2⟩ + ⟨A2 B1⟩ - ⟨A2 B2⟩ ≤ 2,",
        "⟨00| 0.45 0 0 0.4 ⟨01| 0 0.05 0 0",
        "B1=0 1.000000 0.000000 -0.600000 0.800000 36.870° -90.000° 0.000° 9.217°",
        "distance 0.05999 from the stored state",
        "The state ρ violates the CHSH inequality: S ≥ 2.24 > 2",
        sha256(path.read_bytes()).hexdigest(),
    ):
        assert expected in words


def test_the_coefficient_table_has_alice_in_its_rows():
    theorem = violation()
    theorem["claim"]["inequality"]["coefficients"] = [["0", "0", "0"], ["1/3", "0", "5"], ["0", "0", "0"]]
    theorem["claim"]["lower"] = "0"
    assert "· B1=0 B2=0 · 0 0 0 A1=0 1/3 0 5 A2=0 0 0 0" in " ".join(checked(theorem).report().split())


def test_a_rejected_certificate_shows_and_writes_nothing(tmp_path, capsys):
    path = tmp_path / "proof.json"
    path.write_bytes(certificate(chsh(state("isotropic:d=2,p=0.8"), "9/4")))
    status, out, err = show(capsys, path, "--plot", tmp_path / "a.png", "--measurements", tmp_path / "a.npz")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [path])
    assert "REJECTED" in err


def test_bad_input(tmp_path, capsys):
    status, _, err = show(capsys, tmp_path / "missing.json")
    assert (status, "cannot read" in err) == (2, True)
    with pytest.raises(InputError, match="text, markdown or latex"):
        checked(violation()).report("pdf")


def test_every_rule_has_words():
    assert set(RULES) <= {*outline.ARGUMENTS, *outline.DIVISIONS, *outline.SILENT, "convex", "local", "identity"}
    assert (set(TERMS), set(GROUNDS)) == (set(outline.TERMS), set(model_outline.GROUNDS))


def test_the_outline_counts_the_cases_that_the_checker_did():
    result = corpus("fixed-trace")
    used, text = result._theorems[0].rules_used, " ".join(result.report().split())
    leaves = {rule: count for rule, count in used.items() if rule != "split"}
    assert f"into {sum(leaves.values())} cases" in text
    for rule, count in leaves.items():
        assert re.search(rf"- {count} cases?: {outline.ARGUMENTS[rule]}", text)


@pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.stem)
def test_each_proof_of_the_corpus_is_outlined(path):
    result = Result(path.read_bytes())
    text = result.report()
    assert "format calls" not in " ".join(text.split())
    assert ("Upper bound" in text) == any(finding.upper is not None for finding in result.theorems)
    assert bool(re.search("(any|all|with) projective measurements", text)) == any(
        finding.projective for finding in result.theorems
    )


def test_markdown_keeps_its_tables_and_a_label_inert():
    plain, hostile = (rendered(checked(violation(label=label))) for label in ("harmless", HOSTILE))
    assert hostile.tags == plain.tags
    assert "<img src=x>" in hostile.code[1]
    assert hostile.cells[:5] == ["⟨00|", "0.45", "0", "0", "0.4"]


def test_jupyter_shows_the_sentence_and_keeps_a_label_inert():
    plain, hostile = (checked(violation(label=label)) for label in ("harmless", HOSTILE))
    assert Page(hostile._repr_html_()).tags == Page(plain._repr_html_()).tags
    assert "S ≥ 2.24 &gt; 2" in plain.theorems[0]._repr_html_()
    assert "0.7 &lt; p &lt; 0.75" in checked(*family())._repr_html_()


def test_the_report_says_how_much_white_noise_a_violation_bears():
    # The witness gives 2.24, and 0 on white noise: 1 - 2/2.24 = 10.714%. At p = 1 it gives 2.8: 1 - 2/2.8 = 28.571%.
    assert "below 10.71% is mixed in, that is, at any visibility above 0.8929." in " ".join(
        checked(violation()).report().split()
    )
    assert re.search("At p = 1 .* below 28.57%", " ".join(checked(*family()).report().split()))


def test_a_rule_without_words_is_still_named(monkeypatch):
    monkeypatch.delitem(outline.ARGUMENTS, "horodecki")
    assert "format calls horodecki" in " ".join(checked(*family()).report().split())


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (["a.tex"], "\\documentclass"),
        (["a.md"], "## Theorem"),
        (["a"], "Theorem"),
        (["a.tex", "--format", "text"], "Theorem"),
    ],
)
def test_the_report_goes_to_a_file_in_the_format_of_its_name(tmp_path, capsys, monkeypatch, words, start):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "proof.json").write_bytes(certificate(violation()))
    assert show(capsys, "proof.json", "-o", *words)[:2] == (0, "")
    assert (tmp_path / words[0]).read_text(encoding="utf-8").startswith(start)
    assert show(capsys, "proof.json", "-o", "-")[1].startswith("Theorem")


def test_a_report_needs_no_numerical_library(tmp_path):
    path = tmp_path / "proof.json"
    path.write_bytes(certificate(violation(), *window()))
    call = "main(['show', sys.argv[1], '--format', 'latex', '--inequality', sys.argv[2]])"
    script = f"import sys; from certbell.cli.main import main; {call}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, path, tmp_path / "i.json"], capture_output=True, check=True)
    assert b"CHSH" in done.stdout
    assert not {b"numpy", b"scipy", b"mpmath", b"matplotlib"} & set(done.stdout.split())


def test_two_thresholds_in_one_report_say_how_they_differ():
    # At p = 1 the radius leaves 2.8 - 0.04, which bears the visibility 0.7247; the interval needs 2.04/2.8 = 0.7286.
    text = " ".join(checked(chsh(segment("73/100", "1", radius="1/100"), lower="2001/1000")).report().split())
    assert "visibility above 0.7247. Here the noise is mixed into a state within the radius" in text
    assert "Here the noise" not in checked(*family()).report()
