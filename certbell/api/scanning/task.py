"""A job as plain data, and the work on it. Every job takes this way, whichever process it runs in."""

from flint import fmpq

from ...exact import encoding
from ...exact.between_processes import (
    pack_counts,
    pack_inequality,
    pack_state,
    unpack_counts,
    unpack_inequality,
    unpack_state,
)
from ...exact.counts import GivenCounts
from ...exact.encoding import Json
from ...exact.problem import GivenFamily, GivenInequality, GivenState
from .. import proving
from .scan_job import NOTHING_PROVED, ScanJob


def _pack_state(given: GivenState) -> Json:
    family = given.member_of
    return {
        "state": given.state and pack_state(given.state),
        "all_of_dims": given.all_of_dims,
        "distance": str(given.distance),
        "family": family and (pack_state(family[0].start), pack_state(family[0].end), str(family[1])),
    }


def _unpack_state(task: Json, label: str | None) -> GivenState:
    member_of = None
    if task["family"]:
        start, end, p = task["family"]
        member_of = GivenFamily(unpack_state(start), unpack_state(end)), fmpq(p)
    state = task["state"] and unpack_state(task["state"])
    return GivenState(state, fmpq(task["distance"]), label, member_of=member_of, all_of_dims=task["all_of_dims"])


def pack(job: ScanJob) -> Json:
    """As data that any executor can send."""
    # One process for a job, or every worker would start a pool.
    options = {**job.search, **encoding.channels(job.channels), "projective": job.projective, "jobs": 1}
    if isinstance(job.state, GivenCounts):
        source, options["confidence"] = {"counts": pack_counts(job.state)}, str(job.confidence)
    else:
        source, options["radius"] = _pack_state(job.state), str(job.radius)
    return {
        **source,
        "inequality": job.inequality and pack_inequality(job.inequality.inequality),
        "labels": (job.state.label, job.inequality and job.inequality.label),
        "options": options,
    }


def run(task: Json, **overrides: object) -> bytes:
    """The certificate, which the scan checks for itself. `overrides` replace the job's options."""
    state_label, inequality_label = task["labels"]
    given = unpack_counts(task["counts"], state_label) if "counts" in task else _unpack_state(task, state_label)
    inequality = (
        GivenInequality(unpack_inequality(task["inequality"]), inequality_label) if task["inequality"] else "any"
    )
    result = proving.prove(given, inequality, **(task["options"] | overrides))
    return result.certificate if result.theorems and result._is_conclusive else NOTHING_PROVED
