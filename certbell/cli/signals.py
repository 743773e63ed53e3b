"""Ctrl-C and SIGTERM for the command: the first ends the search and is acknowledged, and none costs the proof."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from . import console

STOPPING = "certbell: stopping, and saving what has been proved"
STILL_SAVING = "certbell: still saving (Ctrl-\\ or SIGKILL gives that up)"


@contextmanager
def stopped_gently() -> Iterator[None]:
    """Either signal raises `KeyboardInterrupt`, once. After SIGTERM the process then ends by that signal."""
    received: list[int] = []

    def handle(number: int, _: FrameType | None) -> None:
        received.append(number)
        with suppress(OSError):  # not through `print`, which may be the very code that was interrupted
            os.write(2, f"\n{STILL_SAVING if received[1:] else STOPPING}\n".encode())
        if not received[1:]:
            raise KeyboardInterrupt

    # A signal that is ignored, as under nohup, or that a calling program handles, stays so.
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    is_main = threading.current_thread() is threading.main_thread()
    taken = {number: old for number, old in usual.items() if is_main and signal.getsignal(number) == old}
    for number in taken:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number, old in taken.items():
            signal.signal(number, old)
        if signal.SIGTERM in received:
            console.flush_quietly()
            signal.raise_signal(signal.SIGTERM)
