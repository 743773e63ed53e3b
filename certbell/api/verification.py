"""Checking a certificate, and that it is about what the reader thinks it is."""

import io
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from ..checker import limits as checker_limits
from ..checker.channels import KINDS
from ..checker.errors import Rejected
from ..checker.theorem import PValueTheorem
from ..errors import InputError
from ..messages import Option
from .keywords import READING_KEYWORDS, listing, public_call
from .result import Result

if TYPE_CHECKING:
    from .options import Options


class UnreadableFile(InputError):
    """One certificate is missing or cannot be opened, which need not stop the others from being checked."""


def _read_stream(file: BinaryIO) -> bytes:
    """A pipe or a device has no size, so the reading itself stops past the limit."""
    chunks, size = [], 0
    while size <= checker_limits.ceiling("bytes") and (chunk := file.read(2**22)):
        chunks.append(chunk)
        size += len(chunk)
    return b"".join(chunks)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            checker_limits.allow("bytes", os.fstat(file.fileno()).st_size)
            return _read_stream(file)
    except (OSError, ValueError) as error:
        raise UnreadableFile(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def is_other_json(path: Path) -> bool:
    """Well-formed, and with no sign of being meant as a certificate."""
    try:
        document = json.loads(_read(path), parse_int=str)
    except (Rejected, ValueError, RecursionError):
        return False
    return not (isinstance(document, dict) and document.keys() & {"format", "theorems"})


def _checked(certificate: str | os.PathLike[str] | bytes | BinaryIO | Result) -> Result:
    if isinstance(certificate, Result):
        if not certificate.theorems:
            raise Rejected("nothing was proved, so there is no certificate")
        return Result(certificate.certificate, certificate.path)
    if isinstance(certificate, str | os.PathLike):
        return Result(_read(Path(certificate)), Path(certificate))
    if isinstance(certificate, bytes):
        return Result(certificate)
    if not isinstance(certificate, io.BufferedIOBase | io.RawIOBase):
        raise TypeError(f"a certificate is a path, bytes, a binary file or a Result, not {type(certificate).__name__}")
    return Result(_read_stream(certificate))


@contextmanager
def _limits_pointed_out() -> Iterator[None]:
    """Only here, since the proving functions have no such option."""
    try:
        yield
    except Rejected as error:
        if error.limit is None:
            raise
        raise Rejected(f"{error.reason} (see {Option('limits')})", error.place, error.limit) from None


@listing(READING_KEYWORDS)
@public_call()
def verify(
    certificate: str | os.PathLike[str] | bytes | BinaryIO | Result,
    *,
    state: object = None,
    inequality: object = None,
    limits: Mapping[str, int] | None = None,
    given: str | Sequence[str] | None = None,
    order: str | Sequence[str] | None = None,
    **reading: Any,
) -> Result:
    """Check a certificate in exact arithmetic: a path, bytes, a binary file or a `Result`. Raises `Rejected`.

    With `state` or `inequality`, only theorems about that state and that inequality count, and there must be one.
    The inequality "any" keeps local models and violations. The options say how to read those two, as for `prove`.
    A theorem about channels counts for a state only with those channels, and one under conditions counts for an
    inequality only with the same `given`. `limits` changes the checker's limits, as in {"terms": 10**8}.
    For a p-value, `state` is the counts of the Bell test, read with `order`, and `inequality` is its game.
    """
    if unknown := reading.keys() - READING_KEYWORDS.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for name, value in (limits or {}).items():
        if name not in checker_limits.DEFAULTS or type(value) is not int or value < 1:
            raise InputError(f"a limit is one of {', '.join(checker_limits.DEFAULTS)}, set to a positive integer")
    with checker_limits.changed(limits or {}), _limits_pointed_out():
        result = _checked(certificate)
        if any(one is not None for one in (state, inequality, given, *map(reading.get, (*KINDS, "confidence")))):
            if all(isinstance(theorem, PValueTheorem) for theorem in result._theorems):
                from . import bell_test_narrowing

                return bell_test_narrowing.narrowed(result, state, inequality, order, cast("Options", reading))
            from .narrowing import narrowed

            return narrowed(result, state, inequality, given, cast("Options", reading))
    return result
