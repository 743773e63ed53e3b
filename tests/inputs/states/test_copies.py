"""Copies of any state, against numpy's tensor product."""

from functools import reduce

import numpy as np
import pytest
from input_helpers import as_array, load, projector, random_ket, random_matrix, saved

from certbell.catalog import named_state
from certbell.checker.matrix import partial_transpose
from certbell.checker.psd import is_psd
from certbell.errors import InputError
from certbell.inputs.states.load_states import StateOptions, load_family, load_state


def by_party(rho, dims, copies):
    order = np.arange(len(rho) ** copies).reshape(dims * copies)
    order = order.transpose([copy * len(dims) + party for party in range(len(dims)) for copy in range(copies)]).ravel()
    return reduce(np.kron, [rho] * copies)[np.ix_(order, order)]


@pytest.mark.parametrize(
    ("source", "dims", "copies"),
    [
        (random_ket(6), (2, 3), 2),
        (random_ket(8), (2, 2, 2), 2),
        (random_matrix(4, 2), (2, 2), 2),
        (random_matrix(4, 2), (2, 2), 3),
        (np.full((4, 4), 0.25), (2, 2), 3),
    ],
)
def test_each_party_holds_its_share(source, dims, copies):
    one, many = (load(source, dims=dims, parties=None, copies=k) for k in (1, copies))
    assert many.state.dims == tuple(dim**copies for dim in dims)
    change = as_array(many.state) - by_party(source if source.ndim == 2 else projector(source), dims, copies)
    assert np.linalg.norm(change, "nuc") < float(many.distance) + 1e-14 < 1e-11
    assert many.distance >= copies * one.distance


def test_a_ket_of_floats_stays_a_ket_and_a_product_stays_ppt():
    assert len(load(random_ket(4), copies=5).state.kets) == 1
    product = load(np.kron(random_ket(2), random_ket(2, 1)), copies=2)
    assert is_psd(partial_transpose(product.state.entries, 4))


def test_labels(tmp_path):
    assert load("pure:theta=0.3", copies=3) == named_state("pure:theta=0.3,copies=3")
    assert load("singlet:copies=2", copies=2).label == "singlet:copies=4"
    assert load("ghz:n=3", keep="0,2", copies=2).label == "ghz:n=3 (parties 0,2) (2 copies)"
    assert load(saved(tmp_path, "0.6 0 0 0.8"), copies=2).label == "input.txt (2 copies)"


@pytest.mark.parametrize("start", ["|01>", "|0,3>"])
def test_a_family_starts_from_one_copy_or_from_all(start):
    family = load_family("singlet", start, StateOptions(copies=2))
    assert family.end.equals(named_state("singlet:copies=2").state)
    assert np.array_equal(as_array(family.start), projector(np.eye(16)[3]))


@pytest.mark.parametrize(
    ("loader", "source", "copies", "cause"),
    [
        (load_state, "any", 2, "particular state"),
        (load_state, "singlet", 0, "1 or more"),
        (load_state, random_ket(4), 10**9, "too large"),
        (load_state, random_matrix(4, 2), 5, "the limit is 256"),
        (load_family, "werner", 2, "not affine"),
    ],
)
def test_refusals(loader, source, copies, cause):
    with pytest.raises(InputError, match=cause):
        loader(source, options=StateOptions(copies=copies))
