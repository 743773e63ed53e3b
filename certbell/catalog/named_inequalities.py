"""The named Bell expressions, each from its formula."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from flint import fmpq

from ..checker.inequality import Event, Inequality, Outcomes
from ..errors import InputError
from ..exact.notations import Settings, from_collins_gisin, from_correlators, from_probabilities
from .name_syntax import THREE_PARTIES, Parameter, integer, rational

MAX_STRATEGIES = 2**20
"""Of one party. The local bound tries them all."""


@dataclass(frozen=True)
class NamedInequality:
    """`outcomes` takes the parameters by name. `build` takes its result, and any parameters that are fractions."""

    example: str
    description: str
    outcomes: Callable[..., Outcomes]
    build: Callable[..., Inequality]
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    defaults: Mapping[str, int] = field(default_factory=dict)


def _uniform(m: int, n: int = 2, parties: int = 2) -> Outcomes:
    if n**m > MAX_STRATEGIES:
        raise InputError(
            f"{m} settings with {n} outcomes give a party over 2^20 strategies, too many for a local bound"
        )
    return ((n,) * m,) * parties


def immnn(outcomes: Outcomes) -> Inequality:
    """Collins and Gisin, J. Phys. A 37, 1775 (2004)."""
    m, n = len(outcomes[0]), outcomes[0][0]
    terms: list[tuple[Event, fmpq]] = []
    for a in range(n - 1):
        terms.append(((((0, a),), ()), fmpq(-1)))
        terms.extend((((), ((y, a),)), fmpq(y + 1 - m)) for y in range(m))
    for x, y, a, b in product(range(m), range(m), range(n - 1), range(n - 1)):
        if x + y < m - 1:
            sign = int(a + b <= n - 2)
        elif x + y == m - 1:
            sign = int(a + b >= n - 2)
        else:
            sign = -int(a + b >= n - 2 and (x + y == m or b < n - 2))
        terms.append(((((x, a),), ((y, b),)), fmpq(sign)))
    return Inequality.of(outcomes, terms)


def cglmp(outcomes: Outcomes) -> Inequality:
    """Collins, Gisin, Linden, Massar and Popescu, Phys. Rev. Lett. 88, 040404 (2002)."""
    d = outcomes[0][0]

    def coefficient(answers: Sequence[int], settings: Sequence[int]) -> fmpq:
        (a, b), (x, y) = answers, settings
        gap = a - b if x == y else b - a - x
        return 1 - fmpq(2 * (gap % d), d - 1)

    return from_probabilities(outcomes, coefficient)


def tilted_chsh(outcomes: Outcomes, alpha: fmpq | int = 0) -> Inequality:
    """A1 B1 + A1 B2 + A2 B1 - A2 B2 + alpha B1."""
    terms: list[tuple[Settings, fmpq]] = [((x, y), fmpq((-1) ** (x * y))) for x in (0, 1) for y in (0, 1)]
    return from_correlators(outcomes, [*terms, ((None, 0), fmpq(1) * alpha)])


def chained(outcomes: Outcomes) -> Inequality:
    """Braunstein and Caves's: the correlators round a ring of settings, one of them with a minus sign."""
    m = len(outcomes[0])
    links = [(x, y % m) for x in range(m) for y in (x - 1, x)]
    return from_correlators(outcomes, [(link, fmpq(-1 if link == (0, 0) else 1)) for link in links])


def elegant(outcomes: Outcomes) -> Inequality:
    """Gisin's: Bob's four settings weigh Alice's three by the corners of a tetrahedron."""
    terms = [((x, y), fmpq(1 if y in (0, x + 1) else -1)) for x in range(3) for y in range(4)]
    return from_correlators(outcomes, terms)


def _by_weight(outcomes: Outcomes, signs: Sequence[int]) -> Inequality:
    """Full correlators whose sign depends on how many parties use their second setting, modulo four."""
    return from_correlators(outcomes, [(xs, fmpq(signs[sum(xs) % 4])) for xs in product((0, 1), repeat=len(outcomes))])


def mermin(outcomes: Outcomes) -> Inequality:
    """The real part of the product of every party's A1 + i A2."""
    return _by_weight(outcomes, (1, 0, -1, 0))


def svetlichny(outcomes: Outcomes) -> Inequality:
    """Svetlichny, Phys. Rev. D 35, 3066 (1987)."""
    return _by_weight(outcomes, (1, 1, -1, -1))


def magic_square(outcomes: Outcomes) -> Inequality:
    """Alice fills a row with even parity, Bob a column with odd parity. An outcome is the first two bits."""

    def coefficient(answers: Sequence[int], settings: Sequence[int]) -> fmpq:
        (a, b), (x, y) = answers, settings
        row, column = (a // 2, a % 2, a.bit_count() % 2), (b // 2, b % 2, 1 - b.bit_count() % 2)
        return fmpq(int(row[y] == column[x]), 9)

    return from_probabilities(outcomes, coefficient)


def chsh_mod(outcomes: Outcomes) -> Inequality:
    """The game won when a + b = xy mod d, for uniform x and y (Buhrman and Massar, Phys. Rev. A 72, 052103 (2005))."""
    d = len(outcomes[0])
    return from_probabilities(outcomes, lambda ab, xy: fmpq(int((sum(ab) - xy[0] * xy[1]) % d == 0), d * d))


def vertesi_brunner(outcomes: Outcomes) -> Inequality:
    """Vértesi and Brunner, Nat. Commun. 5, 5297 (2014)."""
    table = [[0, 0, 0, -2], [0, 0, -1, 1], [0, -1, 0, 1], [-1, 1, 1, 1]]
    return from_collins_gisin(outcomes, (fmpq(value) for row in table for value in row))


def _member(name: str, description: str, m: int, n: int) -> NamedInequality:
    return NamedInequality(name, description, lambda: _uniform(m, n), immnn)


INEQUALITIES = {
    "CH": _member("CH", "Clauser-Horne, in probabilities; local bound 0", 2, 2),
    "CHSH": NamedInequality("CHSH", "A1 B1 + A1 B2 + A2 B1 - A2 B2; local bound 2", lambda: _uniform(2), tilted_chsh),
    "I3322": _member("I3322", "three settings, two outcomes; local bound 0", 3, 2),
    "I4422": _member("I4422", "four settings, two outcomes; local bound 0", 4, 2),
    "I2233": _member("I2233", "two settings, three outcomes; local bound 0", 2, 3),
    "I2244": _member("I2244", "two settings, four outcomes; local bound 0", 2, 4),
    "Immnn": NamedInequality(
        "Immnn:m=3,n=3",
        "Collins and Gisin's family with m settings and n outcomes; local bound 0",
        _uniform,
        immnn,
        {"m": integer(2, 20), "n": integer(2, 32)},
    ),
    "CGLMP": NamedInequality(
        "CGLMP:d=3", "two settings, d outcomes; local bound 2", lambda d: _uniform(2, d), cglmp, {"d": integer(2, 64)}
    ),
    "chained": NamedInequality(
        "chained:m=4", "the chain of m settings; local bound 2m - 2", _uniform, chained, {"m": integer(2, 20)}
    ),
    "tilted-CHSH": NamedInequality(
        "tilted-CHSH:alpha=1/2",
        "CHSH + alpha B1; local bound 2 + |alpha|",
        lambda alpha: _uniform(2),
        tilted_chsh,
        {"alpha": rational(-2, 2)},
    ),
    "elegant": NamedInequality(
        "elegant", "Gisin's, with three and four settings; local bound 6", lambda: ((2,) * 3, (2,) * 4), elegant
    ),
    "Mermin": NamedInequality(
        "Mermin:n=3",
        "n parties; local bound 2^floor(n/2)",
        lambda n: _uniform(2, parties=n),
        mermin,
        {"n": integer(2, 8)},
        THREE_PARTIES,
    ),
    "Svetlichny": NamedInequality(
        "Svetlichny", "three parties; local bound 4", lambda: _uniform(2, parties=3), svetlichny
    ),
    "magic-square": NamedInequality(
        "magic-square", "the chance to win the Mermin-Peres game; local bound 8/9", lambda: _uniform(3, 4), magic_square
    ),
    "CHSH-mod": NamedInequality(
        "CHSH-mod:d=3",
        "the chance that a + b = xy mod d, with d settings and d outcomes; local bound 2/3 for d = 3",
        lambda d: _uniform(d, d),
        chsh_mod,
        {"d": integer(2, 7)},
    ),
    "vertesi-brunner": NamedInequality(
        "vertesi-brunner",
        "violated by the PPT state of that name; local bound 0",
        lambda: ((2, 2, 2), (3, 2)),
        vertesi_brunner,
    ),
}
