"""What a column of a table of counts holds, by its header or by `order`, and which party it is about."""

import re
from dataclasses import dataclass
from typing import Literal

from ...errors import InputError
from ...exact.number_syntax import shown
from ...messages import Option
from .listing import listed

Role = Literal[
    "setting", "outcome", "projector", "count", "rate", "frequency", "total", "time", "efficiency", "cell", "other"
]
"""A `cell` column holds the counts of one outcome, as under the header P01. A `total` is a number of trials."""

NUMBERS: tuple[Role, ...] = ("count", "rate", "frequency", "total")
"""The columns that may give the counts, the best first."""

_WORDS: dict[Role, str] = {
    "setting": "basis|bases|base|settings?|inputs?|in|questions?|choices?|measurements?|meas|observables?|paulis?"
    "|angles?|theta|axis|einstellung|messbasis|s|m",
    "outcome": "outcomes?|outputs?|out|results?|answers?|bits?|bitstrings?|ergebnis|o|r",
    "projector": "projectors?|projections?|proj|polari[sz]ations?|polari[sz]ers?|pol|analy[sz]ers?|projektor",
    "count": "counts?|coincidences?|coinc|coincs|cc|clicks|events|occurrences|n|koinzidenzen|anzahl|cnt",
    "rate": "rates?|cps|hz|khz|percent|percentage",
    "frequency": "frequency|frequencies|freq|probability|probabilities|prob|p",
    "total": "shots|trials|total|samples",
    "time": "times?|t|seconds|secs?|duration|exposure|integration|acquisition|dwell|zeit|dauer|messzeit|messdauer",
    "efficiency": "efficiency|efficiencies|eff|eta|η|effizienz",
}
_COMPOUNDS: tuple[tuple[Role, tuple[Role, ...]], ...] = (
    ("efficiency", ("count",)),
    ("time", ("setting", "total")),
    ("rate", ("count",)),
    ("total", ()),
    ("count", ("total",)),
    ("frequency", ("outcome",)),
    ("outcome", ("setting",)),
    ("setting", ("projector",)),
    ("projector", ()),
)
"""Each role, with those whose words may stand beside its own, as in "coincidence rate" or "measurement time"."""
_TELLING: tuple[tuple[Role, str], ...] = (
    ("efficiency", "efficien|effizienz"),
    ("time", "time|duration|exposure|seconds|zeit|dauer|^dt$|^tau$|^t_?(?:int|acq|meas|exp)"),
    ("count", "coinc|koinz"),
)
"""Words that decide a header whose other words are unknown, unless one of `_NEVER_USED` is among them."""
_NEVER_USED = re.compile(
    r"stamp|date|start|stop|end\b|elapsed|clock|uhr|dead|window|delay|gate|tag|single|acc(?!um)|dark|backg|net|corr|err|sigma"
    r"|std|uncert|expect|predict|fit|theor|norm"
)
_FILLERS = re.compile(
    "of|the|number|num|no|raw|measured|observed|relative|rel|detector|detection|label|party|qubit|photon|q|int|acq"
    "|live|idx|index|bit|string|value|deg|degrees|rad"
)
_PARTIES = (
    ("a", "alice", "signal", "left"),
    ("b", "bob", "idler", "right"),
    ("c", "charlie", "carol"),
    ("d", "dave", "david", "daisy"),
    *((letter,) for letter in "efgh"),
)
_SETTING_LETTERS, _OUTCOME_LETTERS = "xyzw", "abcd"
_CELL = re.compile(
    r"(?:[pnfc]|cc|counts?|coinc\w*|prob\w*|freq\w*)?[ _]?[(\[]?([-+0-9][-+0-9, ]{1,31}|[pm]{2,8}|^[0-9])[)\]]?"
)
_PER_SECOND = re.compile(
    r"(?i)/ ?s(?:ec)?\b|per s|/ ?(?:[mu]s|min|h)\b|per (?:min|hour)\w*|\bmhz\b|\bcpm\b|\bk?hz\b|\bk?cps\b|s\^?-1"
)
_TIME_UNITS = re.compile(r"(?i)[ _/(\[]+(?:in )?(ms|[uµμ]s|ns|min|h|s|sec|seconds)[)\]]?$")


@dataclass(frozen=True)
class Column:
    """One column's meaning."""

    role: Role
    name: str = ""
    """Its header as written."""
    party: int | None = None
    """A number that sorts the parties, if the header names one."""
    outcomes: str = ""
    """Of a `cell` column."""


def from_header(names: list[str]) -> list[Column]:
    """A column for each cell of a line that may be a header."""
    columns = [_column(name) for name in names]
    if sum(column.role == "cell" for column in columns) < 3:  # N1 and N2 would be singles
        columns = [Column("other", c.name) if c.role == "cell" else c for c in columns]
    return columns


def _column(name: str) -> Column:
    lower = name.lower()
    if cell := _CELL.fullmatch(lower):
        return Column("cell", name, outcomes=cell[1].strip())
    if found := re.fullmatch(r"([xyzwabcd])(?:[ _]?([0-9]{1,2})|_([a-h]))?", lower):
        letter, tag = found[1], found[2] or found[3]
        party = _party(tag) if tag else max(_SETTING_LETTERS.find(letter), _OUTCOME_LETTERS.find(letter))
        return Column("setting" if letter in _SETTING_LETTERS else "outcome", name, party)
    is_rate = bool(_PER_SECOND.search(name) or "%" in name)
    bare = re.sub(r"\([^()]{2,}\)|\[[^\[\]]*\]|\(s?\)", " ", _PER_SECOND.sub("", name))
    bare = re.sub(r"(?<=[a-z])(?=[A-Z])|'s\b", " ", _TIME_UNITS.sub("", bare.strip()))
    words = re.findall(r"[^\W\d_]+|[0-9]{1,3}", bare.lower())
    if len(words) == 1 and (
        joined := re.fullmatch(r"(basis|setting|outcome|input|output|result|[so])([ab])", words[0])
    ):
        words = list(joined.groups())
    parties = [party for word in words if (party := _party(word)) is not None]
    rest = [word for word in words if _party(word) is None]
    roles = {_role(word) for word in rest if not _FILLERS.fullmatch(word) or len(rest) == 1}
    party = parties[0] if len(parties) == 1 else None
    for role, beside in _COMPOUNDS:
        if role in roles and roles <= {role, *beside}:
            is_number = role in ("count", "rate", "frequency", "total")
            if (is_number and party is not None) or (role == "time" and party is not None and len(rest[0]) == 1):
                break  # one party's own counts are singles
            return Column("rate" if is_rate and is_number else role, name, party)
    if not _NEVER_USED.search(lower):
        for role, word in _TELLING:
            if re.search(word, lower):
                return Column("rate" if role == "count" and (is_rate or "rate" in words) else role, name, party)
    return Column("other", name, party)


def _role(word: str) -> Role:
    return next((role for role, words in _WORDS.items() if re.fullmatch(words, word)), "other")


def _party(word: str) -> int | None:
    """Numbered parties sort apart from lettered ones, so that a mixture shows."""
    if re.fullmatch("[0-9]+", word):
        return len(_PARTIES) + int(word)
    return next((k for k, names in enumerate(_PARTIES) if word in names), None)


def from_order(order: object) -> list[Column]:
    """From letters such as `abxy`, or from names such as `x1,x2,a1,a2,n`. `n` is the count, and `_` is passed over."""
    names = list(order) if isinstance(order, list | tuple) else order
    if isinstance(names, str):
        names = re.split(r"\s*[, ]\s*", names.strip()) if re.search("[, ]", names.strip()) else list(names.strip())
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        names = []
    columns = [Column("other", name) if name in "_-." else _column(name) for name in names[:256]]
    roles = [column.role for column in columns]
    is_known = all(c.role in ("setting", "outcome", "count") or c.name in "_-." for c in columns)
    if not is_known or not 2 <= roles.count("setting") == roles.count("outcome") or roles.count("count") > 1:
        raise InputError(
            f"{Option('order')} names the columns from left to right, as in {Option('order', 'abxy')}: x, y, z, w or "
            "x1, x2, ... for each party's setting, a, b, c, d or a1, a2, ... for its outcome, n for the count, and _ "
            f"for a column to pass over; found {shown(order)}"
        )
    return columns


def places_of(columns: list[Column], *roles: Role) -> list[int]:
    """Where the columns with these roles stand."""
    return [k for k, column in enumerate(columns) if column.role in roles]


def by_party(columns: list[Column], places: list[int]) -> list[int]:
    """These places among the columns, in the order of their parties, or as they stand if none names one."""
    parties = [columns[k].party for k in places]
    if len(places) > 1 and any(party is not None for party in parties):
        if None in parties or len(set(parties)) < len(parties):
            names = listed(columns[k].name for k in places)
            raise InputError(f"cannot tell which party each of the columns {names} is about: keep one for each party")
        return sorted(places, key=lambda k: columns[k].party or 0)
    headers = [columns[k].name.lower() for k in places]
    if len({name[:-1] for name in headers}) == 1 and all(name[-1:] in _OUTCOME_LETTERS for name in headers):
        return sorted(places, key=lambda k: columns[k].name.lower())  # such as pola and polb
    return places
