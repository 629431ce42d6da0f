"""Expand ~, variables and wildcards in arguments, which Windows' shells leave to the program."""

import glob
import os
from collections.abc import Iterable


def expanded(arguments: Iterable[str]) -> list[str]:
    return [name for argument in arguments for name in _names(argument)]


def _names(argument: str) -> list[str]:
    """A name that exists is never a pattern.

    Browsers and mail programs put brackets in names, so `dory[1].xlsx` must not find dory1.xlsx even if it is
    missing or yet to be written. Brackets are a set of characters only where they choose several files.
    """
    if os.path.lexists(argument):
        return [argument]
    name = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 (it may be no path at all)
    if matches := _matches(name.replace("[", "[[]")):
        return matches
    as_sets = _matches(name)
    return as_sets if len(as_sets) > 1 else [name]


def _matches(pattern: str) -> list[str]:
    return sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 (Path.glob takes no absolute pattern)
