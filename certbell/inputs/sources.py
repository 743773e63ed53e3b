"""Whether a source is a name or a file, and whom an error blames."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..catalog.name_syntax import find_name, suggestion
from ..checker.errors import Rejected
from ..errors import InputError
from ..exact.number_syntax import shown

KET = r"\|([^|<>⟨⟩〈〉()\n]{1,64}?)(?:>(?!=)|[⟩〉〉]|\\rangle)|\\ket\{([^{}\n]{1,64})\}"


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file or option before the message. The checker's limits are limits on input here."""
    try:
        yield
    except (InputError, Rejected) as error:
        raise InputError(f"{source}: {error}" if isinstance(source, Path | str) else str(error)) from None


def is_name(source: object, names: Sequence[str]) -> bool:
    """Whether this is one of `names`, with or without parameters."""
    return isinstance(source, str) and find_name(source, names) is not None


def is_dirac(source: object) -> bool:
    """Whether this is a formula with a ket in it, and not the name of a file."""
    return isinstance(source, str) and bool(re.search(KET, source)) and not exists(source)


def exists(path: str | Path) -> bool:
    """Unlike Path.exists, this is False for a name that is too long or holds a NUL."""
    return os.path.exists(path)  # noqa: PTH110


def shadowed(name: str) -> tuple[str, ...]:
    """A notice, if a file has this catalogue name."""
    is_file = exists(name) and Path(name).is_file()
    return (f"{name} is read as a name; write ./{name} for the file",) if is_file else ()


def located(source: object, names: Sequence[str], kind: str) -> object:
    """A path that exists, for a string or a path; any other source as it is."""
    if not isinstance(source, str | os.PathLike):
        return source
    text = os.fsdecode(source)
    if exists(text):
        return Path(text)
    if isinstance(source, str) and (":" in text or not ("/" in text or "." in text)):
        raise InputError(f"{shown(text)} is neither a file nor a named {kind}. {suggestion(text, names)}")
    raise InputError(f"there is no file {text[:300]!r}")
