"""What the labels of a table's rows and columns say: the party, the settings, and where the marginals are."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...exact.number_syntax import shown
from ...messages import Option
from ..files import topics
from ..files.remarks import Said, look_for, objection, quoted
from ..files.table import Array, Table, checked
from .scenario import AskedOutcomes, Notices, require_agreement, require_scenario, written

_TYPOGRAPHY = str.maketrans("⟨⟩′’₀₁₂₃₄₅₆₇₈₉", "<>''0123456789")
_OUTCOME = r"(?P<outcome>[0-9]{1,3}|[-+]1?)"
_NUMBERED = r"(?P<party>[ab]|alice|bob|[xy])=?(?P<setting>[0-9]{1,4})"
_SETTINGS = tuple(
    map(
        re.compile,
        (
            rf"(?P<kind>[pe<])?{_NUMBERED}(?:(?:[=:,]|(?=[-+])){_OUTCOME})?>?",
            r"(?P<kind>[pe<])?(?P<party>[ab])(?P<primes>'*)>?",
            rf"(?P<kind>p)?(?:(?P<party>[ab])=?)?{_OUTCOME}(?:\|(?:[abxy]=?)?|,[xy]=)(?P<setting>[0-9]{{1,4}})",
            rf"{_NUMBERED},[ab]={_OUTCOME}",
        ),
    )
)
_IDENTITY = re.compile(r"|1|-+|i|id|identity|𝟙|∅|none|const\.?|constant|singles?|(?:[a-z']*)marg[a-z.]*")
_MARGINAL_OF = re.compile(r"[pe<]?(?:[ab]|alice|bob)>?|[pm]")
_AUTOMATIC = re.compile(r"(?:row|col|column|var|v|unnamed:)?[0-9]+")
"""How programs number rows and columns that have no names."""


class _Setting(NamedTuple):
    number: int
    outcome: int | None = None
    party: int | None = None
    notation: str | None = None


@dataclass(frozen=True)
class _Axis:
    """The place of the identity, if it has a label, and the setting at each other place."""

    identity: int | None
    settings: dict[int, _Setting]
    shows_outcomes: bool = True

    @property
    def parties(self) -> set[int]:
        return {setting.party for setting in self.settings.values() if setting.party is not None}

    @property
    def places(self) -> list[int]:
        return sorted(self.settings, key=lambda k: (self.settings[k].number, self.settings[k].outcome or 0))

    @property
    def counts(self) -> tuple[int, ...]:
        """Collins-Gisin form leaves out the last outcome of each setting."""
        return tuple(1 + rows for rows in Counter(self.settings[k].number for k in self.places).values())


def as_labelled(table: Table, notation: str, asked: AskedOutcomes) -> tuple[Table, AskedOutcomes]:
    """The table with Alice on the rows and the identity first, and its outcomes where the labels show them."""
    if table.array.ndim != 2 or notation == "probability":
        return table, asked
    rows = _axis(table.row_labels, "row", may_be_title=False)
    columns = _axis(table.column_labels, "column", may_be_title=not table.row_labels)
    for axis in filter(None, (rows, columns)):
        _require_fit(axis, notation)
    if rows and columns and rows.parties & columns.parties:
        raise InputError("the labels of the rows and of the columns name the same party")
    # Labels that name a party outweigh any remark.
    said = (
        Said()
        if any(axis and axis.parties for axis in (rows, columns))
        else look_for(topics.BOB_ON_ROWS, table.remarks)
    )
    table = replace(table, notices=table.notices + said.notices)
    if (rows and 1 in rows.parties) or (columns and 0 in columns.parties) or said.declaration:
        cause = f"the file says {quoted(said.declaration)}" if said.declaration else "its labels put Bob on the rows"
        notices = (*table.notices, f"transposed the table, as {cause}")
        rows, columns, table = columns, rows, replace(table, array=table.array.T, notices=notices)
    if not (rows and columns):
        return replace(table, notices=table.notices + _usual_layout(table, rows or columns, notation, asked)), asked
    array = checked(table.array)
    rows, columns = (_settle_zero(axis, array, k, notation, asked) for k, axis in enumerate((rows, columns)))
    notices = table.notices
    if rows.identity is None and columns.identity is None:
        if notation == "collins-gisin":
            raise InputError(
                "the labels name settings only, but a Collins-Gisin table has a row and a column of marginals: "
                f"label them `marginal`, or give {Option('notation', 'correlator')}"
            )
        notices += ("the labels name settings only, so the table has no marginals",)
    elif rows.identity or columns.identity:
        notices += ("took the marginals from where the labels put them",)
    if notation == "correlator" or (rows.shows_outcomes and columns.shows_outcomes):
        outcomes = require_scenario((rows.counts, columns.counts))
        require_agreement(outcomes, asked)
        if asked is None and max(map(max, outcomes)) > 2:
            notices += (f"took the outcomes to be {written(outcomes)}: those in the labels, and a last one each",)
        asked = outcomes
    for k, axis in enumerate((rows, columns)):
        if axis.identity is None:
            array = np.insert(array.take(axis.places, k), 0, 0, k)
        else:
            array = array.take([axis.identity, *axis.places], k)
    return replace(table, array=array, notices=notices), asked


def _plain(label: str) -> str:
    return re.sub(r"\\math\w\w|\\text|[\s_$(){}\[\]\"]", "", label.translate(_TYPOGRAPHY).lower())


def _setting(name: str, has_primes: bool) -> _Setting | None:
    match = next(filter(None, (pattern.fullmatch(name) for pattern in _SETTINGS)), None)
    parts = match.groupdict() if match else {}
    if not parts or ("primes" in parts and not has_primes):
        return None
    party, outcome = parts["party"], parts.get("outcome")
    return _Setting(
        len(parts["primes"]) + 1 if "primes" in parts else int(parts["setting"]),
        None if outcome is None else int(outcome) if outcome.isdigit() else int(outcome[0] == "-"),
        None if party is None else int(party[0] in "by"),
        {"p": "collins-gisin", "e": "correlator", "<": "correlator"}.get(parts.get("kind", "")),
    )


def _axis(labels: tuple[str, ...], kind: str, may_be_title: bool) -> _Axis | None:
    """None where the labels say nothing."""
    names = list(map(_plain, labels))
    if all(_AUTOMATIC.fullmatch(name.removeprefix("x") if may_be_title else name) for name in names):
        return None
    has_primes = any(re.search("[ab]'(?!s)", name) for name in names)
    settings = {k: setting for k, name in enumerate(names) if (setting := _setting(name, has_primes))}
    others = [k for k in range(len(names)) if k not in settings]
    identities = [k for k in others if _IDENTITY.fullmatch(names[k])]
    unknown = [k for k in others if k not in identities and not _MARGINAL_OF.fullmatch(names[k])]
    if len(others) > 1 and (not settings or (may_be_title and len(settings) < len(others))):
        if not identities and not may_be_title:
            identities = [k for k in others if re.fullmatch("p[ab]|<[ab]>|alice|bob", names[k])]
        if len(identities) != 1 or (may_be_title and "marg" not in names[identities[0]]):
            return None
        identity: int | None = identities[0]
    elif identities == [0] or (len(others) < 2 and not any(unknown)):
        identity = others[0] if others else None
    else:
        raise _misfit(kind, labels[(unknown or others)[-1]])
    if sums := [k for k in others if re.fullmatch("totals?|sum|σ", names[k])]:
        raise _misfit(kind, labels[sums[0]])
    numbers = {setting.number for setting in settings.values()}
    if len(others) < 2 and numbers and max(numbers) <= len(numbers):
        return _Axis(identity, settings)
    # Other names, and numbers such as 10, 11, 20, 21, are left in their order.
    places = (k for k in range(len(names)) if k != identity)
    unnumbered = {k: settings.get(k, _Setting(0))._replace(number=k + 1, outcome=None) for k in places}
    return _Axis(identity, unnumbered, shows_outcomes=False)


def _misfit(kind: str, label: str) -> InputError:
    return InputError(
        f"the {kind} label {shown(label)} does not fit with the others: "
        "label the settings like A1 or B2, and one row and one column `marginal`"
    )


def _require_fit(axis: _Axis, notation: str) -> None:
    settings = list(axis.settings.values())
    if len(axis.parties) > 1:
        raise InputError(
            "the labels mix Alice's settings with Bob's: give one party the rows and the other the columns"
        )
    named = {setting.notation for setting in settings} - {None, notation}
    if named or (notation == "correlator" and any(setting.outcome is not None for setting in settings)):
        meant = "probabilities" if notation == "correlator" else "correlators"
        raise InputError(f"{Option('notation', notation)} contradicts the labels, which name {meant}")
    distinct = [setting[:2] for setting in settings if notation == "correlator" or setting.outcome is not None]
    if repeated := [number for (number, _), uses in Counter(distinct).items() if uses > 1]:
        raise InputError(f"the labels name setting {repeated[0]} twice")


def _settle_zero(axis: _Axis, array: Array, party: int, notation: str, asked: AskedOutcomes) -> _Axis:
    """Some count the settings from A0, and some write A0 for the identity."""
    zeros = [k for k, setting in axis.settings.items() if not setting.number]
    if axis.identity is not None or len(zeros) != 1 or len(axis.settings) < 3:
        return axis
    if notation == "correlator":
        if isinstance(asked, tuple):
            if len(asked[party]) == len(axis.settings):
                return axis
        elif array.take(zeros[0], party).any():
            raise _may_lack_marginals(array, "the label 0 may be a setting or the identity")
    return _Axis(zeros[0], {k: setting for k, setting in axis.settings.items() if setting.number})


def _usual_layout(table: Table, only: _Axis | None, notation: str, asked: AskedOutcomes) -> Notices:
    """Where the labels cannot be followed, nothing may speak against the layout that is assumed."""
    settings = tuple(map(len, asked)) if notation == "correlator" and isinstance(asked, tuple) else None
    is_settled, has_marginals = notation != "correlator" or bool(settings), table.array.shape != settings
    if only:
        counts_from_zero = only.identity is None and only.settings[only.places[0]].number == 0
        is_usual = only.identity == (0 if has_marginals else None)
        if only.places != sorted(only.settings) or not (is_usual or (counts_from_zero and is_settled)):
            raise InputError(
                "the labels do not put the marginals first and the settings in order, and only one side has any: "
                "label both the rows and the columns, like A1, B2 and `marginal`"
            )
        return ()
    doubts: Notices = ()
    for topic, says in (
        (topics.MARGINALS_LAST, "the marginals come last"),
        (topics.NO_MARGINALS, "there are no marginals"),
    ):
        said = look_for(topic, table.remarks) if has_marginals else Said()
        if said.declaration:
            raise objection(
                said.declaration,
                f"{says}, but a bare table has the marginals first",
                "label the rows and the columns, like A1, B2 and `marginal`",
            )
        doubts += said.notices
    is_named = not all(_AUTOMATIC.fullmatch(_plain(label)) for label in table.row_labels)
    counts_from_one = table.row_labels[:1] == table.column_labels[:1] == ("1",)
    if (is_named or counts_from_one) and not is_settled:
        raise _may_lack_marginals(table.array, "the labels do not show a row for the identity")
    return doubts + ("the labels do not show the marginals: took them to come first",) * (is_named and has_marginals)


def _may_lack_marginals(array: Array, cause: str) -> InputError:
    with_identity, without = (written(tuple((2,) * (length - k) for length in array.shape)) for k in (1, 0))
    return InputError(
        f"{cause}: give {Option('outcomes', with_identity)} if the first row and column hold marginals, "
        f"or {Option('outcomes', without)} if the table has none"
    )
