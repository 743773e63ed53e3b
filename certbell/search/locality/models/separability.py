"""Grounds that show a state to be separable: by inspection, by PPT, or from a fitted mixture of products.

`checker/locality/separable.py` has the lemmas.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import Any

import numpy as np
from flint import fmpq

from ....checker.errors import Rejected
from ....checker.locality.ground import GroundClaim
from ....checker.locality.grounds import GROUNDS
from ....checker.locality.separable import LARGEST_PPT
from ....checker.matrix import Entries
from ....checker.reader import Node
from ....checker.state import State
from ....exact import encoding
from ....exact.arrays import Array, density, rounded
from ....exact.decimals import exact, floor_significant
from ....exact.encoding import Json
from ....exact.problem import has_few_entries
from ....exact.product_factors import as_product
from ...settings import Settings
from .tensors import row_products

LARGEST_FIT = 36
"""The dimension up to which a mixture is fitted. Its check forms each product in full."""
LARGEST_SPECTRUM = 256
"""The dimension up to which the partial transposes are diagonalised just to word a message."""
MOST_PARTIES_FOR_ALL_CUTS = 5
"""Their number doubles with each party."""
EIGENVALUE_ERROR = 1e-12
"""More than the error of an eigenvalue of a state in double precision."""
RADIUS_DIGITS = 4
"""The significant digits of the radius that a ground is made to bear."""
BITS = 30
"""Of the fitted kets: their rounding is then far under the least noise set aside."""
LEAST_NOISE, MOST_WEIGHT_OF_NOISE, SHARE_OF_ROOM = 1e-6, 1e-3, 1 / 50
"""The noise set aside: little enough to leave the rest separable, and enough for the fit to get within it."""
CLOSE_ENOUGH = 0.05
"""At a squared misfit of this over the dimension, in units of that noise, the remainder passes as near white noise."""
STILL_FALLING = 0.8
"""A run of steps must cut the misfit by this factor, or the state is taken to be out of reach."""
SURPLUS = 3
"""This many times more products than a count of parameters asks for remove most local minima."""
LBFGS_OPTIONS = {"maxcor": 20, "ftol": 1e-12, "gtol": 0}
"""A long memory for a badly conditioned problem, and no stop before the misfit stalls."""


def least_transposed_eigenvalue(state: State, with_own: bool = False) -> float:
    """Over the partial transposes across all cuts, or if there are many, those of one party. Negative: entangled.

    `with_own` counts the state's own eigenvalues too.
    """
    n, tensor = len(state.dims), density(state).reshape(state.dims * 2)
    largest_cut = n // 2 if n <= MOST_PARTIES_FOR_ALL_CUTS else 1
    cuts = [cut for size in range(not with_own, 1 + largest_cut) for cut in combinations(range(n), size)]
    orders = ([(axis + n * (axis % n in cut)) % (2 * n) for axis in range(2 * n)] for cut in cuts)
    return min((np.linalg.eigvalsh(tensor.transpose(axes).reshape(state.size, -1))[0] for axes in orders), default=1.0)


def products_ground(terms: Sequence[Sequence[Entries]]) -> Json:
    """Each term has a PSD factor for each party."""
    return {"kind": "products", "terms": [list(map(encoding.sparse, term)) for term in terms]}


def bears(ground: Json, state: State, radius: fmpq, projective: bool = False, alone: bool = True) -> bool:
    """Whether the checker accepts this ground for the state, with at least that radius."""
    try:
        checked = GROUNDS[ground["kind"]].check(Node(ground), GroundClaim(state, projective, alone))
    except Rejected:
        return False
    return bool(checked.radius >= radius)


def _evident(state: State, radius: fmpq, alone: bool) -> Iterator[Json]:
    if len(state.dims) == 2 and state.size <= LARGEST_PPT:
        widest = 4 / 3 * least_transposed_eigenvalue(state)
        widest = widest if alone else min(widest, 2 * np.linalg.eigvalsh(density(state))[0])
        for stated in (floor_significant(exact(max(widest - EIGENVALUE_ERROR, 0.0)), RADIUS_DIGITS), radius):
            yield {"kind": "ppt", "radius": str(stated)}
    yield products_ground([])
    if whole := as_product(state.entries, state.dims):
        yield products_ground([whole])
    parts = [*(State(state.dims, kets=(ket,)).entries for ket in state.kets), state.sparse]
    if terms := list(filter(None, (as_product(part, state.dims) for part in parts if part))):
        yield products_ground(terms)


def by_inspection(state: State, radius: fmpq, alone: bool) -> Json | None:
    """A ground that needs no search. `alone` is false for the end of a segment."""
    if not has_few_entries(state):
        return None
    grounds = _evident(state, radius, alone)
    return next((ground for ground in grounds if bears(ground, state, radius, alone=alone)), None)


class ProductFit:
    """Minimises |sum of |v><v| - (state - t 1)|^2 over product kets v, by L-BFGS.

    The noise t pays for the misfit and the radius. So the state must lie inside the separable ones, not on their edge.
    """

    def __init__(self, state: State, radius: fmpq, settings: Settings) -> None:
        self._state, self._radius, self._settings = state, radius, settings
        self._ends = list(accumulate(state.dims))
        room, owed = least_transposed_eigenvalue(state, with_own=True), float(radius) * (state.size / 2) ** 0.5
        self._spare = min(max((room - owed) * SHARE_OF_ROOM, LEAST_NOISE), MOST_WEIGHT_OF_NOISE / state.size)
        self._target = density(state) - (owed + self._spare) * np.eye(state.size)
        self.is_possible = room > owed + self._spare
        count = SURPLUS * max(state.size, state.size**2 // (2 * (self._ends[-1] - len(state.dims)) + 1))
        spread = count ** (-0.5 / len(state.dims)) / np.sqrt(2 * np.repeat(state.dims, state.dims))  # for trace 1
        noise = np.random.default_rng(settings.seed).normal(size=(count, self._ends[-1], 2))
        self._point, self._misfit = (noise * spread[:, None]).ravel(), np.inf

    def _vectors(self, point: Array) -> list[Array]:
        """For each party, a row for each product."""
        return np.split(point.view(complex).reshape(-1, self._ends[-1]), self._ends[:-1], axis=1)

    def _objective(self, point: Array) -> tuple[float, Array]:
        self._settings.checkpoint()
        vectors = self._vectors(point)
        kets = row_products(vectors)
        error = (kets.T @ kets.conj() - self._target) / self._spare
        pull = (kets @ error.T).reshape(len(kets), *self._state.dims) * (4 / self._spare)
        gradients = []
        for party, own in enumerate(vectors):
            others = row_products([np.ones((len(own), 1)), *vectors[:party], *vectors[party + 1 :]]).conj()
            gradients.append(np.einsum("kij,kj->ki", np.moveaxis(pull, 1 + party, 1).reshape(*own.shape, -1), others))
        return float(np.vdot(error, error).real), np.hstack(gradients).ravel().view(float)

    def advance(self, steps: int) -> Json | None:
        """The ground, if these steps reach one. When the misfit stops falling, `is_possible` becomes false."""
        from scipy.optimize import minimize

        close = CLOSE_ENOUGH / self._state.size

        def stop_when_close(intermediate_result: Any) -> None:
            if intermediate_result.fun < close:
                raise StopIteration

        self._settings.checkpoint("mixture of products")
        options = {"maxiter": steps, "maxfun": 2 * steps, **LBFGS_OPTIONS}
        found = minimize(self._objective, self._point, (), "L-BFGS-B", True, callback=stop_when_close, options=options)
        self.is_possible = found.fun < STILL_FALLING * self._misfit
        self._point, self._misfit = found.x, found.fun
        if found.fun > close:
            return None
        kets = ([rounded(own[:, None], BITS) for own in term] for term in zip(*self._vectors(found.x), strict=True))
        ground = products_ground([[(own @ own.adjoint()).entries() for own in term] for term in kets])
        return ground if bears(ground, self._state, self._radius) else None
