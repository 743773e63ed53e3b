"""Work that Ctrl-C must not cut short, since a long search would be lost with it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

Answer = TypeVar("Answer")
POLL_SECONDS = 0.05
"""On Windows, a wait without a limit is deaf to Ctrl-C."""


def shielded(work: Callable[[], Answer], on_interrupt: Callable[[], None]) -> Answer:
    """The work's answer or exception. A `KeyboardInterrupt` meanwhile only calls `on_interrupt`.

    Python raises that in the main thread alone. So the work gets a thread of its own, and the caller's signal handlers
    stay as they are.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[Answer] = Future()
    context, claimed = copy_context(), threading.Lock()

    def run() -> None:
        if claimed.acquire(blocking=False):  # an interrupt as a thread starts leaves it unknown whether it did
            try:
                outcome.set_result(context.run(work))
            except BaseException as error:
                outcome.set_exception(error)

    while not outcome.done():
        try:
            thread = threading.Thread(target=run)
            thread.start()
            while not outcome.done():
                thread.join(POLL_SECONDS) if thread.is_alive() else time.sleep(POLL_SECONDS)
        except KeyboardInterrupt:
            on_interrupt()
    return outcome.result()
