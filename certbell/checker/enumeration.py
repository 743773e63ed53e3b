"""The largest value that a deterministic strategy gives to a Collins-Gisin tensor of integers.

To answer a setting is to add that outcome's slice of the tensor, if it has one, to the constant slice. All answers
of all parties but the last are tried, and the last party then takes its best outcome for each setting.

Thousands of strategies are tried at once, as the lanes of one integer: the sum of value_k * 2^(k * bits). Sums and
differences act lane by lane. Every value is a sum of some of the coefficients, so two values differ by at most the
sum of all their sizes. `bits` puts that under 2^(bits - 1), and so no lane ever runs into its neighbour.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from math import prod
from operator import add
from typing import cast

from flint import fmpz

from .limits import spend

FEW_STRATEGIES = 16
"""So few are tried faster one by one."""
MOST_BITS_EACH, MOST_BITS_IN_ALL = 2**17, 2**28


def best_value(tensor: list[int], outcomes: Sequence[Sequence[int]]) -> int:
    """The tensor is flattened, with the last party's index fastest."""
    *others, last = outcomes
    settings, width = [], len(tensor)
    for counts in others:
        width //= 1 + sum(counts) - len(counts)
        settings += [(count, width) for count in counts]
    strategies, bits = prod(map(prod, others)), sum(map(abs, tensor)).bit_length() + 1
    room = min(MOST_BITS_EACH, MOST_BITS_IN_ALL // len(tensor)) // bits if strategies > FEW_STRATEGIES else 1

    lanes, ones = 1, 1
    while settings and lanes * settings[0][0] <= room:
        spend(settings[0][0] * len(tensor) // 16)
        choices = list(_answers(tensor, *settings.pop(0)))
        tensor = [_side_by_side(column, lanes * bits) for column in zip(*choices, strict=True)]
        lanes, ones = lanes * len(choices), _side_by_side([ones] * len(choices), lanes * bits)
    spend(strategies * width // (4 * min(lanes, 1 + 2048 // bits)))
    spend(settings[0][0] * len(tensor) // 64 if settings else 0)  # each answer copies what is left
    halves = ones << (bits - 1)
    larger: Callable[[int, int], int] = max if lanes == 1 else partial(_larger_in_each_lane, _long(halves), bits)
    tensor = tensor if lanes == 1 else list(map(_long, tensor))

    def best(tensor: list[int], answered: int) -> int:
        if answered < len(settings):
            return reduce(larger, (best(choice, answered + 1) for choice in _answers(tensor, *settings[answered])))
        total, start = tensor[0], 1
        for count in last:
            total += reduce(larger, tensor[start : start + count - 1], 0)
            start += count - 1
        return total

    digits = f"{int(best(tensor, 0)) + halves:0{lanes * bits}b}"
    return max([int(digits[k : k + bits], 2) for k in range(0, lanes * bits, bits)]) - (1 << (bits - 1))


def _long(value: int) -> int:
    """The same integer as FLINT holds it, which is several times as fast for sums of this length."""
    return cast(int, fmpz(value))


def _answers(tensor: list[int], count: int, width: int) -> Iterator[list[int]]:
    """The tensor that is left by each outcome of its first setting. A slice has `width` entries."""
    constant, rest = tensor[:width], tensor[count * width :]
    yield constant + rest
    for k in range(1, count):
        yield [*map(add, constant, tensor[k * width : (k + 1) * width]), *rest]


def _side_by_side(parts: Sequence[int], length: int) -> int:
    return sum(part << (k * length) for k, part in enumerate(parts))


def _larger_in_each_lane(halves: int, bits: int, first: int, second: int) -> int:
    """Each lane of `halves` is 2^(bits - 1). One of `gap` lies in [0, 2^bits), with its top bit set if first wins."""
    gap = first - second + halves
    tops = gap & halves
    return second + (gap & (tops - (tops >> (bits - 1))))
