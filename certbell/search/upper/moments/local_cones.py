"""The local part of an identity: an operator with a local model, chosen by the same SDP as the other terms."""

import numpy as np

from ....checker.goal import Goal
from ....exact import encoding
from ....exact.arrays import Array, rounded
from ...sdp.forms import Forms
from ...sdp.programs import Duals, assembled
from .case_model import CasePolynomials
from .relaxation import Cone

LARGEST_EXTENSION = 130
"""Rows of the extended state: two qubits with six settings, or two qutrits with three."""


def ppt_is_local(goal: Goal) -> bool:
    """Whether the checker takes PPT for a local model here."""
    state = goal.fixed_state()
    within_chsh = all(counts in ((), (2,), (2, 2)) for counts in goal.inequality.outcomes)
    return len(state.dims) == 2 and (state.size <= 6 or within_chsh)


def extension_shape(goal: Goal, party: int) -> list[int]:
    """The other party's dimension, then this party's once for each of its settings."""
    dims = goal.fixed_state().dims
    return [dims[1 - party], *[dims[party]] * max(1, len(goal.inequality.outcomes[party]))]


def extendible_parties(goal: Goal) -> list[int]:
    """Those of two parties for which an extension is small enough to look for."""
    if len(goal.fixed_state().dims) != 2:
        return []
    return [party for party in (0, 1) if np.prod(extension_shape(goal, party), dtype=float) <= LARGEST_EXTENSION]


def lifted(matrix: Forms, goal: Goal, party: int) -> Forms:
    """The average over the copies of `matrix` acting on the other party and one copy."""
    dims, shape = goal.fixed_state().dims, extension_shape(goal, party)
    if party == 0:
        matrix = matrix.permuted(dims * 2, (1, 0, 3, 2))
    padded, n = matrix.kron(Forms.unit(int(np.prod(shape[2:])))), len(shape)
    total = padded
    for copy in range(2, n):
        order = list(range(n))
        order[1], order[copy] = copy, 1
        total += padded.permuted(shape * 2, order + [n + k for k in order])
    return total.scaled(1 / (n - 1)).collected()


def hermitian_unknown(size: int, number: int = 0) -> Forms:
    """A Hermitian matrix of new variables. Their codes are negative, and differ for each `number`."""
    i, j = np.divmod(np.arange(size**2), size)
    return Forms(size**2, i * size + j, -1 - (number * size + i) * size - j, np.where(i <= j, 1, 1j)).hermitian_part()


def extension_model(goal: Goal, party: int, operator: Array, bits: int) -> encoding.Json:
    """The checker's local model for an operator of `extension_shape`, rounded to so many bits."""
    copies, entries = len(extension_shape(goal, party)) - 1, rounded(operator, bits).entries()
    return {"kind": "extension", "party": party, "copies": copies, "operator": encoding.sparse(entries)}


def _term(model: encoding.Json, operator: Array, views: list[Array], bits: int) -> list[encoding.Json]:
    """Lifted by a multiple of the identity, so that every view of it stays PSD after rounding."""
    deficit = max(0.0, *(-np.linalg.eigvalsh(view)[0] for view in views))
    safe = operator + (deficit + 2 * len(operator) * 2.0**-bits) * np.eye(len(operator))
    return [{"kind": "local-part", "model": {**model, "operator": encoding.sparse(rounded(safe, bits).entries())}}]


def _headroom(model: CasePolynomials) -> Forms:
    """The local bound minus the Bell operator. It carries the model's scale, so its dual must not."""
    bound = model.normalised(float(model.goal.inequality.local_bound))
    return (Forms.unit(model.bell_operator.size).scaled(bound) + model.bell_operator.scaled(-1)).collected()


def ppt_cones(model: CasePolynomials) -> list[Cone]:
    """The headroom is P + Q partially transposed, with P and Q PSD. The dual of P is the PPT operator."""
    if not ppt_is_local(model.goal):
        return []
    headroom, shape = _headroom(model), model.dims * 2
    unknown = hermitian_unknown(headroom.size)

    def write(duals: Duals, bits: int) -> list[encoding.Json]:
        operator = assembled(duals, headroom.size) / model.scale
        transposed = operator.reshape(shape).transpose(0, 3, 2, 1).reshape(operator.shape)
        return _term({"kind": "ppt"}, operator, [operator, transposed], bits)

    return [Cone(headroom + unknown.permuted(shape, (0, 3, 2, 1)).scaled(-1), write), Cone(unknown, lambda *_: [])]


def extension_cones(model: CasePolynomials) -> list[Cone]:
    """The headroom is at least some Q whose lift is PSD. Lifting the headroom itself would be the same, but denser."""
    headroom = _headroom(model)

    def cones(party: int) -> list[Cone]:
        unknown = hermitian_unknown(headroom.size, 1 + party)
        matrix, copies = lifted(unknown, model.goal, party), len(extension_shape(model.goal, party)) - 1

        def write(duals: Duals, bits: int) -> list[encoding.Json]:
            operator = assembled(duals, matrix.size) / model.scale
            return _term({"kind": "extension", "party": party, "copies": copies}, operator, [operator], bits)

        return [Cone(matrix, write), Cone(headroom + unknown.scaled(-1), lambda *_: [])]

    return [cone for party in extendible_parties(model.goal) for cone in cones(party)]
