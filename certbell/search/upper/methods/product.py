"""The product relaxation of a case whose ranks are all known: which rows to try, and how its dual becomes a proof.

    maximise <C, X>  subject to  X PSD,  X in the affine span of the tensor products of the parties' moment matrices

`tensor/` builds the span and C, and `sdp/first_order.py` solves it. It has up to three sizes: two groups of parties,
the full product, and the full product with one party's rows of degree two. For POVMs on a small state, the full product
may also be joined with extendible parts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from math import prod

from flint import fmpq

from ....checker.goal import AnyDimension, Goal, Known, Measurement, Profile, Projectors
from ....checker.state import State
from ....exact.arrays import density, hermitian_part, packed_triangle
from ....exact.decimals import exact
from ....exact.encoding import Json
from ....messages import Option
from ...sdp.first_order import ACCURACY, FirstOrderSolver, Slack, integer_factors, iteration_seconds
from ...settings import Settings
from .. import profiles
from ..attempt import FULL_REACH, NEEDS_DIMENSIONS, Aim, Attempt, BoundingMethod, all_ranks_known, is_bloch_problem
from ..moments.case_model import too_many_coordinates
from ..moments.local_cones import extendible_parties, extension_model
from ..step import Step, better, checked
from ..tensor.space import MomentSpace, Shape
from ..tensor.with_extensions import ExtendedSpace, hermitian_basis

MOST_ROWS, MOST_MOMENTS = 3000, 4 * 10**6
"""Before a given state's symmetries are known. Past these, even a state with many would not fit."""
MOST_ENTRIES = 1_300_000
"""Inside the blocks. The solver holds about 40 numbers for each."""
MOST_RICHER_ROWS = 130
"""Of the richer party, whose equations are found by one dense SVD."""
MOST_POVM_OUTCOMES, MOST_POVM_DIMENSION = 8, 6
"""Past either, the profiles are too many to list, and far too large."""
MOST_SECONDS, SECONDS_FOR_A_CLOSER_VALUE = 40.0, 10.0
"""For one case, by the solver's own estimate, so that the result does not depend on the machine."""
MORE_ENTRIES, MORE_SECONDS = 3, 5
"""Factors for a method that was asked for by name, and for a case that no other method could close."""
MOST_NUMBERS_WITH_EXTENSIONS = 3 * 10**7
"""One matrix is held for each of the Bell operator's D^2 coordinates. That allows 2 x 2 and 2 x 3."""
EXTENSION_BITS = 44
"""The extensions are small, so their digits cost little."""
WITH_EXTENSIONS = "full product with extendible parts"
USUAL_ITERATIONS = {"two groups": 20, "full product": 60, "richer party": 120, WITH_EXTENSIONS: 500}
"""To a verdict. They only put the attempts in order."""
MOST_BLOCKS_EXPECTED = 6.0
"""Of equal size, from the zeros of a given state."""
REACH_ACCURACIES = (1e-3, 1e-5, *[ACCURACY] * 6)
"""For the steps of Newton's method along a family. The first ones are far from the end, and may be rough."""


def _whole(goal: Goal) -> Shape:
    return Shape((tuple(party for party, counts in enumerate(goal.inequality.outcomes) if counts),))


def _expected_blocks(goal: Goal) -> float:
    """A state with many zeros tends to have sign symmetries. An unknown ket has them all."""
    if (state := goal.state) is None:
        dims = goal.dims
        return 2.0 ** (max(dims) if len(dims) == 2 else 1 + sum(dims) - len(dims))
    filled = sum(bool(x) for (i, j), pair in state.entries.items() if i <= j for x in pair)
    return min(MOST_BLOCKS_EXPECTED, state.size**2 / filled)


def _fits(goal: Goal, shape: Shape) -> bool:
    rows = shape.rows(goal) / (1 if goal.state else _expected_blocks(goal) / MORE_ENTRIES)
    return rows <= MOST_ROWS and shape.moments(goal) <= MOST_MOMENTS


def _largest_case_fits(goal: Goal) -> bool:
    known: dict[Measurement, Known] = {}
    for party, (dim, counts) in enumerate(zip(goal.dims, goal.inequality.outcomes, strict=True)):
        for setting, count in enumerate(counts):
            if (party, setting) in goal.known:
                known[party, setting] = goal.known[party, setting]
            elif goal.is_projective(party, setting):
                used = min(count, dim)
                known[party, setting] = Projectors((dim + 1 - used, *[1] * (used - 1)))
            elif count > MOST_POVM_OUTCOMES or dim > MOST_POVM_DIMENSION:
                return False
            else:
                largest = max(profiles.tightest(dim, count), key=sum)
                known[party, setting] = Profile(tuple(rank for rank in largest if rank))
    return _fits(replace(goal, known=known), _whole(goal))


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if isinstance(goal.states, AnyDimension):
        return NEEDS_DIMENSIONS
    if obstacle := too_many_coordinates(goal):
        return obstacle
    if goal.state is None and not _largest_case_fits(goal):
        return "would need too large a program for all states of these dimensions; try npa"
    if profiles.unsplit_povms(goal) and not _largest_case_fits(goal):
        return f"would need too large a program for POVMs here; try gram, or {Option('projective', True)}"
    return None


def _shapes(goal: Goal, settings: Settings) -> Iterator[tuple[str, Shape]]:
    whole = _whole(goal)
    (parties,) = whole.groups
    groups = (group for count in range(1, len(parties)) for group in combinations(parties, count))
    cuts = (Shape((group, tuple(party for party in parties if party not in group))) for group in groups)
    # For two qubits, `fixed-trace` gives the same bound sooner.
    if len(parties) > 1 and goal.state and not (settings.is_automatic and is_bloch_problem(goal)):
        yield "two groups", min(cuts, key=lambda shape: shape.rows(goal))
    yield "full product", whole
    richer = [replace(whole, richer=party) for party in parties if len(goal.inequality.outcomes[party]) > 1]
    if richer and (shape := min(richer, key=lambda one: one.rows(goal))).most_party_rows(goal) <= MOST_RICHER_ROWS:
        yield "richer party", shape


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    if not all_ranks_known(goal) or not goal.inequality.varying_terms():
        return
    blocks = _expected_blocks(goal)
    for name, shape in _shapes(goal, settings):
        if _fits(goal, shape):
            seconds = USUAL_ITERATIONS[name] * blocks * iteration_seconds(shape.rows(goal) / blocks)
            run, reach = partial(_prove, goal, shape, settings), partial(_reach, goal, shape, settings)
            yield Attempt(name, seconds, run, reach, can_be_rough=True)
    rows, size = _whole(goal).rows(goal), prod(goal.dims)
    is_small = goal.state and _fits(goal, _whole(goal)) and (rows * size) ** 2 <= MOST_NUMBERS_WITH_EXTENSIONS
    if is_small and profiles.profiles_of(goal) and extendible_parties(goal):
        seconds = USUAL_ITERATIONS[WITH_EXTENSIONS] * iteration_seconds(rows)
        yield Attempt(WITH_EXTENSIONS, seconds, partial(_prove_with_extensions, goal, settings))


def _may_be_large(goal: Goal, settings: Settings) -> bool:
    return settings.allows_large_programs or goal.state is None or bool(profiles.profiles_of(goal))


def _space(goal: Goal, shape: Shape, states: Sequence[State | None], settings: Settings) -> MomentSpace | None:
    most_entries = MOST_ENTRIES * (MORE_ENTRIES if _may_be_large(goal, settings) else 1)
    return MomentSpace.within(most_entries, goal, shape, [density(state) if state else None for state in states])


def _scale(goal: Goal) -> float:
    return float(max(map(abs, goal.inequality.varying_terms().values())))


def _solver(goal: Goal, space: MomentSpace, settings: Settings, skips_costliest: bool = False) -> FirstOrderSolver:
    if skips_costliest:
        seconds = SECONDS_FOR_A_CLOSER_VALUE * (MORE_SECONDS if settings.allows_large_programs else 1)
    else:
        seconds = MOST_SECONDS * (MORE_SECONDS if _may_be_large(goal, settings) else 1)
    return FirstOrderSolver(space, space.objectives[0], _scale(goal), seconds, settings)


def _rounded(goal: Goal, space: MomentSpace, slack: Slack, offset: float, target: fmpq, rule: Json) -> Step | None:
    """`rule` is the step, but for its squares. `offset` is what the solver's values leave out."""
    good_enough = target if slack.good_enough is None else exact(slack.good_enough + offset)
    monomials, forms = zip(*space.in_checker_coordinates(slack.matrix), strict=True)
    best = None
    for unit, factors in integer_factors(forms, slack.allowance):
        pairs = zip(monomials, factors, strict=True)
        blocks = [{"monomials": names, "factor": packed_triangle(factor)} for names, factor in pairs]
        best = better(best, checked({**rule, "weight": str(unit**2), "blocks": blocks}, goal))
        if best is None or best.bound <= good_enough:
            break
    return best


def _prove(goal: Goal, shape: Shape, settings: Settings, aim: Aim) -> Step | None:
    if (space := _space(goal, shape, [goal.state], settings)) is None:
        return None
    solver, offset = _solver(goal, space, settings, aim.skips_costliest), space.constants[0] + float(goal.margin)
    solver.run(float(aim.target) - offset, aim.wants_best)
    slack, is_cut_short = solver.slack(float(aim.target) - offset, aim.wants_best), solver.is_cut_short
    del solver  # its history is most of the memory, and the checker needs as much again
    step = _rounded(goal, space, slack, offset, aim.target, {"rule": "product"})
    return step and replace(step, is_cut_short=is_cut_short)


def _prove_with_extensions(goal: Goal, settings: Settings, aim: Aim) -> Step | None:
    """Only for a verdict: where the state violates, a local part of it gains little."""
    size, scale = goal.fixed_state().size, _scale(goal)
    if aim.skips_costliest:
        return None
    space = MomentSpace.within(MOST_NUMBERS_WITH_EXTENSIONS // size**2, goal, _whole(goal), list(hermitian_basis(size)))
    if space is None:
        return None
    extended = ExtendedSpace(goal, space, scale)
    solver = FirstOrderSolver(extended, extended.objective, scale, MOST_SECONDS, settings)
    offset = extended.constant + float(goal.margin)
    solver.run(float(aim.target) - offset, aim.wants_best)
    slack = solver.slack(float(aim.target) - offset, aim.wants_best)
    matrix, extensions = extended.taken_apart(slack.matrix)
    pairs = zip(extended.parties, extensions, strict=True)
    models = [extension_model(goal, party, hermitian_part(operator), EXTENSION_BITS) for party, operator in pairs]
    rule = {"rule": "product-local", "models": models}
    step = _rounded(goal, space, replace(slack, matrix=matrix), offset, aim.target, rule)
    return step and replace(step, is_cut_short=solver.is_cut_short)


def _reach(goal: Goal, shape: Shape, settings: Settings, target: fmpq, near: State) -> float | None:
    """Newton's method from the far side: the optimum is convex along the way, and each primal gives a tangent."""
    if (space := _space(goal, shape, [goal.fixed_state(), near], settings)) is None:
        return None
    solver, share, scale = _solver(goal, space, settings), FULL_REACH, _scale(goal)
    (far, start), (far_room, start_room) = space.objectives, (float(target - goal.margin) - c for c in space.constants)
    for accuracy in REACH_ACCURACIES:
        settings.checkpoint()
        room = start_room + share * (far_room - start_room)
        solver.splitting.restart(start + share * (far - start))
        solver.run(room - (share < FULL_REACH) * scale, wants_best=True, accuracy=accuracy)
        slope, excess = float((far - start) @ solver.splitting.primal) - (far_room - start_room), solver.bound - room
        if excess < 0 and share == FULL_REACH:
            return share
        if slope <= 0 or (share := min(share - excess / slope, FULL_REACH)) < 0:
            return None
        if accuracy == ACCURACY and abs(excess) < 100 * ACCURACY * scale:
            break
    return share


PRODUCT = BoundingMethod(_obstacle, _attempts)
