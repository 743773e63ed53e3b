"""The parts that the report for a referee and the one for a paper share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from flint import fmpq

from ...exact.encoding import Json
from ...version import VERSION
from ..paper.references import LIANG_DOHERTY
from ..presenters.families import Group, is_one_family
from ..presenters.presenter import Presenter
from ..wording.markup import Markup
from ..wording.robustness import radius_sentence


@dataclass(frozen=True)
class Evidence:
    """What a report needs of a theorem beside the theorem itself."""

    proof: Json
    largest_radius: Callable[[], fmpq | None]
    """At which the same proof gives the same verdict. It takes more checks, so it is asked for only when shown."""


Proved = tuple[Presenter, Evidence]


def grouped(theorems: Group, evidence: Sequence[Evidence]) -> list[list[Proved]]:
    """The theorems about one family are stated together, and any others one by one."""
    pairs = list(zip(theorems, evidence, strict=True))
    return [pairs] if is_one_family(theorems) else [[pair] for pair in pairs]


def notation(theorems: Group, radius: fmpq, markup: Markup) -> list[str]:
    """Sentences that say what S and the distance are."""
    distance = (
        f"The trace-norm distance of two states is {markup.math('tr|ρ - σ|')}, with no factor {markup.math('1/2')}."
    )
    return [*next(filter(None, (theorem.notation(markup) for theorem in theorems)), []), *[distance] * bool(radius)]


def definitions(theorems: Group, markup: Markup, is_brief: bool = False) -> list[str]:
    """Each inequality once."""
    blocks, shown = [], []
    for theorem in theorems:
        if theorem.inequality not in shown:
            shown.append(theorem.inequality)
            blocks += theorem.definitions(markup, is_brief)
    return blocks


def robustness_blocks(theorem: Presenter, evidence: Evidence, markup: Markup, is_brief: bool = False) -> list[str]:
    """In brief, a radius is left out if it is zero, or only what the end of an interval happens to leave."""
    sentences = theorem.noise_borne(markup)
    radius = None if is_brief and theorem.subject.interval else evidence.largest_radius()
    if radius is not None and (radius or not is_brief):
        sentences.append(radius_sentence(radius, theorem.subject.ends is not None, markup))
    return [markup.paragraph(" ".join(sentences))] if sentences else []


def provenance(certificate: bytes, markup: Markup) -> str:
    """How the certificate was checked, and how to tell it from another."""
    return (
        f"The proof is a certificate that certbell {VERSION} has checked in exact rational arithmetic. That program "
        f"builds on the methods of Liang and Doherty{markup.cite(LIANG_DOHERTY)}. "
        f"The command {markup.code('certbell verify')} repeats the check without a numerical solver. "
        f"The SHA-256 hash of the certificate is {markup.code(sha256(certificate).hexdigest())}."
    )
