"""What a scan reports about one job."""

from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..result import Result

BAD_INPUT, INTERNAL_ERROR = "bad-input", "internal-error"


@dataclass(frozen=True)
class ScanRecord:
    """One job of a scan. It has a checked `result`, or else an `error`."""

    state: str | None
    """None if the inequality could not be read, which is reported once for all states."""
    inequality: str
    verdict: str
    """One of violation, no-violation, undecided, bad-input and internal-error."""
    result: Result | None = None
    error: str | None = None
    reused: bool = False

    def to_json(self) -> dict[str, Any]:
        """As `certbell scan --json` prints it."""
        failure: dict[str, Any] = {"certificate": None, "valid": False, "error": self.error, "theorems": []}
        return {
            "state": self.state,
            "inequality": self.inequality,
            **(self.result.to_json() if self.result else failure),
            "reused": self.reused,
            "notices": list(self.result.notices) if self.result else [],
        }


def failure(state: str | None, inequality: str, error: Exception) -> ScanRecord:
    """The record of a job whose input was bad, or that brought out a bug."""
    if isinstance(error, InputError):
        return ScanRecord(state, inequality, BAD_INPUT, error=str(error))
    return ScanRecord(state, inequality, INTERNAL_ERROR, error=f"{type(error).__name__}: {error}")
