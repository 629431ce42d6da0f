"""Decisions that are made on the live page: shown first, then recorded as `tier4 decide` would, and perhaps undone."""

import threading
from dataclasses import replace
from typing import NamedTuple

from tier4cli.base.text import name_key
from tier4cli.workflow.deciding.amendment import Amendment
from tier4cli.workflow.deciding.deciding import draft, drafting, undo
from tier4cli.workflow.deciding.ruling import Ruling, refusal
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.decided import Decided
from tier4cli.workflow.what_ifs.minutes import Minutes
from tier4cli.workflow.what_ifs.snapshot import BaseCase


class Recorded(NamedTuple):
    """What the page wrote, and the stock or the quota group that was decided."""

    name: str | None
    amendment: Amendment


class Rulings:
    """What has been recorded since the page started. Each method raises `InputError` if it is refused."""

    def __init__(self, project: Project) -> None:
        self._project, self._writing = project, threading.Lock()
        self._recorded: dict[str, list[Recorded]] = {}

    @property
    def count(self) -> int:
        """How many decisions could be undone."""
        return sum(map(len, list(self._recorded.values())))

    def preview(self, minutes: Minutes, case: BaseCase, ruling: Ruling) -> Decided:
        """What a ruling on a stock or on its group would write."""
        batch = minutes.as_batch(minutes.snapshot.partners_of(case))
        return draft(self._project, batch, _for_its_rule(minutes, case, ruling))

    def record(self, minutes: Minutes, case: BaseCase, ruling: Ruling, digest: str) -> None:
        """Record a ruling from the files as they are, but only if its rows are those whose `digest` was shown."""
        partners = minutes.snapshot.partners_of(case)
        project = self._project.with_what_ifs(
            kept for stock in partners for kept in minutes.what_ifs_of(stock)
        )
        with self._writing:
            with drafting(project, _for_its_rule(minutes, case, ruling)) as decided:
                amendment = decided.amendment
                if amendment is None or amendment.digest != digest:
                    raise refusal(
                        "The rows are not those that were shown, so nothing was written. Check them again."
                    )
            self._recorded.setdefault(_subject(minutes, case), []).append(Recorded(ruling.stock, amendment))

    def latest(self, minutes: Minutes, case: BaseCase) -> Recorded | None:
        """What was last recorded for a stock or its group, and has not been undone."""
        return next(reversed(self._recorded.get(_subject(minutes, case), [])), None)

    def undo(self, minutes: Minutes, case: BaseCase, digest: str) -> None:
        """Take back what was last recorded for a stock or its group, if that has this `digest`."""
        with self._writing:
            latest = self.latest(minutes, case)
            if latest is None or latest.amendment.digest != digest:
                raise refusal("That is not the latest decision here, so nothing was undone.")
            names = [stock.name for stock in minutes.snapshot.partners_of(case)]
            undo(latest.amendment, [*names, case.alone.quota_group or case.name])
            self._recorded[_subject(minutes, case)].pop()


def _subject(minutes: Minutes, case: BaseCase) -> str:
    """What tells a stock's decisions from others': a group's stocks share theirs, and namesakes do not."""
    return name_key(case.alone.quota_group or minutes.snapshot.label_of(case))


def _for_its_rule(minutes: Minutes, case: BaseCase, ruling: Ruling) -> Ruling:
    """The ruling, naming the stock's rule if it is run under another too."""
    has_namesake = ruling.stock == case.name and minutes.snapshot.called(case.name) is None
    return replace(ruling, rule=case.alone.rule.name) if has_namesake else ruling
