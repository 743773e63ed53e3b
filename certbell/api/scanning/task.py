"""A job as plain data, and the work on it. Every job takes this way, whichever process it runs in."""

from flint import fmpq

from ...exact.between_processes import pack_inequality, pack_state, unpack_inequality, unpack_state
from ...exact.encoding import Json
from ...exact.problem import GivenFamily, GivenInequality, GivenState
from .. import proving
from .scan_job import NOTHING_PROVED, ScanJob


def pack(job: ScanJob) -> Json:
    given, family = job.state, job.state.member_of
    return {
        "state": given.state and pack_state(given.state),
        "all_of_dims": given.all_of_dims,
        "distance": str(given.distance),
        "family": family and (pack_state(family[0].start), pack_state(family[0].end), str(family[1])),
        "inequality": job.inequality and pack_inequality(job.inequality.inequality),
        "labels": (given.label, job.inequality and job.inequality.label),
        # One process for a job, or every worker would start a pool.
        "options": {**job.search, "radius": str(job.radius), "projective": job.projective, "jobs": 1},
    }


def run(task: Json, **overrides: object) -> bytes:
    member_of = None
    if task["family"]:
        start, end, p = task["family"]
        member_of = GivenFamily(unpack_state(start), unpack_state(end)), fmpq(p)
    state_label, inequality_label = task["labels"]
    state = task["state"] and unpack_state(task["state"])
    given = GivenState(state, fmpq(task["distance"]), state_label, member_of=member_of, all_of_dims=task["all_of_dims"])
    inequality = (
        GivenInequality(unpack_inequality(task["inequality"]), inequality_label) if task["inequality"] else "any"
    )
    return proving.prove(given, inequality, **(task["options"] | overrides)).certificate or NOTHING_PROVED
