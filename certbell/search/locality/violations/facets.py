"""Facets of the local polytope that a state crosses, by alternating a linear program with the see-saw.

For fixed measurements, let P be the state's probabilities, N those of white noise, and D have a column for each
deterministic strategy. The largest v with D w = N + v (P - N) and w >= 0 is the visibility at which P leaves the local
polytope, and the dual solution is the facet there. For that facet, the see-saw finds better measurements.
"""

from functools import lru_cache, reduce
from itertools import product
from math import prod
from typing import Any

import numpy as np

from ....checker.inequality import Outcomes
from ....exact.arrays import Array
from ....exact.notations import tensor_size
from ...lower.seesaw import Batch
from ...sdp.highs import NoOptimum, minimise
from .candidate import FEW_STARTS, Candidate, Effects, Target, as_batch, climb

MOST_STEPS, USUAL_STEPS = 30, 5
"""Of one descent, which nearly always stalls long before the first."""
SAME_VISIBILITY = 1e-6
"""A smaller difference is the solver's rounding."""
SECONDS_A_PROGRAM, SECONDS_A_PIVOT_ENTRY, SWEEPS_A_STEP = 5e-4, 1e-8, 20
"""For the estimates of time: HiGHS's overhead, its rate, and the see-saw between two programs."""
FAR = 100.0
"""A visibility at which the linear program gives up, as it must for white noise itself."""


def _strategies(counts: tuple[int, ...]) -> Array:
    """One party's deterministic strategies, a column each."""
    answers = np.array(list(product(*map(range, counts)))).T
    gives = (answers[setting] == outcome for setting, count in enumerate(counts) for outcome in range(count - 1))
    return np.array([np.ones(answers.shape[1]), *gives])


@lru_cache(16)
def _vertices(outcomes: Outcomes) -> Any:
    from scipy.sparse import csc_array, kron

    return csc_array(reduce(kron, (csc_array(_strategies(counts)) for counts in outcomes)))


def program_seconds(outcomes: Outcomes) -> float:
    """An estimate for one linear program: its rows times its entries."""
    entries = prod(prod(counts) * (1 + sum(1 - 1 / count for count in counts)) for counts in outcomes)
    return SECONDS_A_PROGRAM + SECONDS_A_PIVOT_ENTRY * tensor_size(outcomes) * entries


def start_seconds(target: Target, outcomes: Outcomes) -> float:
    """An estimate for one descent."""
    return USUAL_STEPS * (program_seconds(outcomes) + SWEEPS_A_STEP * target.sweep_seconds(outcomes))


def crossed_facet(target: Target, batch: Batch) -> tuple[float, Array]:
    """The largest v at which noise + v (probabilities - noise) is local, and a facet that is crossed there."""
    from scipy.sparse import csc_array, hstack

    table = target.probabilities(batch)
    noise = reduce(np.kron, [np.einsum("aii->a", stack[0]).real / stack.shape[-1] for stack in batch.operators])
    matrix = hstack([_vertices(batch.outcomes), csc_array((noise - table.ravel())[:, None])], format="csc")
    cost = np.r_[np.zeros(matrix.shape[1] - 1), -1]
    optimum = minimise(cost, matrix, (noise, noise), (0, FAR), target.settings.seconds_left)
    return -optimum.value, optimum.duals.reshape(table.shape)


def descend(target: Target, effects: Effects) -> tuple[float, Candidate] | None:
    """The lowest visibility that the two steps reach from these measurements."""
    batch, best = as_batch(effects), None
    for _ in range(MOST_STEPS):
        try:
            visibility, facet = crossed_facet(target, batch)
        except NoOptimum:
            break
        if visibility >= FAR or (best and visibility > best[0] - SAME_VISIBILITY):
            break
        best = visibility, Candidate(facet, batch.effects())
        batch = climb(target.seesaw(facet), batch)
    return best


def fits_in(part: Outcomes, whole: Outcomes) -> bool:
    """Whether each party's settings in one scenario are its first ones in the other."""
    return all(own == counts[: len(own)] for own, counts in zip(part, whole, strict=True))


def start_from(target: Target, outcomes: Outcomes, earlier: Effects | None) -> Effects:
    """The earlier settings, and random ones beyond them. If they leave no room, some of them make way."""
    rng = target.rng
    effects = target.starts(outcomes, FEW_STARTS).take(rng.integers(FEW_STARTS, size=1)).effects()
    if earlier is None:
        return effects
    kept = [(party, setting) for party, povms in enumerate(earlier) for setting in range(len(povms))]
    if len(kept) == sum(map(len, outcomes)):
        kept = [kept[k] for k in rng.permutation(len(kept))[rng.integers(1, len(kept) // 2 + 1) :]]
    for party, setting in kept:
        effects[party][setting] = earlier[party][setting]
    return effects
