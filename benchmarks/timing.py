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
# A child inherits its parent's peak memory, so a small process in between starts it and measures it.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def median_seconds(work: Callable[[], T], repeats: int = 7) -> tuple[float, T]:
    """The first run warms caches and imports, and counts only if it is so long that it is the only one."""
    times: list[float] = []
    while len(times) <= repeats and sum(times) < PATIENCE:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:] or times), result


def run(*words: object) -> str:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
    if done.returncode not in (0, 3):
        raise SystemExit(f"exit status {done.returncode}: {words}\n{done.stderr}")
    return done.stdout


def command(*words: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one process."""
    seconds, kilobytes = run(sys.executable, "-S", "-c", _LAUNCHER, *words).split()[-2:]
    return float(seconds), int(kilobytes) / 1024


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )
