"""A laboratory's counts, once they have been made exact: those of tomography, and those of a Bell test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq

from ..checker.counts.bell_test import BellTest
from ..checker.inequality import Outcomes
from ..checker.matrix import Matrix

FIRST_LAYOUT = "a table with the header basis,outcome,count and rows such as XZ,01,412"
FIRST_BELL_LAYOUT = "a table with the header x,y,a,b,count (settings, then outcomes) and rows such as 0,1,1,0,412"

Choice = tuple[int, ...]
"""A setting, or an outcome, for each party, counted from 0."""


@dataclass(frozen=True)
class CountedCell:
    """One count of tomography. Its effect is `weight` times the tensor product of the factors."""

    name: str
    """As the file has it, such as "HV" or "XZ 01"."""
    count: fmpq
    """Not negative. It may be fractional, as after a subtraction of accidentals."""
    weight: fmpq
    """Exposure times efficiency times normalisation, which is positive."""
    factors: tuple[Matrix, ...]
    """PSD: one for each party, or a single matrix on the whole space."""


@dataclass(frozen=True)
class GivenCounts:
    """The counts of tomography, in groups that are each multinomial given their total.

    There is one group for all, or else each group's effects add up to a multiple of the identity, exactly.
    """

    dims: tuple[int, ...]
    groups: tuple[tuple[CountedCell, ...], ...]
    label: str | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class GivenBellCounts:
    """The counts of a Bell test."""

    outcomes: Outcomes
    counts: Mapping[Choice, Mapping[Choice, int]]
    """By the settings that were measured, then by the outcomes. An outcome that is left out has the count 0."""
    setting_names: tuple[tuple[str, ...], ...]
    """For each party, how the file labels its settings."""
    outcome_names: tuple[tuple[str, ...], ...]
    """For each party, how the file labels its outcomes."""
    label: str | None = None
    notices: tuple[str, ...] = ()

    def answers(self, settings: Choice) -> Iterator[Choice]:
        """Every outcome at these settings, with the last party's varying fastest."""
        return product(*(range(own[x]) for own, x in zip(self.outcomes, settings, strict=True)))

    def settings_name(self, settings: Choice) -> str:
        """Such as "0,1", in the file's own labels."""
        return ",".join(own[x] for own, x in zip(self.setting_names, settings, strict=True))

    def cell_name(self, settings: Choice, answers: Choice) -> str:
        """Such as "+1,-1 at 0,1": the outcomes, then the settings."""
        names = ",".join(own[a] for own, a in zip(self.outcome_names, answers, strict=True))
        return f"{names} at {self.settings_name(settings)}"

    def as_test(self, settings: Sequence[Choice]) -> BellTest:
        """The counts at these settings, as a claim holds them."""
        rows = (tuple(self.counts.get(x, {}).get(a, 0) for a in self.answers(x)) for x in settings)
        return BellTest(self.outcomes, tuple(settings), tuple(rows), self.label)
