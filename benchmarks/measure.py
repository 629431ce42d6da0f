"""Time and memory of whole commands, and the ratios that are reported."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

SAMPLES = Path(__file__).absolute().parent.parent / "sample_data"
EAST = SAMPLES / "mirror_dory_east.xlsx"
LIBRARIES = "typer, rich, pandas, openpyxl, pydantic"

Command = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""


class Finding(NamedTuple):
    what: str
    value: float
    limit: float
    is_floor: bool = False

    @property
    def holds(self) -> bool:
        return self.value >= self.limit if self.is_floor else self.value <= self.limit


def tier4(*arguments: object) -> Command:
    return [sys.executable, "-m", "tier4cli", *arguments]


def importing(modules: str) -> Command:
    return [sys.executable, "-c", f"import {modules}"]


def cost(command: Command, status: int = 0) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise SystemExit(f"This did not end with status {status}: {command}")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def best(*commands: Command, rounds: int = 5, status: int = 0) -> list[Cost]:
    """Each command's quickest run. They take turns, so that a busy spell falls on all alike."""
    runs = [[cost(command, status) for command in commands] for _ in range(rounds)]
    return [min(each) for each in zip(*runs, strict=True)]
