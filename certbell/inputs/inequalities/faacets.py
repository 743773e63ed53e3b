"""Bell expressions in the YAML format of Faacets: one flat list, with Alice's index fastest."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import yaml
from flint import fmpq

from ...checker.inequality import Inequality, axis
from ...checker.words import Word
from ...errors import InputError
from ...exact import input_limits
from ...exact.notations import Operator, from_operators
from ...exact.number_syntax import parse_number, parse_rational, shown
from ...exact.problem import GivenInequality
from ..files.table import Array, number_array
from .float_noise import in_both_readings
from .scenario import AskedOutcomes, Notices, read_outcomes, require_agreement, stated

_SIDES = ("upper", "lower")
_RELATION = re.compile(
    r"(?P<sign>-?)(?:(?P<factor>[0-9./]+)\*?)?x(?P<shift>[-+][0-9./]+)?(?P<relation>[<>]=)(?P<bound>.+)"
)


class _PlainLoader(yaml.BaseLoader):
    """Builds only strings, lists and dicts, so that 0.1 stays exact and 010 is not octal."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            raise InputError(f"a key occurs twice in the mapping at line {node.start_mark.line + 1}")
        return mapping


def parse_yaml(text: str) -> Any:
    """Nested lists and dicts, with every scalar as a string."""
    if len(text) > input_limits.EXPRESSION_CHARACTERS:
        raise InputError(f"a YAML file may have at most {input_limits.EXPRESSION_CHARACTERS} characters")
    try:
        depth = 0
        for event in yaml.parse(text, _PlainLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            # Aliases let a short file stand for a huge one.
            if depth > input_limits.NESTING or isinstance(event, yaml.AliasEvent):
                raise InputError(f"YAML with aliases, or nested over {input_limits.NESTING} deep, is not supported")
        return yaml.load(text, _PlainLoader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())[:200]}") from None


def from_faacets(document: Mapping[Any, Any], asked: AskedOutcomes) -> GivenInequality:
    """An `Inequality` keeps its expression under `bra`, and a `BellExpression` at the top."""
    kind = document.get("type", "Inequality" if "bra" in document else "BellExpression")
    if kind not in ("Inequality", "BellExpression"):
        raise InputError(f"the type is {shown(kind)}, not Inequality or BellExpression")
    given = _expression(document.get("bra", document), asked)
    bounds = _relations(document) | {side: _local_bound(document, side) for side in _SIDES if side in document}
    if "lower" not in bounds:
        return stated(given, bounds.get("upper"))
    turned = stated(given, bounds["lower"], at_least=True)
    if "upper" not in bounds:
        return turned
    return stated(replace(given, notices=(*given.notices, "used the upper side of the expression")), bounds["upper"])


def _expression(document: Any, asked: AskedOutcomes) -> GivenInequality:
    for key in ("scenario", "representation", "coefficients"):
        if not isinstance(document, Mapping) or key not in document:
            raise InputError(f"a Faacets expression needs the key {key!r}")
    scenario = document["scenario"]
    scenario = re.sub("[{}']", "", " ".join(map(str, scenario)) if isinstance(scenario, list) else str(scenario))
    is_single = bool(re.fullmatch(r"[(\[]+[0-9 ]+[)\]]+", scenario))
    outcomes = read_outcomes(f"{scenario};2" if is_single else scenario)
    if isinstance(outcomes, int):
        raise InputError("the scenario must list each party's outcomes, as in {[2 2] [2 2]}")
    require_agreement(outcomes, asked)

    representation = re.sub("[^a-z]", "", str(document["representation"]).lower()).replace("signalling", "signaling")
    axes: list[list[Word]]
    if representation in ("nonsignalingprobabilities", "signalingprobabilities"):
        axes = [[((x, a),) for x, count in enumerate(counts) for a in range(count)] for counts in outcomes]
    elif representation in ("nonsignalingcollinsgisin", "nonsignalingcorrelators"):
        axes = list(map(axis, outcomes))
    else:
        raise InputError(
            f"the representation {shown(document['representation'])} is not supported: export as Non-signaling "
            "Probabilities, Collins-Gisin or Correlators"
        )
    if is_single:
        axes[1] = [()]
    numerators, denominator = _coefficients(document["coefficients"])
    if len(numerators) != prod(map(len, axes)):
        raise InputError(f"this scenario needs {prod(map(len, axes))} coefficients, not {len(numerators)}")

    def operator(party: int, word: Word) -> Operator:
        """Correlator j of a setting is P(j) - P(j + 1)."""
        following = [(-1, ((x, a + 1),)) for x, a in word] if representation.endswith("correlators") else []
        return [(1, word), *following]

    def build(values: Array) -> tuple[Inequality, Notices]:
        terms = zip(product(*axes[::-1]), values, strict=True)
        inequality = from_operators(outcomes, {words[::-1]: c / denominator for words, c in terms if c}, operator)
        return inequality, ("the expression has one party: added a second that plays no part",) if is_single else ()

    return in_both_readings(build, numerators)


def _coefficients(value: Any) -> tuple[Array, fmpq]:
    denominator = fmpq(1)
    if isinstance(value, dict) and set(value) == {"numerator", "denominator"}:
        value, denominator = value["numerator"], parse_rational(str(value["denominator"]))
    if not isinstance(value, list) or not denominator:
        raise InputError("the coefficients must be a list, or a numerator list and a denominator that is not zero")
    return number_array((parse_number(str(item)) for item in value), (len(value),)), denominator


def _local_bound(document: Any, side: str) -> fmpq | None:
    for key in (side, "bounds", "local"):
        if not isinstance(document, Mapping) or key not in document:
            return None
        document = document[key]
    return parse_rational(str(document))


def _relations(document: Mapping[Any, Any]) -> dict[str, fmpq | None]:
    """The local bound on each side, from `x >= 0` or `1/12 x - 1 <= 0`. Without one, other bounds show the side."""
    bounds = document.get("bounds", {})
    if not isinstance(bounds, Mapping):
        raise InputError("the bounds must be a mapping, as in bounds: {local: x <= 2}")
    if "local" not in bounds:
        return {_SIDES[">=" in str(bound)]: None for bound in bounds.values()}
    found: dict[str, fmpq | None] = {}
    for text in bounds["local"] if isinstance(bounds["local"], list) else [bounds["local"]]:
        match = _RELATION.fullmatch(str(text).replace(" ", ""))
        if not match or not (factor := parse_rational(match["sign"] + (match["factor"] or "1"))):
            raise InputError(f"cannot read the local bound {shown(text)}: write it like x <= 2")
        side = _SIDES[(match["relation"] == ">=") == (factor > 0)]
        if side in found:
            raise InputError(f"there are two {side} local bounds")
        found[side] = (parse_rational(match["bound"]) - parse_rational(match["shift"] or "0")) / factor
    return found
