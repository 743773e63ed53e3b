"""From a floating-point strategy to one that meets the conditions exactly.

An inequality survives rounding, as the search aimed a little inside it. For the rest:

- Probabilities vanish on a state from the exact kernel of their projectors. If the state is given, each projector is
  instead taken from the kernel of what the others steer it to.
- An equation is linear in the state, and in each party's measurements. So a few nearby states, or measurements, that
  surround the solution have a mixture with rational weights that meets it. Where the equation has no slope, a tiny
  share of some far ones does the rest.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, product
from math import prod
from operator import add
from typing import TypeVar

import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.inequality import Event, Inequality
from ...checker.matrix import ONE, ZERO, Matrix, partial_trace
from ...checker.rules.witness import Measurements, bell_operator, value
from ...checker.state import State, mixture
from ...exact.arrays import adjoint, coefficients, from_matrix, rounded
from ...exact.nearby_states import pure_state
from ..lower.strategy import BITS, Strategy, exact_povm, exact_projectors, unit
from .exact_algebra import SIMPLEX_SIZE, cancelling_weights, kernel, simple_columns, simplex, stacked
from .local_search import NEWTON_STEPS, active, aims, ordinary, restored
from .problem import Problem, scale_of, times
from .strategies import NEGLIGIBLE, Branch, Chart, Measurement, applied, measurement_of

DENOMINATORS = (10**6, 10**3, 30)
"""For projectors under which probabilities must vanish. Simpler ones keep coincidences, such as two equal angles."""
FRAME_BITS = 42
"""Of any other projector's basis: the error stays well under the room that the search left inside an inequality."""
SHIFT, MOST_COPIES = 1e-4, 4
"""How far the mixed copies of a strategy each miss an equation, which costs its square; and how many there may be."""
FAR_KETS = 4
"""For each equation. So many random ones all but surely lie on both sides of it."""
Corner = TypeVar("Corner")


def witnesses(problem: Problem, branches: Sequence[Branch], may_mix: bool) -> Iterator[Strategy]:
    """Exact strategies near this one that meet the conditions on every state of the claim. There may be none."""
    for found in _candidates(problem, branches, may_mix):
        problem.settings.checkpoint()
        if found and meets(problem, found):
            yield found


def _candidates(problem: Problem, branches: Sequence[Branch], may_mix: bool) -> Iterator[Strategy | None]:
    denominators = DENOMINATORS if problem.vanishing else (None,)
    if state := problem.state:
        yield from (_on_given_state(problem, state, branches[0], denominator) for denominator in denominators)
        return
    branches = [_in_plain_bases(branch) for branch in branches if np.linalg.norm(branch.ket) > NEGLIGIBLE]
    yield from (_with_own_state(problem, branches, denominator) for denominator in denominators)
    equations = _equations(problem)
    if problem.vanishing and len(branches) == 1:
        # With more zeros than dimensions, as in Hardy's ladder, rounded projectors have no common kernel.
        dims = branches[0].ket.shape[:-1]
        state = pure_state(rounded(branches[0].ket.reshape(1, -1), FRAME_BITS), dims)
        found = _on_given_state(problem, state, branches[0], DENOMINATORS[0])
        yield None if found is None else replace(found, state=state)
    if may_mix and equations and (len(equations) + 1) * len(branches) <= MOST_COPIES:
        # The kernel may leave the state no freedom. Then whole strategies on each side of the equations are mixed.
        shifts = simplex(np.eye(len(problem.tensors))[equations, 1:]) * (SHIFT / SIMPLEX_SIZE)
        copies = [branch for shift in shifts for branch in restored(problem, branches, shift)]
        yield _with_own_state(problem, copies, denominators[0])


def meets(problem: Problem, strategy: Strategy) -> bool:
    """The checker's test of the conditions."""
    return all(one.is_met(strategy.value(one.expression, problem.state), problem.radius) for one in problem.conditions)


def _is_projective(one: Measurement) -> bool:
    return bool(len(one.rows) == one.rows.shape[1])


def _spans(one: Measurement, denominator: int | None) -> dict[int, Matrix]:
    """For each outcome of a projective measurement that occurs, exact rows that nearly span its range."""
    columns = {int(a): adjoint(one.rows[one.labels == a]) for a in np.unique(one.labels)}
    return {a: simple_columns(v, denominator) if denominator else rounded(v.T, FRAME_BITS) for a, v in columns.items()}


def _projectors(spans: dict[int, Matrix], outcomes: int) -> list[Matrix]:
    """Each span is made orthogonal to those before it."""
    order = [*spans, *(a for a in range(outcomes) if a not in spans)]
    ranks = [spans[a].shape[0] if a in spans else 0 for a in order]
    projectors = dict(zip(order, exact_projectors(stacked(list(spans.values())).transpose(), ranks), strict=True))
    return [projectors[a] for a in range(outcomes)]


def _exact(one: Measurement, denominator: int | None = None) -> list[Matrix]:
    if _is_projective(one):
        return _projectors(_spans(one, denominator), one.outcomes)
    return exact_povm([rounded((effect + adjoint(effect)) / 2, BITS) for effect in one.effects[:-1]], BITS)


def _in_plain_bases(branch: Branch) -> Branch:
    """The same strategy with each party's first setting diagonal, and a row of its last one real."""
    measurements, ket = [], branch.ket
    for party, own in enumerate(branch.measurements):
        basis = np.linalg.eigh(np.tensordot(np.arange(own[0].outcomes), own[0].effects, 1))[1]
        basis = basis * np.exp(-1j * np.angle(own[-1].rows[0] @ basis))
        measurements.append([replace(one, rows=one.rows @ basis) for one in own])
        ket = np.moveaxis(np.tensordot(adjoint(basis), ket, (1, party)), 0, party)
    return Branch(measurements, ket / np.exp(1j * np.angle(ket.flat[np.abs(ket).argmax()])))


def _operator(problem: Problem, events: Sequence[Event], measurements: Measurements) -> Matrix:
    """The sum of the events' effects."""
    size = prod(party[0][0].shape[0] for party in measurements)
    expression = Inequality.of(problem.outcomes, [(event, ONE) for event in events])
    return Matrix.from_entries(bell_operator(expression, measurements), size, size)


def _equations(problem: Problem) -> list[int]:
    """The places of the ordinary equations among the problem's expressions."""
    return (1 + np.flatnonzero(problem.is_equation & ordinary(problem))).tolist()


def _mixed(
    near: list[Corner], far: Iterable[Corner], values: Callable[[Corner], list[fmpq]]
) -> list[tuple[fmpq, Corner]] | None:
    """Corners and their weights, under which the values average to 0."""
    table, corners = list(map(values, near)), near
    if (weights := cancelling_weights(table)) is None:
        corners = [*near, *far]
        weights = cancelling_weights(table, list(map(values, corners[len(near) :])))
    return None if weights is None else [pair for pair in zip(weights, corners, strict=True) if pair[0]]


def _with_own_state(problem: Problem, branches: Sequence[Branch], denominator: int | None) -> Strategy | None:
    """The branches of a mixture act on orthogonal parts of each party's space."""
    from scipy.linalg import block_diag

    parts, bases, tables, start = [], [], [], []
    for branch in branches:
        measurements = [[_exact(one, denominator) for one in party] for party in branch.measurements]
        if (basis := kernel(_operator(problem, problem.vanishing_events, measurements))) is None:
            continue
        parts.append(measurements)
        bases.append(basis)
        kets = from_matrix(basis)
        start.append(np.linalg.lstsq(kets.view(float).T, branch.ket.astype(complex).ravel().view(float), rcond=None)[0])
        nearly = [[measurement_of(np.array(list(map(from_matrix, povm)))) for povm in party] for party in measurements]
        images = applied(problem.tensors, Branch(nearly, kets.T.reshape(*branch.ket.shape[:-1], -1)))
        tables.append((kets.conj() @ np.vstack([images.reshape(-1, *kets.T.shape), kets.T[None]])).real)
    if not parts or np.linalg.norm(point := np.concatenate(start)) < NEGLIGIBLE:
        return None
    # The values are quotients of these quadratic forms in the ket's real coordinates in the kernel.
    *forms, norm = (block_diag(*blocks) for blocks in zip(*tables, strict=True))
    for _ in range(NEWTON_STEPS):
        point = point / np.sqrt(point @ norm @ point)
        values = np.array(forms) @ point @ point
        jacobian, held = 2 * (np.array(forms) @ point - np.outer(values, norm @ point)), active(problem, values)
        point = point + np.linalg.lstsq(jacobian[1:][held], (aims(problem) - values[1:])[held], rcond=NEGLIGIBLE)[0]
    measurements, basis = _direct_sum(parts, bases)
    dims, equations = tuple(party[0][0].shape[0] for party in measurements), _equations(problem)
    near = [pure_state(rounded((point + step)[None], BITS) @ basis, dims) for step in simplex(jacobian[equations])]
    others = np.random.default_rng(0).normal(size=(FAR_KETS * len(equations), 1, len(point)))
    far = (pure_state(rounded(other, 8) @ basis, dims) for other in others)
    shares = _mixed(near, far, lambda state: [value(problem.expressions[k], state, measurements) for k in equations])
    return None if shares is None else Strategy(measurements, mixture(shares))


def _direct_sum(parts: Sequence[Measurements], bases: Sequence[Matrix]) -> tuple[list[list[list[Matrix]]], Matrix]:
    """The branches' measurements side by side, and the rows of their bases as kets of the larger space."""
    dims = [[party[0][0].shape[0] for party in part] for part in parts]
    starts = [list(accumulate(own, initial=0)) for own in zip(*dims, strict=True)]
    whole = [own[-1] for own in starts]

    def block_diagonal(party: int, effects: Sequence[Matrix]) -> Matrix:
        blocks = zip(starts[party], effects, strict=False)
        entries = {(at + i, at + j): x for at, effect in blocks for (i, j), x in effect.entries().items()}
        return Matrix.from_entries(entries, whole[party], whole[party])

    measurements = [
        [[block_diagonal(party, effects) for effects in zip(*povms, strict=True)] for povms in zip(*own, strict=True)]
        for party, own in enumerate(zip(*parts, strict=True))
    ]
    rows = []
    for k, basis in enumerate(bases):
        places = [int(np.ravel_multi_index(at, whole)) for at in product(*(range(*own[k : k + 2]) for own in starts))]
        entries = {(i, places[j]): x for (i, j), x in basis.entries().items()}
        rows.append(Matrix.from_entries(entries, basis.shape[0], prod(whole)))
    return measurements, stacked(rows)


def _on_given_state(problem: Problem, state: State, branch: Branch, denominator: int | None) -> Strategy | None:
    measurements = [[_exact(one, denominator) for one in party] for party in branch.measurements]
    if problem.vanishing:
        return _steered(problem, state, branch, measurements, denominator)
    # A mixture of projectors is no projector.
    for party, equations in () if problem.projective else _by_last_party(problem):
        if (povms := _mended(state, branch, measurements, party, equations)) is None:
            return None
        measurements[party] = povms
    return Strategy(measurements)


def _mended(
    state: State, branch: Branch, measurements: list[list[list[Matrix]]], party: int, equations: Sequence[Inequality]
) -> list[list[Matrix]] | None:
    """POVMs next to the party's own, with which the equations hold. In a far corner, one answer is constant."""
    chart, own = Chart(np.array(list(map(coefficients, equations))), [branch], moves_state=False), measurements[party]
    jacobian = chart.evaluated(np.zeros(len(chart.parties)))[1] * (chart.parties == party)
    near = [list(map(_exact, chart.at(step)[0].measurements[party])) for step in simplex(jacobian)]
    far = (
        [*own[:x], [unit(state.dims[party]).scaled(fmpq(int(a == answer))) for a in range(len(povm))], *own[x + 1 :]]
        for x, povm in enumerate(own)
        for answer in range(len(povm))
    )

    def values(corner: list[list[Matrix]]) -> list[fmpq]:
        return [value(one, state, [*measurements[:party], corner, *measurements[party + 1 :]]) for one in equations]

    if (shares := _mixed(near, far, values)) is None:
        return None
    return [
        [reduce(add, (corner[x][a].scaled(weight) for weight, corner in shares)) for a in range(len(povm))]
        for x, povm in enumerate(own)
    ]


def _by_last_party(problem: Problem) -> list[tuple[int, list[Inequality]]]:
    """Equivalent equations, such that those of a party involve no later party. So each party can mend its own."""

    def last_party(event: Event) -> int:
        return max((party for party, word in enumerate(event) if word), default=0)

    slacks = [problem.expressions[k] for k in _equations(problem)]
    if not slacks:
        return []
    events = sorted(
        {event for slack in slacks for event in slack.terms}, key=lambda e: (last_party(e), e), reverse=True
    )
    reduced, rank = fmpq_mat([[slack.terms.get(event, ZERO) for event in events] for slack in slacks]).rref()
    groups: dict[int, list[Inequality]] = {}
    for row in reduced.tolist()[:rank]:
        equation = Inequality(problem.outcomes, {event: x for event, x in zip(events, row, strict=True) if x})
        groups.setdefault(max(map(last_party, equation.terms)), []).append(times(1 / scale_of(equation), equation))
    return sorted(groups.items())


def _steered(
    problem: Problem, state: State, branch: Branch, measurements: list[list[list[Matrix]]], denominator: int | None
) -> Strategy | None:
    """Fixes the settings one by one, each such that the events that it completes cannot happen."""
    needs = {
        event: {(party, word[0][0]) for party, word in enumerate(event) if word} for event in problem.vanishing_events
    }
    density, fixed = Matrix.from_entries(state.entries, state.size, state.size), set[tuple[int, int]]()
    while waiting := sorted(set().union(*needs.values()) - fixed):
        completed = {at: [event for event, own in needs.items() if own - fixed == {at}] for at in waiting}
        party, setting = max(waiting, key=lambda at: bool(completed[at]))
        one, steered = branch.measurements[party][setting], {}
        if not _is_projective(one):
            return None
        spans = _spans(one, denominator)
        for outcome, span in spans.items():
            own = [event for event in completed[party, setting] if event[party][0][1] == outcome]
            others = _operator(problem, [(*event[:party], (), *event[party + 1 :]) for event in own], measurements)
            if entries := partial_trace((others @ density).entries(), state.dims, [party]):
                allowed = kernel(Matrix.from_entries(entries, state.dims[party], state.dims[party]))
                if allowed is None or allowed.shape[0] < 2 * span.shape[0]:
                    return None
                near = np.linalg.lstsq(from_matrix(allowed).view(float).T, from_matrix(span).view(float).T, rcond=None)
                steered[outcome] = rounded(near[0].T, FRAME_BITS) @ allowed
        spans = steered | {outcome: span for outcome, span in spans.items() if outcome not in steered}
        if np.linalg.cond(from_matrix(stacked(list(spans.values())))) > 1 / NEGLIGIBLE:
            return None
        measurements[party][setting] = _projectors(spans, one.outcomes)
        fixed.add((party, setting))
    return Strategy(measurements)
