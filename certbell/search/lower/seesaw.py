"""The see-saw: each party in turn takes its best answer to the others. All starts run as one batch.

With the other parties fixed, the Bell value is a constant plus Σ tr(G(a|x) E(a|x)) over one party's effects E, where
the *gains* G come from `gains.py`. So each setting is a problem of its own:

    maximise Σₐ tr(G(a) E(a))  over  E(a) ⪰ 0  with  Σₐ E(a) = 1.

With two outcomes the answer is the projector on the positive eigenspace of G(0) - G(1) (Liang and Doherty, Phys. Rev. A
75, 042103 (2007)). With more it is an SDP, the same as for telling states apart, and a few steps of the iteration of
Ježek, Řeháček and Fiurášek (Phys. Rev. A 65, 060301 (2002)) stand in for it. The see-saw ends at a local maximum.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat
from math import prod

import numpy as np

from ...checker.inequality import Outcomes
from ...exact.arrays import Array, adjoint, first_indices
from . import qubits, ranks
from .gains import BestState, Steering

FREE = -1
"""In `Batch.held`, for a setting whose ranks may change."""
SWEEPS_A_ROUND = 6
"""Between two looks at the values, which cost half a sweep and are followed by copying the batch."""
INNER_STEPS = 2
"""Of the iteration for a POVM. More gain little, since the other parties' next moves change the gains."""
LARGEST_SOLVED_EACH_STEP = 8
"""A total dimension. Past it the best state is followed from sweep to sweep, as diagonalising would take most time."""
SHIFT_MARGIN = 1.02
"""The iteration needs definite gains, or it would lose rank. So they are shifted a little more than makes them PSD."""
ENTRIES_AT_ONCE = 2**17
"""Larger batches are split, so that no step takes long or much memory."""


@dataclass
class Batch:
    """Measurements for many starts. The first axis of every array is the start."""

    outcomes: Outcomes
    operators: list[Array]
    """For each party [start, Collins-Gisin index, row, column]: the identity, then all effects but each last one."""
    held: list[Array]
    """For each party [start, setting]: FREE, or else the ranks are held, and this is that of the first effect."""
    roots: dict[tuple[int, int], Array]
    """For a setting with over two outcomes [start, outcome, row, column]: a K with K K† = E. Its rank is E's."""
    values: Array
    """[start]: the Bell value after the last round."""
    axes: list[Array] = field(default_factory=list)
    """If given, for each qubit party and operator: which of its components 1, x, y, z the see-saw may use."""

    def take(self, starts: Array | slice) -> "Batch":
        """A copy of these starts."""
        return Batch(
            self.outcomes,
            [stack[starts].copy() for stack in self.operators],
            [held[starts].copy() for held in self.held],
            {key: root[starts].copy() for key, root in self.roots.items()},
            self.values[starts].copy(),
            [allowed[starts].copy() for allowed in self.axes],
        )

    def best(self) -> "Batch":
        """A copy of the start with the highest value."""
        return self.take(np.argmax(self.values, keepdims=True))

    def effects(self) -> list[list[Array]]:
        """All effects of the first start: for each party and setting, [outcome, row, column]."""
        result = []
        for stack, counts in zip(self.operators, self.outcomes, strict=True):
            parts = [stack[0, first : first + n - 1] for first, n in zip(first_indices(counts), counts, strict=True)]
            result.append([np.concatenate([part, stack[0, :1] - part.sum(0)]) for part in parts])
        return result


def joined(batches: Sequence[Batch]) -> Batch:
    """One batch with the starts of all."""
    parties = range(len(batches[0].outcomes))
    return Batch(
        batches[0].outcomes,
        [np.concatenate([batch.operators[party] for batch in batches]) for party in parties],
        [np.concatenate([batch.held[party] for batch in batches]) for party in parties],
        {key: np.concatenate([batch.roots[key] for batch in batches]) for key in batches[0].roots},
        np.concatenate([batch.values for batch in batches]),
        [np.concatenate(parts) for parts in zip(*(batch.axes for batch in batches), strict=True)],
    )


def best_projectors(gains: Array, held: Array) -> Array:
    """For gains [..., row, column]: projectors on the positive eigenspace, or on `held` [...] top eigenvectors."""
    if (d := gains.shape[-1]) == 2:
        return qubits.top_projectors(gains, held)
    values, vectors = np.linalg.eigh(gains)
    chosen = np.where(held[..., None] == FREE, values > 0, np.arange(d) >= d - held[..., None])
    projectors: Array = (vectors * chosen[..., None, :]) @ adjoint(vectors)
    return projectors


def normalised(roots: Array) -> Array:
    """R^(-1/2) K for each outcome, where R is the sum of K K^dagger: the effects then sum to one."""
    values, vectors = np.linalg.eigh((roots @ adjoint(roots)).sum(1))
    result: Array = ((vectors / np.sqrt(np.maximum(values, 1e-300))[:, None]) @ adjoint(vectors))[:, None] @ roots
    return result


def improved_roots(gains: Array, roots: Array, steps: int = INNER_STEPS) -> Array:
    """E <- R^(-1/2) G E G R^(-1/2). `gains` omits the last outcome, whose gain is zero."""
    gains = np.concatenate([gains, np.zeros_like(gains[:, :1])], axis=1)
    # Adding one matrix to every outcome's gain moves the value by a constant. The least shift is the fastest.
    gains = gains - gains.mean(1, keepdims=True)
    depth = -np.linalg.eigvalsh(gains).min((1, 2))
    gains = gains / (SHIFT_MARGIN * depth + 1e-100)[:, None, None, None] + np.eye(gains.shape[-1])
    for _ in range(steps):
        roots = normalised(gains @ roots)
    return roots


class Seesaw:
    """For the Collins-Gisin coefficients `tensor`, with an axis for each party, on the state that `steering` holds.

    `checkpoint` is called before each party's step, and may end the search by raising. `scale` is the size of the
    largest coefficient.
    """

    def __init__(self, tensor: Array, steering: Steering, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.tensor, self.steering, self._checkpoint = tensor, steering, checkpoint
        self.scale = float(np.abs(tensor.ravel()[1:]).max(initial=1e-300))

    def on(self, tensor: Array) -> "Seesaw":
        """The same for another expression."""
        return Seesaw(tensor, self.steering, self._checkpoint)

    @property
    def entries(self) -> int:
        """About the size of the largest array that a step makes for one start."""
        dims = self.steering.dims
        own = sum(dim**2 * count for dim, count in zip(dims, self.tensor.shape, strict=True))
        return own + (prod(dims) ** 2 if isinstance(self.steering, BestState) or len(dims) > 2 else 0)

    def all_gains(self, batch: Batch) -> list[Array]:
        """For each party, in the shape of its operators."""
        self._checkpoint()
        source = self.steering
        if isinstance(source, BestState):
            source = source.fixed(self.tensor, batch.operators)
        return [source.gains(self.tensor, party, batch.operators) for party in range(len(batch.outcomes))]

    def values(self, batch: Batch, source: Steering | None = None) -> Array:
        """The Bell value of each start."""
        gains = (source or self.steering).gains(self.tensor, 0, batch.operators)
        values: Array = np.einsum("smij,smji->s", gains, batch.operators[0]).real
        return values

    def sweep(self, batch: Batch, source: Steering | None = None, moves_ranks: bool = False) -> None:
        """Each party answers once, in place. If it `moves_ranks`, projectors that are not held try other ranks."""
        for party, counts in enumerate(batch.outcomes):
            self._checkpoint()
            gains, stack = (source or self.steering).gains(self.tensor, party, batch.operators), batch.operators[party]
            if batch.axes:
                gains = qubits.operators_of(qubits.components(gains) * batch.axes[party])
            firsts = first_indices(counts)
            binary = [setting for setting, count in enumerate(counts) if count == 2]
            if binary:
                slots = [firsts[setting] for setting in binary]
                stack[:, slots] = best_projectors(gains[:, slots], batch.held[party][:, binary])
            for setting, count in enumerate(counts):
                if count > 2:
                    span = slice(firsts[setting], firsts[setting] + count - 1)
                    roots = batch.roots[party, setting] = improved_roots(gains[:, span], batch.roots[party, setting])
                    if moves_ranks and count <= ranks.MOST_OUTCOMES and not batch.axes:
                        free = np.flatnonzero((batch.held[party][:, setting] == FREE) & ranks.is_projective(roots))
                        if len(free):
                            roots[free] = ranks.with_best_ranks(gains[free, span], roots[free])
                    stack[:, span] = roots[:, :-1] @ adjoint(roots[:, :-1])

    def _sources(self, batch: Batch) -> Iterator[Steering]:
        """For one sweep after another."""
        if isinstance(self.steering, BestState) and prod(self.steering.dims) > LARGEST_SOLVED_EACH_STEP:
            return self.steering.following(self.tensor, batch.operators)
        return repeat(self.steering)

    def advance(self, batch: Batch, sweeps: int = SWEEPS_A_ROUND) -> Array:
        """One round of sweeps, in place. Returns how much each start gained."""
        sources = self._sources(batch)
        for number, source in enumerate(islice(sources, sweeps)):
            self.sweep(batch, source, moves_ranks=number == 0)
        before, batch.values = batch.values, self.values(batch, next(sources))
        gained: Array = batch.values - before
        return gained
