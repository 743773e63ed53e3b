"""The clock of the two searches: rounds that grow, so that an easy answer comes soon and a hard one is not starved."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from ...messages import Option
from ..settings import OutOfTime, Settings

DEFAULT_SECONDS = 90.0
"""Neither search ends by itself on a hard state, so without the user's limit they get this long."""
FIRST_ROUND, GROWTH = 0.6, 4.0
"""The seconds of the first round, enough for an easy model. All earlier rounds cost a third of the next."""
SUGGESTED_SECONDS = 900
"""Ten times the default, since less would move a result very little."""


class Rounds:
    """Without a time limit there is one of our own, and to reach that is an ordinary end."""

    def __init__(self, settings: Settings) -> None:
        self.is_own_limit = settings.deadline == math.inf
        self.settings = (
            replace(settings, deadline=time.monotonic() + DEFAULT_SECONDS) if self.is_own_limit else settings
        )

    def while_(self, is_open: Callable[[], bool]) -> Iterator[float]:
        """The seconds of each round. One that would leave too little for a longer one takes all that is left."""
        seconds = FIRST_ROUND
        while is_open():
            self.settings.checkpoint()
            left = self.settings.seconds_left
            yield seconds if left > seconds * (1 + GROWTH / 2) else max(left, FIRST_ROUND)
            seconds *= GROWTH

    def run(self, search: Callable[[], None]) -> None:
        """Only the user's own time limit raises `OutOfTime`."""
        try:
            search()
        except OutOfTime:
            if not self.is_own_limit:
                raise

    def more_time(self) -> str:
        """The remedy, as a phrase to follow "try"."""
        return (
            f"more time, such as {Option('time_limit', SUGGESTED_SECONDS)}"
            if self.is_own_limit
            else f"a longer {Option('time_limit')}"
        )
