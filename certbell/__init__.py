"""Proofs, in exact arithmetic, of whether a quantum state violates a Bell inequality.

The names in `__all__` are the public interface. Submodules are not, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import missing_explained as _missing_explained
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .api.finding import Finding
    from .api.proving import bound, prove, threshold
    from .api.pvalue import pvalue
    from .api.result import Interrupted, Result
    from .api.scanning.record import ScanRecord
    from .api.scanning.runner import Scan, scan
    from .api.verification import verify
    from .checker.errors import Rejected
    from .errors import InputError

__all__ = [
    "Finding",
    "InputError",
    "Interrupted",
    "Rejected",
    "Result",
    "Scan",
    "ScanRecord",
    "__version__",
    "bound",
    "prove",
    "pvalue",
    "scan",
    "threshold",
    "verify",
]

# Loaded on first use, so that checking a certificate never imports numpy or a solver.
_HOMES = {
    "api.proving": ("prove", "bound", "threshold"),
    "api.pvalue": ("pvalue",),
    "api.scanning.runner": ("scan", "Scan"),
    "api.scanning.record": ("ScanRecord",),
    "api.verification": ("verify",),
    "api.finding": ("Finding",),
    "api.result": ("Interrupted", "Result"),
    "errors": ("InputError",),
    "checker.errors": ("Rejected",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            with _missing_explained():
                return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
