"""Spread work over processes.

Each worker has a pipe of its own. `ProcessPoolExecutor` shares one among them, and can wait for ever on a
worker that is stopped half way through a result; its waits are also deaf to Ctrl-C on Windows.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Self, TypeAlias, TypeVar

from tier4cli.base.errors import InputError, Place

T = TypeVar("T")
R = TypeVar("R")
Progress: TypeAlias = Callable[[str, float], None]
"""Is told what is being done, and the share of it that is finished."""

_WORTH_PROCESSES = 2.0
"""Seconds of work. With less, starting them costs more than they save."""
_MOST_BY_DEFAULT, _MOST_ON_WINDOWS = 8, 61
_LONGEST_WAIT = 0.1
"""Seconds. On Windows, Ctrl-C is noticed only between waits."""


class Workers:
    """Up to `jobs` processes; with None, as many as the work is worth.

    They are spawned, as on Windows, and only once there is work that needs them.
    """

    def __init__(self, jobs: int | None, progress: Progress | None = None) -> None:
        self._progress = progress or (lambda doing, share: None)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._is_asked = jobs is not None
        self._count = min(jobs, _MOST_ON_WINDOWS) if jobs else min(cores, _MOST_BY_DEFAULT)
        self._by_pipe: dict[Any, BaseProcess] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def map(self, function: Callable[[T], R], items: Sequence[T], doing: str, seconds: float) -> list[R]:
        """The function's result for each item, in order. `seconds` is a rough guess at the whole of the work."""
        is_worthwhile = self._is_asked or self._by_pipe or seconds > _WORTH_PROCESSES
        if self._count > 1 and len(items) > 1 and is_worthwhile:
            coming = self._spread(function, items)
        else:
            coming = map(function, items)
        results = []
        try:
            for result in coming:
                results.append(result)
                self._progress(doing, len(results) / len(items))
        except BaseException:
            self._stop()  # their answers would be taken for those of the next work
            raise
        return results

    def _spread(self, function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
        """The results from the workers, in order. An error is raised in its item's turn, as in a single process."""
        while len(self._by_pipe) < min(self._count, len(items)):
            self._start_one()
        waiting, idle = enumerate(items), list(self._by_pipe)
        busy: dict[Any, int] = {}
        answers: dict[int, tuple[R, Exception | None]] = {}
        for turn in range(len(items)):
            try:
                while turn not in answers:
                    while idle and (task := next(waiting, None)):
                        pipe = idle.pop()
                        busy[pipe], item = task
                        pipe.send((function, item))
                    ready: list[Any] = wait(list(busy), _LONGEST_WAIT)
                    for pipe in ready:
                        answers[busy.pop(pipe)] = pipe.recv()
                        idle.append(pipe)
            except (EOFError, OSError):
                message = "A worker process was stopped, perhaps for lack of memory. Try again with --jobs 1."
                raise InputError.at(Place("jobs"), message) from None
            result, error = answers.pop(turn)
            if error:
                raise error
            yield result

    def _start_one(self) -> None:
        spawn = multiprocessing.get_context("spawn")
        ours, theirs = spawn.Pipe()
        with theirs:
            process = spawn.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
        self._by_pipe[ours] = process

    def _stop(self) -> None:
        """Kill the workers. They write no files, so they have nothing to finish."""
        for process in self._by_pipe.values():
            process.kill()
        for pipe, process in self._by_pipe.items():
            process.join()
            pipe.close()
        self._by_pipe.clear()


def _serve(pipe: Connection) -> None:
    """A worker's life: answer each task with its result or its error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops its workers
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        while True:
            function, item = pipe.recv()
            try:
                answer = function(item), None
            except Exception as error:
                pipe.send((None, error))
            else:
                pipe.send(answer)
    except (EOFError, ConnectionError):  # the parent has gone
        return


def _end_with_parent() -> None:
    """End this worker when its parent ends, since a parent that is killed cannot stop it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
