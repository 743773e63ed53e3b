"""The correlators of a mixture of deterministic strategies, and their averages over symmetries.

A tensor has an axis for each party: index 0 leaves the party out, and 1 + k is its direction k. It is
held as a flat list of integers, with the first party's index varying slowest.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import prod
from operator import add, itemgetter, mul

from flint import fmpz

from ..limits import spend
from ..reader import Node

Tensor = list[int]
_IS_ZERO = bytes.maketrans(b"01\0\1", b"\1\0\1\0")
"""Takes a bit, as a character or as a byte, to the byte 1 if it is zero, and else to 0."""


def _lanes(weight: int, width: int, answers: Sequence[str]) -> fmpz:
    """A long integer with a lane of `width` bytes for each index of these parties.

    It holds the weight in the lanes where the answers multiply to +1, and 0 in the others.
    """
    *others, last = answers or [""]
    plus = f"0{last}".encode().translate(_IS_ZERO)
    for bits in reversed(others):
        plus = b"".join(map({"0": plus, "1": plus.translate(_IS_ZERO)}.__getitem__, "0" + bits))
    lanes = bytearray(len(plus) * width)
    lanes[::width] = plus
    return fmpz(int.from_bytes(lanes, "little")) * weight


def mixed(weights: Sequence[int], answers: Sequence[str], counts: Sequence[int]) -> Tensor:
    """The sum of weight * the product of the answers. A party's bits run strategy by strategy, and "1" is -1.

    This is one matrix product, between the first party and the rest, with each row held in one integer. No
    weight is negative and a lane can hold their sum, so no lane carries into the next. The strategies come
    in small groups, whose sums are tabled for all the answers of the first party.
    """
    total, lanes = sum(weights), prod(1 + count for count in counts[1:])
    width, group = total.bit_length() // 8 + 1, max(1, counts[0].bit_length() - 2)
    spend(len(weights) * (len(counts) + (32 + counts[0]) * lanes * width // 4096))
    columns = [answers[0][k :: counts[0]] for k in range(counts[0])]
    # `_lanes` added up over all strategies, and for each of the first party's directions over those that answer -1.
    whole, negated = fmpz(0), [fmpz(0)] * counts[0]
    for start in range(0, len(weights), group):
        table = [fmpz(0)]
        for k in reversed(range(start, min(start + group, len(weights)))):
            rest = [bits[k * count : (k + 1) * count] for bits, count in zip(answers[1:], counts[1:], strict=True)]
            own = _lanes(weights[k], width, rest)
            table += [before + own for before in table]
        whole += table[-1]
        for row, bits in enumerate(columns):
            negated[row] += table[int(bits[start : start + group], 2)]

    def signed_sums(row: fmpz) -> Tensor:
        """The first lane leaves all these parties out, and so holds the sum of the weights."""
        packed = int(row).to_bytes(lanes * width, "little")
        agreeing = [int.from_bytes(packed[at : at + width], "little") for at in range(0, len(packed), width)]
        return [2 * part - agreeing[0] for part in agreeing]

    first = signed_sums(whole)
    return first + [own - 2 * part for row in negated for own, part in zip(first, signed_sums(row), strict=True)]


def _image(node: Node, tensor: Tensor, counts: Sequence[int]) -> Iterator[Iterator[int]]:
    """Party p answers its direction k as party parties[p] answered its point points[p][k]: again a strategy.

    The image's tensor comes in lines along the last party's axis.
    """
    parties = node.only("parties", "points")["parties"].permutation(len(counts))
    axes = []  # for each new index, whether the sign changes, and the old index
    for source, count, listed in zip(parties, counts, node["points"].items(len(counts)), strict=True):
        points = (divmod(point.index(2 * counts[source]), counts[source]) for point in listed.items(count))
        axes.append([(0, 0), *((opposite, 1 + direction) for opposite, direction in points)])
    *strides, step = (prod(1 + later for later in counts[source + 1 :]) for source in parties)
    starts = [(0, 0)]
    for axis, stride in zip(axes[:-1], strides, strict=True):
        starts = [(flip ^ opposite, start + index * stride) for flip, start in starts for opposite, index in axis]
    pick, length = itemgetter(*(index for _, index in axes[-1])), 1 + counts[parties[-1]]
    signs = [[1 - 2 * (flip ^ opposite) for opposite, _ in axes[-1]] for flip in (0, 1)]
    return (map(mul, pick(tensor[start : start + step * length : step]), signs[flip]) for flip, start in starts)


def sum_of_images(symmetries: Sequence[Node], tensor: Tensor, counts: Sequence[int]) -> Tensor:
    """The tensor of the mixture in which each strategy is replaced by all its images, each with the whole weight."""
    total, length = list(chain.from_iterable(_image(symmetries[0], tensor, counts))), 1 + counts[-1]
    for symmetry in symmetries[1:]:
        for at, line in zip(range(0, len(total), length), _image(symmetry, tensor, counts), strict=True):
            total[at : at + length] = map(add, total[at : at + length], line)
    return total
