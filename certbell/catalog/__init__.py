"""Named states and inequalities.

A label from here rebuilds the same numbers on any machine. `verify` feeds in labels from strangers'
files, so sizes are checked before anything is built, and nothing here needs numpy or reads a file.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Literal

from flint import fmpq

from ..checker.matrix import ONE
from ..checker.state import State, mixture
from ..errors import InputError
from ..exact import input_limits
from ..exact.problem import GivenFamily, GivenInequality, GivenState
from .copies import copied
from .name_syntax import (
    THREE_PARTIES,
    Values,
    dimensions,
    find_name,
    integer,
    label,
    rational,
    read_values,
    require_name,
    require_values,
)
from .named_inequalities import INEQUALITIES
from .named_states import SHORT_FORMS, STATES, white_noise

STATE_NAMES = (*STATES, "any")
INEQUALITY_NAMES = tuple(INEQUALITIES)
SHORT_STATE_NAMES = tuple(SHORT_FORMS)
_COUNTING_PARTIES = [
    name for table in (STATES, INEQUALITIES) for name in table if table[name].defaults == THREE_PARTIES
]
_MODIFIERS = {"visibility": rational(0, 1), "copies": integer(1, 7)}


@dataclass(frozen=True)
class Entry:
    """One line of the catalogue."""

    kind: Literal["state", "family", "inequality"]
    name: str
    """An example that can be typed as it stands."""
    description: str


def listing() -> list[Entry]:
    """Every name, in the order that `certbell list` prints them."""
    affine = [entry for entry in STATES.values() if entry.affine]
    return [
        *(Entry("state", entry.example, entry.description) for entry in STATES.values()),
        Entry("state", "any", "every state of every dimension"),
        Entry("state", "any:dims=2x2", "every state of these dimensions"),
        *(Entry("family", entry.example.rpartition("p=")[0][:-1], entry.description) for entry in affine),
        *(Entry("inequality", entry.example, entry.description) for entry in INEQUALITIES.values()),
    ]


def named_state(spec: str, dims: Sequence[int] | None = None) -> GivenState:
    """With `dims`, a state of other dimensions is refused before it is built."""
    if find_name(spec, ["any"]):
        own = _dims_of_any(spec)
        return GivenState(None, label=label("any", {"dims": "x".join(map(str, own))} if own else {}), all_of_dims=own)
    name, values = _read_state(spec)
    entry = STATES[name]
    require_values(name, values, entry.parameters, entry.example)
    _check_dims(name, values, dims)
    one_copy = {key: value for key, value in values.items() if key != "copies"}
    built = _build(name, one_copy)
    if isinstance(built, GivenFamily):
        built = GivenState(built.at(values["p"]), member_of=(built, values["p"]))
    if built.state and "copies" in values:
        built = copied(built.state, built.distance, values["copies"])
    return replace(built, label=label(name, values))


def named_family(spec: str, dims: Sequence[int] | None = None) -> GivenFamily:
    """The family of a name with p left out; for any other name, that state mixed with white noise."""
    if not leaves_p_open(spec):
        return noisy_family(named_state(spec, dims))
    name, values = _read_state(spec)
    entry = STATES[name]
    if not entry.affine or "copies" in values:
        cause = f"copies of {name} are" if entry.affine else f"{name} is"
        raise InputError(
            f"{cause} not affine in p, so no threshold in p can be proved. "
            "Give a value for p: the family is then that state mixed with white noise"
        )
    require_values(name, values, (key for key in entry.parameters if key != "p"), entry.example)
    _check_dims(name, values, dims)
    family = _build(name, values)
    if not isinstance(family, GivenFamily):
        raise TypeError(f"{name} is listed as affine, but its formula gives one state")
    return family


def leaves_p_open(spec: str) -> bool:
    """Whether this is the name of a state that takes p, without a value for it."""
    name = find_name(spec, STATES)
    return name is not None and "p" in STATES[name].parameters and "p" not in _read_state(spec)[1]


def leaves_n_open(spec: str) -> bool:
    """Whether this names a state or an inequality of n parties, without a value for n."""
    return find_name(spec, _COUNTING_PARTIES) is not None and not re.search(r"(?i)[:,]\s*n\s*=", spec)


def with_parties(spec: str, parties: int | None) -> str:
    """The name with this value for n, if it leaves n open. Any other text is returned as it is."""
    if parties is None or not leaves_n_open(spec):
        return spec
    name, _, values = spec.partition(":")
    return f"{name}:n={parties},{values}" if values.strip() else f"{name}:n={parties}"


def with_copies(spec: str, copies: int) -> str:
    """The name of so many copies of this named state."""
    name, values = _read_state(spec)
    return label(name, {**values, "copies": values.get("copies", 1) * copies})


def state_parties(spec: str) -> int | None:
    """Of a named state or family, which is not built. Plain `any` leaves them open."""
    if find_name(spec, ["any"]):
        return len(_dims_of_any(spec) or ()) or None
    name, values = _read_state(spec)
    return values["n"] if name in _COUNTING_PARTIES else 2


def noisy_family(given: GivenState) -> GivenFamily:
    """From white noise at p = 0 to the state at p = 1."""
    if given.state is None:
        raise InputError("a family needs a particular state, not `any`")
    return GivenFamily(white_noise(given.state.dims), given.state, given.distance, given.label, given.notices)


def named_inequality(spec: str, outcomes: Sequence[Sequence[int]] | None = None) -> GivenInequality:
    """With `outcomes`, an inequality of another shape is refused before it is built."""
    name = require_name(spec, INEQUALITIES, "inequality")
    entry = INEQUALITIES[name]
    values = read_values(spec, name, entry.parameters, entry.defaults)
    require_values(name, values, entry.parameters, entry.example)
    own = entry.outcomes(**values)
    if outcomes is not None and tuple(map(tuple, outcomes)) != own:
        raise InputError(f"{label(name, values)} has the outcomes {list(map(list, own))}, not those asked for")
    fractions = {key: value for key, value in values.items() if isinstance(value, fmpq)}
    return GivenInequality(entry.build(own, **fractions), label(name, values))


def _dims_of_any(spec: str) -> tuple[int, ...] | None:
    spec = re.sub(r"(?<=[0-9]) ?, ?(?=[0-9])", "x", spec)  # dims=2,2, as --dims allows
    own: tuple[int, ...] | None = read_values(spec, "any", {"dims": dimensions}, {}).get("dims")
    return own


def _read_state(spec: str) -> tuple[str, Values]:
    short = find_name(spec, SHORT_FORMS)
    name = SHORT_FORMS[short] if short else require_name(spec, STATES, "state")
    values = read_values(spec, name, {**STATES[name].parameters, **_MODIFIERS}, STATES[name].defaults)
    return name, {key: value for key, value in values.items() if key not in _MODIFIERS or value != 1}


def _check_dims(name: str, values: Values, wanted: Sequence[int] | None) -> None:
    own = {key: value for key, value in values.items() if key not in _MODIFIERS}
    dims = tuple(dim ** values.get("copies", 1) for dim in STATES[name].dims(**own))
    if prod(dims) > input_limits.KET_SIZE:
        raise InputError(f"{label(name, values)} has dimension {prod(dims)}; the limit is {input_limits.KET_SIZE}")
    if wanted is not None and tuple(wanted) != dims:
        raise InputError(f"{label(name, values)} has the dimensions {'x'.join(map(str, dims))}, not those asked for")


def _build(name: str, values: Values) -> GivenState | GivenFamily:
    """One copy at its visibility; for an affine name the whole family, whatever p is."""
    entry = STATES[name]
    fixed = {key: value for key, value in values.items() if key != "p" or not entry.affine}
    visibility = values.get("visibility", ONE)

    def dimmed(state: State) -> State:
        return mixture([(visibility, state), (1 - visibility, white_noise(state.dims))])

    built = entry.build(**{key: value for key, value in fixed.items() if key in entry.parameters})
    if isinstance(built, GivenFamily):
        return GivenFamily(dimmed(built.start), dimmed(built.end), label=label(name, fixed))
    return replace(built, state=built.state and dimmed(built.state))
