"""The one way in which the checker says no."""


class Rejected(Exception):
    """A certificate that proves nothing: `reason` says why, and `place` where in the file.

    `limit` names the ceiling on work that it passed, if that is the reason.
    """

    def __init__(self, reason: str, place: str = "", limit: str | None = None) -> None:
        super().__init__(reason, place)
        self.reason, self.place, self.limit = reason, place, limit

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}" if self.place else self.reason
