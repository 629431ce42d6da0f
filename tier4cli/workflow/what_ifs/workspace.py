"""The stocks on the table: a project's base cases, read again whenever one of their files is saved."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch, combine
from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.files import Paths, on_disk
from tier4cli.model.stock import Stock
from tier4cli.workflow.cases import StockCase
from tier4cli.workflow.project import Project

Stamps: TypeAlias = dict[Path, tuple[int, int] | None]
"""Each file's time and size; None if it is not there."""


@dataclass(frozen=True)
class BaseCase:
    """A stock as the project has it, before any what-if."""

    key: str
    """What the stock's page is addressed by. It outlasts a change to the file."""
    paths: Paths
    read: StockCase
    alone: Assessment
    """The stock as assessed without its quota group."""

    @property
    def name(self) -> str:
        return self.alone.name


class _Opened(NamedTuple):
    """The stocks of one source, and the state that its files were in when they were read."""

    stamps: Stamps
    outcomes: list[BaseCase | Failure]


class Workspace:
    """A project that is kept open. `version` rises whenever its stocks have been read again."""

    def __init__(self, project: Project) -> None:
        """Raises `InputError` if there is no file to read."""
        self.project, self.baseline, self.version = project, project.baseline(), 0
        self._record = _stamps(project.sources.record_paths())
        self.assessor = project.assessor(self.baseline)
        self._folders = _stamps(path for path in project.sources.paths if path.is_dir())
        self._opened: dict[tuple[object, ...], _Opened] = {}
        sources = self._find()
        project.fit_logbooks(sources)
        self._open(sources)

    def refresh(self) -> None:
        """Read again whatever has changed, and any new file in the project's folders."""
        watched = [self._folders, self._record, *(opened.stamps for opened in self._opened.values())]
        if all(_stamps(stamps) == stamps for stamps in watched):
            return
        self._folders = _stamps(self._folders)
        try:
            self._follow_record()
            sources = self._find()
        except InputError:  # for a moment, as Excel saves, the folder may have no workbook
            sources = self._sources
        self._open(sources)

    def batch_of(self, assessed: Callable[[BaseCase], Assessment]) -> Batch:
        """The whole run, with each stock as this function assesses it."""
        outcomes = [assessed(case) if isinstance(case, BaseCase) else case for case in self._outcomes]
        return combine(outcomes, self.baseline.results, self.assessor.record)

    def partners_of(self, case: BaseCase) -> list[BaseCase]:
        """The stocks of a stock's quota group, itself included; or itself alone."""
        group = self.batch.group_of(self.advised[case.key])
        if group is None:
            return [case]
        return [
            other for other in self.cases.values() if self.batch.group_of(self.advised[other.key]) is group
        ]

    def _follow_record(self) -> None:
        """Read the decisions again if they have changed, and so every stock. Raises `InputError`."""
        stamps = _stamps(self.project.sources.record_paths())
        if stamps != self._record:
            self.assessor = self.project.assessor(self.baseline)
            self._record, self._opened = stamps, {}

    def _find(self) -> list[Paths]:
        sources = []
        for source in self.project.sources.find(self.project.overrides):
            if isinstance(source, Stock) or len(on_disk(source)) < len(source):
                message = (
                    "The live page follows files. Give the project their paths, and no Stock or DataFrame."
                )
                raise InputError.at(Place("stocks"), message)
            sources.append(source)
        return sources

    def _open(self, sources: list[Paths]) -> None:
        before, self._sources, self._opened = self._opened, sources, {}
        has_changed = [tuple(paths.items()) for paths in sources] != list(before)
        for paths in sources:
            identity = tuple(paths.items())
            opened = before.get(identity)
            if opened is None or _stamps(opened.stamps) != opened.stamps:
                opened, has_changed = self._read(paths), True
            self._opened[identity] = opened
        if has_changed:
            self._outcomes = [outcome for opened in self._opened.values() for outcome in opened.outcomes]
            self.cases = {case.key: case for case in self._outcomes if isinstance(case, BaseCase)}
            self.batch = self.batch_of(lambda case: case.alone)
            self.advised = dict(zip(self.cases, self.batch.stocks, strict=True))
            self.version += 1

    def _read(self, paths: Paths) -> _Opened:
        """Read one source. Its files are stamped first, so that a save while they are being read is not missed."""
        stamps = _stamps(file for path in on_disk(paths) for file in (path, path.with_suffix(".toml")))
        outcomes = list(self._outcomes_of(paths))
        stocks = [case.alone.stock for case in outcomes if isinstance(case, BaseCase)]
        return _Opened(
            _stamps(Path(file.name) for stock in stocks for file in stock.files) | stamps, outcomes
        )

    def _outcomes_of(self, paths: Paths) -> Iterator[BaseCase | Failure]:
        namesakes: Counter[str] = Counter()
        for case in self.assessor.cases(paths):
            name = text.key(case.member or "")
            namesakes[name] += 1
            key = hashlib.sha256(repr((case.file, name, namesakes[name])).encode("utf-8")).hexdigest()[:12]
            yield (
                case.outcome
                if isinstance(case.outcome, Failure)
                else BaseCase(key, paths, case, case.outcome)
            )


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
