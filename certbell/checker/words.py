"""Products of one party's projectors, and the two facts that simplify them.

Within a setting the projectors are orthogonal and sum to one.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from math import prod

from .limits import reserve

Letter = tuple[int, int]
"""A setting and one of its outcomes."""
Word = tuple[Letter, ...]
"""A product of projectors. The empty word is the identity."""


def reduce(letters: Iterable[Letter]) -> Word | None:
    """Apply P P = P, and P Q = 0 for two outcomes of one setting. None stands for zero."""
    word: list[Letter] = []
    for letter in letters:
        if not word or word[-1][0] != letter[0]:
            word.append(letter)
        elif word[-1] != letter:
            return None
    return tuple(word)


def expand(word: Word, outcomes: Sequence[int]) -> list[tuple[int, Word]]:
    """The word as a signed sum of reduced words that avoid each setting's last outcome."""
    is_last = [outcome == outcomes[setting] - 1 for setting, outcome in word]
    if len(word) <= 1 and not any(is_last):
        return [(1, word)]
    reserve(len(word) * prod(letter[1] + 1 for letter, last in zip(word, is_last, strict=True) if last))
    choices: list[list[tuple[int, Word]]] = [
        [(1, ()), *((-1, ((setting, other),)) for other in range(outcome))] if last else [(1, ((setting, outcome),))]
        for (setting, outcome), last in zip(word, is_last, strict=True)
    ]
    terms = []
    for chosen in product(*choices):
        reduced = reduce(letter for _, part in chosen for letter in part)
        if reduced is not None:
            terms.append((prod(sign for sign, _ in chosen), reduced))
    return terms
