"""Run tier4, and write a program that only loads its libraries: python libraries.py PROGRAM ARGUMENT...

The program imports each third-party module that the command loaded. It also has the command's own limits on
threads and on garbage collection, without which the imports alone would take half as long again.
"""

import gc
import os
import sys
import sysconfig
from pathlib import Path

from tier4cli.cli import main as tier4

INSTALLED = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))


def third_party_modules() -> list[str]:
    specs = {name: getattr(module, "__spec__", None) for name, module in list(sys.modules.items())}
    return [
        name
        for name, spec in specs.items()
        if spec and spec.name == name and str(spec.origin).startswith(INSTALLED)
        if name.partition(".")[0] != "tier4cli"
    ]


def main(program: str, *arguments: str) -> None:
    environment = dict(os.environ)
    try:
        tier4(arguments)
    except SystemExit as ending:
        if ending.code:
            raise
    lines = [
        "import atexit, gc, os",
        f"os.environ.update({dict(os.environ.items() - environment.items())})",
        f"gc.set_threshold{gc.get_threshold()}",
        "atexit.register(gc.freeze)",
        *(f"__import__({name!r})" for name in third_party_modules()),
    ]
    Path(program).write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
