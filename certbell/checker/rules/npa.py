"""`npa`: a sum of squares in non-commuting projectors bounds the value on every state, of any dimension.

Every POVM is a projective measurement on a larger space. For a column w of words, one for each
party, and a real matrix F, (F w)^dagger (F w) is PSD. Add it to the Bell operator and reduce: a word
and its reverse have the same real expectation, and that lies in [-1, 1]. So the value is at most the
constant of the sum plus the sizes of its other coefficients.

`npa-matrix` gives F^T F itself. A bound that is met exactly needs a singular matrix, which has no short factor.
"""

from collections import defaultdict

from flint import fmpq, fmpz, fmpz_mat

from ..goal import Context, Goal
from ..inequality import Event
from ..limits import reserve
from ..matrix import ZERO
from ..psd import is_psd
from ..reader import Node
from ..words import reduce


def moment(left: Event, right: Event) -> Event | None:
    """left^dagger right, reduced, or its reverse if that sorts first. None stands for zero."""
    words = []
    for u, v in zip(left, right, strict=True):
        word = reduce(u[::-1] + v)
        if word is None:
            return None
        words.append(word)
    return min(tuple(words), tuple(word[::-1] for word in words))


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The rule `npa`."""
    basis = _read_basis(node, goal)
    factor, denominator = node["factor"].real_matrix(len(basis)).numer_denom()
    reserve(len(basis) ** 2)
    return _ceiling(goal, basis, factor.transpose() * factor, denominator**2)


def bound_from_matrix(node: Node, goal: Goal, _: Context) -> fmpq:
    """The rule `npa-matrix`."""
    basis = _read_basis(node, goal)
    matrix = node["matrix"].only("denominator", "real").matrix(len(basis), len(basis))
    node["matrix"].require(is_psd(matrix.entries()), "the matrix is not symmetric and positive semidefinite")
    return _ceiling(goal, basis, *matrix.real.numer_denom())


def _read_basis(node: Node, goal: Goal) -> list[Event]:
    basis = [item.words(goal.inequality.outcomes) for item in node["words"].some_items()]
    reserve(len(basis) * sum(len(word) for words in basis for word in words) // 4)
    return basis


def _ceiling(goal: Goal, basis: list[Event], matrix: fmpz_mat, denominator: fmpz) -> fmpq:
    """For Z = matrix / denominator, which is symmetric and PSD."""
    squares: dict[Event, fmpz] = defaultdict(fmpz)
    for i, row in enumerate(matrix.tolist()):
        for j, entry in enumerate(row[i:], i):
            if entry and (key := moment(basis[i], basis[j])) is not None:
                squares[key] += entry if i == j else 2 * entry
    total: dict[Event, fmpq] = defaultdict(fmpq, goal.inequality.terms)
    for key, value in squares.items():
        total[key] += fmpq(value, denominator)
    return sum((abs(coefficient) if any(key) else coefficient for key, coefficient in total.items()), ZERO)
