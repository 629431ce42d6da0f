"""The stocks on the table: their base cases, read again whenever a file is saved."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch, combine, outcome_of
from tier4cli.advice.groups import Failure
from tier4cli.advice.revisions import Previous
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError
from tier4cli.inputs.files import Paths
from tier4cli.inputs.reader import StockRead, read_all
from tier4cli.model.settings import Stated
from tier4cli.model.stock import Stock, WhatIf

Stamps: TypeAlias = dict[Path, tuple[int, int] | None]
"""Each file's time and size; None if it is not there."""


@dataclass(frozen=True)
class Inputs:
    """What the command line gave."""

    find_files: Callable[[], list[Paths]]
    folders: Sequence[Path]
    settings: Mapping[str, object]
    asked: Sequence[WhatIf]
    previous: tuple[Previous, ...] | None
    previous_path: Path | None


@dataclass(frozen=True)
class BaseCase:
    """A stock as its files and the command line have it."""

    key: str
    """For its address. It outlasts a change to the file."""
    paths: Paths
    read: StockRead
    alone: Assessment
    """Assessed without its quota group."""

    @property
    def name(self) -> str:
        return self.alone.name

    def read_with(self, changes: Mapping[str, Stated]) -> Stock:
        return given(self.read.again)(changes)


class _Opened(NamedTuple):
    stamps: Stamps
    outcomes: list[BaseCase | Failure]


class Workspace:
    def __init__(self, inputs: Inputs) -> None:
        """Raises `InputError` if there is no file to read."""
        self.inputs, self.version = inputs, 0
        self._folders = _stamps(inputs.folders)
        self._opened: dict[tuple[object, ...], _Opened] = {}
        self._open(inputs.find_files())

    def refresh(self) -> None:
        watched = [self._folders, *(opened.stamps for opened in self._opened.values())]
        if all(_stamps(stamps) == stamps for stamps in watched):
            return
        self._folders = _stamps(self.inputs.folders)
        try:
            file_sets = self.inputs.find_files()
        except InputError:  # for a moment, as Excel saves, the folder may have no workbook
            file_sets = self._file_sets
        self._open(file_sets)

    def _open(self, file_sets: list[Paths]) -> None:
        before, self._file_sets = self._opened, file_sets
        self._opened = {}
        for paths in file_sets:
            known = before.get(identity := tuple(paths.items()))
            is_current = known is not None and _stamps(known.stamps) == known.stamps
            self._opened[identity] = given(known) if is_current else self._read(paths)
        if list(map(id, before.values())) == list(map(id, self._opened.values())):
            return
        self._outcomes = [outcome for opened in self._opened.values() for outcome in opened.outcomes]
        self.cases = {case.key: case for case in self._outcomes if isinstance(case, BaseCase)}
        self.batch = self.batch_of(lambda case: case.alone)
        self.advised = dict(zip(self.cases, self.batch.stocks, strict=True))
        self.version += 1

    def batch_of(self, assessed: Callable[[BaseCase], Assessment]) -> Batch:
        outcomes = [assessed(case) if isinstance(case, BaseCase) else case for case in self._outcomes]
        return combine(outcomes, self.inputs.previous)

    def _read(self, paths: Paths) -> _Opened:
        """Files are stamped before they are read, so that a save in between is not missed."""
        stamps = _stamps(file for path in paths.values() for file in (path, path.with_suffix(".toml")))
        outcomes = list(self._outcomes_of(paths))
        cases = (case for case in outcomes if isinstance(case, BaseCase))
        named = _stamps(Path(file.name) for case in cases for file in case.alone.stock.files)
        return _Opened(named | stamps, outcomes)

    def _outcomes_of(self, paths: Paths) -> Iterator[BaseCase | Failure]:
        namesakes: Counter[str] = Counter()
        for read in read_all(paths, self.inputs.settings, self.inputs.asked):
            outcome = outcome_of(
                read.result, Failure(read.file, "", read.quota_group, read.member), self.inputs.previous or ()
            )
            namesakes[name := text.key(read.member or "")] += 1
            key = hashlib.sha256(repr((read.file, name, namesakes[name])).encode("utf-8")).hexdigest()[:12]
            yield outcome if isinstance(outcome, Failure) else BaseCase(key, paths, read, outcome)

    def partners_of(self, case: BaseCase) -> list[BaseCase]:
        """The stocks of its quota group, itself included; or itself alone."""
        group = self.batch.group_of(self.advised[case.key])
        if group is None:
            return [case]
        return [
            other for other in self.cases.values() if self.batch.group_of(self.advised[other.key]) is group
        ]


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
