"""Worker processes that use one core each and do not outlive their parent."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from importlib import import_module
from typing import Any

THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)
_one_at_a_time = threading.Lock()


class Processes:
    """A local pool that starts with its first task, and again after one of its processes has died."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._pool: Any = None

    @property
    def started(self) -> bool:
        return self._pool is not None

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future[Any]:
        """A pool that has broken is replaced once."""
        try:
            return self._submit(function, task)
        except BrokenExecutor:
            self.stop()
            return self._submit(function, task)

    def _submit(self, function: Callable[[Any], Any], task: Any) -> Future[Any]:
        if self._pool is None:
            # Unlike the standard library's pool, loky neither forks nor re-imports the caller's script.
            from loky import ProcessPoolExecutor

            single = dict.fromkeys(THREAD_COUNTS, "1")
            self._pool = ProcessPoolExecutor(self._size, initializer=_follow, initargs=(os.getpid(),), env=single)
        with _interrupts_held():
            future: Future[Any] = self._pool.submit(function, task)
        # Without psutil or pgrep, loky falls back on a `kill` that its processes lack, and then waits for ever.
        for process in list(self._pool._processes.values()):
            process.kill = process.terminate
        return future

    def stop(self) -> None:
        """Kills the processes, without waiting for their tasks."""
        if self._pool is not None:
            pool, self._pool = self._pool, None
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Failed to kill subprocesses")
                pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits this, so that Ctrl-C cannot make it print a traceback as it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed and so cannot stop this process."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()


def on_one_core(function: Callable[[Any], Any], task: Any) -> Any:
    """Runs a task on one thread in a process whose environment we did not choose.

    Threads take turns, because thread limits and some state of the solvers belong to the whole process.
    """
    with _one_at_a_time:
        from threadpoolctl import threadpool_limits

        import_module("scipy.linalg")  # it has a BLAS of its own, and only a loaded one can be limited
        numba = import_module("numba")
        before = numba.get_num_threads()
        numba.set_num_threads(1)
        try:
            with threadpool_limits(1):
                return function(task)
        finally:
            numba.set_num_threads(before)
