"""Cuts a state down to the part of each party's space that it fills.

Outside that part a projector can act as a constant, so that some rank case has the value of the local bound itself,
which no solver can prove.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import prod

import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.goal import Goal
from ...checker.matrix import ONE, ZERO, Entries, Matrix, combine, identity, kronecker, partial_trace, trace
from ...checker.near_noise import is_near_noise
from ...checker.psd import is_psd
from ...checker.rules.channel import applied
from ...checker.state import State
from ...exact import encoding
from ...exact.arrays import from_entries, rounded
from ...exact.encoding import Json
from ...exact.problem import has_few_entries
from ..lower.strategy import exact_projectors, unit
from .step import Step

ROOT_BITS = 60
"""Of rounded square roots and vectors: past double precision, so that the search sees no difference."""
MOST_STRAY_WEIGHT = 1e-9
"""An eigenvalue of a marginal under this is taken for the noise of rounding."""
LARGEST = 420
"""The largest dimension of a state whose support is looked for."""


@dataclass(frozen=True)
class EasierGoal:
    """A goal that is easier to close, and how a step for it becomes a step for the original."""

    goal: Goal
    lifted: Callable[[Step], Step]


def _orthogonal_support(marginal: Entries, dim: int) -> list[Matrix]:
    """Orthogonal columns that span its range, by Gram and Schmidt from a reduced echelon form."""
    real_form = []
    for j in range(dim):  # over the reals, the columns v and i v
        pairs = [marginal.get((i, j), (ZERO, ZERO)) for i in range(dim)]
        real_form += [[x for pair in pairs for x in pair], [x for real, imag in pairs for x in (-imag, real)]]
    echelon, rank = fmpq_mat(real_form).rref()
    columns: list[Matrix] = []
    for row in echelon.tolist()[:rank:2]:
        column = Matrix(fmpq_mat(dim, 1, row[::2]), fmpq_mat(dim, 1, row[1::2]))
        for earlier in columns if rank < 2 * dim else ():
            column += (earlier @ (earlier.adjoint() @ column)).scaled(-1 / _squared_length(earlier))
        columns.append(column)
    return columns


def _squared_length(column: Matrix) -> fmpq:
    length: fmpq = (column.adjoint() @ column).real[0, 0]
    return length


def _root_below(square: fmpq) -> fmpq:
    """Exact where it is rational."""
    if (root := fmpq(square.p.isqrt(), square.q.isqrt())) ** 2 == square:
        return root
    return fmpq((square.p * square.q << 2 * ROOT_BITS).isqrt(), square.q << ROOT_BITS)


def _through_channel(goal: Goal, party: int) -> EasierGoal | None:
    """A rational isometry onto the support need not exist. Then a trace of dephasing makes up for the rounding."""
    state, dim = goal.fixed_state(), goal.fixed_state().dims[party]
    columns = _orthogonal_support(partial_trace(state.entries, state.dims, [party]), dim)
    if len(columns) == dim:
        return None
    lengths, later, rank = list(map(_squared_length, columns)), prod(state.dims[party + 1 :]), len(columns)
    scales = [_root_below(1 / length) for length in lengths]

    def operator(factors: dict[int, fmpq]) -> Matrix:
        entries = {(i, k): x for k, f in factors.items() for (i, _), x in columns[k].scaled(f).entries().items()}
        return Matrix.from_entries(entries, dim, rank)

    operators = [(ONE, operator(dict(enumerate(scales))))]
    operators += [(rest, operator({k: ONE})) for k in range(rank) if (rest := 1 / lengths[k] - scales[k] ** 2)]
    inverse = operator({k: 1 / length for k, length in enumerate(lengths)}).adjoint()
    source = {}
    for (i, j), (real, imag) in applied(inverse.entries(), state.entries, dim, rank, later).items():
        a, b = i // later % rank, j // later % rank
        factor = lengths[a] if a == b else 1 / (scales[a] * scales[b])
        source[i, j] = real * factor, imag * factor
    if not is_psd(source):
        return None
    smaller = State((*state.dims[:party], rank, *state.dims[party + 1 :]), sparse=source)
    written = [{"weight": str(weight), "matrix": encoding.matrix(matrix)} for weight, matrix in operators]
    node = {"rule": "channel", "party": party, "dimension": rank, "operators": written}

    def lifted(step: Step) -> Step:
        return Step(step.bound + goal.margin, {**node, "state": encoding.state(smaller), "proof": step.proof})

    return EasierGoal(replace(goal, states=smaller, radius=ZERO), lifted)


def _rough_support(state: State, party: int) -> Matrix:
    """The exact projector onto a subspace that holds all but a trace of the party's state."""
    dim = state.dims[party]
    values, vectors = np.linalg.eigh(from_entries(partial_trace(state.entries, state.dims, [party]), dim))
    rank = int((values > MOST_STRAY_WEIGHT).sum())
    return exact_projectors(rounded(vectors[:, ::-1], ROOT_BITS), [rank])[0] if rank < dim else unit(dim)


def _without_stray_noise(goal: Goal) -> EasierGoal | None:
    """Rounding a state spreads a trace of white noise beyond its support. That part is local, and is split off."""
    state = goal.fixed_state()
    inside, projector = state.entries, identity(1)
    for party, dim in enumerate(state.dims):
        if (own := _rough_support(state, party).entries()) != identity(dim):
            inside = applied(own, inside, dim, dim, prod(state.dims[party + 1 :]))
        projector = kronecker(projector, own, dim)
    if trace(inside) == 1:
        return None
    level = (1 - trace(inside)) / (state.size - trace(projector))
    candidates = (combine([(ONE, inside), (-level * share, projector)]) for share in (ONE, ONE / 2, ZERO))
    kept = next(filter(is_psd, candidates))
    stray = combine([(ONE, state.entries), (-ONE, kept)])
    if not is_near_noise(stray, state.dims, ZERO):
        return None
    weight = trace(stray)
    noise, rest = (State(state.dims, sparse=combine([(1 / trace(part), part)])) for part in (stray, kept))

    def lifted(step: Step) -> Step:
        mixed = ((weight, noise, {"rule": "noisy"}), (1 - weight, rest, step.proof))
        listed: list[Json] = [{"weight": str(w), "state": encoding.state(s), "proof": proof} for w, s, proof in mixed]
        bound = weight * goal.inequality.local_bound + (1 - weight) * step.bound + goal.margin
        return Step(bound, {"rule": "convex", "parts": listed})

    return EasierGoal(replace(goal, states=rest, radius=ZERO), lifted)


def _one_reduction(goal: Goal) -> EasierGoal | None:
    state, outcomes = goal.fixed_state(), goal.inequality.outcomes
    for party, dim in enumerate(state.dims):
        keeps_its_kind = not goal.projective or set(outcomes[party]) <= {2}
        if dim > 1 and keeps_its_kind and (found := _through_channel(goal, party)):
            return found
    return None


def _then(first: EasierGoal, second: EasierGoal | None) -> EasierGoal:
    return EasierGoal(second.goal, lambda step: first.lifted(second.lifted(step))) if second else first


def _to_support(goal: Goal) -> EasierGoal | None:
    first = _one_reduction(goal)
    return first and _then(first, _to_support(first.goal))


def reduction(goal: Goal) -> EasierGoal | None:
    """None if the state fills its space, or cannot be cut down exactly."""
    if goal.state is None or goal.state.size > LARGEST or not has_few_entries(goal.state):
        return None
    if (cleaned := _without_stray_noise(goal)) and (found := _to_support(cleaned.goal)):
        return _then(cleaned, found)
    return _to_support(goal)
