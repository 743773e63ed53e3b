"""The units in the headers of rates and times.

Their product is the number of counts, on which the confidence rests. So a header with a word that is not known here
is refused, since that word could be a unit.
"""

import re

from flint import fmpq

from ...errors import InputError
from ...exact.number_syntax import shown

_PREFIXES = {"": 0, "m": -3, "milli": -3, "u": -6, "µ": -6, "μ": -6, "micro": -6, "n": -9, "nano": -9, "p": -12}
_SECONDS = {
    **{
        prefix + name: fmpq(10) ** power
        for prefix, power in _PREFIXES.items()
        for name in ("s", "sec", "secs", "second", "seconds", "sek", "sekunden")
    },
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), fmpq(60)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), fmpq(3600)),
}
_HERTZ = {"hz": fmpq(1), "cps": fmpq(1), "khz": fmpq(1000), "kcps": fmpq(1000), "cpm": fmpq(1, 60)}
_NO_UNIT = re.compile(
    r"times?|t|dt|tau|duration|exposure|exp|int|integration|acq|acquisition|accumulation|dwell|meas|measurement|total"
    r"|count\w*|coinc\w*|cc|n|clicks|events|pairs|rates?|raw|measured|mean|avg|live|in|per|of|\w*zeit|\w*dauer|koinz\w*"
)


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"\b1 ?/|\^?-1\b|⁻¹", " ", header))
    return [word for word in re.findall(r"[^\W\d_]+|[0-9]+", spaced.lower()) if not _NO_UNIT.fullmatch(word)]


def _only_unit(header: str, units: dict[str, fmpq], usual: str) -> tuple[fmpq, str]:
    words = _words(header)
    if len(words) > 1 or not set(words) <= set(units):
        raise InputError(
            f"the rates are to be multiplied by the times, but the unit of {shown(header)} is not clear: "
            "give the raw counts, or head the columns `rate (Hz)` and `time (s)`"
        )
    return (units[words[0]], words[0]) if words else (fmpq(1), usual)


def counts_for_unit_product(rate_header: str, time_header: str) -> tuple[fmpq, str]:
    """The counts at a rate of 1 for a time of 1, and words for a notice. Without units, they are Hz and s."""
    rate, rate_unit = _only_unit(rate_header, _HERTZ | {name: 1 / size for name, size in _SECONDS.items()}, "hz")
    time, time_unit = _only_unit(time_header, _SECONDS, "s")
    rate_unit = rate_unit.replace("hz", "Hz") if rate_unit in _HERTZ else f"1/{rate_unit}"
    return rate * time, f"rates (in {rate_unit}) by the times (in {time_unit})"
