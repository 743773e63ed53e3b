"""How far the frequencies of multinomial counts can lie from their probabilities.

The counts n fall into independent groups, each multinomial given its total N, with frequencies f = n/N and true
probabilities p. Let G(p) be the sum of n ln(f/p) over the cells that are not empty, and let m be the number of cells,
empty ones included, less the number of groups.

Lemma. For t > m, the chance that G(p) >= t is at most e^(m - t) (t/m)^m. For one group and 0 <= s < 1, the mean of
exp(s G) is at most (1 - s)^-m (R. Agrawal, arXiv:1904.02291). That multiplies over the groups, and Markov's inequality
at s = 1 - m/t gives the rest.

So {p : G(p) <= t} is a confidence region. As ln x <= x - 1 at x = w p, for any positive w it lies in the half-space

    sum of n w p  >=  sum of n (1 + ln(f w)) - t.

Logarithms are enclosed in Arb's balls, whose ends are exact rationals. Each function says on which side it errs.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import arb, ctx, fmpq

from ..errors import Rejected
from ..limits import spend
from ..matrix import ONE, ZERO
from ..reader import Node

Groups = Sequence[Sequence[int]]
"""The counts, by group and cell. No count is negative."""
ByCell = Sequence[Sequence[fmpq]]
"""A number for each count, in the same arrangement."""

MOST_COUNTS = 2**53 - 1
"""In one cell: every reader of JSON holds such an integer exactly."""
LOG_BITS = 128
THRESHOLD_BITS = 48


@dataclass(frozen=True)
class Enclosure:
    """Rationals on either side of a real number."""

    below: fmpq
    above: fmpq


def log_sum(terms: Iterable[tuple[fmpq | int, fmpq]]) -> Enclosure:
    """The sum of c ln x over the pairs (c, x). It rejects an x that is not positive."""
    with ctx.workprec(LOG_BITS):
        total = arb(0)
        for coefficient, x in terms:
            total += arb(coefficient) * arb(x).log()
        if not total.is_finite():
            raise Rejected("a logarithm of a number that is not positive")
        return Enclosure(total.lower().fmpq(), total.upper().fmpq())


def read_confidence(node: Node) -> fmpq:
    """A confidence level, which lies strictly between 0 and 1."""
    confidence = node.rational()
    node.require(0 < confidence < 1, "the confidence must lie strictly between 0 and 1")
    return confidence


def free_cells(groups: Groups) -> int:
    """The m of the lemma."""
    return sum(len(group) - 1 for group in groups)


def log_tail_above(t: fmpq, m: int) -> fmpq:
    """At least the natural logarithm of the chance that G >= t, for m >= 1."""
    return min(ZERO, m - t + log_sum([(m, t / m)]).above) if t > m else ZERO


def threshold(m: int, confidence: fmpq) -> Enclosure:
    """The t > m at which the lemma's bound equals 1 - confidence, for m >= 1.

    Use `above` for a set that must contain the region, and `below` for a point that must lie in it.
    """
    spend(16 * THRESHOLD_BITS)
    return _threshold(m, confidence)


@lru_cache(maxsize=16)
def _threshold(m: int, confidence: fmpq) -> Enclosure:
    """By bisection: the bound falls as t grows from m, where it is 1."""

    def excess(t: fmpq) -> Enclosure:
        logs = log_sum([(m, t / m), (-1, ONE - confidence)])
        return Enclosure(m - t + logs.below, m - t + logs.above)

    below, above = fmpq(m), fmpq(2 * m)
    while excess(above).above > 0:
        above *= 2
    for _ in range(THRESHOLD_BITS):
        middle = (below + above) / 2
        found = excess(middle)
        if found.above <= 0:
            above = middle
        elif found.below >= 0:
            below = middle
    return Enclosure(below, above)


def _seen(groups: Groups, values: ByCell) -> Iterator[tuple[int, fmpq, fmpq]]:
    """The count, the frequency and the value of each cell that is not empty."""
    for counts, row in zip(groups, values, strict=True):
        spend(4 * len(counts))
        total = sum(counts)
        yield from ((n, fmpq(n, total), value) for n, value in zip(counts, row, strict=True) if n)


def divergence_above(groups: Groups, probabilities: ByCell) -> fmpq | None:
    """At least G(p). None stands for infinity: a cell that was seen has no positive probability."""
    cells = list(_seen(groups, probabilities))
    return log_sum((n, f / p) for n, f, p in cells).above if all(p > 0 for _, _, p in cells) else None


def half_space_below(groups: Groups, w: ByCell) -> fmpq:
    """At most the sum of n (1 + ln(f w)), from which t is still to be taken. It rejects a w <= 0 in a cell seen."""
    return sum(map(sum, groups)) + log_sum((n, f * weight) for n, f, weight in _seen(groups, w)).below
