"""Processor time and memory, and the ratios that are reported."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).absolute().parent
SAMPLES = HERE.parent / "sample_data"
EAST = SAMPLES / "mirror_dory_east.xlsx"

Command = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    """User and system time, which other work on the machine disturbs less than it does the clock."""
    megabytes: float
    elapsed: float
    """Seconds by the clock."""


class Finding(NamedTuple):
    what: str
    value: float
    limit: float
    is_floor: bool = False
    seconds: tuple[float, ...] = ()
    """The times behind a ratio, by which two versions can be compared."""

    @property
    def holds(self) -> bool:
        return self.value >= self.limit if self.is_floor else self.value <= self.limit


def time_ratio(what: str, above: float, below: float, limit: float, is_floor: bool = False) -> Finding:
    return Finding(what, above / below, limit, is_floor, (above, below))


def tier4(*arguments: object) -> Command:
    return [sys.executable, "-m", "tier4cli", *arguments]


def with_imports(*arguments: object) -> tuple[Command, Command]:
    """A tier4 command, and a process that only imports the libraries that it loads."""
    descriptor, program = tempfile.mkstemp(".py", dir=".")
    os.close(descriptor)
    cost([sys.executable, HERE / "libraries.py", program, *arguments])
    return tier4(*arguments), [sys.executable, program]


def cost(command: Command, status: int = 0) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise SystemExit(f"This did not end with status {status}: {command}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(usage.ru_utime + usage.ru_stime, megabytes, time.perf_counter() - started)


def best(*commands: Command, rounds: int, status: int = 0, by_clock: bool = False) -> list[Cost]:
    """Each command's quickest run. They take turns, so that a busy spell falls on all alike."""
    runs = [[cost(command, status) for command in commands] for _ in range(rounds)]
    return [
        min(costs, key=attrgetter("elapsed" if by_clock else "seconds")) for costs in zip(*runs, strict=True)
    ]


def best_calls(*functions: Callable[[], Any], rounds: int) -> list[tuple[float, Any]]:
    """The same for functions in this process: the seconds of each one's quickest call, and its result."""

    def timed(function: Callable[[], Any]) -> tuple[float, Any]:
        started = time.process_time()
        result = function()
        return time.process_time() - started, result

    runs = [[timed(function) for function in functions] for _ in range(rounds)]
    return [min(calls, key=lambda call: call[0]) for calls in zip(*runs, strict=True)]
