"""The one way in which the checker says no."""


class Rejected(Exception):
    """A certificate that proves nothing: `reason` says why, and `place` where in the file."""

    def __init__(self, reason: str, place: str = "") -> None:
        super().__init__(reason, place)
        self.reason = reason
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}" if self.place else self.reason
