"""The commands, and what they show in the terminal. No arithmetic happens here."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from tier4cli.errors import InputError, internal_error

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main(arguments: Sequence[str] | None = None) -> None:
    for name in _THREAD_LIMITS:  # our matrices are too small to gain from threads, which would slow --jobs
        os.environ.setdefault(name, "1")
    # Libraries make many objects that never die. Searching those for garbage would slow a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks most characters

    from tier4cli.cli.app import build_app  # libraries are loaded only once those are set

    app = build_app(sys.argv[1:] if arguments is None else arguments)
    try:
        app(arguments, prog_name="tier4")
    except Exception as error:
        print(error if isinstance(error, InputError) else internal_error(error), file=sys.stderr)
        sys.exit(1)
