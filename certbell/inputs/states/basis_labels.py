"""The labels of a product basis: which state each names, and so where its row or column belongs."""

import re
from dataclasses import dataclass
from itertools import product
from math import prod

from ...errors import InputError
from ..files.topics import BASIS_STATE
from ..parties import Dims

_ENTANGLED = re.compile(r"(?i)\\?(?:p[hs]i|[φϕψ]|bell|singlet|triplet).*|s0?|t_?[-+0][1]?")
_ORDERS = (
    ("h", "v"),
    ("↑", "↓"),
    ("u", "d"),
    ("up", "down"),
    ("g", "e", "f"),
    ("+", "0", "-"),
    ("d", "a"),
)
"""Names of levels, from level 0 on. Others, such as R and L, have no agreed order and count as they come."""
_SELF_EVIDENT = {"h", "v", "↑", "↓"}
_SPELLINGS = (r"[^\s,_⊗*⟨⟩|<>]+", r"[-+]?[0-9](?:/2)?|[^\s,_⊗*⟨⟩|<>]", r"[^\s,_⊗*⟨⟩|<>]")
"""Ways to cut a label into one level for each party: at separators, into signed numbers, and into characters."""


@dataclass(frozen=True)
class Basis:
    """`order[k]` is the position of the label of the k-th state of the product basis."""

    dims: Dims
    order: tuple[int, ...]
    notices: tuple[str, ...] = ()

    @property
    def is_in_order(self) -> bool:
        """Whether the labels already run as the product basis does."""
        return list(self.order) == sorted(self.order)


def listed(names: list[str]) -> str:
    """The first labels, for a message."""
    return ", ".join(names[:9])[:200]


def read_basis(names: list[str], is_one_state: bool) -> Basis | None:
    """None if the labels show no order. Labels of entangled states, or of only a part of a basis, are refused."""
    if all(_ENTANGLED.fullmatch(name) for name in names):
        raise InputError(f"the labels {listed(names)} name entangled states: write the matrix in the product basis")
    if all(re.fullmatch("[0-9]{1,5}", name) for name in names) and _are_counted(names):
        return _ordered([(name,) for name in names], names)
    whole = None
    for spelling in _SPELLINGS:
        factors = [tuple(re.findall(spelling, name)) for name in names]
        if len(set(map(len, factors))) > 1 or len(set(factors)) < len(factors):
            continue
        if len(factors[0]) == 1:
            whole = factors
        elif prod(len(set(levels)) for levels in zip(*factors, strict=True)) == len(factors):
            return _ordered(factors, names)
    are_states = len(set(map(len, names))) == 1 and all(re.fullmatch(BASIS_STATE, name) for name in names)
    if is_one_state and whole and are_states:
        raise InputError(
            f"the labels {listed(names)} are only a part of the product basis: "
            "add the others with zeros, or write the ket in Dirac notation"
        )
    return _ordered(whole, names) if whole and _levels([level for (level,) in whole]) else None


def _are_counted(names: list[str]) -> bool:
    """0, 1, 2, ... or 01, 02, ..., in any order."""
    numbers = sorted(map(int, names))
    return numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(names)))


def _levels(used: list[str]) -> list[str] | None:
    """The names of one party's levels in their own order, if they have one. Spins count down from the largest."""
    if all(re.fullmatch("[-+]?[0-9]{1,9}(?:/2)?", level) for level in used):
        values = {level: int(level.removesuffix("/2")) for level in used}
        return sorted(used, key=values.__getitem__, reverse=min(values.values()) < 0)
    order = next((order for order in _ORDERS if all(level.lower() in order for level in used)), None)
    return sorted(used, key=lambda level: order.index(level.lower())) if order else None


def _ordered(factors: list[tuple[str, ...]], names: list[str]) -> Basis:
    alphabets, notices = [], []
    for column in zip(*factors, strict=True):
        used = list(dict.fromkeys(column))
        alphabets.append(levels := _levels(used) or used)
        if len(levels) > 1 and not all(level.isdigit() or level.lower() in _SELF_EVIDENT for level in levels):
            notices.append(f"took {listed(levels)}, in this order, for the levels of a party")
    places = {factor: place for place, factor in enumerate(factors)}
    order = tuple(places[factor] for factor in product(*alphabets))
    if list(order) != sorted(order):
        notices.append(f"followed the labels {listed(names)}, and put the entries in the order of the product basis")
    return Basis(tuple(len(levels) for levels in alphabets if len(levels) > 1), order, tuple(notices))
