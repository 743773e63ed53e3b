import subprocess
import sys
from functools import reduce

import mpmath
import numpy as np
import pytest
from flint import fmpq

from certbell.catalog import listing, named_family, named_inequality, named_state
from certbell.checker.matrix import partial_transpose
from certbell.checker.psd import is_psd
from certbell.errors import InputError


def array(spec):
    state = named_state(spec).state
    state.require_valid()
    result = np.zeros((state.size, state.size))
    for at, (real, imag) in state.entries.items():
        assert imag == 0
        result[at] = float(real)
    return result


def along(*amplitudes):
    return np.outer(amplitudes, amplitudes) / np.dot(amplitudes, amplitudes)


def horodecki_matrix(a, sqrt):
    """As printed in Phys. Lett. A 232, 333 (1997)."""
    rows = [[a * (i == j or {i, j} <= {0, 4, 8}) for j in range(9)] for i in range(9)]
    rows[6][6] = rows[8][8] = (1 + a) / 2
    rows[6][8] = rows[8][6] = sqrt(1 - a * a) / 2
    return [[entry / (8 * a + 1) for entry in row] for row in rows]


SWAP = np.eye(9).reshape(3, 3, 9).transpose(1, 0, 2).reshape(9, 9)
FORMULAS = {
    "collins-gisin:p=0.85": 0.85 * along(2, 0, 0, 1) + 0.15 * along(0, 1, 0, 0),
    "isotropic:d=3,p=3/4": 0.75 * along(*np.eye(3).flat) + np.eye(9) / 36,
    "werner:d=2,p=0.7": 0.7 * along(0, 1, -1, 0) + 0.3 * np.eye(4) / 4,
    "werner:d=3,p=0.7": 0.7 * (np.eye(9) - SWAP) / 6 + 0.3 * np.eye(9) / 9,
    "singlet:visibility=0.9": 0.9 * along(0, 1, -1, 0) + np.eye(4) / 40,
    "collins-gisin:p=1,visibility=1/2": along(2, 0, 0, 1) / 2 + np.eye(4) / 8,
    "ghz:n=3": along(1, 0, 0, 0, 0, 0, 0, 1),
    "w:n=3": along(0, 1, 1, 0, 1, 0, 0, 0),
    "pure:theta=3pi/4": along(1, 0, 0, -1),
    "pure:theta=-pi/2": along(0, 0, 0, 1),
    "pure:theta=0": along(1, 0, 0, 0),
    "horodecki:p=3/5": horodecki_matrix(0.6, np.sqrt),
    "horodecki:p=0": horodecki_matrix(0, np.sqrt),
    "horodecki:p=200/10001": horodecki_matrix(200 / 10001, np.sqrt),
}


@pytest.mark.parametrize("spec", FORMULAS)
def test_rational_states_are_exact_and_match_their_formulas(spec):
    assert np.allclose(array(spec), FORMULAS[spec], rtol=0, atol=1e-15)
    assert named_state(spec).distance == 0


def projector(*amplitudes):
    return mpmath.matrix(amplitudes) * mpmath.matrix(amplitudes).T


def vertesi_brunner_matrix():
    a, small, large = mpmath.sqrt(65.5) / 12, mpmath.mpf(1) / 60, mpmath.mpf(3) / 10
    return (
        projector(1, 0, 0, 0, 1, 0, 0, 0, 0) * 3257 / 6884 / 2
        + projector(0, a, small, a, 0, 0, 0, -large, 0) * 450 / 1721
        + projector(a, 0, 0, 0, -a, small, large, 0, 0) * 450 / 1721
        + projector(0, -1, 0, 1, 0, 0, 0, 0, 1) * 27 / 6884 / 3
    )


def two_copies_of_pure():
    c, s = mpmath.cos(1), mpmath.sin(1)
    return projector(*np.diag([c * c, c * s, s * c, s * s]).flat)


IRRATIONAL = {
    "horodecki:p=0.05": lambda: mpmath.matrix(horodecki_matrix(mpmath.mpf(1) / 20, mpmath.sqrt)),
    "vertesi-brunner": vertesi_brunner_matrix,
    "pure:theta=pi/8": lambda: projector(mpmath.cospi(0.125), 0, 0, mpmath.sinpi(0.125)),
    "pure:theta=1,copies=2": two_copies_of_pure,
}


@pytest.mark.parametrize("spec", IRRATIONAL)
def test_distance_covers_an_irrational_state(spec):
    given = named_state(spec)
    given.state.require_valid()
    with mpmath.workdps(80):
        change = IRRATIONAL[spec]()
        for at, (real, _) in given.state.entries.items():
            change[at] -= mpmath.mpf(int(real.p)) / int(real.q)
        true_distance = sum(map(abs, mpmath.eigsy(change, eigvals_only=True)))
        assert 0 < true_distance <= mpmath.mpf(int(given.distance.p)) / int(given.distance.q) < 1e-40


@pytest.mark.parametrize("spec", ["horodecki:p=0.05", "horodecki:p=0.999", "vertesi-brunner"])
def test_bound_entangled_states_stay_exactly_ppt(spec):
    assert is_psd(partial_transpose(named_state(spec).state.entries, 3))


def test_rounding_keeps_zeros_and_equal_entries():
    entries = named_state("horodecki:p=0.05").state.entries
    assert set(entries) == set(map(tuple, np.argwhere(horodecki_matrix(0.05, np.sqrt)).tolist()))
    assert entries[0, 4] == entries[4, 8]
    assert entries[1, 1] == entries[0, 0]


@pytest.mark.parametrize(
    ("spec", "parties", "copies"),
    [("collins-gisin:p=0.8", 2, 3), ("w:n=3", 3, 2), ("pure:theta=1,visibility=0.5", 2, 2)],
)
def test_each_party_holds_its_share_of_every_copy(spec, parties, copies):
    order = np.arange(2 ** (parties * copies)).reshape([2] * (parties * copies))
    order = order.transpose([copy * parties + party for party in range(parties) for copy in range(copies)]).ravel()
    expected = reduce(np.kron, [array(spec)] * copies)[np.ix_(order, order)]
    assert np.allclose(array(f"{spec},copies={copies}"), expected, rtol=0, atol=1e-15)
    assert named_state(f"{spec},copies={copies}").member_of is None


def test_a_large_isotropic_state_is_one_ket_and_noise():
    state = named_state("isotropic:d=50,p=0.3").state
    state.require_valid()
    assert (state.noise, len(state.kets), state.sparse) == (fmpq(7, 10), 1, {})


@pytest.mark.parametrize("spec", ["collins-gisin:p=0.3", "isotropic:d=3,p=0.3,visibility=0.9", "werner:d=3,p=0.3"])
def test_members_know_their_family(spec):
    given = named_state(spec)
    family, p = given.member_of
    assert p == fmpq(3, 10)
    assert family.at(p).equals(given.state)
    assert named_family(family.label) == family


@pytest.mark.parametrize(
    ("spec", "label"),
    [
        (" Isotropic: P = 3/4, D=3 ", "isotropic:d=3,p=0.75"),
        ("collins_gisin:p=2/6,copies=1,visibility=1.0", "collins-gisin:p=1/3"),
        ("pure:theta=0.375*pi", "pure:theta=3pi/8"),
        ("pure:theta=−π/8", "pure:theta=-pi/8"),
        ("pure:theta=-25e-2", "pure:theta=-0.25"),
        ("singlet:copies=2,visibility=.5", "singlet:visibility=0.5,copies=2"),
    ],
)
def test_labels_are_canonical(spec, label):
    assert named_state(spec).label == label
    assert named_state(label) == named_state(spec)


@pytest.mark.parametrize("entry", listing(), ids=lambda entry: entry.name)
def test_every_listed_example_builds_and_its_label_rebuilds_it(entry):
    build = {"state": named_state, "family": named_family, "inequality": named_inequality}[entry.kind]
    assert build(build(entry.name).label) == build(entry.name)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("singlett", "Did you mean singlet"),
        ("isotropic:d=3", "needs a value for p"),
        ("isotropic:d=3,p=1.1", "from 0 to 1"),
        ("isotropic:d=3,p=0,5", "takes d=, p="),
        ("isotropic:d=3,p=1/sqrt(2)", "rational"),
        ("isotropic:d=3,d=4,p=1", "twice"),
        ("isotropic:d=999999999,p=1", "from 2 to 128"),
        ("isotropic:d=128,p=1,copies=7", "limit"),
        ("isotropic:d=6,p=0.5,copies=2", "limit"),
        ("werner:d=2,p=1e-300", "60 digits"),
        ("pure:theta=45", "from -7 to 7"),
        ("any:d=2", "takes dims="),
    ],
)
def test_bad_names_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        named_state(spec)


@pytest.mark.parametrize("spec", ["horodecki", "isotropic:d=2,copies=2"])
def test_a_family_must_be_affine(spec):
    with pytest.raises(InputError, match="not affine"):
        named_family(spec)


def test_other_dimensions_are_refused():
    assert named_state("singlet:copies=2", dims=[4, 4]).state.dims == (4, 4)
    with pytest.raises(InputError, match="128x128"):
        named_state("werner:d=128,p=1", dims=(2, 2))
    with pytest.raises(InputError, match="128x128"):
        named_family("werner:d=128", dims=(2, 2))


def test_names_load_without_numerical_libraries():
    program = (
        "import sys; from certbell.inputs.states.load_states import *;"
        "from certbell.inputs.inequalities.load_inequalities import load_inequality;"
        "load_state('horodecki:p=0.05'); load_family('werner:d=2'); load_inequality('I3322');"
        "print(*{'numpy', 'scipy', 'mpmath', 'yaml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
