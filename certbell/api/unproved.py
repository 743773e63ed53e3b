"""The result of a search that proved nothing, such as one that found neither a violation nor a local model."""

from fractions import Fraction
from pathlib import Path
from typing import Any, NoReturn

from ..errors import InputError
from .result import Result


def _no_certificate() -> NoReturn:
    raise InputError("nothing was proved, so there is no certificate")


class Unproved(Result):
    """No theorems, and None for the certificate and for every number."""

    def __init__(
        self, is_family: bool = False, cause: str = "neither a violated inequality nor a local model was found"
    ) -> None:
        self._cause = cause
        self.certificate = None  # type: ignore[assignment]
        self.path, self.notices, self.theorems, self._is_family = None, (), (), is_family

    verdict = "undecided"
    lower = upper = local_bound = measurements = inequality = largest_radius = confidence = log10_p = None
    radius = Fraction(0)

    @property
    def gaps(self) -> list[tuple[Fraction, Fraction]]:
        return [(Fraction(0), Fraction(1))] * self._is_family

    @property
    def _theorems(self) -> NoReturn:
        _no_certificate()

    def _write(self, path: Path) -> NoReturn:
        _no_certificate()

    def to_json(self) -> dict[str, Any]:
        return {"certificate": None, "valid": False, "error": None, "theorems": []}

    def __str__(self) -> str:
        return f"Undecided: {self._cause}."

    def _repr_html_(self) -> str:
        return f"<p>{self}</p>"
