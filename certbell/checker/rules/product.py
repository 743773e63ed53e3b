"""`product`: a sum of squares of polynomials that are linear in each measurement, once all ranks are fixed.

The variables are the entries of the observables 2E - 1, which lie in [-1, 1]. Adding |F m|^2 to the value, for a column
m of monomials, cannot lower it. The sum has degree at most two in each setting's variables. There the projectors'
equations E E = E and E E' = 0 express some monomials by the others, so the proof needs no multipliers for them.
What is left is at most its constant plus the sizes of its other coefficients.

A POVM with a profile is the top left corner of a projective measurement with exactly those ranks, on a space whose
dimension is their sum: write each effect as K^dagger K with as many rows as its limit, stack the K to an isometry, and
complete that to a unitary. The variables are then the entries of that larger measurement's observables.

Over all states of given dimensions the value peaks at a ket, whose real coordinates are variables too, with squares
that add up to 1. A local unitary keeps all ranks, so a ket of two parties may be taken in Schmidt form.

`product-local` first takes operators with local models out of the state. On those the value is at most the local bound
times the trace. The rest need not be positive, since the argument above only uses that the value is linear in it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from math import prod
from typing import assert_never

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from ..goal import Context, Goal, Measurement, Profile, Projectors
from ..limits import allow, reserve, spend
from ..local_models import read_local_operator
from ..matrix import ONE, ZERO, Entries, Gaussian, combine, times, trace
from ..polynomial import (
    Monomial,
    Polynomial,
    PolynomialMatrix,
    add,
    add_product,
    constant,
    pairing,
    unknown_matrix,
    with_trace,
)
from ..reader import Node

Packed = dict[int, fmpq]
"""A real polynomial. Bits 2k and 2k + 1 of a key hold the exponent of variable k, so products are sums of keys."""


def packed(monomial: Monomial) -> int:
    """Its key in a `Packed` polynomial."""
    return sum(1 << 2 * variable for variable in monomial)


def observables(first: int, ranks: Sequence[int]) -> list[PolynomialMatrix]:
    """2E - 1 for each outcome but the last, in d * d - 1 variables each."""
    d = sum(ranks)
    starts = (first + outcome * (d * d - 1) for outcome in range(len(ranks)))
    pairs = zip(starts, ranks[:-1], strict=False)
    return [with_trace(unknown_matrix(start, d), constant(fmpq(2 * rank - d))) for start, rank in pairs]


def equations(ranks: Sequence[int]) -> Iterator[Packed]:
    """The real and imaginary parts of each entry of (1 + A)(1 - A), and of (1 + A)(1 + A') for two outcomes."""
    matrices, span = observables(0, ranks), range(sum(ranks))
    for a, b in combinations_with_replacement(range(len(matrices)), 2):
        for i in span:
            for j in span:
                entry = constant(fmpq((i == j) * (1 if a != b else -1)))
                for k in span:
                    add_product(entry, matrices[a][i][k], matrices[b][k][j])
                for outcome in (a, b) if a != b else ():
                    add(entry, matrices[outcome][i][j])
                for part in (0, 1):
                    yield {packed(monomial): value[part] for monomial, value in entry.items() if value[part]}


@lru_cache(maxsize=32)
def _rewritings(ranks: tuple[int, ...]) -> dict[int, Packed]:
    """The equations in reduced echelon form, larger keys first: each leading monomial, and what it equals."""
    rows = list(equations(ranks))
    keys = sorted({key for row in rows for key in row}, reverse=True)
    echelon, rank = fmpq_mat([[row.get(key, ZERO) for key in keys] for row in rows]).rref()
    reduced = ([(key, x) for key, x in zip(keys, row, strict=True) if x] for row in echelon.tolist()[:rank])
    return {leading: {key: -x for key, x in others} for (leading, _), *others in reduced}


def variables(goal: Goal) -> dict[Measurement, range]:
    """The numbers of each setting's variables."""
    spans, used = {}, 0
    for party, counts in enumerate(goal.inequality.outcomes):
        for setting, count in enumerate(counts):
            size = sum(goal.known[party, setting].ranks)
            spans[party, setting] = range(used, used := used + (count - 1) * (size * size - 1))
    return spans


def ket_coordinates(goal: Goal) -> list[tuple[int, Gaussian]]:
    """For each real coordinate of an unknown ket, its basis vector and its phase. A given state has none."""
    dims = goal.dims
    if goal.state is not None:
        return []
    if len(dims) == 2:
        return [(k * dims[1] + k, (ONE, ZERO)) for k in range(min(dims))]
    return [(k, phase) for k in range(prod(dims)) for phase in ((ONE, ZERO), (ZERO, ONE))]


def _state_terms(goal: Goal, ket: range, taken_out: Entries) -> list[tuple[Monomial, Entries]]:
    """The density matrix as a polynomial in the ket's variables, or a given one less what is taken out."""
    if goal.state is not None:
        return [((), combine([(ONE, goal.state.entries), (-ONE, taken_out)]) if taken_out else goal.state.entries)]
    reserve(4 * len(ket) ** 2 * (1 + len(goal.inequality.correlators)))
    parts = list(zip(ket, ket_coordinates(goal), strict=True))
    return [((k, m), {(i, j): times(z, (w[0], -w[1]))}) for k, (i, z) in parts for m, (j, w) in parts]


def _observables_on_the_state(goal: Goal, at: Measurement, first: int) -> list[PolynomialMatrix]:
    match known := goal.known[at]:
        case Projectors(ranks):
            return observables(first, ranks)
        case Profile(ranks):
            dim = goal.dims[at[0]]
            return [[row[:dim] for row in matrix[:dim]] for matrix in observables(first, ranks)]
        case _:
            assert_never(known)


def _value(goal: Goal, spans: dict[Measurement, range], state_terms: list[tuple[Monomial, Entries]]) -> Polynomial:
    total = constant(ZERO)
    reserve(4 * sum(dim * dim for dim in goal.dims))
    matrices = {at: _observables_on_the_state(goal, at, span.start) for at, span in spans.items()}
    units = [[[constant(ONE) if i == j else {} for j in range(dim)] for i in range(dim)] for dim in goal.dims]
    for event, coefficient in goal.inequality.correlators.items():
        factors = [matrices[p, word[0][0]][word[0][1]] if word else units[p] for p, word in enumerate(event)]
        for monomial, entries in state_terms:
            add_product(total, {monomial: (coefficient, ZERO)}, pairing(entries, factors))
        allow("terms", len(total))
    return total


def _read_monomial(node: Node, owners: Sequence[range]) -> int:
    numbers = tuple(item.index(len(owners)) for item in node.items())
    node.require(len({owners[k] for k in numbers}) == len(numbers), "a monomial has two variables of one setting")
    return packed(numbers)


def _read_factor(node: Node, columns: int) -> fmpz_mat:
    """Each row may leave out its leading zeros."""
    rows = node.some_items()
    reserve(len(rows) * columns)
    table: list[int] = []
    for row in rows:
        numbers = row.packed_integers()
        row.require(len(numbers) <= columns, "the row is longer than the list of monomials")
        table += [0] * (columns - len(numbers)) + numbers
    spend(len(rows) * columns**2 // 4096)
    return fmpz_mat(len(rows), columns, table)


def _squares(blocks: Node, owners: Sequence[range]) -> dict[int, fmpz]:
    total: dict[int, fmpz] = defaultdict(fmpz)
    for block in blocks.items():
        listed = block.only("monomials", "factor")["monomials"].some_items()
        reserve(len(listed) ** 2 * (1 + len(owners) // 256))
        keys = [_read_monomial(item, owners) for item in listed]
        factor = _read_factor(block["factor"], len(keys))
        for i, (key, row) in enumerate(zip(keys, (factor.transpose() * factor * 2).tolist(), strict=True)):
            total[2 * key] += row[i] // 2
            for other, entry in zip(keys[:i], row, strict=False):
                total[key + other] += entry
        allow("terms", len(total))
    return total


def _unit_length(count: int) -> dict[int, Packed]:
    """The last coordinate's square is 1 less the squares of the others."""
    return {packed((count - 1,) * 2): {0: ONE} | {packed((k, k)): -ONE for k in range(count - 1)}}


def _reduce(total: Packed, span: range, rewritings: dict[int, Packed]) -> None:
    shift, mask = 2 * span.start, (1 << 2 * len(span)) - 1
    spend(len(total) * (1 + span.stop // 256) // 8)
    for key in [key for key in total if key >> shift & mask in rewritings]:
        leading, coefficient = key >> shift & mask, total.pop(key)
        spend(len(rewritings[leading]))
        for other, weight in rewritings[leading].items():
            total[key + (other - leading << shift)] += coefficient * weight
        allow("terms", len(total))


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The ceiling of the reduced sum, plus the margin."""
    return _ceiling(node, goal, {}) + goal.margin


def bound_with_local_parts(node: Node, goal: Goal, _: Context) -> fmpq:
    """As `bound` for the rest of the state, plus the local bound times the weight of the local parts."""
    parts = combine((ONE, read_local_operator(model, goal)) for model in node["models"].some_items())
    return goal.inequality.local_bound * trace(parts) + _ceiling(node, goal, parts) + goal.margin


def _ceiling(node: Node, goal: Goal, taken_out: Entries) -> fmpq:
    weight, coordinates = node["weight"].rational(), len(ket_coordinates(goal))
    node["weight"].require(weight > 0, "must be positive")
    node.require(
        len(goal.known) == sum(map(len, goal.inequality.outcomes)), "the ranks of some measurement are not fixed"
    )
    spans = variables(goal)
    for at, span in spans.items():
        ranks = goal.known[at].ranks
        table = (len(span) * sum(ranks) * len(ranks)) ** 2 // 4  # equations * monomials
        allow("terms", table)
        spend(table // 8)
    owners = [span for span in spans.values() for _ in span]
    ket = range(len(owners), len(owners) + coordinates)
    owners += [ket] * len(ket)
    squares = _squares(node["blocks"], owners)
    # Divided by the weight, so that the many numbers from the squares stay as they are.
    total: Packed = defaultdict(fmpq, squares)  # type: ignore[arg-type]
    polynomial = _value(goal, spans, _state_terms(goal, ket, taken_out))
    reserve(len(polynomial) * (1 + len(owners) // 64))
    for monomial, (real, _imag) in polynomial.items():
        total[packed(monomial)] += real / weight
    for at, span in spans.items():
        _reduce(total, span, _rewritings(goal.known[at].ranks))
    if ket:
        _reduce(total, ket, _unit_length(len(ket)))
    return weight * (total.pop(0, ZERO) + sum(map(abs, total.values()), ZERO))
