"""Whatever the checker accepts can be shown, exported and drawn, or is refused with a reason."""

from pathlib import Path

import pytest
from report_kit import CORPUS, bell_game, checked, depolarising_threshold, lossy_violation, under_conditions

from certbell import InputError, Result
from certbell.report.outputs import KINDS, contents
from certbell.report.sentences import scan_line

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
EXAMPLES = {path.stem: lambda path=path: Result(path.read_bytes()) for path in CORPUS} | {
    "game": lambda: checked(bell_game(), bell_game(signals=True)),
    "loss": lambda: checked(lossy_violation()),
    "threshold in noise": lambda: checked(*depolarising_threshold()),
    "conditions": lambda: checked(under_conditions(), under_conditions(lower=None), under_conditions(upper=None)),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_format_and_export(name, tmp_path):
    result = EXAMPLES[name]()
    texts = [str(result), result._repr_html_(), *map(result.report, ("text", "markdown", "latex"))]
    texts += [scan_line(theorem, theorem.verdict, True, False) for theorem in result._theorems]
    assert not any(leak in text for text in texts for leak in ("None", "fmpq", "_{" if text is texts[2] else "\0"))
    assert all(line.isascii() or line.startswith("%") for line in texts[4].splitlines())
    has_witness = any(finding.lower is not None for finding in result.theorems)
    for what, kinds in KINDS.items():
        for kind in kinds * (what != "plot"):
            try:
                assert contents(what, result._theorems, Path(tmp_path, f"file.{kind}"))
            except InputError as refusal:
                assert not (what == "measurements" and has_witness), refusal


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_picture(name):
    assert EXAMPLES[name]().plot().rendered("png", dpi=40).startswith(b"\x89PNG")
