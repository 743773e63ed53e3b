"""Looks for a local model of the whole state: a mixture of products, PPT, enough noise, or an extension."""

from collections.abc import Iterator
from math import prod

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.matrix import ONE, Entries, combine, digits, identity, kronecker, partial_trace
from ....checker.state import State
from ....exact import encoding
from ....exact.arrays import density, rounded
from ....exact.problem import has_few_entries
from ....exact.product_factors import as_product
from ...sdp.forms import stacked
from ...sdp.programs import Program, ReducedProgram, assembled
from ...sdp.solvers import solve
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Attempt, BoundingMethod, is_bloch_problem
from ..moments.local_cones import extendible_parties, extension_shape, hermitian_unknown, lifted, ppt_is_local
from ..step import Step, checked


def _step(model: encoding.Json, goal: Goal) -> Step | None:
    return checked({"rule": "local", "model": model}, goal)


def _products(state: State) -> list[list[Entries]] | None:
    """The state as one product, or else part by part as it is stored, with a diagonal entry by entry."""
    if whole := as_product(state.entries, state.dims):
        return [whole]
    rest = State(state.dims, state.noise, sparse=state.sparse).entries
    parts = [State(state.dims, kets=(ket,)).entries for ket in state.kets]
    terms = []
    if all(i == j for i, j in rest):
        for (index, _), value in rest.items():
            first, *others = digits(index, state.dims)
            terms.append([{(first, first): value}, *({(k, k): (ONE, fmpq(0))} for k in others)])
    else:
        parts += [state.sparse, State(state.dims, state.noise).entries]
    for part in filter(None, parts):
        if (factors := as_product(part, state.dims)) is None:
            return None
        terms.append(factors)
    return terms


def by_inspection(goal: Goal) -> Step | None:
    state = goal.fixed_state()
    if not has_few_entries(state):
        return None
    if terms := _products(state):
        return _step({"kind": "products", "terms": [list(map(encoding.sparse, term)) for term in terms]}, goal)
    return _step({"kind": "ppt"}, goal) if ppt_is_local(goal) else None


def _with_exact_marginal(operator: Entries, goal: Goal, party: int) -> Entries:
    """Add an operator all of whose two-party marginals are what the average marginal lacks."""
    state, shape = goal.fixed_state(), extension_shape(goal, party)
    copies, n = len(shape) - 1, len(shape)
    wanted = partial_trace(state.entries, state.dims, [1 - party, party])
    averaged = [(fmpq(-1, copies), partial_trace(operator, shape, [0, copy])) for copy in range(1, n)]
    lack, rest, every = combine([(ONE, wanted), *averaged]), prod(shape[2:]), prod(shape[1:])
    padded, own = kronecker(lack, identity(rest), rest), partial_trace(lack, shape[:2], [0])
    parts = [(ONE, operator), (fmpq(1 - copies, every), kronecker(own, identity(every), every))]
    for copy in range(1, n):
        order = list(range(n))
        order[1], order[copy] = copy, 1
        parts.append((fmpq(1, rest), partial_trace(padded, shape, order)))
    return combine(parts)


def _extension(goal: Goal, party: int, settings: Settings) -> Step | None:
    """Minimise tr(W state) over W whose lift is PSD with trace 1. The dual is an extension less t times 1."""
    state = goal.fixed_state()
    unknown = hermitian_unknown(state.size)
    matrix = lifted(unknown, goal, party)
    program = Program(
        unknown.traced_with(density(state)), matrix.traced_with(np.eye(matrix.size)), stacked([]), [matrix]
    )
    reduction = ReducedProgram(program)
    solution = solve(reduction.program, len(reduction.codes), settings)
    if solution is None or solution.multipliers[0] <= 0:
        return None
    lowest = solution.multipliers[0]
    operator = assembled(reduction.duals(solution)[0], matrix.size) + lowest * np.eye(matrix.size)
    bits = min(50, int(np.log2(64 * matrix.size / lowest)))
    exact = _with_exact_marginal(rounded(operator, bits).entries(), goal, party)
    copies = len(extension_shape(goal, party)) - 1
    return _step({"kind": "extension", "party": party, "copies": copies, "operator": encoding.sparse(exact)}, goal)


def _by_extension(goal: Goal, settings: Settings) -> Step | None:
    return next(filter(None, (_extension(goal, party, settings) for party in extendible_parties(goal))), None)


def _by_noise(goal: Goal) -> Step | None:
    """The diagonal must pay for the other entries, so most states fail at a glance."""
    others = (abs(real) for (i, j), (real, _) in goal.fixed_state().entries.items() if i != j)
    return checked({"rule": "noisy"}, goal) if sum(others, fmpq(0)) <= 1 else None


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    yield Attempt("products and PPT", 0.003, lambda _: by_inspection(goal))
    if has_few_entries(goal.fixed_state()):
        yield Attempt("near white noise", 0.004, lambda _: _by_noise(goal))
    # An extension carries no radius, and for two qubits the rank cases are quicker.
    if (parties := extendible_parties(goal)) and (
        settings.method != "auto" or not (goal.radius or is_bloch_problem(goal))
    ):
        seconds = 0.3 + sum((prod(extension_shape(goal, party)) / 60) ** 3 for party in parties)
        yield Attempt("extension", seconds, lambda _: _by_extension(goal, settings))


LOCAL = BoundingMethod(lambda goal, _: None if goal.state else NEEDS_A_STATE, _attempts)
