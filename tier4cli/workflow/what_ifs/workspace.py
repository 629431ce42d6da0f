"""A project that is kept open: its files are read again when they are saved, and after they have failed."""

import hashlib
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.files import Paths, on_disk
from tier4cli.model.meeting import Meeting
from tier4cli.model.stock import Stock
from tier4cli.workflow.project import Project
from tier4cli.workflow.what_ifs.snapshot import BaseCase, Snapshot

Stamps: TypeAlias = dict[Path, tuple[int, int] | None]
"""Each file's time and size; None if it is not there."""
_LEAST_PAUSE, _PAUSE_OVER_WORK = 1.0, 5
"""What failed is tried again after so many seconds, or so many times as long as it took, whichever is more."""


class Followed(NamedTuple):
    """All that was last read."""

    snapshot: Snapshot
    meeting: Meeting
    trouble: str
    """Why the record of decisions or meeting.toml cannot be read. The figures are then from when they could be."""
    version: int
    """It rises whenever any of the others changes."""


class _Opened(NamedTuple):
    """The stocks of one source, and the state that its files were in when they were read."""

    stamps: Stamps
    outcomes: list[BaseCase | Failure]

    @property
    def failures(self) -> list[str]:
        return [outcome.message for outcome in self.outcomes if isinstance(outcome, Failure)]


class Workspace:
    """A project's files, followed as they change. Any thread may ask for them."""

    def __init__(self, project: Project, title_page: Mapping[str, Any] = {}) -> None:
        """Raises `InputError` if there is no file to read, or the record cannot be read."""
        self.project, self.baseline, self._title_page = project, project.baseline(), title_page
        self._reading = threading.Lock()
        around_stocks = self._stamps_around_stocks()
        self._assessor, meeting = project.assessor(self.baseline), project.meeting(**title_page)
        self._sources = self._find()
        project.fit_logbooks(self._sources)
        self._opened = {_identity(paths): self._read(paths) for paths in self._sources}
        self._state, self._retry_at = Followed(self._snapshot(), meeting, "", 1), 0.0
        self._watch(around_stocks)

    def now(self) -> Followed:
        """The files as they are. It waits only if one has been saved, and is yet to be read again."""
        if self._has_changed():
            with self._reading:
                if self._has_changed():
                    self._refresh(retries=False)
        return self._state

    def retry(self) -> None:
        """Read again what failed, if it is time to. A file that was only locked shows no change when it is let go."""
        has_failed = self._state.trouble or self._state.snapshot.batch.failed
        if not (has_failed and time.monotonic() >= self._retry_at and self._reading.acquire(blocking=False)):
            return
        started = time.monotonic()
        try:
            self._refresh(retries=True)
        finally:
            ended = time.monotonic()
            self._retry_at = ended + max(_LEAST_PAUSE, _PAUSE_OVER_WORK * (ended - started))
            self._reading.release()

    def _has_changed(self) -> bool:
        return any(_stamps(stamps) != stamps for stamps in self._watched)

    def _watch(self, around_stocks: Stamps) -> None:
        """Note the stamps of all that was read. That is done last, so that no thread takes old figures for new."""
        self._watched = [around_stocks, *(opened.stamps for opened in self._opened.values())]

    def _refresh(self, *, retries: bool) -> None:
        state, assessor, before = self._state, self._assessor, self._opened
        around_stocks = self._stamps_around_stocks()
        meeting, trouble = self._follow_record()
        with suppress(InputError):  # for a moment, as Excel saves, the folder may have no workbook
            self._sources = self._find()
        reusable = before if self._assessor is assessor else {}
        self._opened = {
            _identity(paths): self._reopened(paths, reusable.get(_identity(paths)), retries=retries)
            for paths in self._sources
        }
        is_same = list(map(id, self._opened.values())) == list(map(id, before.values()))
        if not is_same or (meeting, trouble) != (state.meeting, state.trouble):
            snapshot = state.snapshot if is_same else self._snapshot()
            self._state = Followed(snapshot, meeting, trouble, state.version + 1)
        self._watch(around_stocks)

    def _follow_record(self) -> tuple[Meeting, str]:
        """Take up the decisions and the title page. If they cannot be read, the old ones stay, with the reason."""
        try:
            assessor, meeting = self.project.assessor(self.baseline), self.project.meeting(**self._title_page)
        except InputError as error:
            return self._state.meeting, str(error)
        if assessor.record != self._assessor.record:
            self._assessor = assessor
        return meeting, ""

    def _stamps_around_stocks(self) -> Stamps:
        """The stamps of the stocks' folders, and of wherever a record or a meeting.toml is or could be."""
        sources = self.project.sources
        try:
            return _stamps([*sources.folders, *sources.record_paths()])
        except InputError:  # a folder has two records, which reading them will report
            return _stamps([*sources.folders, Path()])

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

    def _snapshot(self) -> Snapshot:
        outcomes = [outcome for opened in self._opened.values() for outcome in opened.outcomes]
        return Snapshot(outcomes, self.baseline.results, self._assessor.record)

    def _reopened(self, paths: Paths, opened: _Opened | None, *, retries: bool) -> _Opened:
        """A source as it now reads. It is the same object if nothing about it has changed."""
        if opened is None or _stamps(opened.stamps) != opened.stamps:
            return self._read(paths)
        if retries and opened.failures and (again := self._read(paths)).failures != opened.failures:
            return again
        return opened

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
        for case in self._assessor.cases(paths):
            name = text.key(case.member or "")
            namesakes[name] += 1
            key = hashlib.sha256(repr((case.file, name, namesakes[name])).encode("utf-8")).hexdigest()[:12]
            yield (
                case.outcome
                if isinstance(case.outcome, Failure)
                else BaseCase(key, paths, case, case.outcome)
            )


def _identity(paths: Paths) -> tuple[object, ...]:
    return tuple(paths.items())


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
