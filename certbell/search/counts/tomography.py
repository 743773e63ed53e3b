"""Counts with their fit: what every search about them starts from."""

from functools import cached_property
from math import log2

import numpy as np
from flint import fmpq

from ...checker.counts.region import divergence_of
from ...checker.state import State
from ...exact import encoding
from ...exact.arrays import Array, rounded
from ...exact.counts import GivenCounts
from ...exact.encoding import Json
from ...exact.nearby_states import shifted_state
from ...exact.problem import GivenState
from ...exact.region_arrays import RegionArrays
from ...exact.region_encoding import region_of
from .likelihood import SINGULAR, WorstStates, most_likely

LEAST_BITS, MOST_BITS = 36, 52
"""Of the entries of a state: about as many as the fit resolves, and as a float holds."""
SPARE_BITS = 10
"""Rounding adds white noise, which raises G by about 2^-SPARE_BITS."""


def exact_state(matrix: Array, dims: tuple[int, ...], bits: int) -> State:
    """A density matrix rounded to so many binary places, with just enough white noise to stay positive."""
    target, shift = rounded(matrix, bits).entries(), fmpq(2 * len(matrix), 2**bits)
    while (state := shifted_state(target, dims, shift, bits)) is None:
        shift *= 4
    return state


class Tomography:
    """`fit` is the most likely density matrix [D, D]. `region` is a confidence region only if the counts are whole."""

    def __init__(self, given: GivenCounts, confidence: fmpq) -> None:
        self.given, self.cells = given, [cell for group in given.groups for cell in group]
        self.region = region_of(given, confidence)
        self.arrays = RegionArrays.of(self.region).with_counts(np.array([float(cell.count) for cell in self.cells]))
        self.fit = most_likely(self.arrays)

    @cached_property
    def state(self) -> State:
        """The fit, made exact."""
        bits = int(log2(1 + self.arrays.counts.sum() * self.arrays.size**2)) + SPARE_BITS
        return exact_state(self.fit, self.given.dims, min(max(bits, LEAST_BITS), MOST_BITS))

    @property
    def is_whole(self) -> bool:
        """Whether every count is a whole number."""
        return all(cell.count.q == 1 for cell in self.cells)

    @cached_property
    def is_explained(self) -> bool:
        """Whether the checker finds the fit inside the region. If it does not, the region is empty or all but so."""
        divergence = divergence_of(self.state, self.region)
        return divergence is not None and divergence <= self.region.threshold.below

    @cached_property
    def unmeasured(self) -> int:
        """How many of the state's D^2 - 1 parameters the counts do not depend on."""
        arrays = self.arrays
        lengths = np.linalg.norm(arrays.effects, axis=1, keepdims=True)
        directions = arrays.effects / np.where(lengths > 0, lengths, 1)
        values = np.linalg.eigvalsh(directions.T @ directions)
        return int((values < SINGULAR * values[-1]).sum())

    @cached_property
    def worst_states(self) -> WorstStates:
        """The solver for this region."""
        return WorstStates(self.arrays, self.fit)

    def as_given(self, state: State | Array) -> GivenState:
        """A state or a density matrix [D, D], for the searches that know nothing of counts."""
        exact = state if isinstance(state, State) else exact_state(state, self.given.dims, LEAST_BITS)
        return GivenState(exact, label=self.given.label)

    def restated(self, theorem: Json, **further: Json) -> Json:
        """A theorem about one state as one about the region, behind the same channels. `further` joins its proof."""
        states, region = theorem["claim"]["states"], encoding.states(self.region)
        states = {**states, "source": region} if states["kind"] == "channels" else region
        proof = {"inside": encoding.state(self.state), **theorem["proof"], **further}
        return {"claim": {**theorem["claim"], "states": states}, "proof": proof}
