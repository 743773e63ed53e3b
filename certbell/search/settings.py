"""What a search may use, and how long it may take."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ..runtime.workers import Workers


class OutOfTime(Exception):
    """The time limit has passed. Whoever holds a partial result catches this and keeps it."""


def _quiet(_message: str) -> None:
    pass


@dataclass(frozen=True)
class Settings:
    """The options of a search that play no part in its claim."""

    method: str = "auto"
    level: str | None = None
    solver: str | None = None
    seed: int = 0
    digits: int | None = None
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    workers: Workers = field(default_factory=Workers)
    progress: Callable[[str], None] = _quiet

    @property
    def is_automatic(self) -> bool:
        """Whether certbell chooses the methods, and so leaves out those that another would beat."""
        return self.method == "auto"

    @property
    def allows_large_programs(self) -> bool:
        """A method that the user names may take several times the work that certbell would spend unasked."""
        return self.method != "auto"

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def checkpoint(self, activity: str | None = None) -> None:
        """Raises `OutOfTime` past the deadline, and otherwise reports the activity."""
        if self.seconds_left <= 0:
            raise OutOfTime
        if activity:
            self.progress(activity)
