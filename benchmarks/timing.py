"""Clocks for the benchmarks. Import this first: it fixes the thread count before numpy loads."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_name] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

T = TypeVar("T")
CERTBELL = str(Path(sys.executable).with_name("certbell"))
PATIENCE = 12.0
"""Seconds after which no further repetition starts."""


def median_seconds(work: Callable[[], T], repeats: int = 7) -> tuple[float, T]:
    """The first run warms caches and imports, and counts only if it is so long that it is the only one."""
    times: list[float] = []
    while len(times) <= repeats and sum(times) < PATIENCE:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:] or times), result


def command(*words: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one process."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 3):
        raise SystemExit(f"exit status {process.returncode}: {words}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )
