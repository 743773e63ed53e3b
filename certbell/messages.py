"""The parts of errors and notices that depend on who reads them.

One option is `--time-limit 600` to a user of the command, and `time_limit=600` to a caller in Python. A message
names it as `Option("time_limit", 600)`, which prints in the spelling of the interface that is in use.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

Interface = Literal["command", "python"]
FLAGS = {"start": "from", "limits": "limit"}
"""The keywords whose flags have other names."""
_in_use: ContextVar[Interface | None] = ContextVar("interface", default=None)


@contextmanager
def spelt_for(interface: Interface) -> Iterator[None]:
    """The outermost call decides, since the command goes through the Python functions."""
    token = _in_use.set(_in_use.get() or interface)
    try:
        yield
    finally:
        _in_use.reset(token)


@dataclass(frozen=True)
class Option:
    """An option by its name in Python, with a value to suggest, or True for a switch."""

    name: str
    value: str | int | None = None

    @property
    def as_flag(self) -> str:
        flag = "--" + FLAGS.get(self.name, self.name.replace("_", "-"))
        if self.value is None or self.value is True:
            return flag
        return f"{flag} {self.value}" if re.fullmatch(r"[\w.,/+=-]+", str(self.value)) else f"{flag} '{self.value}'"

    @property
    def as_keyword(self) -> str:
        if self.value is None:
            return self.name
        return f'{self.name}="{self.value}"' if isinstance(self.value, str) else f"{self.name}={self.value}"

    def __str__(self) -> str:
        return f"`{self.as_keyword}`" if _in_use.get() == "python" else self.as_flag


@dataclass(frozen=True)
class Command:
    """One of certbell's commands, which in Python is the function of that name."""

    name: str
    option: Option | None = None

    def __str__(self) -> str:
        if _in_use.get() == "python":
            return f"`certbell.{self.name}{f'(..., {self.option.as_keyword})' if self.option else ''}`"
        return f"`certbell {self.name}{f' {self.option.as_flag}' if self.option else ''}`"


class Notice(str):
    """A remark on a result: the cause and the remedy in plain words. `detail` has the technical account, if any."""

    detail: str | None

    def __new__(cls, text: str, detail: str | None = None) -> "Notice":
        notice = super().__new__(cls, text)
        notice.detail = detail
        return notice
