"""A density matrix as a sum of parts that are each positive, so that large states stay small."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

from flint import fmpq

from .errors import Rejected
from .limits import allow, reserve, spend
from .matrix import ONE, ZERO, Entries, Gaussian, Matrix, combine, digits, identity, times, trace
from .psd import is_psd
from .reader import Node


@dataclass(frozen=True)
class State:
    """noise * 1/D + the sum of weight * |ket><ket| + sparse, with D the product of `dims`.

    A ket is a 1 x D matrix of any length. `==` compares these parts; `equals` compares the operators.
    """

    dims: tuple[int, ...]
    noise: fmpq = field(default_factory=fmpq)
    kets: tuple[tuple[fmpq, Matrix], ...] = ()
    sparse: Entries = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The dimension D of the whole system."""
        return prod(self.dims)

    @property
    def _stored(self) -> int:
        return len(self.kets) * self.size + len(self.sparse)

    def require_valid(self) -> None:
        """That each part is positive, and the trace is 1."""
        if self.noise < 0 or any(weight < 0 for weight, _ in self.kets):
            raise Rejected("a part of the state has a negative weight")
        norms = sum((weight * (ket @ ket.adjoint()).real[0, 0] for weight, ket in self.kets), ZERO)
        if self.noise + norms + trace(self.sparse) != 1:
            raise Rejected("the trace of the state is not 1")
        if not is_psd(self.sparse):
            raise Rejected("the state is not positive semidefinite")

    @cached_property
    def entries(self) -> Entries:
        """The density matrix, written out."""
        kets = [(weight, ket.entries()) for weight, ket in self.kets]
        reserve(32 * sum(len(ket) ** 2 for _, ket in kets))  # a short ket in the file makes many large objects
        parts = [(self.noise / self.size, identity(self.size)), (ONE, self.sparse)]
        for weight, ket in kets:
            outer = {(i, j): times(x, (y[0], -y[1])) for (_, i), x in ket.items() for (_, j), y in ket.items()}
            parts.append((weight, outer))
        return combine(parts)

    def equals(self, other: "State") -> bool:
        """Whether the dimensions and the density matrices are the same, however they are stored."""
        spend(self._stored)
        if self == other:
            return True
        spend(len(self.entries))
        return self.dims == other.dims and self.entries == other.entries

    def expectation(self, operators: Sequence[Matrix]) -> fmpq:
        """tr(state * the tensor product of one Hermitian operator a party), without forming the product."""
        spend(sum(self._stored + dim * dim for dim in self.dims))
        reserve(self.size)
        tables = [operator.entries() for operator in operators]
        total = self.noise / self.size * prod((trace(table) for table in tables), start=ONE)
        for weight, ket in self.kets:
            image = ket
            for dim, operator in zip(self.dims, operators, strict=True):
                # Acts on the first tensor factor and moves it to the end; a full turn restores the order.
                image = (operator @ image.reshaped(dim, self.size // dim)).transpose()
            total += weight * (image.reshaped(1, self.size) @ ket.adjoint()).real[0, 0]
        for (i, j), entry in self.sparse.items():
            value: Gaussian = entry
            for table, row, column in zip(tables, digits(i, self.dims), digits(j, self.dims), strict=True):
                value = times(value, table.get((column, row), (ZERO, ZERO)))
            total += value[0]
        return total


def mixture(parts: Sequence[tuple[fmpq, State]]) -> State:
    """The sum of weight * state, for states of the same dimensions."""
    return State(
        parts[0][1].dims,
        sum((weight * state.noise for weight, state in parts), ZERO),
        tuple((weight * own, ket) for weight, state in parts if weight for own, ket in state.kets),
        combine((weight, state.sparse) for weight, state in parts),
    )


def read_dims(node: Node, parties: int) -> tuple[int, ...]:
    """A dimension for each party."""
    dims = tuple(item.integer(1) for item in node.items(parties))
    with node.blamed():
        allow("dimension", prod(dims))
    return dims


def read_state(node: Node, dims: tuple[int, ...]) -> State:
    """A state of these dimensions, which is tested to be one."""
    node.only("noise", "kets", "entries")
    size, noise, kets, entries = prod(dims), node.get("noise"), node.get("kets"), node.get("entries")
    ket_nodes = [item.only("weight", "vector") for item in kets.items()] if kets else []
    state = State(
        dims,
        noise.rational() if noise else ZERO,
        tuple((item["weight"].rational(), item["vector"].matrix(size, 1)) for item in ket_nodes),
        entries.sparse_hermitian(size) if entries else {},
    )
    with node.blamed():
        state.require_valid()
    return state
