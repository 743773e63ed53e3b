"""What the titles and comments of a table say about its counts."""

import re

from ...errors import InputError
from ...exact.number_syntax import shown
from ..files import topics
from ..files.remarks import look_for

_REVERSED_BITS = re.compile(r"(?i)\blittle[- _]endian|\bqiskit|\bqubit 0 (?:is )?(?:last|rightmost)|\bbits? reversed")
_CORRECTED = re.compile(
    r"(?i)(?<!no )\b(?:accidental|background|dark)\w*(?:[- ]counts?)?[- ](?:were |are )?(?:subtract|correct)"
    r"|(?<!not )\b(?:normali[sz]ed|rescaled)\b"
)
_RATES = re.compile(r"(?i)\b(?:counts|coincidences) ?(?:per second|/ ?s\b)|\bin (?:k?hz|k?cps|percent)\b")


def heeded(titles: list[str], has_bits: bool = False) -> list[str]:
    """Notices for what the titles say. One that puts the parties, or the bits of an outcome, in doubt is refused."""
    said = look_for(topics.BOB_FIRST, titles)
    if title := said.declaration or next((x for x in titles if has_bits and _REVERSED_BITS.search(x)), None):
        raise InputError(
            f"{shown(title)} suggests that the first party does not come first. Put it first, in the bases and the "
            "outcomes alike, and delete that line"
        )
    corrected = [title for title in titles if _CORRECTED.search(title)][:1]
    caution = "says that the counts were corrected: the statistics hold for raw ones only"
    return [*said.notices, *(f"{shown(title)} {caution}" for title in corrected)]


def are_rates(titles: list[str]) -> bool:
    """Whether a title gives the numbers a unit, which counts do not have."""
    return any(map(_RATES.search, titles))
