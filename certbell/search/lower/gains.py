"""What one party faces once the others' measurements are fixed, for a whole batch of starts at once.

A party's operators are an array [start, Collins-Gisin index, row, column]. Its gains G have the same
shape, and the Bell value is the sum of tr(G E) over that index. For Alice of two parties, with the
coefficients c, G(m) = tr_B[ρ (1 ⊗ Σₙ c(m, n) B(n))]. For a given state no tensor product of effects is formed.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, Protocol

import numpy as np

from ...checker.state import State
from ...exact.arrays import Array, adjoint, density, triplets, weighted_kets

LARGEST_DENSE = 100
"""A total dimension. Up to it, one product with the dense state is quicker than using its structure."""
KRYLOV_STEPS = 3
"""To follow the top eigenvector through one sweep, in which the Bell operator moves little."""


class Steering(Protocol):
    """A state, as far as the see-saw needs it."""

    @property
    def dims(self) -> tuple[int, ...]:
        """Of each party."""

    def gains(self, tensor: Array, party: int, operators: Sequence[Array]) -> Array:
        """This party's, for the Collins-Gisin coefficients `tensor` and all parties' operators."""


def steering(state: State) -> Steering:
    """In the form that gives the gains soonest."""
    structured = len(state.kets) <= min(state.dims) // 2 and len(state.sparse) <= state.size**2 // 16
    if len(state.dims) == 2 and state.size > LARGEST_DENSE and structured:
        return StructuredPair(state)
    return Dense(density(state)[None], state.dims)


def _weighted(tensor: Array, party: int, others: Array) -> Array:
    """For two parties: the operator of the other party that multiplies each operator of this one."""
    table = tensor.T if party else tensor
    combined: Array = table @ others.reshape(*others.shape[:2], -1)
    return combined


class Dense:
    """Density matrices [1 or start, row, column] for any number of parties."""

    def __init__(self, matrices: Array, dims: tuple[int, ...]) -> None:
        self.dims = dims
        self.states = matrices.reshape(-1, *dims, *dims)
        self._tables: dict[int, Array] = {}

    def _table(self, party: int) -> Array:
        """The state with an axis (column, row) for each other party, then (row, column) for this one."""
        if party not in self._tables:
            n = len(self.dims)
            axes = [k for other in range(n) if other != party for k in (1 + n + other, 1 + other)]
            arranged = self.states.transpose(0, *axes, 1 + party, 1 + n + party)
            self._tables[party] = arranged.reshape(len(arranged), -1)
        return self._tables[party]

    def gains(self, tensor: Array, party: int, operators: Sequence[Array]) -> Array:
        table, d, starts = self._table(party), self.dims[party], len(operators[party])
        if len(self.dims) == 2 and len(table) == 1:
            other = _weighted(tensor, party, operators[1 - party])
            result: Array = other.reshape(-1, other.shape[-1]) @ table.reshape(-1, d * d)
            return result.reshape(starts, -1, d, d)
        steered = table[:, None, :]
        for other_party, stack in enumerate(operators):
            if other_party != party:
                flat = stack.reshape(starts, 1, stack.shape[1], -1)
                steered = flat @ steered.reshape(*steered.shape[:2], flat.shape[-1], -1)
                steered = steered.reshape(starts, -1, steered.shape[-1])
        result = np.moveaxis(tensor, party, 0).reshape(tensor.shape[party], -1) @ steered
        return result.reshape(len(result), -1, d, d) * np.ones((starts, 1, 1, 1))


class StructuredPair:
    """Two large parties in a state made of a few kets, white noise and sparse entries."""

    def __init__(self, state: State) -> None:
        self.dims = state.dims
        self._kets = weighted_kets(state).reshape(-1, *state.dims)
        self._noise = float(state.noise) / state.size
        self._sparse = self._sparse_maps(state) if state.sparse else None

    def _sparse_maps(self, state: State) -> list[Any]:
        from scipy.sparse import csr_array

        (first, second), (rows, columns, values) = self.dims, triplets(state.sparse)
        (i, k), (j, m) = divmod(rows, second), divmod(columns, second)
        return [
            csr_array((values, (i * first + j, m * second + k)), shape=(first**2, second**2)),
            csr_array((values, (k * second + m, j * first + i)), shape=(second**2, first**2)),
        ]

    def gains(self, tensor: Array, party: int, operators: Sequence[Array]) -> Array:
        d, e = self.dims[party], self.dims[1 - party]
        flat = _weighted(tensor, party, operators[1 - party])
        other = flat.reshape(*flat.shape[:2], e, e)
        result: Array = self._noise * np.trace(other, axis1=2, axis2=3)[..., None, None] * np.eye(d)
        for ket in self._kets.swapaxes(1, 2) if party else self._kets:
            result += ket @ other.swapaxes(2, 3) @ adjoint(ket)
        if self._sparse:
            result += (self._sparse[party] @ flat.reshape(-1, e * e).T).T.reshape(result.shape)
        return result


def bell_operators(tensor: Array, operators: Sequence[Array]) -> Array:
    """[start, row, column] on the whole space, for the Collins-Gisin coefficients `tensor`."""
    starts, n, dims = len(operators[0]), len(operators), [stack.shape[-1] for stack in operators]
    bell: Array = tensor.reshape(1, -1)
    for stack in operators:
        bell = bell.reshape(len(bell), stack.shape[1], -1).swapaxes(1, 2) @ stack.reshape(*stack.shape[:2], -1)
    bell = bell.reshape(starts, *np.repeat(dims, 2))
    return bell.transpose(0, *range(1, 2 * n, 2), *range(2, 2 * n + 1, 2)).reshape(starts, prod(dims), prod(dims))


class BestState:
    """No fixed state: each start takes the top eigenvector of its own Bell operator."""

    def __init__(self, dims: tuple[int, ...]) -> None:
        self.dims = dims

    def kets(self, tensor: Array, operators: Sequence[Array]) -> Array:
        """[start, amplitude]: the best state for each start's measurements."""
        return np.linalg.eigh(bell_operators(tensor, operators))[1][:, :, -1]

    def _pure(self, kets: Array) -> Dense:
        return Dense(kets[:, :, None] * kets[:, None, :].conj(), self.dims)

    def fixed(self, tensor: Array, operators: Sequence[Array]) -> Dense:
        """Those states, to stay as they are while the measurements move."""
        return self._pure(self.kets(tensor, operators))

    def following(self, tensor: Array, operators: Sequence[Array]) -> Iterator[Dense]:
        """The best states while the operators change in place. Each but the first is sought near the last."""
        kets = self.kets(tensor, operators)
        while True:
            yield self._pure(kets)
            bell, krylov = bell_operators(tensor, operators), [kets[:, :, None]]
            for _ in range(KRYLOV_STEPS):
                krylov.append(bell @ krylov[-1] / np.abs(tensor).max(initial=1e-300))
            basis = np.linalg.qr(np.concatenate(krylov, axis=2))[0]
            kets = (basis @ np.linalg.eigh(adjoint(basis) @ bell @ basis)[1][:, :, -1:])[:, :, 0]

    def gains(self, tensor: Array, party: int, operators: Sequence[Array]) -> Array:
        return self.fixed(tensor, operators).gains(tensor, party, operators)
