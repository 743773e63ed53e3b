"""Strict reading of JSON: every value is reached through a `Node`, which knows its place in the file."""

import json
import re
from base64 import b64decode
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NoReturn

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from .errors import Rejected
from .limits import allow, allow_digits, reserve
from .matrix import Entries, Matrix, is_hermitian

# flint's own parser is lenient about spaces and NULs, so a numeral must match these first.
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
_RATIONAL = re.compile(r"(0|-?[1-9][0-9]*)(?:/([1-9][0-9]*))?")
_BASE64 = re.compile(r"[A-Za-z0-9+/]*")
_UNENDED_VLQ = re.compile(r"[g-z0-9+/]{11}|[g-z0-9+/]\Z")
BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_VLQ_DIGITS = {ord(c): " " * (k < 32) + "0123456789abcdefghijklmnopqrstuv"[k % 32] for k, c in enumerate(BASE64)}
"""Turns VLQ numerals, read backwards, into numerals of base 32 with a space before each."""


@dataclass(frozen=True)
class _Repeated:
    """Stands for an object in which this key occurs twice."""

    key: str


def _object(pairs: list[tuple[str, object]]) -> object:
    result: dict[str, object] = {}
    for key, value in pairs:
        if key in result:
            return _Repeated(key)
        result[key] = value
    return result


def _constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


def parse(data: bytes) -> "Node":
    """The root of a file, which must be UTF-8 JSON."""
    with Node(None).blamed():
        allow("bytes", len(data))
    try:
        # A float becomes a value of a type that no reader below accepts.
        text = data.decode("utf-8-sig")
        return Node(json.loads(text, object_pairs_hook=_object, parse_float=str.encode, parse_constant=_constant))
    except RecursionError:
        raise Rejected("over the limit on nesting", "$") from None
    except ValueError as error:
        raise Rejected(f"not UTF-8 JSON: {error}", "$") from None


def quoted(text: str) -> str:
    """A short, printable form of text from the file."""
    return ascii(text[:40])


class Node:
    """A value with its place in the file. Each method reads it as one type, and rejects it if it is not."""

    def __init__(self, value: object, parent: "Node | None" = None, key: str | int = "") -> None:
        self.value, self.parent, self.key = value, parent, key
        self.depth: int = parent.depth + 1 if parent else 0
        # One cell for each theorem: a bound on it keeps sums of many fractions short.
        self._denominator: list[fmpz] = parent._denominator if parent and self.depth > 2 else [fmpz(1)]

    @property
    def place(self) -> str:
        """As a JSONPath."""
        steps, node = [], self
        while node.parent:
            steps.append(f"[{node.key}]" if isinstance(node.key, int) else f".{node.key}")
            node = node.parent
        return "$" + "".join(reversed(steps))

    def reject(self, reason: str) -> NoReturn:
        raise Rejected(reason, self.place)

    def require(self, condition: bool, reason: str) -> None:
        if not condition:
            self.reject(reason)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to rejections that have none."""
        try:
            yield
        except Rejected as error:
            raise Rejected(error.reason, error.place or self.place, error.limit) from None

    def _members(self) -> dict[str, object]:
        if type(self.value) is _Repeated:
            self.reject(f"duplicate key {quoted(self.value.key)}")
        if type(self.value) is not dict:
            self.reject("expected an object")
        allow("nesting", self.depth)
        return self.value

    def __getitem__(self, key: str) -> "Node":
        members = self._members()
        if key not in members:
            self.reject(f"missing key {key!r}")
        return Node(members[key], self, key)

    def get(self, key: str) -> "Node | None":
        """None if the object lacks the key."""
        return self[key] if key in self._members() else None

    def only(self, *keys: str) -> "Node":
        """This object, once it is clear that it has no other keys."""
        for key in self._members():
            if key not in keys:
                self.reject(f"unknown key {quoted(key)}")
        return self

    def _elements(self, count: int | None) -> list[object]:
        if type(self.value) is not list:
            self.reject("expected an array")
        if count is not None and len(self.value) != count:
            self.reject(f"expected {count} elements, found {len(self.value)}")
        return self.value

    def items(self, count: int | None = None) -> list["Node"]:
        """The elements of an array, of which there must be `count` if that is given."""
        return [Node(value, self, index) for index, value in enumerate(self._elements(count))]

    def some_items(self) -> list["Node"]:
        """The elements of an array that is not empty."""
        self.require(bool(self._elements(None)), "expected at least one element")
        return self.items()

    def text(self) -> str:
        if type(self.value) is not str:
            self.reject("expected a string")
        return self.value

    def choice(self, options: Collection[str]) -> str:
        """A string that is one of the options."""
        if self.text() not in options:
            self.reject(f"expected one of {', '.join(options)}; found {quoted(self.text())}")
        return self.text()

    def flag(self) -> bool:
        if type(self.value) is not bool:
            self.reject("expected true or false")
        return self.value

    def integer(self, low: int, high: int = 2**31 - 1) -> int:
        if type(self.value) is not int or not low <= self.value <= high:
            self.reject(f"expected an integer from {low} to {high}")
        return self.value

    def packed_integers(self) -> list[int]:
        """A string of Base64 VLQ numerals, as in source maps: half as long as the same numbers in JSON."""
        text = self.text()
        is_vlq = bool(_BASE64.fullmatch(text)) and not _UNENDED_VLQ.search(text)
        self.require(is_vlq, "expected Base64 VLQ numerals of at most 11 characters")
        codes = (int(numeral, 32) for numeral in reversed(text[::-1].translate(_VLQ_DIGITS).split()))
        return [-(code >> 1) if code & 1 else code >> 1 for code in codes]  # the lowest bit is the sign

    def index(self, count: int) -> int:
        """An integer from 0 to count - 1."""
        return self.integer(0, count - 1)

    def permutation(self, count: int) -> list[int]:
        """The images of 0 to count - 1."""
        images = [item.index(count) for item in self.items(count)]
        self.require(len(set(images)) == count, "not a permutation")
        return images

    def rational(self) -> fmpq:
        match = _RATIONAL.fullmatch(self.value) if type(self.value) is str else None
        if match is None:
            self.reject('expected a rational in a string, such as "-3/4"')
        numerator, denominator = match.groups("1")
        with self.blamed():
            allow_digits(max(len(numerator), len(denominator)))
            value = fmpq(fmpz(numerator), fmpz(denominator))
            self._share(value.q)
        return value

    def _share(self, denominator: fmpz) -> None:
        if self._denominator[0] % denominator:
            self._denominator[0] = self._denominator[0].lcm(denominator)
            allow_digits(len(str(self._denominator[0])))

    def nonnegative(self) -> fmpq:
        value = self.rational()
        self.require(value >= 0, "must not be negative")
        return value

    def _integer_table(self, rows: int, columns: int) -> fmpz_mat:
        numerals: list[str] = []
        for row in self.items(rows):
            for column, value in enumerate(row._elements(columns)):
                if type(value) is not str or not _INTEGER.fullmatch(value):
                    Node(value, row, column).reject('expected an integer in a string, such as "-3"')
                numerals.append(value)
        with self.blamed():
            allow_digits(max(map(len, numerals)))
            reserve(len(numerals))
        return fmpz_mat(rows, columns, [fmpz(numeral) for numeral in numerals])

    def matrix(self, columns: int, rows: int | None = None) -> Matrix:
        """A dense matrix. Without `rows` it may have any positive number of them."""
        self.only("denominator", "real", "imag")
        denominator = self["denominator"].rational()
        self["denominator"].require(
            denominator > 0 and "/" not in self["denominator"].text(), "expected a positive integer"
        )
        with self.blamed():
            self._share(denominator.p)
        rows = rows or len(self["real"].some_items())
        real, imag = self["real"]._integer_table(rows, columns), self.get("imag")
        imaginary = imag._integer_table(rows, columns) if imag else fmpz_mat(rows, columns)
        return Matrix(fmpq_mat(real) / denominator, fmpq_mat(imaginary) / denominator)

    def real_matrix(self, columns: int, rows: int | None = None) -> fmpq_mat:
        return self.only("denominator", "real").matrix(columns, rows).real

    def bits(self, count: int) -> str:
        """As "0" and "1". Each character of base 64 gives six, the highest first, and those left over are not read."""
        text = self.text()
        self.require(_BASE64.fullmatch(text) is not None, "expected base 64, without padding")
        self.require(len(text) == (count + 5) // 6, f"expected {count} bits, in {(count + 5) // 6} characters")
        reserve(count // 64)
        data = b64decode(text + "A" * (-len(text) % 4))
        return format(int.from_bytes(data, "big"), f"0{8 * len(data)}b")[:count]

    def hermitian(self, size: int) -> Entries:
        entries = self.matrix(size, size).entries()
        self.require(is_hermitian(entries), "the matrix is not Hermitian")
        return entries

    def gram(self, size: int) -> Entries:
        """F^dagger F for the matrix F written here, which is PSD whatever F is."""
        factor = self.matrix(size)
        reserve(size**2)
        return (factor.adjoint() @ factor).entries()

    def sparse_hermitian(self, size: int) -> Entries:
        """A list of [row, column, real, imaginary] for the non-zero entries of the upper triangle."""
        entries: Entries = {}
        for item in self.items():
            row, column, real, imag = item.items(4)
            i = row.index(size)
            j, value = column.integer(i, size - 1), (real.rational(), imag.rational())
            item.require((i, j) not in entries, "a position is listed twice")
            item.require(any(value), "a zero entry is listed")
            item.require(i != j or value[1] == 0, "the matrix is not Hermitian")
            entries[i, j], entries[j, i] = value, (value[0], -value[1])
        return entries

    def letter(self, counts: Sequence[int]) -> tuple[int, int]:
        """A setting and one of its outcomes. `counts` has each setting's number of outcomes."""
        setting_node, outcome_node = self.items(2)
        setting = setting_node.index(len(counts))
        return setting, outcome_node.index(counts[setting])

    def word(self, counts: Sequence[int]) -> tuple[tuple[int, int], ...]:
        """A list of letters of one party."""
        return tuple(item.letter(counts) for item in self.items())

    def words(self, outcomes: Sequence[Sequence[int]]) -> tuple[tuple[tuple[int, int], ...], ...]:
        """One word for each party."""
        return tuple(item.word(counts) for item, counts in zip(self.items(len(outcomes)), outcomes, strict=True))
