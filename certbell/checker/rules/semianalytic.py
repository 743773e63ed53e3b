"""`semianalytic`: Liang and Doherty's CHSH bound for states with maximally mixed marginals.

Write an observable of trace z as z/d + X. Then X is traceless, with tr X^2 = d - z^2/d. The state is
1/(d d') + C, where C has zero marginals, so <A B> = z z' / (d d') + tr(C (X x X')). If s is at least the
largest singular value of C realigned, the last term is at most s |X| |X'| in the Hilbert-Schmidt norm.
By the parallelogram law and Cauchy-Schwarz, CHSH is then at most

    (z1 (z3 + z4) + z2 (z3 - z4)) / (d d') + s sqrt(2 (2d - (z1^2 + z2^2)/d) (2d' - (z3^2 + z4^2)/d')).

Signs and order change only the first term, which is largest for z1 >= z2 >= 0 and z3 >= z4 >= 0.
"""

from collections.abc import Iterator

from flint import fmpq

from ..chsh import bound_from
from ..goal import Context, Goal
from ..limits import reserve
from ..matrix import ONE, ZERO, Entries, combine, identity, partial_trace
from ..psd import is_psd
from ..reader import Node
from ..state import State


def realigned(state: State) -> Entries:
    """C with Alice's two indices as the row and Bob's as the column."""
    first, second = state.dims
    centred = combine([(ONE, state.entries), (fmpq(-1, state.size), identity(state.size))])
    return {(i // second * first + j // second, i % second * second + j % second): c for (i, j), c in centred.items()}


def trace_cases(dims: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """Integers (a, b) that put the bound above in the form a / (d d') + s sqrt(b / (d d')), for all |z| < d."""
    reserve((dims[0] ** 2 + 8) * (dims[1] ** 2 + 8) // 64)
    alice, bob = (
        [(z, w, 2 * d * d - z * z - w * w) for z in range(d % 2, d, 2) for w in range(d % 2, z + 1, 2)] for d in dims
    )
    return ((z1 * (z3 + z4) + z2 * (z3 - z4), 2 * m * n) for z1, z2, m in alice for z3, z4, n in bob)


def _norm_at_most(s: fmpq, matrix: Entries, rows: int) -> bool:
    """Whether [[s, M], [M^dagger, s]] is PSD. Rows and columns in which M is zero are left out."""
    bordered: Entries = {}
    for (i, j), (real, imag) in matrix.items():
        bordered[i, rows + j], bordered[rows + j, i] = (real, imag), (real, -imag)
        bordered[i, i] = bordered[rows + j, rows + j] = (s, ZERO)
    return is_psd(bordered)


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """What a bound u on CHSH gives for the goal's expression."""
    state, u, s = goal.fixed_state(), node["bound"].nonnegative(), node["singular_value"].nonnegative()
    node.require(len(state.dims) == 2, "the state is not of two parties")
    cases = trace_cases(state.dims)
    for party, dim in enumerate(state.dims):
        mixed = combine([(fmpq(1, dim), identity(dim))])
        node.require(partial_trace(state.entries, state.dims, [party]) == mixed, "a marginal is not maximally mixed")
    node.require(_norm_at_most(s, realigned(state), state.dims[0] ** 2), "the state has a larger singular value")
    scaled, slope = u * state.size, s * s * state.size
    holds = all(scaled >= a and (scaled - a) ** 2 >= slope * b for a, b in cases)
    node.require(holds, "the bound fails for some traces")
    return bound_from(goal, u)
