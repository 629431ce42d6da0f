"""Fuzz one parser with atheris: python -m tests.fuzz PARSER SECONDS FOLDER

The folder keeps the inputs that reached new code, so a second run carries on. An input that raises anything but
`InputError` is saved there as fault-*, once for each line that raises, and the run goes on. One that hangs, crashes
or takes too much memory is saved as timeout-*, crash-* or oom-*, and ends the run.
"""

import os
import sys
import traceback
from pathlib import Path

import atheris

os.environ["RUST_BACKTRACE"] = "0"  # printing one for each panic would take most of the time

MOST_SECONDS, MOST_MEGABYTES, LONGEST_INPUT = 60, 2000, 4096

with atheris.instrument_imports(include=["tier4cli"]):
    from tests.fuzz.targets import TARGETS
    from tier4cli.base.errors import InputError
    from tier4cli.inputs.formats import ods, xlsb  # noqa: F401 (imported late, they would not be instrumented)


def try_input(parse, data):
    try:
        parse(data)
    except InputError as error:
        str(error).encode("utf-8")
    except BaseException as error:  # a panic in a Rust library is no Exception
        if isinstance(error, KeyboardInterrupt):
            raise
        raised_at = traceback.extract_tb(error.__traceback__)[-1]
        saved = Path(f"fault-{type(error).__name__}-{Path(raised_at.filename).stem}-{raised_at.lineno}")
        if not saved.exists():
            saved.write_bytes(data)
            traceback.print_exc()


def main(parser, seconds, folder):
    target, corpus = TARGETS[parser], Path(folder, parser, "corpus").absolute()
    corpus.mkdir(parents=True, exist_ok=True)
    os.chdir(corpus.parent)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed.encode("utf-8") if isinstance(seed, str) else seed)
    options = {
        "max_total_time": seconds,
        "timeout": MOST_SECONDS,
        "rss_limit_mb": MOST_MEGABYTES,
        "max_len": LONGEST_INPUT,
        "print_final_stats": 1,
    }
    arguments = [sys.argv[0], str(corpus), *(f"-{name}={value}" for name, value in options.items())]
    atheris.Setup(arguments, lambda data: try_input(target.parse, data))
    atheris.Fuzz()


main(*sys.argv[1:])
