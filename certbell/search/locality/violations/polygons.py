"""Inequalities for GHZ states, with m equally spaced directions on each party's equator.

On those directions a GHZ state of n qubits has the full correlators v cos(pi (s + offset) / m), where s is the sum of
the settings' numbers. So the best inequality has coefficients f(s) that depend on s alone, with f(s + m) = -f(s). A
deterministic strategy gives it f . (a * b * ...), where * convolves the parties' answers with that change of sign. One
small linear program finds f: maximise f . cos, with at most 1 on each strategy (Designolle, Vertesi and Pokutta,
Phys. Rev. A 109, 022205 (2024)). The see-saw then finds the state's own equators, so any local basis will do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import combinations_with_replacement, product

import numpy as np

from ....checker.inequality import Outcomes
from ....checker.limits import DEFAULTS
from ....exact.arrays import Array
from ...sdp.highs import minimise
from .candidate import FEW_STARTS, Candidate, Target, climb
from .correlators import SCALES, in_collins_gisin

FEWEST_SETTINGS = 3
"""Two settings give Mermin's and Svetlichny's inequalities, which are tried by name."""
MOST_SETTINGS = 10
"""For three parties, 11 and 12 resist less noise. More parties reach the checker's limit sooner."""
MOST_ENTRIES = 20_000
"""Of the tensor of coefficients, which the see-saw and the certificate spell out."""
CUTS_A_ROUND = 32
"""The most violated strategies that join the linear program at once."""
FEASIBLE = 1e-6
"""The solver's own tolerance is a tenth of this."""


def _shifts(signs: Array) -> Array:
    """Rows of m numbers, with an axis added before the last for all m shifts that change the sign as they wrap."""
    m = signs.shape[-1]
    shifted: Array = np.concatenate([signs, -signs], -1)[..., (np.arange(m) - np.arange(m)[:, None]) % (2 * m)]
    return shifted


@dataclass(frozen=True)
class Polygon:
    """The scenario of `parties` parties with m `settings` each."""

    parties: int
    settings: int

    @property
    def outcomes(self) -> Outcomes:
        """Two for each setting."""
        return ((2,) * self.settings,) * self.parties

    @cached_property
    def _all_but_one(self) -> Array:
        """The convolutions of all parties but the last, up to a shift, and each with its m shifts: [strategy, m, m]."""
        signs = np.array(list(product((1, -1), repeat=self.settings)))
        numbers = (_shifts(signs) < 0) @ 2 ** np.arange(self.settings)[::-1]
        distinct = signs[np.unique(np.minimum(numbers, len(signs) - 1 - numbers).min(1))]
        choices = np.array(list(combinations_with_replacement(range(len(distinct)), self.parties - 1)))
        return _shifts(reduce(lambda a, b: np.einsum("ki,kij->kj", a, _shifts(b)), distinct[choices.T])).astype(float)

    def best_strategies(self, coefficients: Array, count: int) -> Array:
        """The convolutions of the strategies that give these m coefficients the most: the best last, a row each."""
        fields = self._all_but_one @ coefficients
        best = np.argsort(abs(fields).sum(1))[-count:]
        rows: Array = np.einsum("ki,kij->kj", np.copysign(1, fields[best]), self._all_but_one[best])
        return rows

    def cosines(self, offset: float) -> Array:
        """The correlators of a pure GHZ state, by the sum of the settings."""
        return np.cos(np.pi * (np.arange(self.settings) + offset) / self.settings)

    def visibility(self, coefficients: Array, offset: float) -> float:
        """From which a GHZ state violates the inequality."""
        value = self.settings ** (self.parties - 1) * coefficients @ self.cosines(offset)
        return float(self.best_strategies(coefficients, 1)[0] @ coefficients / value)

    def _solved(self, offset: float) -> Array:
        """By cutting planes. No coefficient can exceed the local bound, which keeps the first programs bounded."""
        cosines = self.cosines(offset)
        rows = self.best_strategies(cosines, CUTS_A_ROUND)
        while True:
            coefficients = minimise(-cosines, rows, (-np.inf, 1), (-1, 1)).x
            cuts = self.best_strategies(coefficients, CUTS_A_ROUND)
            if cuts[-1] @ coefficients < 1 + FEASIBLE:
                return coefficients
            rows = np.r_[rows, cuts]

    @cached_property
    def best(self) -> tuple[Array, float]:
        """The m coefficients that resist most noise, and their offset: with a cosine of 1, or half a step off."""
        return min(((self._solved(offset), offset) for offset in (0, 0.5)), key=lambda pair: self.visibility(*pair))

    def tensor(self, coefficients: Array) -> Array:
        """In Collins-Gisin form."""
        sums = np.indices((self.settings,) * self.parties).sum(0)
        full = np.r_[coefficients, -coefficients][sums % (2 * self.settings)]
        return in_collins_gisin(np.pad(full, (1, 0)))

    def attempt(self, target: Target, share: float) -> Iterator[Candidate]:
        """Whole-number inequalities that keep this share of the violation, the smallest numbers first."""
        target.settings.checkpoint(f"an inequality for GHZ states, with {self.settings} settings")
        coefficients, offset = self.best
        batch = climb(target.seesaw(self.tensor(self.cosines(offset))), target.starts(self.outcomes, FEW_STARTS))
        # The mean square of the cosines is 1/2. A pure GHZ state's value falls by the radius, as a share.
        visibility = 2 * batch.values[0] / self.settings**self.parties - target.radius
        if (room := visibility - self.visibility(coefficients, offset)) <= 0:
            return
        for scale in SCALES:
            whole = np.rint(coefficients * scale / abs(coefficients).max())
            if 0 < self.visibility(whole, offset) < visibility - share * room:
                yield Candidate(self.tensor(whole), batch.effects())


@cache
def polygons(parties: int) -> list[Polygon]:
    """Those whose local bound the checker can find, by trying every strategy of all parties but one."""
    if parties < 3:
        return []
    most = min((DEFAULTS["strategies"].bit_length() - 1) // (parties - 1), MOST_SETTINGS)
    return [Polygon(parties, m) for m in range(FEWEST_SETTINGS, most + 1) if (m + 1) ** parties <= MOST_ENTRIES]
