"""JSON, with exact decimals and no key left unread."""

import json
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from ...errors import InputError
from ...exact.number_syntax import parse_number, shown
from ...exact.typed_number import Number
from ...messages import Command
from .table import remark_lines

REMARKS = ("name", "label", "about", "comment", "remarks", "description", "source")
"""Keys that any document may have, for text."""


def parse_json(text: str) -> Any:
    """Decimals stay exact as typed."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {shown(key)} occurs twice")
            found[key] = value
        return found

    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=parse_number, parse_constant=parse_number)
    except InputError:
        raise
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None


def require_keys(document: Mapping[Any, Any], known: Collection[str]) -> None:
    """An unknown key may be a mistyped one, or carry a meaning that would be lost."""
    if document.get("format") is not None and str(document["format"]).startswith("certbell/"):
        raise InputError(f"this is a certificate, not an input: see {Command('verify')} and `certbell show`")
    for key in document:
        if key not in known and key not in REMARKS:
            close = get_close_matches(str(key)[:40], known, n=1)
            advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {shown(key)}: {advice}")


def remarks_in(document: Mapping[Any, Any]) -> tuple[str, ...]:
    """The lines of text under a document's keys for remarks."""
    return tuple(line for key in REMARKS if key in document for line in remark_lines("", document[key]))


def integers(value: Any) -> Any:
    """Whole numbers such as 2.0 or "2" as Python's integers, through two levels of lists."""

    def whole(item: Any) -> Any:
        item = parse_number(item.strip()) if isinstance(item, str) and item.strip().isdigit() else item
        exact = isinstance(item, Number) and item.is_rational and not item.imag and item.real.q == 1
        return int(item.real) if exact else item

    if not isinstance(value, list):
        return value
    return [list(map(whole, item)) if isinstance(item, list) else whole(item) for item in value]
