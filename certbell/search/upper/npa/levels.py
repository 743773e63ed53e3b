"""The levels of the NPA hierarchy: which products of projectors name the rows of the moment matrix."""

import re
from functools import lru_cache
from itertools import combinations_with_replacement, product
from math import prod
from string import ascii_uppercase

import numpy as np

from ....checker.inequality import Event, Outcomes
from ....checker.rules.npa import moment
from ....errors import InputError
from ..moments.gram_cones import words_up_to

MOST_WORDS = 700
"""Past this, the factor in the certificate takes over 5 MB, and the first-order solver over 0.1 s an iteration."""
MOST_PARTIES_MULTIPLIED = 9
"""The product of all parties' letters has at least 2^parties words."""


def lengths_of(level: str, parties: int) -> list[tuple[int, ...]]:
    """The lengths, party by party, of the words at a level such as 2 or 1+AB+AAB."""
    match = re.fullmatch(r"([0-9])((?:\+[A-Z]{1,9})*)", level.upper().replace(" ", ""))
    if match is None or any(ord(letter) - ord("A") >= parties for letter in match[2].replace("+", "")):
        raise InputError(f"{level!r} is not a level for {parties} parties; write it like 2, 1+AB or 2+AAB")
    lengths: list[tuple[int, ...]] = [()]
    for _ in range(parties):
        lengths = [(*head, k) for head in lengths for k in range(int(match[1]) - sum(head) + 1)]
    for extra in match[2].split("+")[1:]:
        # With every shorter word too, the span does not depend on which outcome is written last.
        lengths += product(*(range(extra.count(chr(ord("A") + party)) + 1) for party in range(parties)))
    return sorted(set(lengths), key=lambda own: (sum(own), own))


@lru_cache(maxsize=16)
def basis(outcomes: Outcomes, level: str) -> list[Event] | None:
    """The rows at this level, with a word for each party and the empty one first; or None if there are too many."""
    words: list[Event] = []
    for lengths in lengths_of(level, len(outcomes)):
        pairs = list(zip(outcomes, lengths, strict=True))
        # A rough count, which spares listing the words of a level that is far too high.
        if prod(float(sum(counts) - len(counts) - 1) ** length for counts, length in pairs) > 100 * MOST_WORDS:
            return None
        words += product(*([w for w in words_up_to(counts, length) if len(w) == length] for counts, length in pairs))
    return words if len(words) <= MOST_WORDS else None


def low_levels(parties: int) -> list[str]:
    """Up to level 2, in order. In between, the parties' letters are multiplied, as in 1+AB."""
    products = ["1+AB", "1+" + ascii_uppercase[:parties]] if 1 < parties <= MOST_PARTIES_MULTIPLIED else []
    return list(dict.fromkeys(["1", *products, "2"]))


def high_levels(parties: int) -> list[str]:
    """Past level 2, in order. Those in between 2 and 3 are often tight already, with half as many words."""
    between = ["2+AAB", "2+AAB+ABB"] if parties == 2 else ["2+ABC"] if parties > 2 else []
    return [*between, "3", "4"]


class ProjectorMoments:
    """The moment matrix as the checker sees it, where each entry is one moment or zero.

    `numbers` numbers the moments, from 0 for the empty word. `cells` [row, column] holds those numbers, and -1 for 0.
    """

    def __init__(self, words: list[Event]) -> None:
        self.numbers = {words[0]: 0}
        self.cells = np.full((len(words), len(words)), -1)
        for i, j in combinations_with_replacement(range(len(words)), 2):
            if (key := moment(words[i], words[j])) is not None:
                self.cells[i, j] = self.cells[j, i] = self.numbers.setdefault(key, len(self.numbers))
