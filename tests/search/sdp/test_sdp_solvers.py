import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import certbell
from certbell.search.sdp import solvers, with_cvxpy, with_qics
from certbell.search.sdp.forms import Forms, stacked
from certbell.search.sdp.isolation import apart, silenced
from certbell.search.sdp.programs import Program
from certbell.search.settings import OutOfTime, Settings

MATRIX = np.array([[1, 2 - 1j, 0], [2 + 1j, 0, 1j], [0, -1j, -1]])
VALUES, VECTORS = np.linalg.eigh(MATRIX)


def largest_eigenvalue(settings=None, **options):
    """The least t >= 0 with t - MATRIX PSD."""
    one, t = Forms.monomials([0]), Forms.monomials([1])
    matrix = Forms.unit(3) + Forms(9, np.arange(9), np.zeros(9, int), -MATRIX.ravel())
    return solvers.solve(Program(t, one, stacked([t]), [matrix.collected()]), 2, settings or Settings(), **options)


def by_qics(_=None):
    return largest_eigenvalue(prefer_qics=True).x[1]


def raising(error):
    def run(*_):
        raise error

    return run


@pytest.fixture(autouse=True)
def _warn_afresh():
    solvers._warn_once.cache_clear()


@pytest.mark.parametrize(("name", "prefer_qics"), [(None, False), (None, True), ("SCS", False), ("CLARABEL", False)])
def test_each_solver_gives_the_point_and_all_multipliers(name, prefer_qics, caplog):
    with warnings.catch_warnings(action="error"):
        found = largest_eigenvalue(Settings(solver=name), prefer_qics=prefer_qics)
    assert found.converged and not caplog.records
    assert [*found.x, *found.multipliers, *found.weights] == pytest.approx([1, VALUES[-1], VALUES[-1], 0], abs=1e-3)
    assert found.duals[0] == pytest.approx(np.outer(VECTORS[:, -1], VECTORS[:, -1].conj()), abs=1e-3)


@pytest.mark.parametrize("error", [ImportError("no module"), RuntimeError("no licence"), PermissionError("read-only")])
def test_another_solver_stands_in_and_the_cause_is_named_once(monkeypatch, caplog, error):
    monkeypatch.setattr(with_cvxpy, "solve", raising(error))
    with caplog.at_level(logging.WARNING):
        assert certbell.prove("collins-gisin:p=0.8", "I3322", solver="scs", jobs=1).verdict == "no-violation"
    (record,) = caplog.records
    assert "SCS cannot run" in record.message and str(error) in record.message


def test_with_no_solver_the_causes_are_an_error(monkeypatch):
    monkeypatch.setattr(solvers, "_clarabel", raising(ImportError("no clarabel")))
    monkeypatch.setattr(solvers, "_qics", raising(RuntimeError("no cache")))
    assert largest_eigenvalue().x[1] == pytest.approx(VALUES[-1], abs=1e-3)
    monkeypatch.setattr(with_cvxpy, "solve", raising(ImportError("no cvxpy")))
    with pytest.raises(certbell.InputError, match=r"no clarabel.*no cache.*no cvxpy"):
        certbell.bound("any", "I3322", side="upper")


def test_a_failure_on_one_program_is_not_blamed_on_the_solver(monkeypatch, caplog):
    real = solvers._clarabel
    picky = lambda program, *rest: (real if program.matrices[0].size == 2 else raising(ValueError))(program, *rest)  # noqa: E731
    monkeypatch.setattr(solvers, "_clarabel", picky)
    assert largest_eigenvalue() is None and not caplog.records


def test_a_named_solver_is_told_the_time_left(monkeypatch):
    import scs

    real, limits = scs.solve, []
    monkeypatch.setattr(scs, "solve", lambda *a, **k: limits.append(k["time_limit_secs"]) or real(*a, **k))
    largest_eigenvalue(Settings(solver="SCS", deadline=time.monotonic() + 1000))
    assert 0 < limits[0] < 1000


def test_long_iterations_run_in_a_process_that_can_be_ended(monkeypatch):
    calls = []
    monkeypatch.setattr(solvers, "WORK_A_SECOND", 1e-6)
    monkeypatch.setattr(solvers, "apart", lambda *arguments: calls.append(arguments) or apart(*arguments))
    assert largest_eigenvalue().converged and not calls
    assert largest_eigenvalue(Settings(deadline=time.monotonic() + 1000)).x[1] == pytest.approx(VALUES[-1])
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("function", "argument", "seconds", "error"),
    [(time.sleep, 1000, 0, OutOfTime), (int, "x", 1000, ValueError), (os._exit, 3, 1000, ChildProcessError)],
)
def test_how_a_separate_process_can_end(function, argument, seconds, error):
    with pytest.raises(error):
        apart(function, (argument,), seconds)


def test_compiling_stops_at_the_time_limit():
    import numba

    with pytest.raises(OutOfTime), with_qics._compiling_in_time(Settings(deadline=0)):
        numba.njit(lambda x: x + 1)(1)
    assert numba.njit(lambda x: x + 1)(1) == 2


def test_threads_share_the_solvers_and_leave_the_warning_filters_alone():
    def run(k):
        return largest_eigenvalue(Settings(solver=[None, None, "SCS"][k % 3]), prefer_qics=k % 3 == 1).x[1]

    expected = list(map(run, range(3))) * 8
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(24))) == pytest.approx(expected)
    assert warnings.filters == before


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_qics_in_a_forked_process():
    first = by_qics()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(by_qics).get(300) == pytest.approx(first)


@pytest.mark.slow
def test_qics_with_nowhere_to_keep_its_compiled_code():
    # The one place that numba may use is a folder of the user's choosing, and none is chosen.
    limited = {**os.environ, "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    program = "import certbell; print(float(certbell.bound('any', 'I3322', method='npa', level=3, side='upper').upper))"
    done = subprocess.run([sys.executable, "-c", program], env=limited, capture_output=True, text=True, check=True)
    assert (float(done.stdout), done.stderr) == (pytest.approx(0.2508756, abs=1e-6), "")


def test_ctrl_c_inside_scs_reaches_the_caller_and_prints_nothing(monkeypatch, capsys, request):
    import scs

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def endless(data, cones, **options):
        """No tolerance is ever met, so only the signal ends it."""
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        return real(data, cones, **options | {"eps_abs": 0, "eps_rel": 0, "eps_infeas": 0, "max_iters": 10**8})

    real = scs.solve
    monkeypatch.setattr(scs, "solve", endless)
    with pytest.raises(KeyboardInterrupt):
        largest_eigenvalue(Settings(solver="SCS"))
    assert capsys.readouterr().out == ""


def test_other_threads_print_while_a_solver_is_silenced(capsys):
    with silenced(), ThreadPoolExecutor(1) as pool:
        print("solver")
        pool.submit(print, "caller").result()
    assert capsys.readouterr().out == "caller\n"
