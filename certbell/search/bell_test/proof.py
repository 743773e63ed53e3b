"""From the counts of a Bell test to the theorem about its p-value.

The Bell expression compares the no-signalling fit P with the local model T nearest to it: w = P/(f T). So whatever
part of the counts signals gives no evidence against local models.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import numpy as np
from flint import fmpq

from ...checker import limits
from ...checker.counts.bell_test import (
    BellTest,
    Game,
    PValueClaim,
    divergence_below,
    log10_binomial_tail_above,
    log10_tail_above,
)
from ...checker.counts.likelihood import ByCell, divergence_above, free_cells, threshold
from ...checker.matrix import ZERO
from ...errors import InputError
from ...exact.arrays import Array
from ...exact.bell_test_encoding import p_value_theorem
from ...exact.decimals import ceil_significant
from ...exact.encoding import Json
from . import local_fit, no_signalling
from .cells import Cells

COEFFICIENT_BITS = 44
"""Binary places of a coefficient for each trial. Rounding costs the divergence about trials * 2^-44."""
DIGITS = 7
"""Significant digits of log10 p."""


@dataclass(frozen=True)
class Analysis:
    """A theorem, and what the search saw on the way."""

    theorem: Json
    expected: Array
    """[Z]: the counts that the no-signalling fit predicts."""
    signalling: float
    """The fit's divergence G from the counts."""
    allowed: float
    """The largest G inside the confidence region."""
    divergence: float
    """A lower bound on G over the local models. It is 0 for a game."""
    is_cut_short: bool


def analyse(test: BellTest, game: Game | None, confidence: fmpq, checkpoint: Callable[[], bool]) -> Analysis:
    """Once `checkpoint` is true, the theorem is made from what has been found."""
    cells = Cells.of(test)
    _require_room(cells)
    fit = no_signalling.fit(cells, checkpoint)
    signalling, allowed = divergence_above(test.counts, fit.exact), threshold(free_cells(test.counts), confidence).below
    point = fit.exact if signalling is not None and signalling <= allowed else None
    coefficients, divergence, is_cut_short = None, ZERO, checkpoint()
    if game is None:
        found = np.where(cells.counts > 0, local_fit.coefficients(cells, fit.probabilities, checkpoint), 0)
        is_cut_short = checkpoint()
        coefficients, local_bound = _rounded(cells, found)
        divergence = divergence_below(test, coefficients, local_bound)
        log10_p = log10_tail_above(test, coefficients, local_bound)
    else:
        log10_p = log10_binomial_tail_above(game.wins(test), test.trials, game.expression(test).local_bound)
    claim = PValueClaim(test, game, confidence, log10_p and ceil_significant(log10_p, DIGITS))
    return Analysis(
        p_value_theorem(claim, coefficients, point),
        fit.probabilities * cells.totals,
        np.inf if signalling is None else float(signalling),
        float(allowed),
        float(divergence),
        is_cut_short,
    )


def _require_room(cells: Cells) -> None:
    strategies = sorted(map(prod, cells.test.outcomes))
    if prod(strategies[:-1]) > (most := limits.ceiling("strategies")):
        raise InputError(
            f"the local bound needs {prod(strategies[:-1]):.3g} deterministic strategies to be tried, "
            f"and the limit is {most}: keep fewer settings"
        )
    terms = prod(1 + sum(own) - len(own) for own in cells.test.outcomes)
    if terms > limits.ceiling("terms") or no_signalling.coordinate_count(cells) > no_signalling.MOST_COORDINATES:
        raise InputError(
            "the Bell test is too large: the limit is about that of eight parties with two settings and two outcomes"
        )


def _rounded(cells: Cells, found: Array) -> tuple[ByCell, fmpq]:
    """The coefficients n w and their local bound. The best scale makes that the number of trials."""
    units = np.where(cells.counts > 0, np.maximum(np.rint(found / found.max() * 2**COEFFICIENT_BITS), 1), 0)
    whole = cells.by_group([fmpq(int(x)) for x in units])
    scale = cells.test.trials / cells.test.expression(whole).local_bound
    return [[x * scale for x in row] for row in whole], fmpq(cells.test.trials)
