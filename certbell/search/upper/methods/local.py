"""Looks for a local model of the whole state: a mixture of products, PPT, enough noise, or extendible parts.

A state that extends to one copy of a party for each of its settings violates nothing in that scenario (Terhal, Doherty
and Schwab, Phys. Rev. Lett. 90, 157903, 2003). One SDP finds the best mixture of such a state for each party:

    maximise t  subject to  rho = marginal(X_A) + marginal(X_B) + t * 1,  X_A and X_B PSD
"""

from collections.abc import Iterator
from math import prod

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.matrix import ONE, Entries, digits
from ....checker.state import State
from ....exact import encoding
from ....exact.arrays import density
from ....exact.problem import has_few_entries
from ....exact.product_factors import as_product
from ...sdp.forms import stacked
from ...sdp.programs import Program, ReducedProgram, assembled
from ...sdp.solvers import solve
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Attempt, BoundingMethod, is_bloch_problem
from ..moments.local_cones import (
    extendible_parties,
    extension_model,
    extension_shape,
    hermitian_unknown,
    lifted,
    ppt_is_local,
)
from ..step import Step, checked

NOISE_FOR_ROUNDING = 1 / 256
"""The share of the spare white noise t that rounding the extensions may use up. The rest can bear a radius."""
MOST_BITS = 50
"""A double holds no more."""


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
    """A proof that needs no solver: the state is stored as a sum of products, or it is PPT where that is enough."""
    state = goal.fixed_state()
    if not has_few_entries(state):
        return None
    if terms := _products(state):
        return _step({"kind": "products", "terms": [list(map(encoding.sparse, term)) for term in terms]}, goal)
    return _step({"kind": "ppt"}, goal) if ppt_is_local(goal) else None


def _by_extensions(goal: Goal, parties: list[int], settings: Settings) -> Step | None:
    """Posed as the dual: minimise tr(W state) over W of trace 1 whose lift to each party's copies is PSD."""
    state = goal.fixed_state()
    unknown = hermitian_unknown(state.size)
    matrices = [lifted(unknown, goal, party) for party in parties]
    program = Program(
        unknown.traced_with(density(state)), unknown.traced_with(np.eye(state.size)), stacked([]), matrices
    )
    reduced = ReducedProgram(program)
    solution = solve(reduced.program, len(reduced.codes), settings)
    if solution is None or (spare := solution.multipliers[0]) <= 0:
        return None
    models = []
    for party, matrix, dual in zip(parties, matrices, reduced.duals(solution), strict=True):
        # A little of the noise goes into each extension, which keeps it PSD when it is rounded.
        lift = NOISE_FOR_ROUNDING * spare * state.size / matrix.size
        bits = min(MOST_BITS, int(np.log2(4 * matrix.size / lift)))
        models.append(extension_model(goal, party, assembled(dual, matrix.size) + lift * np.eye(matrix.size), bits))
    return checked({"rule": "local-mixture", "models": models}, goal)


def _by_noise(goal: Goal) -> Step | None:
    """The diagonal must pay for the other entries, so most states fail at a glance."""
    others = (abs(real) for (i, j), (real, _) in goal.fixed_state().entries.items() if i != j)
    return checked({"rule": "noisy"}, goal) if sum(others, fmpq(0)) <= 1 else None


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    yield Attempt("products and PPT", 0.003, lambda _: by_inspection(goal))
    if has_few_entries(goal.fixed_state()):
        yield Attempt("near white noise", 0.004, lambda _: _by_noise(goal))
    # For two qubits and projectors the rank cases are quicker.
    if (parties := extendible_parties(goal)) and not (settings.is_automatic and is_bloch_problem(goal)):
        seconds = 0.1 + sum((prod(extension_shape(goal, party)) / 60) ** 3 for party in parties)
        yield Attempt("extendible parts", seconds, lambda _: _by_extensions(goal, parties, settings))


LOCAL = BoundingMethod(lambda goal, _: None if goal.state else NEEDS_A_STATE, _attempts)
