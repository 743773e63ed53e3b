"""The likelihood lemma against enumeration, and the checker against empty and oversized regions."""

import json
from fractions import Fraction
from itertools import product
from math import factorial, log, prod

import numpy as np
import pytest
from checker_kit import build, encoded, notation, refusal
from corpus import build_counts
from counts_kit import divergence, fitted, in_bases, random_state, sixteen_projectors
from flint import fmpq

from certbell.checker.counts import likelihood
from certbell.checker.counts.region import divergence_of, read_region, variance_above
from certbell.checker.reader import Node
from certbell.checker.theorem import check
from certbell.exact import encoding
from certbell.exact.arrays import density
from certbell.exact.decimals import exact, fraction
from certbell.exact.region_encoding import has_same_counts
from certbell.search.counts.tomography import exact_state


@pytest.mark.parametrize("m", [1, 27, 1215, 10**6])
@pytest.mark.parametrize("confidence", [Fraction(1, 2), Fraction(19, 20), 1 - Fraction(1, 10**40)])
def test_the_threshold_is_enclosed(m, confidence):
    found, truth = likelihood.threshold(m, exact(confidence)), build_counts.threshold(m, confidence)
    assert truth * (1 - Fraction(1, 10**13)) < fraction(found.below) < truth < fraction(found.above)
    assert fraction(found.above) < truth * (1 + Fraction(1, 10**13))
    assert float(likelihood.log_tail_above(found.above, m)) == pytest.approx(log(1 - confidence), rel=1e-9)


@pytest.mark.parametrize("chances", [(0.5, 0.5), (0.03, 0.97), (0.2, 0.3, 0.5), (0.01, 0.09, 0.9)])
@pytest.mark.parametrize("trials", [1, 3, 12])
def test_the_lemma_by_enumeration(chances, trials):
    """Two equal groups. The tail is largest against its bound just at a value that G takes."""
    samples = [n for n in product(range(trials + 1), repeat=len(chances)) if sum(n) == trials]
    weights = [factorial(trials) * prod(p**k / factorial(k) for p, k in zip(chances, n, strict=True)) for n in samples]
    values = [float(likelihood.divergence_above([n], [list(map(exact, chances))])) for n in samples]
    both, weights = np.add.outer(values, values).ravel(), np.outer(weights, weights).ravel()
    m = likelihood.free_cells([samples[0]] * 2)
    assert weights.sum() == pytest.approx(1)
    for t in np.unique(both.round(9))[:: 1 + len(both) // 200]:
        assert log(weights[both >= t - 1e-9].sum()) <= float(likelihood.log_tail_above(exact(t), m)) + 1e-9


@pytest.mark.parametrize("t", [1.01, 5.7, 41.8, 1300.0])
@pytest.mark.parametrize("n", [0, 1, 2, 7, 100, 10**4, 10**7])
def test_a_cell_of_the_region_lies_in_the_ellipsoid(n, t):
    x = np.r_[np.geomspace(1e-9, 1, 500) * (n + 1), n + np.linspace(0, 3, 3000)[1:] * (t + (n * t) ** 0.5)]
    term = x - n - (n * np.log(x / n) if n else 0)
    assert term[-1] > t
    assert ((x - n) ** 2 / (2 * variance_above(n, exact(t))) <= term + 1e-7)[term <= t].all()


@pytest.mark.parametrize("layout", [in_bases, sixteen_projectors])
def test_the_divergence_of_a_complex_state(layout):
    rng = np.random.default_rng(3)
    given, state = layout(random_state(rng, 4, 1), 30, rng), exact_state(random_state(rng, 4, 3), (2, 2), 30)
    region = read_region(Node(encoding.states(fitted(given).region)), 2, None)
    assert float(divergence_of(state, region)) == pytest.approx(divergence(given, density(state)), rel=1e-12)


def test_the_same_counts_in_another_order():
    given = in_bases(random_state(np.random.default_rng(1), 4, 2), 1000)
    region, groups = fitted(given).region, tuple(group[::-1] for group in given.groups[::-1])
    assert has_same_counts(region, fitted(type(given)(given.dims, groups)).region)
    assert not has_same_counts(region, fitted(type(given)(given.dims, groups[1:])).region)
    assert not has_same_counts(region, fitted(in_bases(np.eye(4) / 4, 1000)).region)


def claim_about(groups, inside, confidence="19/20"):
    """A lower bound that holds for every state, so that only an empty region can fail it."""
    document = json.loads(json.dumps(build.CASES["counts-in-two-bases"]))
    theorem = document["theorems"][0]
    theorem["claim"]["states"] |= {
        "factors": [build_counts.PAULI_BASES] * 2,
        "groups": groups,
        "confidence": confidence,
    }
    ones = notation.dense([[1] * sum(map(len, groups))])
    theorem["proof"]["lower"]["half-space"] = {"weights": ones, "multiplier": "0", "least": "-10"}
    theorem["claim"]["lower"], theorem["proof"]["inside"] = "-10", inside
    return encoded(document)


AGREE = [500, 0, 0, 500]
EMPTY = {
    "no state has XX = YY = ZZ = 1": [build_counts.basis(axis, axis, AGREE) for axis in range(3)],
    "a marginal depends on the far setting": [
        build_counts.basis(0, 0, [300, 300, 200, 200]),
        build_counts.basis(0, 1, [200, 200, 300, 300]),
    ],
    "one basis with two results": [build_counts.basis(0, 0, AGREE), build_counts.basis(0, 0, [0, 500, 500, 0])],
    "an effect of weight 0 is seen": [[*build_counts.basis(0, 0, AGREE), [1, "0", 0, 0]]],
    "nothing can be detected": [[[0, "0", 0, 0], [0, "0", 1, 1]]],
    "one effect with two rates": [[[1000, "1", 0, 0], [700, "1", 0, 0]]],
}


@pytest.mark.parametrize("name", EMPTY)
def test_no_state_is_inside_an_empty_region(name):
    rng, groups = np.random.default_rng(0), EMPTY[name]
    states = [np.eye(4) / 4, *(random_state(rng, 4, 1 + k % 4) for k in range(8))]
    tried = [encoding.state(exact_state(state, (2, 2), 30)) for state in states]
    tried += [notation.noisy_ket(ket, v) for ket in ([1, 0, 0, 1], [0, 1, 0, 0]) for v in (1, "1/3")]
    assert {refusal(check, claim_about(groups, state)).reason for state in tried} == {
        "the state is not inside the region"
    }


def test_an_operator_that_fits_is_no_state():
    """The partial transpose of a Bell state gives XX = YY = ZZ = 1."""
    swap = {"entries": notation.sparse([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]], 2)}
    error = refusal(check, claim_about(EMPTY["no state has XX = YY = ZZ = 1"], swap))
    assert error.reason == "the state is not positive semidefinite"


def test_a_higher_confidence_widens_the_region():
    groups = EMPTY["a marginal depends on the far setting"]  # white noise has G = 40.27
    assert refusal(check, claim_about(groups, build.NOISE, str(1 - fmpq(1, 10**9))))
    assert check(claim_about(groups, build.NOISE, str(1 - fmpq(1, 10**10))))[0].verdict == "undecided"


def oversized(dim, cells, ball):
    document = json.loads(json.dumps(build.CASES["counts-with-a-model"]))
    unit = notation.dense(notation.diagonal(*[1] * dim))
    groups = [[[1, "1", 0, 0]] * cells]
    document["theorems"][0]["claim"]["states"] |= {"dims": [dim, dim], "factors": [[unit]] * 2, "groups": groups}
    document["theorems"][0]["proof"]["ball"]["radius"] = ball
    return encoded(document)


@pytest.mark.parametrize(("dim", "cells", "ball"), [(64, 2, "2"), (8, 2000, "2"), (8, 2, "1")])
def test_a_small_file_cannot_ask_for_much(dim, cells, ball):
    assert refusal(check, oversized(dim, cells, ball)).limit == "terms"
