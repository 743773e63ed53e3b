"""Positive operators, of any trace, whose correlations in a scenario have a local model.

- `products`: a sum of tensor products of PSD matrices.
- `ppt`: PSD with a PSD partial transpose. In 2 x 2 and 2 x 3 that means separable (Horodecki,
  Horodecki and Horodecki, 1996). With two two-outcome settings a side it means no CHSH violation
  (Werner and Wolf, 2000), and so a local model (Fine, 1982). Elsewhere it is not enough (Vertesi and
  Brunner, 2014).
- `extension`: the average, over k, of the marginal on the other party and copy k of a PSD operator
  with m copies of one party. Averaging over the copies' permutations gives an operator all of whose
  marginals are this one. Measuring setting k on copy k then fixes all of that party's outcomes at once.
"""

from collections.abc import Sequence
from math import prod

from flint import fmpq

from .goal import Goal
from .limits import allow
from .matrix import ONE, Entries, combine, identity, kronecker, partial_trace, partial_transpose
from .psd import is_psd
from .reader import Node


def read_local_operator(node: Node, goal: Goal) -> Entries:
    """The D x D operator of a model, which is local in the goal's scenario."""
    models = {"products": _products, "ppt": _ppt, "extension": _extension}
    return models[node["kind"].choice(models)](node, goal)


def _psd(node: Node, entries: Entries) -> Entries:
    node.require(is_psd(entries), "the matrix is not positive semidefinite")
    return entries


def _products(node: Node, goal: Goal) -> Entries:
    dims = goal.fixed_state().dims
    return sum_of_products(node.only("kind", "terms")["terms"].some_items(), dims)


def sum_of_products(terms: Sequence[Node], dims: Sequence[int]) -> Entries:
    """Each term lists one PSD matrix for each party."""
    parts, held = [], 0
    for term in terms:
        operator = identity(1)
        for item, dim in zip(term.items(len(dims)), dims, strict=True):
            factor = _psd(item, item.sparse_hermitian(dim))
            allow("terms", 2 * (held + len(operator) * len(factor)))
            operator = kronecker(operator, factor, dim)
        held += len(operator)
        parts.append((ONE, operator))
    return combine(parts)


def _ppt(node: Node, goal: Goal) -> Entries:
    state, outcomes = goal.fixed_state(), goal.inequality.outcomes
    node.only("kind", "operator").require(len(state.dims) == 2, "PPT is a criterion for two parties")
    within_chsh = all(counts in ((), (2,), (2, 2)) for counts in outcomes)
    node.require(state.size <= 6 or within_chsh, "PPT shows locality only in 2x2 and 2x3, or in the CHSH scenario")
    written = node.get("operator")
    operator = _psd(written, written.sparse_hermitian(state.size)) if written else state.entries
    node.require(is_psd(partial_transpose(operator, state.dims[1])), "the partial transpose is not PSD")
    return operator


def _extension(node: Node, goal: Goal) -> Entries:
    dims = goal.fixed_state().dims
    node.only("kind", "party", "copies", "operator").require(len(dims) == 2, "an extension is for two parties")
    party, copies = node["party"].index(2), node["copies"].integer(1, 64)
    node.require(len(goal.inequality.outcomes[party]) <= copies, "the party has more settings than copies")
    factors = [dims[1 - party], *[dims[party]] * copies]
    allow("dimension", prod(factors))
    operator = _psd(node["operator"], node["operator"].sparse_hermitian(prod(factors)))
    pairs = [(0, copy) if party == 1 else (copy, 0) for copy in range(1, copies + 1)]
    return combine((fmpq(1, copies), partial_trace(operator, factors, pair)) for pair in pairs)
