"""Workers give a single process's answers, and stop with their parent."""

import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, write_text
from tier4cli import InputError
from tier4cli.workflow.workers import Workers

_PARENT = """
import os, signal, sys, threading
from tier4cli.workflow.workers import Workers

def work_for_a_minute(_):
    import time
    os.write(1, b"working\\n")
    end = time.monotonic() + 60
    while time.monotonic() < end:
        pass

def press_ctrl_c_when_told():
    import time
    while not os.path.exists("ctrl-c"):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c_when_told, daemon=True).start()
    try:
        with Workers(2) as workers:
            workers.map(work_for_a_minute, range(4), "", 0)
    except KeyboardInterrupt:
        print("interrupted")
"""


def test_results_and_the_first_error_come_in_the_order_of_the_items():
    with Workers(2) as workers:
        assert workers.map(math.factorial, [50_000, 3, 4, 5], "", 0)[1:] == [6, 24, 120]
        with pytest.raises(ValueError, match="first"):
            workers.map(int, ["1", "first", "second"], "", 0)
        assert workers.map(int, ["7", "8"], "", 0) == [7, 8]


def test_a_worker_that_dies_is_reported():
    with Workers(2) as workers, pytest.raises(InputError, match="--jobs 1"):
        workers.map(os._exit, [1, 1], "", 0)


@pytest.mark.parametrize("how", ["interrupted", "killed"])
def test_busy_workers_stop_with_their_parent(how):
    """They share its standard output, so that closes only when all of them have ended."""
    command = [sys.executable, write_text("parent.py", _PARENT)]
    parent = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert [parent.stdout.readline().strip() for _ in range(2)] == [b"working"] * 2
    parent.kill() if how == "killed" else Path("ctrl-c").touch()
    printed, _ = parent.communicate(timeout=10)
    assert printed.strip() == (b"" if how == "killed" else b"interrupted")
