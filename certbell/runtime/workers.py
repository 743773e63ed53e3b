"""Runs independent tasks through a `concurrent.futures` executor: local processes, a caller's, or a cluster's."""

import logging
import math
import os
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from itertools import islice
from typing import Any

from ..errors import InputError
from .cluster import Cluster
from .processes import Processes, on_one_core

START_UP_SECONDS = 2.0
"""Work shorter than this does not repay starting processes and importing solvers in them."""
POLL_SECONDS = 0.5


def available_cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """`jobs` local processes, started when first needed; or a caller's executor of that size; or a Dask cluster."""

    def __init__(self, jobs: int = 1, executor: Executor | None = None, scheduler: str | None = None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise InputError(f"the executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
        if executor is not None and scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")
        self.jobs, self._executor, self._processes = jobs, executor, Processes(jobs)
        self._cluster = None if scheduler is None else Cluster(scheduler)
        self._closed = self._warned = False

    def open(self) -> None:
        """Reach the scheduler before any work, so that a wrong address costs no time."""
        if self._cluster:
            self._executor = self._cluster.connect()

    def close(self) -> None:
        """A caller's executor and a cluster's workers keep running."""
        self._closed = True
        self._processes.stop()
        if self._cluster:
            self._cluster.disconnect()

    @property
    def ready(self) -> bool:
        """Whether workers can be had without starting any."""
        return not self._closed and (self._executor is not None or self._processes.started)

    def repay(self, count: int, seconds_each: float) -> bool:
        """Whether so many tasks of this length are worth sending to workers."""
        if self._executor is not None or self._closed:
            return count > 0 and self.ready
        return self.jobs > 1 and count > 1 and (self.ready or count * seconds_each > START_UP_SECONDS)

    def map(
        self, function: Callable[[Any], Any], tasks: Iterable[Any], deadline: float = math.inf
    ) -> Generator[tuple[int, object], None, None]:
        """Each task's number and untrusted answer as it arrives; for one that failed, the exception.

        Tasks are drawn only as workers have room. Those unanswered at the deadline are left out.
        """
        waiting = enumerate(tasks)
        running: dict[Future[Any], int] = {}
        try:
            while time.monotonic() < deadline:
                room = 2 * (self._cluster.size() if self._cluster else self.jobs) - len(running)
                for index, task in islice(waiting, max(room, 0)):
                    running[self._submit(function, task)] = index
                if not running:
                    return
                # Polled, because a cluster can grow or vanish, and a bare `cancel` wakes nobody.
                wait(running, POLL_SECONDS, FIRST_COMPLETED)
                for future in list(running):
                    if self._cluster and self._cluster.lost and not future.done():
                        yield running.pop(future), ConnectionError("the scheduler is gone")
                    elif future.done():
                        yield running.pop(future), _answer(future)
        finally:
            # Local processes are about to be killed, and loky trips over futures cancelled before that.
            for future in running if self._executor else ():
                future.cancel()

    def _submit(self, function: Callable[[Any], Any], task: Any) -> Future[Any]:
        try:
            if self._executor is None:
                return self._processes.submit(function, task)
            if self._cluster and self._cluster.lost:
                raise ConnectionError("the scheduler is gone")
            return self._executor.submit(on_one_core, function, task)
        except Exception as error:  # each kind of executor has its own way to say that it is broken
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def report_redo(self, answer: object) -> None:
        """Once, or a cluster that does nothing useful would only look slow."""
        if not self._warned:
            self._warned = True
            failed = isinstance(answer, BaseException)
            cause = ascii(f"{type(answer).__name__}: {answer}"[:200]) if failed else "its answer did not pass the check"
            logging.getLogger("certbell").warning("A worker failed (%s). Such work is redone in this process.", cause)


def _answer(future: Future[Any]) -> object:
    if future.cancelled():
        return CancelledError()
    error = future.exception()
    return future.result() if error is None else error
