"""Conditions as the JSON of a claim's `given`."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from ..checker.conditions import Condition
from ..checker.inequality import Inequality, axis
from ..checker.matrix import ZERO


def coefficients(value: Inequality) -> list[Any]:
    """The Collins-Gisin tensor, as nested lists with one level for each party."""
    axes = [axis(counts) for counts in value.outcomes]
    table: list[Any] = [str(value.terms.get(event, ZERO)) for event in product(*axes)]
    for length in map(len, reversed(axes[1:])):
        table = [table[start : start + length] for start in range(0, len(table), length)]
    return table


def conditions(listed: Sequence[Condition]) -> list[dict[str, Any]]:
    """What `checker.conditions.read_conditions` reads."""
    return [
        {
            **({} if item.label is None else {"label": item.label}),
            "coefficients": coefficients(item.expression),
            "relation": item.relation,
            "value": str(item.value),
        }
        for item in listed
    ]
