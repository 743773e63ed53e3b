"""What the checker makes of noise and loss, against Kraus operators and probabilities in numpy."""

from itertools import product
from math import prod

import numpy as np
import pytest
from flint import fmpq

from certbell.checker.channels import Channels, passed_through, pulled_back, rational_root, read_channels, with_loss
from certbell.checker.errors import Rejected
from certbell.checker.inequality import Inequality
from certbell.checker.matrix import Matrix
from certbell.checker.reader import Node
from certbell.checker.state import State

DIMS = (2, 3, 2)
VALUES = {
    "damping": (fmpq(9, 25), fmpq(0), fmpq(0)),
    "dephasing": (fmpq(1, 5), fmpq(1, 7), fmpq(0)),
    "depolarising": (fmpq(0), fmpq(1, 3), fmpq(1, 4)),
    "efficiency": (fmpq(4, 5), fmpq(2, 3), fmpq(1)),
}


def hermitian(size, seed):
    square = np.random.default_rng(seed).integers(1, 9, (size, size, 2)) @ [1, 1j]
    return square + square.conj().T


def exact(array):
    return {at: (fmpq(int(x.real)), fmpq(int(x.imag))) for at, x in np.ndenumerate(array)}


def dense(entries, size):
    array = np.zeros((size, size), complex)
    for at, (real, imag) in entries.items():
        array[at] = complex(float(real), float(imag))
    return array


def kraus(party):
    damping, dephasing, depolarising, clicks = (float(values[party]) for values in VALUES.values())
    one = np.eye(dim := DIMS[party])
    stages = [
        [(1 - dephasing) ** 0.5 * one, *(dephasing**0.5 * np.diag(row) for row in one)],
        [(1 - depolarising) ** 0.5 * one, *((depolarising / dim) ** 0.5 * np.outer(a, b) for a in one for b in one)],
    ]
    if damping:
        stages.append([np.diag([1, (1 - damping) ** 0.5]), damping**0.5 * np.outer(*one)])
    if clicks < 1:
        lost = np.eye(dim + 1)[dim]
        stages.append([clicks**0.5 * np.eye(dim + 1, dim), *((1 - clicks) ** 0.5 * np.outer(lost, a) for a in one)])
    return [np.linalg.multi_dot(chosen[::-1]) for chosen in product(*stages)]


def test_a_state_after_the_channels():
    rho, dims = hermitian(prod(DIMS), 0), list(DIMS)
    found = passed_through(State(DIMS, sparse=exact(rho)), Channels(VALUES))
    for party in range(3):
        before, after = np.eye(prod(dims[:party])), np.eye(prod(dims[party + 1 :]))
        operators = [np.kron(np.kron(before, k), after) for k in kraus(party)]
        rho, dims[party] = sum(k @ rho @ k.T for k in operators), len(kraus(party)[0])
    assert found.dims == tuple(dims) == (3, 4, 2)
    assert dense(found.entries, prod(dims)) == pytest.approx(rho)


@pytest.mark.parametrize(("party", "missing"), list(product(range(2), range(3))))
def test_effects_before_the_channels(party, missing):
    dim = DIMS[party]
    effects = [hermitian(dim, seed) for seed in range(3)]
    found = pulled_back([Matrix.from_entries(exact(e), dim, dim) for e in effects], Channels(VALUES), party, missing)
    for outcome, (effect, pulled) in enumerate(zip(effects, found, strict=True)):
        wider = np.pad(effect, (0, 1))
        wider[dim, dim] = outcome == missing
        assert dense(pulled.entries(), dim) == pytest.approx(sum(k.T @ wider @ k for k in kraus(party)))


@pytest.mark.parametrize("missing", [((0, 1), (2, 0), (0, 0)), ((2, 0), (1, 2), (0, 0))])
def test_an_expression_behind_lossy_detectors(missing):
    rng, words = np.random.default_rng(1), [(), *(((x, a),) for x in range(2) for a in range(2))]
    given = Inequality.of(((3, 3),) * 3, [(e, fmpq(int(rng.integers(1, 9)))) for e in product(words, repeat=3)])
    chances = rng.dirichlet(np.ones(3), (3, 2))
    clicks = np.array(list(map(float, VALUES["efficiency"])))[:, None, None]

    def value(expression, p):
        terms = expression.terms.items()
        return sum(float(c) * prod(p[k][word[0]] for k, word in enumerate(event) if word) for event, c in terms)

    seen = clicks * chances + (1 - clicks) * np.eye(3)[np.array(missing)]
    assert value(with_loss(given, Channels(VALUES), missing), chances) == pytest.approx(value(given, seen))


def test_only_a_square_has_a_rational_root():
    assert [rational_root(fmpq(n, 25)) for n in (16, 17, 15)] == [fmpq(4, 5), None, None]


def test_damping_that_varies_is_for_a_qubit_too():
    with pytest.raises(Rejected, match="for a qubit"):
        read_channels(Node({"damping": ["p", "0"]}), 2, (3, 2), may_vary=True)
