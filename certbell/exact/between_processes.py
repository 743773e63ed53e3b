"""Exact objects as plain data for another process, since flint's matrices do not pickle.

Terms and entries keep their order, so that floating-point sums come out the same on both sides.
"""

from flint import fmpq

from ..checker.inequality import Inequality
from ..checker.matrix import Matrix
from ..checker.reader import Node
from ..checker.state import State
from . import encoding
from .counts import CountedCell, GivenCounts
from .encoding import Json


def pack_inequality(inequality: Inequality) -> Json:
    return {"outcomes": inequality.outcomes, "terms": [(event, str(x)) for event, x in inequality.terms.items()]}


def unpack_inequality(packed: Json) -> Inequality:
    return Inequality(packed["outcomes"], {event: fmpq(x) for event, x in packed["terms"]})


def pack_state(state: State) -> Json:
    return {
        "dims": state.dims,
        "noise": str(state.noise),
        "kets": [(str(weight), encoding.matrix(ket)) for weight, ket in state.kets],
        "sparse": [(at, str(real), str(imag)) for at, (real, imag) in state.sparse.items()],
    }


def unpack_state(packed: Json) -> State:
    kets = tuple((fmpq(weight), Node(ket).matrix(len(ket["real"][0]), 1)) for weight, ket in packed["kets"])
    sparse = {at: (fmpq(real), fmpq(imag)) for at, real, imag in packed["sparse"]}
    return State(packed["dims"], fmpq(packed["noise"]), kets, sparse)


def pack_counts(counts: GivenCounts) -> Json:
    factors = {id(matrix): matrix for group in counts.groups for cell in group for matrix in cell.factors}
    cells = [
        [(c.name, str(c.count), str(c.weight), list(map(id, c.factors))) for c in group] for group in counts.groups
    ]
    return {
        "dims": counts.dims,
        "factors": {key: encoding.matrix(one) for key, one in factors.items()},
        "groups": cells,
    }


def unpack_counts(packed: Json, label: str | None) -> GivenCounts:
    factors: dict[int, Matrix] = {key: Node(one).matrix(len(one["real"])) for key, one in packed["factors"].items()}

    def cell(name: str, count: str, weight: str, keys: list[int]) -> CountedCell:
        return CountedCell(name, fmpq(count), fmpq(weight), tuple(factors[key] for key in keys))

    return GivenCounts(packed["dims"], tuple(tuple(cell(*one) for one in group) for group in packed["groups"]), label)
