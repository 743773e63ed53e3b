"""What the public functions return: a certificate, and the checker's reading of it."""

import os
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checker.theorem import AnyTheorem, check
from ..exact.decimals import fraction
from .finding import Finding
from .keywords import public_call

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..exact.arrays import Array


class Result:
    """A certificate that the checker has accepted. Making one from bytes that prove nothing raises `Rejected`."""

    details: tuple[str, ...] = ()
    """The technical account behind some notices."""
    _is_conclusive = True
    """False if the theorems answer another question than the one asked, as for counts that fit no state."""
    _headline: str | None = None
    """What the theorems mean for the question asked, where they do not say so themselves."""

    def __init__(self, certificate: bytes, path: Path | None = None, notices: tuple[str, ...] = ()) -> None:
        self.certificate, self.path, self.notices = certificate, path, notices
        self.theorems: tuple[Finding, ...] = tuple(map(Finding, check(certificate)))
        self._in_file = self.theorems  # `verify` may narrow `theorems` to those about a given state

    @property
    def _theorems(self) -> list[AnyTheorem]:
        return [finding._theorem for finding in self.theorems]

    @property
    def _only(self) -> Finding:
        if len(self.theorems) > 1:
            raise AttributeError(f"this result has {len(self.theorems)} theorems: pick one from .theorems")
        return self.theorems[0]

    def _settles(self, projective: bool) -> bool:
        return self._is_conclusive and any(finding._settles(projective) for finding in self.theorems)

    @property
    def verdict(self) -> str:
        """ "violation", "no-violation" or "undecided"; or "bound" under conditions."""
        return self._only.verdict

    @property
    def lower(self) -> Fraction | None:
        """The proved lower bound on S."""
        return self._only.lower

    @property
    def upper(self) -> Fraction | None:
        """The proved upper bound on S."""
        return self._only.upper

    @property
    def local_bound(self) -> Fraction | None:
        """The largest value of the expression in a local model."""
        return self._only.local_bound

    @property
    def confidence(self) -> Fraction | None:
        """Of a theorem from counts."""
        return self._only.confidence

    @property
    def log10_p(self) -> Fraction | None:
        """For a Bell test: its p-value is at most 10 to this power."""
        return self._only.log10_p

    @property
    def radius(self) -> Fraction:
        """The trace-norm distance from the stored state within which the theorem holds."""
        return self._only.radius

    @property
    def measurements(self) -> "list[list[Array]] | None":
        """Those of the lower bound, by party and setting, each an array [outcome, row, column]."""
        return self._only.measurements

    @property
    def inequality(self) -> dict[str, Any] | None:
        """In certbell's JSON form, which every function takes as an inequality."""
        return self._only.inequality

    @property
    def gaps(self) -> list[tuple[Fraction, Fraction]]:
        """For a family: the stretches of [0, 1] on which no theorem gives a verdict."""
        from ..report.sentences import gaps

        return [(fraction(low), fraction(high)) for low, high in gaps(self._theorems)]

    @property
    def _sources(self) -> list[dict[str, Any]]:
        from .robustness import sources

        by_finding = dict(zip(self._in_file, sources(self.certificate), strict=True))
        return [by_finding[finding] for finding in self.theorems]

    @property
    def largest_radius(self) -> Fraction | None:
        """Up to this trace-norm distance from the stored state, the same proof gives the same verdict.

        None without a verdict, and for a claim about any state. An upper bound is checked a few more times to find it.
        """
        from .robustness import radius_borne

        radius = radius_borne(self._only._theorem, self._sources[0])
        return None if radius is None else fraction(radius)

    def report(self, format: str = "text") -> str:
        """The theorems, an outline of their proofs and a paragraph for a paper, as "text", "markdown" or "latex"."""
        from ..report.documents.full_report import document
        from ..report.documents.sections import Evidence
        from .robustness import radius_borne

        pairs = zip(self._theorems, self._sources, strict=True)
        evidence = [Evidence(source["proof"], partial(radius_borne, theorem, source)) for theorem, source in pairs]
        return document(self._theorems, evidence, self.certificate, format)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the bounds, the measurements or the local models; with a path, also as a .png, .pdf or .svg file."""
        from ..report.outputs import drawn

        return drawn(self._theorems, None if path is None else Path(path))

    @public_call()
    def save_measurements(self, path: str | os.PathLike[str]) -> None:
        """Write the measurements behind the lower bounds to a .npz, .mat or .json file."""
        from ..report.outputs import save

        save("measurements", self._theorems, Path(path))

    @public_call()
    def save_probabilities(self, path: str | os.PathLike[str]) -> None:
        """Write the probabilities that those measurements predict to a .npz, .mat, .csv or .json file."""
        from ..report.outputs import save

        save("probabilities", self._theorems, Path(path))

    def save_state(self, path: str | os.PathLike[str]) -> None:
        """Write the stored, attaining or fitted density matrix to a .npy, .mat or .json file."""
        from ..report.outputs import save

        save("state", self._theorems, Path(path))

    def save_inequality(self, path: str | os.PathLike[str]) -> None:
        """Write the inequality to a .json file, which certbell reads wherever it takes an inequality."""
        from ..report.outputs import save

        save("inequality", self._theorems, Path(path))

    def save_report(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the report: by default as LaTeX to a .tex file, as Markdown to a .md file, and else as text."""
        from ..report.outputs import report_format
        from ..runtime.writing import write_file

        write_file(Path(path), f"{self.report(format or report_format(Path(path)))}\n".encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, never over another kind of file. One that claims more is kept as NAME.~1~."""
        from ..runtime.writing import announce

        announce(self._write(Path(path)))

    def _write(self, path: Path) -> list[str]:
        from ..runtime.writing import require_room_for_certificate, write_with_backup

        require_room_for_certificate(path)
        notices = write_with_backup(path, self.certificate, self._supersedes)
        self.path = path
        return notices

    def _supersedes(self, certificate: bytes) -> bool:
        from .superseding import supersede

        return supersede([finding._theorem for finding in self._in_file], certificate)

    def to_json(self) -> dict[str, Any]:
        """As the command prints it with --json."""
        theorems = [finding.to_json() for finding in self.theorems]
        return {"certificate": self.path and str(self.path), "valid": True, "error": None, "theorems": theorems}

    def __str__(self) -> str:
        from ..report.sentences import summary

        return "\n".join(filter(None, [self._headline, summary(self._theorems)]))

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def _repr_html_(self) -> str:
        from html import escape

        from ..report.documents.notebook import as_html

        return (f"<p>{escape(self._headline)}</p>" if self._headline else "") + as_html(self._theorems)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds what had been proved, already written if a file was asked for."""

    def __init__(self, result: Result) -> None:
        super().__init__("the search was interrupted; what it had proved is in .result")
        self.result = result
