"""Tight proofs from the search, on random problems, against an independent evaluation of good measurements."""

import json
import random
from functools import cache

import checker_reference as ref
import numpy as np
import pytest
from checker_kit import LOOSE, encoded, fuzzer, refusal
from flint import fmpq

import certbell
from certbell.checker.theorem import check

ISOTROPIC = "isotropic:d=3,p=9/10"
QUBIT_METHODS = ("lagrange", "fixed-trace", "npa", "horodecki")


def entangled(seed):
    """Close enough to a maximally entangled state to violate CHSH, with no symmetry left."""
    rng = random.Random(seed)
    ket = ref.kron([ref.random_unitary(rng, 2), ref.eye(2)]) @ ref.array([[4], [0], [0], [3]])
    density = ket @ ref.adjoint(ket) * fmpq(9, 250) + ref.random_density(rng, 4) * fmpq(1, 10)
    return np.array([[complex(float(z.real), float(z.imag)) for z in row] for row in density])


def exact_table(size, entries):
    return ref.array([[ref.Complex(*entries.get((i, j), (fmpq(0),) * 2)) for j in range(size)] for i in range(size)])


@cache
def attained(seed, inequality):
    """The value of the see-saw's measurements, computed without the checker."""
    state = ISOTROPIC if seed is None else entangled(seed)
    (theorem,) = check(certbell.bound(state, inequality, side="lower", jobs=1).certificate)
    stored, found = theorem.claim.states.state, theorem.witness.measurements
    povms = [[[exact_table(e.shape[0], e.entries()) for e in povm] for povm in party] for party in found]
    return ref.bell_value(theorem.claim.inequality.terms, exact_table(stored.size, stored.entries), stored.dims, povms)


@pytest.mark.parametrize(
    ("seed", "inequality", "method"),
    [
        (None, "CHSH", "semianalytic"),
        *((1, "CHSH", method) for method in QUBIT_METHODS),
        *(pytest.param(1, "CHSH", method, marks=pytest.mark.slow) for method in ("sos", "gram", "branch")),
        *(
            pytest.param(seed, inequality, method, marks=pytest.mark.slow)
            for seed, inequality in ((2, "CH"), (3, "tilted-CHSH:alpha=1/2"), (4, "I3322"))
            for method in ("lagrange", "fixed-trace", "gram", "npa")
        ),
    ],
)
def test_no_bound_or_edit_of_it_passes_under_an_attained_value(seed, inequality, method):
    state, value = ISOTROPIC if seed is None else entangled(seed), attained(seed, inequality)
    document = json.loads(certbell.bound(state, inequality, side="upper", method=method, jobs=1).certificate)
    theorem, editor = document["theorems"][0], fuzzer.Editor(0)
    theorem["claim"]["upper"], trees = str(LOOSE), json.dumps(theorem["proof"]["upper"])
    assert LOOSE - check(encoded(document))[0].headroom >= value
    theorem["claim"]["upper"] = str(value - fmpq(1, 10**30))
    for _ in range(5):
        theorem["proof"]["upper"] = json.loads(trees)
        editor.edit(theorem["proof"]["upper"])
        assert refusal(check, encoded(document))
