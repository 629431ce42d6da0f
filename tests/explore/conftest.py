import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

_PROGRAM = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell turns it off for what it runs in the background
sys.path.insert(0, {str(ROOT)!r})
from tier4cli.cli import main
main()
"""


class Served:
    """`tier4 explore` in a process of its own."""

    def __init__(self, *arguments):
        command = [sys.executable, "-c", _PROGRAM, "explore", *map(str, arguments), "--no-browser"]
        self.process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.communicate()[1]

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=10)


@pytest.fixture
def serve():
    started = []

    def start(*arguments):
        started.append(Served(*arguments))
        return started[-1]

    yield start
    for served in started:
        served.process.kill()
        served.process.communicate()
