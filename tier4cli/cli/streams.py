"""Standard streams that outlast their reader, so that `tier4 export ... | head` still writes its file."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Within this block, neither a closed pipe nor a character that the console lacks is an error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks most characters
    out, err = (cast(TextIO, stream and _ForgivingStream(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            if out:
                out.flush()  # left until Python exits, a closed pipe would be reported there


class _ForgivingStream:
    """A stream whose output goes to the null device once its pipe is closed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, words: str) -> int:
        with self._unless_closed():
            self._stream.write(words)
        return len(words)

    def flush(self) -> None:
        with self._unless_closed():
            self._stream.flush()

    @contextmanager
    def _unless_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _CLOSED_PIPE:
                raise
            null = os.open(os.devnull, os.O_WRONLY)
            os.dup2(null, self._stream.fileno())
            os.close(null)
