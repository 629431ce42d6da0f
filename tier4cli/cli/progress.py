"""A progress bar for work whose length is known only once it has begun."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

_SHORT = 0.2
"""Work whose first step is a greater share than this is over before a bar could be read."""


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done. Only long work, in a terminal, shows a bar."""
    with ExitStack() as stack:

        @cache
        def bar() -> Callable[[float], None]:
            from rich.console import Console  # short work need not wait for these
            from rich.progress import Progress

            progress = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            task = progress.add_task(doing, total=1)
            return lambda share: progress.update(task, completed=share)

        def show(share: float) -> None:
            if sys.stderr.isatty() and (share <= _SHORT or bar.cache_info().currsize):
                bar()(share)

        yield show
