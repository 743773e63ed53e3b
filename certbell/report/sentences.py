"""Checked theorems as plain sentences, worded from the numbers that were checked. Nothing here may import numpy."""

from collections.abc import Sequence

from ..checker.state_sets import Interval
from ..checker.theorem import AnyTheorem
from .presenters import families
from .presenters.kinds import presenter_of
from .wording.markup import PLAIN


def sentence(theorem: AnyTheorem) -> str:
    """One theorem, with its cautions."""
    return presenter_of(theorem).sentence(PLAIN)


def summary(theorems: Sequence[AnyTheorem]) -> str:
    """A line for each theorem. One family is named once, and what it leaves open comes last."""
    presenters = list(map(presenter_of, theorems))
    return ("\n  " if families.is_one_family(presenters) else "\n").join(families.statements(presenters, PLAIN))


def gaps(theorems: Sequence[AnyTheorem]) -> list[Interval]:
    """The stretches of [0, 1] without a verdict, among the theorems about the first one's family."""
    return families.gaps(list(map(presenter_of, theorems)))


def scan_line(theorem: AnyTheorem, verdict: str, names_inequality: bool, reused: bool) -> str:
    """What follows the names of a scan's inputs. `verdict` is the scan's, which may be less than the theorem's."""
    presenter = presenter_of(theorem)
    remarks = presenter.subject.tags() + ["projective"] * presenter.projective + ["reused"] * reused
    return presenter.in_scan(verdict, names_inequality) + (f" ({', '.join(remarks)})" if remarks else "")
