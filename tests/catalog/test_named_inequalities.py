from itertools import product

import numpy as np
import pytest
from flint import fmpq

from certbell.catalog import named_inequality
from certbell.checker.inequality import axis
from certbell.errors import InputError

LOCAL_BOUNDS = {
    **dict.fromkeys(["CH", "I3322", "I4422", "I2233", "I2244", "Immnn:m=4,n=4", "vertesi-brunner"], 0),
    **dict.fromkeys(["CHSH", "CGLMP:d=2", "CGLMP:d=7", "Mermin:n=3"], 2),
    "chained:m=5": 8,
    "tilted-CHSH:alpha=-1/2": fmpq(5, 2),
    "elegant": 6,
    "Mermin:n=5": 4,
    "Svetlichny": 4,
    "magic-square": fmpq(8, 9),
    "CHSH-mod:d=2": fmpq(3, 4),
    "CHSH-mod:d=3": fmpq(2, 3),
}
TABLES = {
    "CH": [[0, -1, 0], [-1, 1, 1], [0, 1, -1]],
    "CHSH": [[2, -4, 0], [-4, 4, 4], [0, 4, -4]],
    "I3322": [[0, -2, -1, 0], [-1, 1, 1, 1], [0, 1, 1, -1], [0, 1, -1, 0]],
    "I2233": [[0, -1, -1, 0, 0], [-1, 1, 1, 0, 1], [-1, 1, 0, 1, 1], [0, 0, 1, 0, -1], [0, 1, 1, -1, -1]],
}


def value(spec, ket, vectors):
    """On a pure state, where vectors[party][setting][outcome] spans that outcome's projector."""
    total = 0
    for event, coefficient in named_inequality(spec).inequality.terms.items():
        image = ket
        for party, word in enumerate(event):
            for setting, outcome in word:
                image = np.expand_dims(np.tensordot(vectors[party][setting][outcome].conj(), image, (0, party)), party)
        total += float(coefficient) * np.linalg.norm(image) ** 2
    return total


def on_equator(*angles):
    return [[np.array([1, np.exp(1j * angle)]) / 2**0.5] for angle in angles]


def ghz(n):
    return np.array([1, *[0] * (2**n - 2), 1]).reshape([2] * n) / 2**0.5


@pytest.mark.parametrize("spec", LOCAL_BOUNDS)
def test_local_bounds(spec):
    assert named_inequality(spec).inequality.local_bound == LOCAL_BOUNDS[spec]


@pytest.mark.parametrize("spec", TABLES)
def test_published_tables(spec):
    inequality = named_inequality(spec.lower()).inequality
    found = [inequality.terms.get(event, 0) for event in product(*map(axis, inequality.outcomes))]
    assert found == [entry for row in TABLES[spec] for entry in row]


def test_known_quantum_values():
    turn = np.pi / 2
    assert value("Mermin:n=4", ghz(4), [on_equator(0, turn)] * 4) == pytest.approx(8)
    settings = [on_equator(-turn / 2, turn / 2), on_equator(0, turn), on_equator(0, turn)]
    assert value("Svetlichny", ghz(3), settings) == pytest.approx(32**0.5)

    def fourier(sign, shift):
        return [np.exp(2j * np.pi * np.arange(3) * (sign * k + shift) / 3) / 3**0.5 for k in range(3)]

    settings = [[fourier(1, 0), fourier(1, 0.5)], [fourier(-1, 0.25), fourier(-1, -0.25)]]
    assert value("CGLMP:d=3", np.eye(3) / 3**0.5, settings) == pytest.approx(4 / (6 * 3**0.5 - 9))


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("I3323", "I3322"), ("CGLMP", "needs a value for d"), ("Immnn:m=20,n=3", "strategies"), ("CH:m=2", "no param")],
)
def test_bad_names_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        named_inequality(spec)


def test_other_outcomes_are_refused():
    assert named_inequality("ch", outcomes=[[2, 2], [2, 2]]).label == "CH"
    with pytest.raises(InputError, match="outcomes"):
        named_inequality("CGLMP:d=64", outcomes=[[2, 2], [2, 2]])
