"""Expand ~, variables and wildcards in arguments, which Windows' shells leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path


def expanded(arguments: Iterable[str]) -> list[str]:
    return [name for argument in arguments for name in _names(argument)]


def _names(argument: str) -> list[str]:
    """The files that an argument stands for; or itself, if it names a file as it is, or is no path at all.

    Browsers and mail programs put brackets in names, so `dory[1].xlsx` must not find dory1.xlsx even if it is
    missing or yet to be written. Brackets are a set of characters only where they choose several files.
    """
    if os.path.lexists(argument):
        return [argument]
    name = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 (it may be no path at all)
    if matches := _matches(name.replace("[", "[[]")):
        return matches
    if len(as_sets := _matches(name)) > 1:
        return as_sets
    is_in_a_folder = any(folder.parts and os.path.lexists(folder) for folder in Path(name).parents)
    return [name if is_in_a_folder else argument]


def _matches(pattern: str) -> list[str]:
    return sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 (Path.glob takes no absolute pattern)
