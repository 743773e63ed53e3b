"""The options for local noise and lossy detectors, read into channels."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from flint import fmpq

from ..checker.channels import KINDS, NOISES, Channels
from ..checker.matrix import ONE
from ..errors import InputError
from ..exact.decimals import exact_number
from ..messages import Command, Option


def _listed(given: object) -> list[object]:
    if isinstance(given, str):
        return list(given.split(","))
    with suppress(TypeError):  # an array without axes is one number
        return list(given) if isinstance(given, Iterable) else [given]
    return [given]


def _is_p(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == "p"


def holds_p(options: Mapping[str, object]) -> bool:
    """Whether the strength of some channel is left open."""
    return any(_is_p(item) for kind in KINDS for item in _listed(options.get(kind)))


def _strength(kind: str, given: object, may_vary: bool) -> fmpq | None:
    text = str(given).strip()
    if _is_p(given):
        if not may_vary:
            raise InputError(f"{Option(kind)} needs a number here; p is for {Command('threshold')}, which finds it")
        return None
    value = exact_number(text.removesuffix("%"), str(Option(kind)))
    if value > 1 or text.endswith("%"):
        percent = f": for {text.removesuffix('%')}%, write {float(value / 100):.12g}" if value <= 100 else ""
        raise InputError(f"{Option(kind)} is a number from 0 to 1, not {text[:40]}{percent}")
    return value


def _strengths(kind: str, given: object, parties: int, may_vary: bool) -> tuple[fmpq | None, ...]:
    listed = _listed(given)
    if isinstance(given, str) and re.fullmatch(r"\s*0,(0[0-9]+|[2-9]|[1-9][0-9]+)\s*", given):
        written = given.strip().replace(",", ".")
        raise InputError(f"in {Option(kind)} a comma separates the parties; for one number, write {written}")
    if len(listed) not in (1, parties):
        raise InputError(f"{Option(kind)} takes one value, or one for each of the {parties} parties, not {len(listed)}")
    return tuple(_strength(kind, item, may_vary) for item in listed) * (parties // len(listed))


def require_channel_values(options: Mapping[str, object], may_vary: bool = False) -> None:
    """Refuses what would be wrong for every state, so that a scan or a folder says it once."""
    for kind in KINDS:
        if (given := options.get(kind)) is not None:
            _strengths(kind, given, len(_listed(given)) or 1, may_vary)


def channels_from(
    options: Mapping[str, object], parties: int, dims: Sequence[int] | None, may_vary: bool = False
) -> Channels:
    """As given, with those that do nothing. `dims` is None for all states. With `may_vary`, one option may hold p."""
    given = {kind: options[kind] for kind in KINDS if options.get(kind) is not None}
    channels = Channels({kind: _strengths(kind, value, parties, may_vary) for kind, value in given.items()})
    if len(varying := [str(Option(kind)) for kind, values in channels.values.items() if None in values]) > 1:
        raise InputError(f"only one channel can hold p, and {' and '.join(varying)} do; give the others a number")
    if dims is None and (noises := [kind for kind in NOISES if kind in channels.acting().values]):
        raise InputError(
            f"{Option(noises[0])} acts on a given state; with the state any, only {Option('efficiency')} does"
        )
    for party, dim in enumerate(dims or ()):
        if channels.harm("damping", party, ONE) and dim != 2:
            raise InputError(
                f"amplitude damping is for a qubit, and party {party} has dimension {dim}; "
                f"give it 0 in {Option('damping')}, or use {Option('dephasing')} or {Option('depolarising')}"
            )
        if channels.harm("damping", party, ONE) and channels.harm("depolarising", party, ONE):
            raise InputError(
                f"party {party} cannot have both {Option('damping')} and {Option('depolarising')}: they do not "
                "commute, so the result would depend on their order. Apply one of them to the state beforehand"
            )
    return channels


def require_sweep_covered(channels: Channels, dims: Sequence[int], many_outcomes: Sequence[bool]) -> None:
    """For a threshold about projective measurements. `many_outcomes` says who may have more than two."""
    for kind in NOISES:
        for value, dim, has_many in zip(channels.values.get(kind, ()), dims, many_outcomes, strict=False):
            if value is None and dim > 2 and has_many:
                raise InputError(
                    f"with {Option('projective', True)} and more than two outcomes, more {kind} is not known to "
                    f"give a smaller value, so there is no threshold; leave out {Option('projective', True)}"
                )
