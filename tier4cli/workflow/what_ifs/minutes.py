"""The what-ifs that the meeting keeps: the command that repeats each, their rows for a workbook, and the paper."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.declarations import given, shown
from tier4cli.base.errors import InputError
from tier4cli.base.shell import shell_line
from tier4cli.inputs.files import on_disk
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import layered, state
from tier4cli.model.settings.confidential import Withheld
from tier4cli.model.stock import Stock, WhatIf
from tier4cli.report.workbooks.writer import Workbook
from tier4cli.workflow.what_ifs.changes import Changes, for_each_stock
from tier4cli.workflow.what_ifs.workspace import BaseCase, Workspace

LONGEST_NAME = 80


class Kept(NamedTuple):
    """A what-if that was given a name."""

    name: str
    changes: Changes


class Minutes:
    """The what-ifs that have been kept, by stock."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._kept: dict[str, dict[str, Kept]] = {}
        self._commands: dict[tuple[str, str], str] = {}

    def keep(self, case: BaseCase, kept: Kept) -> None:
        self._kept.setdefault(case.key, {})[kept.name.casefold()] = kept
        self._commands[case.key, kept.name.casefold()] = (
            f"{case.name}, {kept.name}: {self.command(case, kept.changes)}"
        )

    def drop(self, case: BaseCase, name: str) -> None:
        self._kept.get(case.key, {}).pop(name.casefold(), None)
        self._commands.pop((case.key, name.casefold()), None)

    def kept_for(self, case: BaseCase) -> list[Kept]:
        return list(self._kept.get(case.key, {}).values())

    def in_files_for(self, case: BaseCase) -> list[Kept]:
        """The sensitivities that a stock came with."""
        return [
            Kept(run.name, {name: _as_typed(stated.value) for name, stated in run.what_if.changes.items()})
            for run in case.alone.sensitivities
        ]

    def commands(self) -> list[str]:
        """The line that repeats each kept what-if, even for a stock whose file can no longer be read."""
        return list(self._commands.values())

    def command(self, case: BaseCase, changes: Changes) -> str:
        """The `tier4 assess` line that repeats a what-if."""
        project = self._workspace.project
        words: list[object] = ["tier4", "assess"]
        for role, path in case.paths.items():
            words += [path] if role is None else [f"--{role}", path]
        chosen = {"stock": case.read.member} if case.read.member else {}
        for name, stated in layered(project.overrides, state({**chosen, **changes})).items():
            words += ["--set", f"{name}={stated.value}"]
        if isinstance(project.previous, Path) and case.alone.evidence.previous:
            words += ["--previous", project.previous]
        if isinstance(project.sources.record, Path):
            words += ["--decisions", project.sources.record]
        return shell_line(*words)

    def run_named(self, case: BaseCase, name: str) -> list[tuple[BaseCase, Changes]]:
        """The changes of one name, for each stock of a quota group. As on a sheet, those are run together."""
        partners = self._workspace.partners_of(case)
        named = {
            partner.key: kept.changes
            for partner in partners
            for kept in (*self.in_files_for(partner), *self.kept_for(partner))
            if kept.name.casefold() == name.casefold()
        }
        spread: dict[str, Changes] = {partner.key: {} for partner in partners}
        for partner in partners:
            if name.casefold() in self._kept.get(partner.key, {}):
                for stock, shared in for_each_stock(self._workspace, partner, named[partner.key]):
                    spread[stock.key] = {**spread[stock.key], **shared}
        return [(partner, {**spread[partner.key], **named.get(partner.key, {})}) for partner in partners]

    def _runs(self) -> Iterator[tuple[BaseCase, Kept]]:
        """All that was kept, for each stock that it changes."""
        runs = {
            (stock.key, name.casefold()): (stock, Kept(name, changes))
            for case in self._workspace.cases.values()
            for name, _ in self.kept_for(case)
            for stock, changes in self.run_named(case, name)
            if changes
        }
        return iter(runs.values())

    def as_workbook(self, meeting: Meeting) -> bytes:
        """A sheet of rows for each stock's file or fishery's, to copy into it."""
        rows_by_file: dict[str, list[tuple[BaseCase, list[str]]]] = {}
        for case, (name, changes) in self._runs():
            rows_by_file.setdefault(case.read.file, []).extend(
                (case, [name, *change]) for change in changes.items()
            )
        book = Workbook("Sensitivities", meeting.timestamp)
        for rows in rows_by_file.values() or [[]]:
            is_fishery = any(case.read.member for case, _ in rows)
            whose = on_disk(rows[0][0].paths)[0].stem if len(rows_by_file) > 1 else ""
            sheet = book.sheet(f"Sensitivities {whose}", 30, 24, 24, 30)
            sheet.put_row(0, ["Name", "Setting", "Value", *(["Stock"] if is_fishery else [])], "heading")
            for number, (case, row) in enumerate(rows, 1):
                sheet.put_row(number, [*row, *([case.read.member] if is_fishery else [])], "text")
        return book.close()

    def as_batch(self) -> Batch:
        """The base cases, with what was kept among their sensitivities."""
        runs = list(self._runs())

        def assessed(case: BaseCase) -> Assessment:
            what_ifs = [WhatIf(name, state(changes)) for stock, (name, changes) in runs if stock is case]
            if not what_ifs:
                return case.alone
            stock, names = given(case.read.stock), {what_if.name.casefold() for what_if in what_ifs}
            in_files = [pair for pair in stock.what_ifs if pair[0].name.casefold() not in names]
            kept = [(what_if, _read_under(case, what_if)) for what_if in what_ifs]
            return self._workspace.assessor.assess(replace(stock, what_ifs=(*in_files, *kept)))

        return self._workspace.batch_of(assessed)


def name_for_keeping(typed: str) -> str:
    """A typed name on one line, and such that it is not taken for a note when it is read from a sheet."""
    return " ".join(text.printable(typed).lstrip("# ").split())[:LONGEST_NAME]


def _as_typed(value: object) -> str:
    return value if isinstance(value, Withheld) else shown(value)


def _read_under(case: BaseCase, what_if: WhatIf) -> Stock | InputError:
    try:
        return case.read.read_with(what_if.changes)
    except InputError as error:
        return error
