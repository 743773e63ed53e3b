"""The parts that the report for a referee and the one for a paper share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from flint import fmpq

from ...checker.theorem import AnyTheorem, Theorem
from ...exact.encoding import Json
from ...version import VERSION
from ..paper.references import LIANG_DOHERTY
from ..wording.markup import Markup
from ..wording.open_stretches import is_one_family
from ..wording.robustness import radius_sentence
from ..wording.white_noise import noise_sentences


@dataclass(frozen=True)
class Evidence:
    """What a report needs of a theorem beside the theorem itself."""

    proof: Json
    largest_radius: Callable[[], fmpq | None]
    """At which the same proof gives the same verdict. It takes more checks, so it is asked for only when shown."""


Proved = tuple[AnyTheorem, Evidence]


def grouped(theorems: Sequence[AnyTheorem], sources: Sequence[Evidence]) -> list[list[Proved]]:
    """The theorems about one family are stated together, and any others one by one."""
    pairs = list(zip(theorems, sources, strict=True))
    return [pairs] if is_one_family(theorems) else [[pair] for pair in pairs]


def notation(theorems: Sequence[AnyTheorem], has_radius: bool, markup: Markup) -> list[str]:
    """Sentences that say what S and the distance are."""
    math, sentences = markup.math, []
    if bounded := [theorem for theorem in theorems if isinstance(theorem, Theorem)]:
        kind = "projective measurements" if bounded[0].claim.projective else "measurements (POVMs)"
        sentences.append(f"{math('S')} is the largest value of the Bell expression on a state, over all local {kind}.")
    if has_radius:
        sentences.append(f"The trace-norm distance of two states is {math('tr|ρ - σ|')}, with no factor {math('1/2')}.")
    return sentences


def robustness_blocks(theorem: AnyTheorem, source: Evidence, markup: Markup, is_brief: bool = False) -> list[str]:
    """In brief, a radius is left out if it is zero, or only what the end of an interval happens to leave."""
    sentences, is_family = noise_sentences(theorem, markup), theorem.claim.states.interval is not None
    radius = None if is_brief and is_family else source.largest_radius()
    if radius is not None and (radius or not is_brief):
        sentences.append(radius_sentence(radius, is_family, markup))
    return [markup.paragraph(" ".join(sentences))] if sentences else []


def provenance(certificate: bytes, markup: Markup) -> str:
    return (
        f"The proof is a certificate that certbell {VERSION} has checked in exact rational arithmetic. That program "
        f"builds on the methods of Liang and Doherty{markup.cite(LIANG_DOHERTY)}. "
        f"The command {markup.code('certbell verify')} repeats the check without a numerical solver. "
        f"The SHA-256 hash of the certificate is {markup.code(sha256(certificate).hexdigest())}."
    )
