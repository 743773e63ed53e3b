"""The one place that weighs what a file says about its numbers.

Every reader puts its titles, comments, corner cells, attributes, keys and strings in `Table.remarks`. A mention of a
topic is a plain declaration if its clause speaks of the table and of nothing else: "density matrix in the Bell basis"
is one, and "Bell-basis fidelity 0.95" is not. The caller follows a plain declaration, or refuses the file if it cannot.
Any other mention is doubtful: the file is read as it stands, and a notice quotes the remark.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, islice
from math import prod

import numpy as np

from ...errors import InputError
from ...exact.typed_number import Number
from . import topics
from .table import Array, Table, checked, to_floats
from .topics import Topic

_LONGEST_REMARK = 2_000
"""Characters read of one remark, which bounds the time that a pattern can take."""
_MOST_CHARACTERS = 2**17
"""Of the remarks on one table that are read from its start, and again from its end."""
_MOST_MENTIONS = 8
"""Of one topic in one remark."""
_LONGEST_QUOTE = 120
_MOST_QUOTED = 3
"""Doubtful remarks quoted on one topic."""

_ADDRESS = re.compile(
    r"://|(?i:arxiv|doi):|^\W*www\.|@\w|/[^/]*[A-Za-z][^/]*/|:\\|[\w)]\.[a-z][a-z0-9]{0,4}\W*$|\.(?:org|com|edu)/"
)
_CLAUSE_END = re.compile(r"[,;!?\t]|\.(?:\s|$)|\s-+\s|—|\*\)")
_FIGURE = re.compile(r"[\s:=]+-?[0-9]+(?![0-9]| ?[x×-]| q)")
"""What follows a name that is given a value, as in "magnitude: 5"."""
_WORD = re.compile(r"[0-9]+\.[0-9]+|[^\W\d_]+")
"""Whole numbers are passed over, as in "run 7". A decimal is a figure about something."""
_TABLE_NOUN = (
    r"matrix|matrices|rho|ρ|dm|states?|ket|vector|psi|ψ|table|array|entr(?:y|ies)|elements?|amplitudes?|coefficients?"
    r"|components?|numbers|values?|data|results?|file|inequality|facet|expression|operator|dichtematrix|matrice"
)
_TABLE_VERB = r"written|given|expressed|stored|saved|listed|shown|represented|ordered|converted|transformed|rotated"
_ABOUT_TABLE = re.compile(
    rf"{_TABLE_NOUN}|{_TABLE_VERB}|the|a|an|this|these|its?|our|my|all|each|every|is|are|be|has|have|been|must|of|in|into"
    r"|as|and|only|here|below|above|following|density|two|three|qubits?|qutrits?|photons?|bipartite|system|local|overall"
    r"|common|raw|final|reconstructed|basis|bell|order|ordering|labels?|rows?|columns?|cols?|index|indices|layout|format"
    r"|convention|storage|uses?|used|using|w|r|t|wrt|respect|settings?|pauli|terms?|notation|run|note|nb|warning|caution"
    r"|comments?|remarks?|notes|description|title|name|info|about|true|yes|np|numpy|i|j|ij|s|x|ab|der|die|dans|la|en"
)
_NEGATION = re.compile(r"not|no|non|never|without|nor|isn|aren|nicht|false")
_OTHER_SUBJECT = re.compile(
    r"fidelity|overlap|diagonal\w*|weights?|populations?|eigenvalues?|probabilit\w+|measurements?|projections?|errors?"
    r"|witness|purity|entropy|see|cf|compare\w*|original\w*|previous\w*|earlier|other|another|also|would|was|were|if"
    r"|when|can|could|todo|later|next|paper|same|than|[0-9.]+"
)
_NEW_PHRASE = re.compile(r"with|from|for|by|at|per|after|where|using|ordered|so")
_PREPOSITION = re.compile(r" (?:in|into|to|wrt|w r t|with respect to|as)(?: the| a| its)?$")


@dataclass(frozen=True)
class Mention:
    """`text` is the first group of the topic's pattern that matched, or else all of the match."""

    remark: str
    text: str
    is_plain: bool


@dataclass(frozen=True)
class Said:
    """The remark that plainly declares a topic, if there is one; otherwise a notice for each doubtful remark."""

    declaration: str | None = None
    notices: tuple[str, ...] = ()


def mentions(topic: Topic, remarks: Sequence[str]) -> Iterator[Mention]:
    """A mention that is denied, as in "not transposed", is left out."""
    for remark in dict.fromkeys([*_first(remarks), *_first(remarks[::-1])[::-1]]):
        line = _without_addresses(remark[:_LONGEST_REMARK])
        for found in islice(topic.pattern.finditer(line), _MOST_MENTIONS):
            group = found.lastindex or 0
            if topic.is_meant and not topic.is_meant(found[group]):
                continue
            before, after = _clause(line, *found.span(group if topic.exact else 0))
            if any(map(_NEGATION.fullmatch, before[-4:])) or after in (["no"], ["false"]):
                continue
            if _FIGURE.match(line, found.end()):
                after = ["figure"]
            is_plain = (topic.any_subject or _leads_to_table(before)) and _adds_nothing(after)
            if not (before or topic.any_subject or topic.exact) and _heads_a_result(line[found.end() :]):
                is_plain = False
            yield Mention(
                remark, found[group], is_plain and (not topic.exact or bool(topic.exact.fullmatch(found[group])))
            )


def look_for(topic: Topic, remarks: Sequence[str], matters: Callable[[str], bool] = lambda _: True) -> Said:
    """`matters` says, of the text of a mention, whether it would change how these numbers are read."""
    found = [mention for mention in mentions(topic, remarks) if matters(mention.text)]
    plain = next((mention for mention in found if mention.is_plain), None)
    if plain and not (topic.contrary and look_for(topic.contrary, remarks).declaration):
        return Said(plain.remark)
    doubtful = list(dict.fromkeys(mention.remark for mention in found))[:_MOST_QUOTED]
    return Said(None, tuple(f"took {topic.assumed}, though the file remarks {quoted(remark)}" for remark in doubtful))


def is_mentioned(topic: Topic, remarks: Sequence[str]) -> bool:
    """Plainly or not."""
    return any(mentions(topic, remarks))


def local_bounds(remarks: Sequence[str]) -> list[str]:
    """The numerals in remarks such as "local bound: 2"."""
    return [mention.text for mention in mentions(topics.LOCAL_BOUND, remarks)]


def quoted(remark: str) -> str:
    """A remark as printable text of bounded length."""
    text = "".join(char if char.isprintable() else " " for char in remark[: _LONGEST_QUOTE + 1]).strip("#%/ ")
    return f'"{text}"' if len(remark) <= _LONGEST_QUOTE else f'"{text}..."'


def objection(remark: str, says: str, advice: str) -> InputError:
    """The refusal of a plain declaration that cannot be followed."""
    return InputError(f"{quoted(remark)} says that {says}: {advice}, or delete that remark if it does not apply")


def unless_declared(
    table: Table, topic: Topic, says: str, advice: str, matters: Callable[[str], bool] = lambda _: True
) -> Table:
    """For a topic that cannot be followed: the table with a notice for each doubt, or else a refusal."""
    said = look_for(topic, table.remarks, matters)
    if said.declaration:
        raise objection(said.declaration, says, advice)
    return replace(table, notices=table.notices + said.notices)


def heeded(table: Table, square: bool) -> Table:
    """Weigh the remarks that concern any table, from any format. `square` says that a state is expected."""
    array = table.array
    table = unless_declared(
        table,
        topics.ENTRY_LIST,
        "the lines list entries by their indices",
        "write the full table or MatrixMarket",
        lambda _: _starts_with_indices(array),
    )
    table = unless_declared(
        table,
        topics.REORDERED,
        "the entries are reordered",
        "write the table itself, row by row",
        lambda text: "partial" in text.lower() or not _is_own_transpose(array),
    )
    table = unless_declared(
        table,
        topics.SHAPE,
        "the array has another shape",
        "save it in that shape, as .npy or JSON",
        lambda text: _is_other_shape(text, array, square),
    )
    if square:  # A state shows its scale by its trace, and has no bound.
        return table
    table = unless_declared(table, topics.SCALED, "the entries are scaled", "write the coefficients themselves")
    advice = "put it below the table, as <= or >= and a number"
    return table if table.bound else unless_declared(table, topics.OTHER_BOUND, "there is a bound", advice)


def _first(remarks: Sequence[str]) -> list[str]:
    totals = accumulate(min(len(remark), _LONGEST_REMARK) for remark in remarks)
    return [remark for remark, total in zip(remarks, totals, strict=True) if total <= _MOST_CHARACTERS]


@lru_cache(maxsize=1024)
def _without_addresses(remark: str) -> str:
    """The words in a link, a path or a file's name say nothing about the numbers."""
    pieces = re.split(r"([\s,;]+)", remark)
    return "".join("link" if _ADDRESS.search(piece) else piece for piece in pieces).replace("_", " ")


def _clause(line: str, start: int, stop: int) -> tuple[list[str], list[str]]:
    """The words of a mention's clause before and after it, without the asides in brackets."""
    before = _CLAUSE_END.split(re.sub(r"\([^()]*\)", " ", line[:start]))[-1]
    after = _CLAUSE_END.split(re.sub(r"(?<=\s)\([^()]*\)", " ", line[stop:]))[0]
    return _WORD.findall(before.lower()), _WORD.findall(after.lower())


def _leads_to_table(before: list[str]) -> bool:
    """Either every word is about the table, or it runs like "the state of our source, written in the"."""
    if all(map(_ABOUT_TABLE.fullmatch, before)):
        return True
    text = " " + " ".join(before)
    subject = _PREPOSITION.sub("", text).split()
    if len(subject) == len(before) or any(map(_OTHER_SUBJECT.fullmatch, subject)):
        return False
    if not subject or re.fullmatch(_TABLE_VERB, subject[-1]):
        return bool(subject) or not text.startswith(" to")
    if {"is", "are"} & set(subject) and not _ABOUT_TABLE.fullmatch(subject[-1]):
        return False  # as in "the state is sparse in the Bell basis"
    if text.split()[len(subject)] == "to":
        return any(re.fullmatch(_TABLE_VERB, word) for word in subject)
    # "The state measured in the Bell basis" does not say how it is written.
    return any(re.fullmatch(_TABLE_NOUN, word) for word in subject) and not subject[-1].endswith(("ed", "ing"))


def _adds_nothing(after: list[str]) -> bool:
    for word in after:
        if _NEW_PHRASE.fullmatch(word):
            break
        if not _ABOUT_TABLE.fullmatch(word):
            return False
    return True


def _heads_a_result(rest: str) -> bool:
    """Whether a bare mention, followed by this, only heads another figure: "Bell basis, fidelity 0.95"."""
    return bool(
        re.match(r"\W+(?:\w+ )?(?:fidelity|overlap|eigenvalue|negativity|for the (?:analysis|fit))", rest, re.I)
    )


def _is_own_transpose(array: Array) -> bool:
    array = array.squeeze()
    if array.ndim != 2:
        return array.ndim < 2
    values = to_floats(checked(array))
    return np.array_equal(values, values.T)


def _is_other_shape(text: str, array: Array, square: bool) -> bool:
    stated, own = [int(n) for n in re.findall("[0-9]+", text) if n != "1"], list(array.squeeze().shape)
    half = stated[: len(stated) // 2]
    # A state's matrix is the same with one axis for each party, and matrices may stand one below the other.
    is_usual = square and len(own) == 2 and (stated[-2:] == own[-1:] * 2 or (stated == half * 2 and own[0] == own[1]))
    return stated != own and prod(stated) == array.size and not is_usual


def _starts_with_indices(array: Array) -> bool:
    """Whether the columns before one or two of values could hold each line's own indices."""

    def is_index(cell: Number) -> bool:
        return cell.is_rational and not cell.imag and cell.real >= 0 and cell.real.q == 1

    if array.dtype.kind != "O" or array.ndim != 2 or array.shape[1] < 3:
        return False
    if not all(isinstance(cell, Number) and is_index(cell) for cell in array[:, :2].flat):
        return False
    return len({tuple(cell.real for cell in row[:-1]) for row in array}) == len(array)
