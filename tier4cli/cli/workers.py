"""Spread work over processes, with a progress bar."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Self, TypeVar

from tier4cli.errors import COMMAND_LINE, InputError

T = TypeVar("T")
R = TypeVar("R")

_WORTH_PROCESSES = 2.0
"""Seconds of work. With less, starting them costs more than they save."""
_MOST_BY_DEFAULT, _MOST_ON_WINDOWS = 8, 61


class Workers:
    """Processes are spawned, as on Windows, and only once there is work that needs them."""

    def __init__(self, jobs: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._is_asked = jobs is not None
        self._count = min(jobs, _MOST_ON_WINDOWS) if jobs else min(cores, _MOST_BY_DEFAULT)
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._pool:
            for process in multiprocessing.active_children() if failure else []:
                process.terminate()
            self._pool.shutdown(cancel_futures=True)

    def map(self, function: Callable[[T], R], items: Sequence[T], doing: str, seconds: float) -> list[R]:
        """Results in the order of the items. `seconds` is a rough guess at the whole of the work."""
        is_worthwhile = self._is_asked or seconds > _WORTH_PROCESSES
        if not self._pool and self._count > 1 and len(items) > 1 and is_worthwhile:
            spawn = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._count, spawn, initializer=_leave_interrupts_to_parent)
        try:
            results = self._pool.map(function, items) if self._pool else map(function, items)
            return list(_with_progress(results, len(items), doing))
        except BrokenExecutor:
            message = "A worker process was stopped, perhaps for lack of memory. Try again with --jobs 1."
            raise InputError.at(COMMAND_LINE, message) from None


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _with_progress(results: Iterable[R], total: int, doing: str) -> Iterable[R]:
    from rich.console import Console  # a command that spreads no work need not wait for it

    console = Console(stderr=True)
    if not console.is_terminal:
        return results
    from rich.progress import track  # only a terminal needs it

    return track(results, doing, total, console=console, transient=True)
