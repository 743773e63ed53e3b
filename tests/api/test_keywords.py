"""What a Python user reads: the arguments in `help`, and keywords in place of flags."""

import inspect
import pydoc

import numpy as np
import pytest

import certbell
from certbell.api.keywords import KEYWORDS
from certbell.api.options import Options
from certbell.messages import Command, Option, spelt_for


@pytest.mark.parametrize(
    ("mention", "flags", "keywords"),
    [
        (Option("dims"), "--dims", "`dims`"),
        (Option("dims", "2x3"), "--dims 2x3", '`dims="2x3"`'),
        (Option("keep", "0,2"), "--keep 0,2", '`keep="0,2"`'),
        (Option("outcomes", "2,2;3,2"), "--outcomes '2,2;3,2'", '`outcomes="2,2;3,2"`'),
        (Option("repair", True), "--repair", "`repair=True`"),
        (Option("time_limit", 600), "--time-limit 600", "`time_limit=600`"),
        (Option("settings", 1), "--settings 1", "`settings=1`"),
        (Option("start"), "--from", "`start`"),
        (Option("limits"), "--limit", "`limits`"),
        (Command("scan"), "`certbell scan`", "`certbell.scan`"),
        (
            Command("bound", Option("side", "lower")),
            "`certbell bound --side lower`",
            '`certbell.bound(..., side="lower")`',
        ),
    ],
)
def test_flags_become_keywords_except_for_the_command(mention, flags, keywords):
    with spelt_for("python"):
        assert str(mention) == keywords
    with spelt_for("command"), spelt_for("python"):
        assert str(mention) == flags


def test_a_users_own_text_is_not_reworded():
    with pytest.raises(certbell.InputError, match="my --dims 2"):
        certbell.prove("my --dims 2.csv", "CHSH")


def test_errors_notices_and_records_name_keywords(tmp_path):
    with pytest.raises(certbell.InputError, match="give `dims`"):
        certbell.prove(np.eye(6) / 6, "CHSH")
    undecided = certbell.prove("werner:d=2,p=0.71", "CHSH", radius="0.01", method="horodecki")
    assert "`radius`" in undecided.notices[-1]
    with pytest.raises(certbell.Rejected, match="`limits`"):
        certbell.verify(undecided, limits={"dimension": 3})
    with pytest.raises(certbell.InputError, match=r"certbell\.bound"):
        certbell.prove("werner:d=2,p=0.5", "CHSH").save_measurements(tmp_path / "none.npz")
    [record] = certbell.scan(np.eye(6) / 6, "CHSH", tmp_path, jobs=1)
    assert "`dims`" in record.error


@pytest.mark.parametrize("name", ["prove", "threshold", "scan"])
def test_help_lists_every_option(name):
    function = getattr(certbell, name)
    assert KEYWORDS.keys() == Options.__annotations__.keys() <= inspect.signature(function).parameters.keys()
    assert all(f" {keyword}: " in pydoc.render_doc(function) for keyword in KEYWORDS)


def test_the_defaults_that_help_shows_are_the_real_ones():
    defaults = {name: default for name, (default, _) in KEYWORDS.items()}
    assert certbell.prove("singlet", "CHSH", **defaults).certificate == certbell.prove("singlet", "CHSH").certificate
