"""A meeting while it sits: its stocks as they are saved, the cases that it keeps, and the decisions that it records."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tier4cli.base.errors import InputError, Place
from tier4cli.model.meeting import Meeting
from tier4cli.workflow.project import Project
from tier4cli.workflow.what_ifs.downloads import left_out
from tier4cli.workflow.what_ifs.minutes import KeptCases, Minutes
from tier4cli.workflow.what_ifs.repeating import command_for
from tier4cli.workflow.what_ifs.rulings import Rulings
from tier4cli.workflow.what_ifs.snapshot import Snapshot
from tier4cli.workflow.what_ifs.workspace import Workspace


class Moment(NamedTuple):
    """All that a page shows, as it was at one moment."""

    snapshot: Snapshot
    minutes: Minutes
    meeting: Meeting
    trouble: str
    """Why the figures may be out of date."""
    kept_trouble: str
    """Why the kept cases cannot be read."""
    version: str
    """It differs whenever any of the rest does."""

    @property
    def left_out(self) -> str:
        return left_out(self.minutes)


class Sitting:
    """One run of the live page. Any thread may use it."""

    def __init__(self, project: Project, kept_file: Path, title_page: Mapping[str, Any] = {}) -> None:
        """Raises `InputError` if there is no file to read, or the record cannot be read."""
        self.project, self.workspace = project, Workspace(project, title_page)
        self.kept, self.rulings = KeptCases(kept_file), Rulings(project)

    def now(self) -> Moment:
        """The files as they are."""
        state = self.workspace.now()
        try:
            kept, kept_trouble = self.kept.read(), ""
        except InputError as error:
            kept, kept_trouble = [], f"The kept cases cannot be shown. {error}"
        trouble = (
            state.trouble and f"These figures may be out of date, until this is mended.\n{state.trouble}"
        )
        of_kept = hashlib.sha256(repr((kept, kept_trouble)).encode("utf-8", "replace")).hexdigest()[:12]
        version = f"{state.version}-{self.rulings.count}-{of_kept}"
        return Moment(
            state.snapshot, Minutes(state.snapshot, kept), state.meeting, trouble, kept_trouble, version
        )

    def whole(self) -> Moment:
        """The files as they are, for a download. Raises `InputError` if it would be out of date, or lack every case."""
        moment = self.now()
        if trouble := moment.trouble or moment.kept_trouble:
            raise InputError.at(Place("download"), trouble)
        return moment

    def commands(self) -> list[str]:
        """The line that repeats each kept case that has an answer, after its stock and its name."""
        minutes = self.now().minutes
        return [
            f"{case.name}, {named.name}: {command_for(self.project, case, named.changes, named.outcome)}"
            for case, kept in minutes.kept.items()
            for named in (minutes.cases_for(case) if kept else ())
            if named.name.casefold() in kept and not isinstance(named.outcome, InputError)
        ]
