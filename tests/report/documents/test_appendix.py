import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from report_kit import (
    CORPUS,
    HOSTILE,
    ROOT,
    bell_game,
    checked,
    chsh,
    corpus,
    depolarising_threshold,
    family,
    lossy_violation,
    segment,
    state,
    under_conditions,
    violation,
    window,
)

from certbell import verify
from certbell.report.paper import inequalities, outline
from certbell.report.paper.references import REFERENCES


def printed(result):
    return re.sub(r"(?<!\\)%.*", "", result.report("latex"))


def stated(*theorems):
    return re.search(r"\\begin\{theorem\}\n(.*?)\n\\end", printed(checked(*theorems)), re.S)[1]


def test_a_named_state_is_defined_by_kets():
    text = printed(checked(violation())).replace(" ", "")
    assert r"\rho=0.8|\Phi\rangle\langle\Phi|+0.2\,I/4" in text
    assert r"|\Phi\rangle=(|00\rangle+|11\rangle)/\sqrt{2}" in text
    assert "isotropic:" not in text


def test_a_label_stays_in_a_comment_with_its_letters():
    plain, hostile = (checked(violation(label=label)) for label in ("ρ_é.npy", HOSTILE))
    assert '% The state has the unchecked label "ρ_é.npy".' in plain.report("latex")
    assert r"\input" not in hostile.report("latex")
    assert printed(plain).partition("SHA")[0] == printed(hostile).partition("SHA")[0]
    assert printed(plain).isascii()
    assert r"two qubits in the state $\rho$ stored in the certificate" in printed(plain)
    assert "0.45 & 0 & 0 & 0.4" in printed(plain)


def test_a_false_name_is_not_printed():
    text = printed(checked(chsh({**state("isotropic:d=2,p=0.8"), "label": "singlet"}, "56/25", label="CH")))
    assert not re.search("singlet|Clauser", text)


def test_few_digits_claim_less_and_show_the_verdict():
    assert r"$S \ge 2.2399 > 2$" in stated(chsh(state("isotropic:d=2,p=0.8"), str(Fraction("2.2399999999"))))
    assert r"$S \ge 2.0000002 > 2$" in stated(chsh(state("isotropic:d=2,p=0.8"), str(Fraction("2.000000234"))))
    near = chsh(segment(str(Fraction("0.7500000123")), "1"), lower="21/10")
    assert r"$0.75001 \le p \le 1$" in stated(near)


def test_the_radius_and_the_measurements_stay_in_the_theorem():
    theorem = chsh(state("isotropic:d=2,p=0.6", "1/100"), upper="2", criterion="17/10", measurements="projective")
    assert stated(theorem).startswith("No projective measurements on any state within trace-norm distance $0.01$ of")
    model, broken = stated(*window()).splitlines()
    assert re.search(r"0\.35\$, every state within .* model for all projective measurements", model)
    assert re.search(r"0\.75 .* every state within .* violates the CHSH", broken)
    assert "fully local hidden-variable model for all measurements (POVMs)" in printed(corpus("povm-model"))


def test_an_approximation_is_not_passed_off_as_the_state():
    text = printed(checked(chsh(state("pure:theta=pi/8"), lower="201/100")))
    assert "rational approximation" in text
    assert "not the exact state" in text


def test_the_bibliography_has_what_is_cited():
    text = printed(checked(*family()))
    cited = {key for keys in re.findall(r"\\cite\{(.*?)\}", text) for key in keys.split(",")}
    assert cited == set(re.findall(r"\\bibitem\{(.*?)\}", text)) >= {"LiangDoherty2007", "Horodecki1995", "CHSH1969"}
    tables = (*outline.SOURCES.values(), *(sources for _, sources in inequalities.INEQUALITIES.values()))
    assert {key for keys in tables for key in keys} <= set(REFERENCES)


def awkward():
    long = chsh(state("pure:theta=pi/8"), lower=f"{2 * 10**90 + 1}/{10**90}")
    rest = [theorem for path in CORPUS for theorem in json.loads(path.read_bytes())["theorems"]]
    names = ("horodecki/ppt-0.6", "beyond/vertesi-brunner", "lower-bounds/magic-square", "lower-bounds/Mermin-w")
    archived = [verify(ROOT / "certificates" / f"{name}.json") for name in names]
    new = [bell_game(), lossy_violation(), under_conditions()]
    return [
        checked(*family()),
        checked(*depolarising_threshold()),
        checked(*new),
        checked(*window()),
        checked(violation(label=HOSTILE), long, *rest),
        *archived,
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_compiles_within_a_column(tmp_path):
    first, *others = (result.report("latex") for result in awkward())
    bodies = [text[text.index("% From here") : text.index("% End of the appendix")] for text in others]
    whole = first.replace("% End of the appendix", "".join(bodies) + "%")
    classes = ["{article}", "[twocolumn]{article}"]
    if subprocess.run(["kpsewhich", "revtex4-2.cls"], capture_output=True).stdout:
        classes.append("[aps,pra,twocolumn]{revtex4-2}")
    for options in classes:
        (tmp_path / "paper.tex").write_text(whole.replace("{article}", options, 1), encoding="utf-8")
        (tmp_path / "paper.aux").unlink(missing_ok=True)
        words = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-draftmode", "-interaction=nonstopmode", "paper"]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stdout[-1000:]
        assert rb"Overfull \hbox" not in done.stdout, options


def test_a_radius_from_rounding_is_a_remark_after_the_theorem():
    theorem = chsh(state("isotropic:d=2,p=0.8", f"6/{10**15}"), lower="11/5")
    assert "distance" not in stated(theorem)
    assert r"within trace-norm distance $6\times 10^{-15}$" in printed(checked(theorem)).partition(r"\end{theorem}")[2]
