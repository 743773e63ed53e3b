"""A reduced program as QICS takes it, and the care that its compiled kernels need inside other programs."""

import atexit
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ..settings import Settings
from .forms import Forms, stacked
from .isolation import turn_at
from .programs import Program, Solution, first_unit

PACKED_ROWS = 54
"""QICS pays a fixed price for each cone, so small matrices are joined up to this size."""
_in_use = threading.Lock()
"""Where numba has neither OpenMP nor TBB, two threads in its parallel kernels abort the process."""
_loaded_by: set[int] = set()


def work(program: Program) -> int:
    """An iteration pairs every two entries of each matrix."""
    return sum(len(matrix.rows) ** 2 * (4 if matrix.is_complex else 1) for matrix in program.matrices)


def needs_fresh_process() -> bool:
    """Numba ends a forked process that runs parallel kernels, if its parent has run any with GNU OpenMP."""
    with suppress(ValueError):  # no kernel has run yet
        return bool(_loaded_by - {os.getpid()}) and import_module("numba").threading_layer() == "omp"
    return False


@cache
def _library() -> Any:
    import numba

    _loaded_by.add(os.getpid())
    try:
        return import_module("qics")
    except RuntimeError:  # numba can write its cache nowhere, so it gets a folder for this run
        for name in [name for name in list(sys.modules) if name.startswith("qics.")]:
            del sys.modules[name]
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, tempfile.mkdtemp(prefix="certbell-")
        atexit.register(shutil.rmtree, config.CACHE_DIR, ignore_errors=True)
        try:
            return import_module("qics")
        finally:
            config.CACHE_DIR = before


@contextmanager
def _compiling_in_time(settings: Settings) -> Iterator[None]:
    """The first run after an installation compiles for some seconds, so look at the clock between numba's passes."""
    event: Any = import_module("numba.core.event")
    thread = threading.get_ident()

    class Clock(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.get_ident() == thread:
                settings.checkpoint()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Clock()):
        yield


def _interleaved(matrix: Forms) -> Forms:
    """QICS lists the real and the imaginary part of each entry side by side."""
    if not matrix.is_complex:
        return matrix
    parts = matrix.times(Forms(2, np.arange(2), np.ones(2, np.int64), np.array([1, -1j])))
    return parts.real_terms()


def _packed(matrices: list[Forms]) -> tuple[list[Forms], list[tuple[int, slice]]]:
    """Small matrices set along the diagonals of fewer larger ones, and where each went."""
    groups: list[list[int]] = []
    for number in sorted(range(len(matrices)), key=lambda k: (matrices[k].is_complex, matrices[k].size)):
        if groups and sum(matrices[k].size for k in [*groups[-1], number]) <= PACKED_ROWS:
            groups[-1].append(number)
        else:
            groups.append([number])
    packed: list[Forms] = []
    places = {}
    for group in groups:
        total, start, parts = sum(matrices[k].size for k in group), 0, []
        for k in group:
            i, j = np.divmod(matrices[k].rows, matrices[k].size)
            parts.append(matrices[k].moved(total**2, (i + start) * total + j + start))
            places[k] = len(packed), slice(start, start := start + matrices[k].size)
        packed.append(sum(parts[1:], parts[0]))
    return packed, [places[k] for k in range(len(matrices))]


def solve(program: Program, variables: int, settings: Settings, tolerance: float) -> Solution:
    """QICS pays for a full Schur complement with each cone, however small, so it gets few."""
    packed, places = _packed(program.matrices)
    with turn_at(_in_use, settings):
        solution = _solve_as_given(replace(program, matrices=packed), variables, settings, tolerance)
    duals = [solution.duals[number][span, span] for number, span in places]
    pairs = zip(program.matrices, duals, strict=True)
    return replace(solution, duals=[dual if matrix.is_complex else dual.real for matrix, dual in pairs])


def _solve_as_given(program: Program, variables: int, settings: Settings, tolerance: float) -> Solution:
    qics = _library()
    cones = [qics.cones.PosSemidefinite(matrix.size, iscomplex=matrix.is_complex) for matrix in program.matrices]
    parts = [*map(_interleaved, program.matrices), program.positives]
    if program.positives.count:
        cones.append(qics.cones.NonNegOrthant(program.positives.count))
    model = qics.Model(
        c=program.cost_vector(variables)[:, None],
        A=program.equalities.table(variables).tocsr(),
        b=first_unit(program.equalities.count)[:, None],
        G=stacked(parts).scaled(-1).table(variables).tocsr(),
        h=np.zeros((sum(part.count for part in parts), 1)),
        cones=cones,
    )
    solver = qics.Solver(model, verbose=0, max_iter=50, tol_gap=tolerance, tol_feas=tolerance)
    with _compiling_in_time(settings):
        solver.max_time = settings.seconds_left
        result = solver.solve()
    *flat_duals, weights = np.split(result["z_opt"].vec.ravel(), np.cumsum([part.count for part in parts[:-1]]))
    duals = [
        (dual.view(complex) if matrix.is_complex else dual).reshape(matrix.size, matrix.size)
        for matrix, dual in zip(program.matrices, flat_duals, strict=True)
    ]
    converged = max(result["opt_gap"], result["p_feas"], result["d_feas"]) < 1e-6
    return Solution(result["x_opt"].ravel(), -result["y_opt"].ravel(), weights, duals, converged)
