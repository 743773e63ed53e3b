"""Keeps a solver from harming the program around it: by taking turns, or in a process that can be ended on time."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO, TypeVar, cast

from ..settings import OutOfTime, Settings

Answer = TypeVar("Answer")
GRACE_SECONDS = 0.5
"""After the time limit, for a process to hand in the point at which its solver stopped."""


@contextmanager
def turn_at(lock: threading.Lock, settings: Settings) -> Iterator[None]:
    """Holds the lock. Waiting for it ends at the time limit."""
    while not lock.acquire(timeout=0.1):
        settings.checkpoint()
    try:
        yield
    finally:
        lock.release()


class _WithoutThisThread:
    """Standard output, less what the thread that made it writes."""

    def __init__(self) -> None:
        self._stream, self._thread = sys.stdout, threading.get_ident()

    def write(self, text: str) -> int:
        is_dropped = threading.get_ident() == self._thread or self._stream is None
        return len(text) if is_dropped else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def silenced() -> redirect_stdout[TextIO]:
    """Keeps a solver's remarks out of standard output, where the JSON goes. Only for one thread at a time."""
    return redirect_stdout(cast(TextIO, _WithoutThisThread()))


def apart(function: Callable[..., Answer], arguments: tuple[Any, ...], seconds: float) -> Answer:
    """The function's answer or exception, from a new interpreter. Unlike a pool, any worker can start one."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    timeout = seconds + GRACE_SECONDS if seconds < 1e6 else None
    try:
        done = subprocess.run(
            command, input=pickle.dumps((function, arguments)), capture_output=True, timeout=timeout, env=environment
        )
    except subprocess.TimeoutExpired:
        raise OutOfTime from None
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ChildProcessError(f"its process ended with status {done.returncode}. {last_words}")
    answer: Answer | BaseException = pickle.loads(done.stdout)
    if isinstance(answer, BaseException):
        raise answer
    return answer


def serve() -> None:
    """The other end of `apart`."""
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # solvers print
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = function(*arguments)
        except Exception as error:
            answer = error
        pickle.dump(answer, reply)
