"""Runs independent jobs through a `concurrent.futures` executor, or none."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import Any

START_UP_SECONDS = 3.0
"""Work shorter than this does not repay starting processes and importing solvers in them."""
SINGLE_THREADED = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """`jobs` local processes, started when first needed, or an executor of the caller's with that many workers."""

    def __init__(self, jobs: int = 1, executor: Executor | None = None) -> None:
        self.jobs, self._executor, self._own = jobs, executor, executor is None

    def repay(self, count: int, seconds_each: float) -> bool:
        if not self._own:
            return count > 0
        return self.jobs > 1 and count > 1 and (self._executor is not None or count * seconds_each > START_UP_SECONDS)

    def _started(self) -> Executor:
        if self._executor is None:
            # Unlike the standard library's pool, loky neither forks nor re-imports the caller's script.
            from loky import ProcessPoolExecutor

            self._executor = ProcessPoolExecutor(self.jobs, env=SINGLE_THREADED)
        return self._executor

    def map(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        """Each job's number and result as it arrives. The result of a job that failed is its exception."""
        waiting = enumerate(jobs)
        running: dict[Future[Any], int] = {}
        try:
            while True:
                for index, job in islice(waiting, 2 * self.jobs - len(running)):
                    running[self._submit(function, job)] = index
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.exception() or future.result()
        finally:
            for future in running:
                future.cancel()

    def _submit(self, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        try:
            return self._started().submit(function, job)
        except RuntimeError as error:  # a broken or closed pool
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def close(self) -> None:
        if self._own and self._executor is not None:
            executor: Any = self._executor
            executor.shutdown(kill_workers=True)
            self._executor = None
