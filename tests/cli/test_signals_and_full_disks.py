"""Nothing that has been proved is lost to Ctrl-C or SIGTERM, and a stream that fails has its own status."""

import _thread
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import certbell
from certbell.api import result as result_module
from certbell.runtime import writing

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and /dev/full")
SIGNALLED = """
import os, sys, time
from certbell.api import result
from certbell.cli.main import main
from certbell.search.upper.descent import UpperSearch

def signalled(work):
    def call(*arguments, **options):
        os.kill(os.getpid(), int(sys.argv[1]))
        time.sleep(0.2)
        return work(*arguments, **options)
    return call

UpperSearch.try_stronger_relaxations = signalled(UpperSearch.try_stronger_relaxations)
result.check = signalled(result.check)
sys.exit(main(["prove", "collins-gisin:p=0.837", "I3322", "-o", "partial.json", "--jobs", "1"]))
"""


@pytest.mark.parametrize(("module", "name"), [(result_module, "check"), (writing, "write_with_backup")])
def test_ctrl_c_twice_during_the_check_or_the_write(module, name, monkeypatch):
    original, handlers = getattr(module, name), []

    def interrupted(*arguments):
        handlers.append((signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)))
        for _ in range(2):
            _thread.interrupt_main()
            time.sleep(0.1)
        return original(*arguments)

    before = signal.getsignal(signal.SIGTERM), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(certbell.Interrupted) as caught:
            patch.setattr(module, name, interrupted)
            certbell.prove("singlet", "CHSH", output="proof.json")
    finally:
        signal.signal(signal.SIGINT, before[1])
    assert caught.value.result.verdict == certbell.verify("proof.json").verdict == "violation"
    assert handlers == [(signal.default_int_handler, before[0])]


@posix_only
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 3), (signal.SIGTERM, -signal.SIGTERM)])
def test_a_signal_in_the_search_and_another_in_the_check(number, status):
    done = subprocess.run(
        [sys.executable, "-c", SIGNALLED, str(int(number))],
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job starts with it ignored
    )
    assert done.returncode == status
    assert done.stderr.index("stopping") < done.stderr.index("still saving")
    assert "Undecided" in done.stdout and 0 < certbell.verify("partial.json").upper < 0.01
    assert [path.name for path in Path().iterdir()] == ["partial.json"]


@posix_only
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("redirection", "status"), [(">/dev/full", 2), (">/dev/full 2>&1", 2), ("2>&-", 0), ("2>/dev/full", 0), (">&-", 0)]
)
def test_streams_that_are_full_or_closed(redirection, status):
    command = f"'{sys.executable}' -m certbell prove '0.6|00>+0.8|11>' CHSH -o proof.json {redirection}"
    assert subprocess.run(command, shell=True, capture_output=True).returncode == status
    assert certbell.verify("proof.json").verdict == "violation"


@posix_only
def test_workers_end_without_psutil_or_pgrep():
    script = (
        "import sys; sys.modules['psutil'] = None; from certbell.runtime.processes import Processes;"
        "pool = Processes(2); print(pool.submit(abs, -3).result()); pool.stop()"
    )
    environment = os.environ | {"PATH": ""}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment, timeout=100)
    assert (done.returncode, done.stdout, done.stderr) == (0, "3\n", "")


def test_a_state_of_other_parties_is_both_bad_input_and_a_rejection(run):
    certbell.prove("singlet", "CHSH", output="proof.json")
    with pytest.raises(certbell.InputError) as caught:
        certbell.verify("proof.json", state="ghz:n=3")
    assert isinstance(caught.value, certbell.Rejected)
    assert run("verify", "proof.json", "--state", "ghz:n=3")[0] == 1
