"""The public `scan`: reuses what is proved, gets the rest done, and reports every job."""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Unpack

from ...errors import InputError
from ...exact.encoding import Json
from ...runtime import workers as parallel
from ...runtime.processes import on_one_core
from ...runtime.writing import write_with_backup
from ...search.settings import Settings
from ..keywords import KEYWORDS, listing, public_call
from ..options import Options, require_known, settings_from
from ..result import Result
from . import task
from .csv_index import Index
from .folder import occupied, place_for
from .plan import Plan
from .record import ScanRecord, failure
from .scan_job import ScanJob


class Scan:
    """A finished scan. Iterating over it reads its records back from the folder, one at a time."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self.index: Path = index.path
        self.counts: Counter[str] = Counter()
        """The number of jobs with each verdict."""
        self.reused = 0

    def __iter__(self) -> Iterator[ScanRecord]:
        return iter(self._index)

    def __len__(self) -> int:
        return self.counts.total()

    def __str__(self) -> str:
        verdicts = "".join(f", {count} {verdict}" for verdict, count in self.counts.most_common())
        return f"{len(self)} job{'s' * (len(self) != 1)} ({self.reused} reused){verdicts}"

    def __repr__(self) -> str:
        return f"<Scan: {self}>"


class _Run:
    def __init__(self, index: Index, settings: Settings, on_result: Callable[[ScanRecord], object] | None) -> None:
        self._folder, self._workers, self._progress = index.path.parent, settings.workers, settings.progress
        self._index, self._on_result = index, on_result
        self.scan = Scan(self._index)

    def run(self, plan: Plan) -> None:
        jobs = self._unsettled(plan)
        if not self._workers.ready and self._workers.jobs > 1:
            jobs = self._left_after_trial(jobs)
        elif not self._workers.ready:
            for job in jobs:
                self._finish(job, self._attempt(job))
        self._share_out(jobs)

    def _unsettled(self, plan: Plan) -> Iterator[ScanJob]:
        """Reports on the way whatever needs no search."""
        for job in plan:
            if isinstance(job, ScanRecord):
                self._report(job)
            elif not self._reuse(job) and not (job.literal and self._reuse(job.literal, verdict_only=True)):
                yield job

    def _reuse(self, job: ScanJob, verdict_only: bool = False) -> bool:
        path, content = place_for(self._folder, job.name)
        kept = job.kept(content)
        if not (kept and job.is_settled_by(kept)) or (verdict_only and kept.verdict == "undecided"):
            return False
        kept.path = path
        self._report_result(job, kept, reused=True)
        return True

    def _left_after_trial(self, jobs: Iterator[ScanJob]) -> Iterator[ScanJob]:
        """Works here for as long as starting processes would take. A job that this cuts short is left to them."""
        budget = parallel.START_UP_SECONDS
        following = next(jobs, None)
        while job := following:
            if (following := next(jobs, None)) is None:
                # The last job has the cores to itself, and may share out its rank cases.
                self._finish(job, self._attempt(job, jobs=self._workers.jobs))
                break
            started, limit = time.monotonic(), min(job.search["time_limit"] or budget, budget)
            outcome = self._attempt(job, time_limit=limit) if budget > 0 else None
            budget -= time.monotonic() - started
            # A search that knows its time is short may give up early.
            is_open = isinstance(outcome, Result) and job.verdict(outcome) == "undecided"
            if outcome is None or budget <= 0 or (is_open and limit != job.search["time_limit"]):
                return chain([job, following], jobs)
            self._finish(job, outcome)
        return iter(())

    def _share_out(self, jobs: Iterator[ScanJob]) -> None:
        sent: dict[int, ScanJob] = {}

        def tasks() -> Iterator[Json]:
            for number, job in enumerate(jobs):
                self._progress(str(self.scan))
                sent[number] = job
                yield task.pack(job)

        with closing(self._workers.map(task.run, tasks())) as answers:
            for number, answer in answers:
                job = sent.pop(number)
                self._finish(job, self._checked_or_redone(job, answer))

    def _checked_or_redone(self, job: ScanJob, answer: object) -> Result | Exception:
        try:
            return job.checked(answer)
        except Exception:  # no answer may end the scan, and a claim that the input is bad is not believed either
            outcome: Result | Exception = on_one_core(self._attempt, job)  # the workers have the other cores
        if isinstance(outcome, Result):
            self._workers.report_redo(answer)
        return outcome

    def _attempt(self, job: ScanJob, **overrides: object) -> Result | Exception:
        def progress(activity: str) -> None:
            self._progress(f"{len(self.scan)} done; {job.state_label}, {job.inequality_label}: {activity}")

        try:
            return job.checked(task.run(task.pack(job), progress=progress, **overrides))
        except Exception as error:  # even a bug that one job brings out must not end the scan
            return error

    def _finish(self, job: ScanJob, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            self._report(failure(job.state_label, job.inequality_label, outcome))
            return
        # A job that is listed twice may have been sent out twice, and both its records must match the one file.
        if self._reuse(job):
            return
        path, content = place_for(self._folder, job.name)
        result, backups = job.best_of(outcome, job.kept(content)), []
        if result.theorems:
            result.path, backups = path, write_with_backup(path, result.certificate, result._supersedes)
        self._report_result(job, result, reused=False, backups=backups)

    def _report_result(self, job: ScanJob, result: Result, reused: bool, backups: Sequence[str] = ()) -> None:
        result.notices = (*job.notices(result), *backups)
        self._report(ScanRecord(job.state_label, job.inequality_label, job.verdict(result), result, reused=reused))

    def _report(self, record: ScanRecord) -> None:
        self._index.add(record)
        self.scan.counts[record.verdict] += 1
        self.scan.reused += record.reused
        if self._on_result:
            self._on_result(record)
        self._progress(str(self.scan))


@listing(KEYWORDS)
@public_call()
def scan(
    states: object,
    inequalities: object = "any",
    out: str | os.PathLike[str] | None = None,
    *,
    on_result: Callable[[ScanRecord], object] | None = None,
    **options: Unpack[Options],
) -> Scan:
    """Decide every state against every inequality, and write the certificates and `index.csv` to the folder `out`.

    Each of the two is one source, as for `prove`, or a list of them. States may also be folders, stacks or a
    generator, and a file may list many inequalities. Certificates already in `out` are checked and reused.
    `on_result` gets each record as it arrives. The options apply to each job, `time_limit` too.
    """
    require_known(options)
    if out is None:
        raise TypeError("scan needs `out`, the folder for the results")
    if not os.fspath(out):
        raise InputError("the folder for the results has no name")
    folder, settings = Path(out), settings_from(options)
    plan = Plan(states, inequalities, folder, settings, options)
    with closing(settings.workers) as workers:
        workers.open()
        with occupied(folder), closing(Index(folder)) as index:
            run = _Run(index, settings, on_result)
            run.run(plan)
    return run.scan
