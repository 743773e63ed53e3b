"""Small certificates with known values, built without the search."""

import json
from pathlib import Path

from flint import fmpq

from certbell import Result, catalog
from certbell.checker.inequality import Inequality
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
    return json.dumps({"format": "certbell/3", "theorems": theorems}).encode()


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


def behind(source, interval=None, **channels):
    """The source's states after channels, each given as a list with a value or "p" for each party."""
    return {"kind": "channels", "source": source, "channels": channels} | ({"interval": interval} if interval else {})


def lossy(states, lower, missing=((0, 0), (0, 0)), **channels):
    """A theorem by `WITNESS` at these channels."""
    theorem = chsh(states, lower)
    further = {"missing": missing} if "efficiency" in channels else {}
    return {**theorem, "proof": {"lower": {**WITNESS, "channels": channels, **further}}}


def lossy_violation():
    """With both detectors at 9/10 and missing clicks as outcome 0, CHSH is 0.81 * 2.8 + 0.01 * 2."""
    efficiency = ["9/10", "9/10"]
    return lossy(behind(state("phi-plus"), efficiency=efficiency), "286/125", efficiency=efficiency)


def depolarising_threshold():
    """Noise q on Bob scales CHSH by 1 - q: at most 0.7 * 2.83 from q = 0.3 on, and at least 0.75 * 2.8 up to 0.25."""
    below, above = (behind(state("phi-plus"), ends, depolarising=["0", "p"]) for ends in (["0", "1/4"], ["3/10", "1"]))
    none = chsh(above, upper="2")
    none["proof"] = {"upper": none["proof"]["upper"][:1], "channels": {"depolarising": ["0", "3/10"]}, "loss": "state"}
    return [lossy(below, "21/10", depolarising=["0", "1/4"]), none]


def expression(*terms):
    """In CHSH's scenario, from terms (coefficient, (x, a), (y, b)) with the settings from 0."""
    events = [(((alice,), (bob,)), fmpq(coefficient)) for coefficient, alice, bob in terms]
    return encoding.inequality(Inequality.of(((2, 2), (2, 2)), events))


def under_conditions(lower="14/5", upper="4"):
    """CHSH on all states, given P(1,1|1,1) <= 1/2. The witness has 0.45 there, and no-signalling allows 4."""
    given = {"coefficients": expression((1, (0, 1), (0, 1)))["coefficients"], "relation": "<=", "value": "1/2"}
    theorem = chsh({"kind": "any"}, lower, upper)
    theorem["claim"]["given"] = [given]
    own = {"dims": [2, 2], "state": state("phi-plus")["state"]}
    lost = [[[[x, a]], [[y, a ^ x * y ^ 1]]] for x in (0, 1) for y in (0, 1) for a in (0, 1)]
    tree = {"rule": "no-signalling", "probabilities": [{"event": event, "weight": "2"} for event in lost]}
    trees = {"upper": [tree], "multipliers": ["0"]}
    return {**theorem, "proof": ({"lower": WITNESS | own} if lower else {}) | (trees if upper else {})}


def bell_game(label="CHSH", signals=False):
    """245 trials of the CHSH game with 196 wins, whose binomial tail at 3/4 is 0.039078 = 10^-1.40807."""
    counts = [[25, 6, 6, 24], [24, 6, 6, 25], [25, 6, 6, 24], [6, 25, 24, 7]]
    test = {"outcomes": [[2, 2], [2, 2]], "settings": [[0, 0], [0, 1], [1, 0], [1, 1]], "counts": counts}
    predicate = [[1, 0, 0, 1]] * 3 + [[0, 1, 1, 0]]
    game = {"label": label, "distribution": ["1/4"] * 4, "predicate": predicate}
    point = [["2/5" if wins else "1/10" for wins in row] for row in predicate]
    claim = {"bell_test": test, "game": game, "confidence": "19/20", "log10_p": "-176/125"}
    return {"claim": claim, "proof": {} if signals else {"no_signalling": point}}
