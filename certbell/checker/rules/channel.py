"""`channel`: a state that one party can make from another, by a local channel, does no better than that other.

The channel takes s to the sum of w K s K^dagger, and the sum of w K^dagger K is the identity. So measuring E after it
is measuring the sum of w K^dagger E K before it, which is again a POVM. Ranks and cuts do not survive this, and
neither does being projective, except that a two-outcome POVM is a mixture of projective measurements. Any POVM is a
mixture of extreme ones.

With an isometry for K, this cuts a state down to its support. Nearby states leave the support, so the other state is
bounded without the radius, and the margin is added once.
"""

from dataclasses import replace
from math import prod

from flint import fmpq

from ..goal import Context, Goal
from ..limits import allow, reserve
from ..matrix import ONE, ZERO, Entries, collect, combine, identity, times
from ..reader import Node
from ..state import read_state


def applied(operator: Entries, entries: Entries, old_dim: int, new_dim: int, later: int) -> Entries:
    """K entries K^dagger, for K on the factor that is followed by `later` dimensions."""
    columns = [[(row, x) for (row, column), x in operator.items() if column == k] for k in range(old_dim)]
    for _ in range(2):  # each turn multiplies from the left and takes the adjoint
        reserve(len(entries) * max(map(len, columns)))
        products = (
            ((j, (i // later // old_dim * new_dim + row) * later + i % later), times(x, value))
            for (i, j), value in entries.items()
            for row, x in columns[i // later % old_dim]
        )
        entries = collect((at, (real, -imag)) for at, (real, imag) in products)
    return entries


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The other state's bound, plus the margin."""
    state = goal.fixed_state()
    party = node["party"].index(len(state.dims))
    dim, source_dim = state.dims[party], node["dimension"].integer(1, state.dims[party])
    node.require(not goal.cuts, "a channel may not follow a cut")
    binary = all(count == 2 for count in goal.inequality.outcomes[party])
    node.require(binary or not goal.projective, "projectors with more than two outcomes do not survive a channel")
    source = read_state(node["state"], (*state.dims[:party], source_dim, *state.dims[party + 1 :]))
    operators, total = [], combine([])
    for item in node["operators"].some_items():
        weight, kraus = item.only("weight", "matrix")["weight"].nonnegative(), item["matrix"].matrix(source_dim, dim)
        reserve(dim * source_dim**2)
        total = combine([(ONE, total), (weight, (kraus.adjoint() @ kraus).entries())])
        operators.append((weight, kraus.entries()))
    node.require(total == identity(source_dim), "the channel does not preserve the trace")
    # A short operator in the file makes a pass over the whole state, so all the passes are measured before the first.
    allow("terms", sum(max(len(kraus), 1) for _, kraus in operators) * len(source.entries) // (2 * source_dim))
    image: Entries = {}
    for weight, entries in operators:
        part = applied(entries, source.entries, source_dim, dim, prod(state.dims[party + 1 :]))
        image = combine([(ONE, image), (weight, part)])
        allow("terms", len(image))
    node.require(image == state.entries, "the channel does not give the state")
    return context.bound(node["proof"], replace(goal, states=source, radius=ZERO)) + goal.margin
