"""A progress bar for work whose length is known only once it has begun."""

import sys
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from rich.progress import Progress

_SHORT = 0.2
"""Work whose first step is a greater share than this is over before a bar could be read."""


class ProgressBar:
    """Call it with what is being done, and the share that is finished. Only long work, in a terminal, shows a bar."""

    def __init__(self) -> None:
        self._bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def __call__(self, doing: str, share: float) -> None:
        if self._bar is None and sys.stderr.isatty() and share <= _SHORT:
            from rich.console import Console  # short work does not wait for these
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True)
            self._bar.add_task(doing, total=1)
            self._bar.start()
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=doing, completed=share)
