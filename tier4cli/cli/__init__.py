"""The commands. Each parses its options, makes one call into `workflow`, and prints."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from tier4cli.base.errors import InputError, internal_error
from tier4cli.base.shell import decoded
from tier4cli.cli import patterns, streams

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> None:
    """Run `tier4` with these arguments, or else the program's, and exit with its status."""
    for name in _THREAD_LIMITS:  # our matrices are too small to gain from threads, which would slow --jobs
        os.environ.setdefault(name, "1")
    # Libraries make many objects that never die. Searching those for garbage would slow a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if arguments is None:
        arguments = patterns.expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
    arguments = [decoded(argument) for argument in arguments]
    with streams.forgiving_streams():
        try:
            from tier4cli.cli.app import build_app  # libraries are loaded only once those are set

            build_app(arguments)(arguments, prog_name="tier4")
        except KeyboardInterrupt:  # while they load; once a command runs, typer does the same
            sys.exit(_INTERRUPTED)
        except Exception as error:
            print(error if isinstance(error, InputError) else internal_error(error), file=sys.stderr)
            sys.exit(1)
