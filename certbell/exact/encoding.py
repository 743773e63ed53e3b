"""Exact objects as the JSON of a certificate. The checker's reader is the way back."""

import json
from collections.abc import Iterable
from itertools import product
from typing import Any, assert_never

from flint import fmpq

from ..checker.channels import KINDS, Channels
from ..checker.claim import Claim, LocalityClaim
from ..checker.conditions import Condition
from ..checker.counts.region import Region
from ..checker.inequality import Inequality, axis
from ..checker.labels import CAUTION
from ..checker.matrix import ZERO, Entries, Matrix
from ..checker.reader import Node
from ..checker.rules.relabel import Renaming
from ..checker.state import State
from ..checker.state_sets import AllStates, AllStatesOfDims, Degraded, OneState, Segment, States
from ..checker.versions import FORMATS, earliest_version
from ..checker.words import Word
from ..version import VERSION
from .decimals import ceil_significant, magnitude

Json = dict[str, Any]


def rational(value: fmpq | None) -> str | None:
    return None if value is None else str(value)


def matrix(value: Matrix) -> Json:
    """As integers over one denominator."""
    denominator = value.real.numer_denom()[1].lcm(value.imag.numer_denom()[1])
    encoded: Json = {"denominator": str(denominator)}
    for key, part in (("real", value.real), ("imag", value.imag)):
        if key == "real" or any(part.entries()):
            encoded[key] = [[str(entry) for entry in row] for row in (part * denominator).tolist()]
    return encoded


def sparse(entries: Entries) -> list[list[int | str]]:
    """The upper triangle of a Hermitian matrix."""
    return [[i, j, str(real), str(imag)] for (i, j), (real, imag) in sorted(entries.items()) if i <= j]


def words(listed: Iterable[Word]) -> list[list[list[int]]]:
    return [[list(letter) for letter in word] for word in listed]


def renaming(value: Renaming) -> Json:
    """The `map` of a `relabel` step."""
    outcomes = [list(map(list, party)) for party in value.outcomes]
    return {"parties": list(value.parties), "settings": list(map(list, value.settings)), "outcomes": outcomes}


def state(value: State) -> Json:
    parts: Json = {
        "noise": str(value.noise) if value.noise else None,
        "kets": [{"weight": str(weight), "vector": matrix(ket)} for weight, ket in value.kets],
        "entries": sparse(value.sparse),
    }
    return {key: part for key, part in parts.items() if part}


def _labelled(label: str | None, fields: Json) -> Json:
    return fields if label is None else {"label": label, **fields}


def coefficients(value: Inequality) -> list[Any]:
    """The Collins-Gisin tensor, as nested lists with one level for each party."""
    axes = [axis(counts) for counts in value.outcomes]
    table: list[Any] = [str(value.terms.get(event, ZERO)) for event in product(*axes)]
    for length in map(len, reversed(axes[1:])):
        table = [table[start : start + length] for start in range(0, len(table), length)]
    return table


def inequality(value: Inequality, label: str | None = None) -> Json:
    outcomes = [list(counts) for counts in value.outcomes]
    return _labelled(label, {"outcomes": outcomes, "coefficients": coefficients(value)})


def _condition(value: Condition) -> Json:
    fields = {"coefficients": coefficients(value.expression), "relation": value.relation, "value": str(value.value)}
    return _labelled(value.label, fields)


def channels(value: Channels) -> Json:
    return {kind: ["p" if x is None else str(x) for x in value.values[kind]] for kind in KINDS if kind in value.values}


def _cautioned_label(value: OneState) -> str | None:
    """The distance to an input that is not covered is rounded up to two digits."""
    if value.uncovered_input is None:
        return value.label
    rounded = ceil_significant(value.uncovered_input, 2)
    exponent = magnitude(rounded)
    caution = CAUTION.format(f"{float(rounded / fmpq(10) ** exponent):.1f}e{exponent}")
    return f"{value.label} {caution}" if value.label else caution


def states(value: States) -> Json:
    """A claim's `states`."""
    match value:
        case OneState():
            fields = {"kind": "state", "dims": list(value.dims), "radius": str(value.radius)}
            return _labelled(_cautioned_label(value), {**fields, "state": state(value.state)})
        case Segment():
            fields = {"kind": "segment", "dims": list(value.dims), "radius": str(value.radius)}
            ends = {"interval": list(map(str, value.interval)), "start": state(value.start), "end": state(value.end)}
            return _labelled(value.label, fields | ends)
        case AllStates():
            return _labelled(value.label, {"kind": "any"})
        case AllStatesOfDims():
            return _labelled(value.label, {"kind": "any", "dims": list(value.dims)})
        case Region():
            return _region(value)
        case Degraded():
            sweep = {"interval": list(map(str, value.sweep))} if value.sweep else {}
            return {"kind": "channels", "channels": channels(value.channels), **sweep, "source": states(value.source)}
        case _:
            assert_never(value)


def _region(value: Region) -> Json:
    """The `states` of a claim."""
    return {
        **({} if value.label is None else {"label": value.label}),
        "kind": "counts",
        "dims": list(value.dims),
        "confidence": str(value.confidence),
        "factors": [[matrix(factor) for factor in listed] for listed in value.factors],
        "groups": [[[cell.seen, str(cell.weight), *cell.picks] for cell in group] for group in value.groups],
    }


def _measurements(projective: bool) -> str:
    return "projective" if projective else "povm"


def claim(value: Claim) -> Json:
    return {
        "states": states(value.states),
        "inequality": inequality(value.inequality, value.inequality_label),
        "measurements": _measurements(value.projective),
        "lower": rational(value.lower),
        "upper": rational(value.upper),
        **({"given": list(map(_condition, value.given))} if value.given else {}),
    }


def theorem(stated: Claim, lower: Json | None, upper: list[Json] | None, **further: object) -> Json:
    """`further` has the proof's other keys, such as the multipliers of conditions."""
    proof = {side: part for side, part in (("lower", lower), ("upper", upper)) if part is not None}
    return {"claim": claim(stated), "proof": further | proof}


def locality_theorem(stated: LocalityClaim, grounds: list[Json]) -> Json:
    """A claim of a local model, with a ground for its state or for each end of its segment."""
    fields = {"states": states(stated.states), "inequality": "any", "measurements": _measurements(stated.projective)}
    return {"claim": fields, "proof": {"grounds": grounds}}


def certificate(theorems: list[Json], meta: Json) -> bytes:
    """A line for each claim and each proof, so that `head` shows what a file is about."""

    def line(value: object) -> str:
        return json.dumps(value, separators=(",", ":"))

    body = ",\n".join(f'{{"claim":{line(item["claim"])},\n "proof":{line(item["proof"])}}}' for item in theorems)
    meta = {"writer": f"certbell {VERSION}", **meta}
    version = max((earliest_version(Node(item)) for item in theorems), default=1)
    return f'{{"format":"{FORMATS[version - 1]}",\n"meta":{line(meta)},\n"theorems":[\n{body}\n]}}\n'.encode()
