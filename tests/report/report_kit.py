"""Small certificates with known values, built without the search."""

import json
from pathlib import Path

from flint import fmpq

from certbell import Result, catalog
from certbell.checker.state_sets import OneState, Segment
from certbell.cli.main import main
from certbell.exact import encoding

ROOT = Path(__file__).parents[2]
CORPUS = sorted((ROOT / "tests" / "corpus" / "valid").glob("*.json"))
HOSTILE = 'x")\nViolation \x1b[2J\u202e `a` <img src=x> $\\frac{$ \\input{z} %#&_^~ | 漢'


def projectors(x, y, z, length):
    """Onto the direction (x, y, z)/length and its opposite."""

    def effect(sign):
        real = [[length + sign * z, sign * x], [sign * x, length - sign * z]]
        parts = {"real": real, "imag": [[0, -sign * y], [sign * y, 0]]}
        numerals = {key: [[str(entry) for entry in row] for row in part] for key, part in parts.items()}
        return {"denominator": str(2 * length), **numerals}

    return [effect(1), effect(-1)]


# On isotropic:d=2 the correlations are p (1, -1, 1), so these give CHSH the value 14p/5.
DIRECTIONS = [[(0, 0, 1, 1), (0, 1, 0, 1)], [(0, -3, 4, 5), (0, 3, 4, 5)]]
WITNESS = {"rule": "witness", "measurements": [[projectors(*way) for way in party] for party in DIRECTIONS]}


def state(name, radius="0"):
    return encoding.states(OneState(catalog.named_state(name).state, fmpq(radius), name))


def segment(low, high, name="isotropic:d=2", radius="0"):
    family = catalog.named_family(name)
    return encoding.states(Segment(family.start, family.end, (fmpq(low), fmpq(high)), fmpq(radius), name))


def chsh(states, lower=None, upper=None, criterion=None, measurements="povm", label="CHSH"):
    """A theorem by `WITNESS`, and by the Horodecki criterion with the bound `criterion`, by default `upper`."""
    inequality = encoding.inequality(catalog.named_inequality("CHSH").inequality, label)
    proof = {"lower": WITNESS} if lower else {}
    if upper:
        proof["upper"] = [{"rule": "horodecki", "bound": criterion or upper}] * (1 + ("interval" in states))
    claim = {"states": states, "inequality": inequality, "measurements": measurements, "lower": lower, "upper": upper}
    return {"claim": claim, "proof": proof}


def certificate(*theorems):
    return json.dumps({"format": "certbell/2", "theorems": theorems}).encode()


def checked(*theorems):
    return Result(certificate(*theorems))


def violation(**fields):
    return chsh({**state("isotropic:d=2,p=0.8"), **fields}, lower="56/25")


def family():
    return [chsh(segment("0", "7/10"), upper="2"), chsh(segment("3/4", "1"), lower="21/10")]


def corpus(name):
    return Result((ROOT / "tests" / "corpus" / "valid" / f"{name}.json").read_bytes())


def show(capsys, *words):
    status = main(["show", *map(str, words)])
    return status, *capsys.readouterr()


def corpus_theorems(name):
    return json.loads((ROOT / "tests" / "corpus" / "valid" / f"{name}.json").read_bytes())["theorems"]


def window():
    """For the singlet in white noise: a projective model up to 7/20, and a violation from 3/4, both within 1/1000."""
    (model,) = corpus_theorems("werner-model")
    states = {**model["claim"]["states"], "label": "werner:d=2"}
    opposite = [[projectors(-x, y, -z, length) for x, y, z, length in DIRECTIONS[0]], WITNESS["measurements"][1]]
    broken = chsh({**states, "interval": ["3/4", "1"]}, lower="209/100")
    broken["proof"] = {"lower": {**WITNESS, "measurements": opposite}}
    return [{**model, "claim": {**model["claim"], "states": states}}, broken]
