"""Last year's folder or file -> next year's files, with an account of each thing that was there."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tier4cli.advice import Assessment, assess
from tier4cli.advice.batch import combine
from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.errors import InputError, placing_errors
from tier4cli.inputs.logbooks.request import located
from tier4cli.inputs.meeting import MEETING_FILE
from tier4cli.inputs.reader import read_all
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.report.workbooks.next_year import Contents, Task, next_year
from tier4cli.workflow.folders import stock_files
from tier4cli.workflow.rollover import companions
from tier4cli.workflow.rollover.carrying import carried, described


@dataclass
class Rollover:
    workbooks: dict[Path, bytes] = field(default_factory=dict)
    copies: dict[Path, bytes] = field(default_factory=dict)
    extras: dict[Path, str] = field(default_factory=dict)
    """For a new workbook, what it holds of the user's own."""
    stocks: list[Contents] = field(default_factory=list)
    to_do: list[str] = field(default_factory=list)
    """Beyond the stocks' own."""
    left: list[str] = field(default_factory=list)
    failed: list[Failure] = field(default_factory=list)
    """The stocks whose files could not be rolled forward."""


def roll(last: Path, target: Path, settings: Mapping[str, object]) -> Rollover:
    """`target` is a workbook if it ends in .xlsx, and otherwise a folder. One file of a folder stops no other."""
    is_one_workbook = target.suffix.lower() == ".xlsx"
    folders = companions.Folders(
        last if last.is_dir() else last.parent, target.parent if is_one_workbook else target
    )
    rollover, used = Rollover(), set[Path]()
    for path, assessments in _assessed(last, settings, rollover.failed):
        file = target if is_one_workbook else _free_name(target, path, rollover.workbooks)
        try:
            with placing_errors(assessments[0].stock.place_of):
                _roll_file(path, file, assessments, settings, folders, rollover)
        except InputError as error:
            if not last.is_dir():
                raise
            rollover.failed.append(Failure(str(path), str(error)))
        else:
            used.update(Path(source.name).resolve() for one in assessments for source in one.stock.files)
    is_for_batch = not is_one_workbook or len(rollover.stocks) > 1
    if is_for_batch and (meeting := folders.last / MEETING_FILE).is_file():
        rollover.copies |= folders.copy(meeting)
        rollover.to_do.append(f"Give {folders.next / MEETING_FILE} this year's title, meeting and date.")
    if last.is_dir():
        rollover.copies |= companions.templates(folders)
        failed = {Path(failure.file).resolve() for failure in rollover.failed}
        rollover.left += companions.left_behind(folders, used, failed, rollover.copies)
    return rollover


def _assessed(
    last: Path, settings: Mapping[str, object], failed: list[Failure]
) -> Iterator[tuple[Path, list[Assessment]]]:
    """They are assessed together, for their shares of a group's TAC. A file is rolled whole or not at all."""
    by_file: dict[Path, list[Assessment]] = {}
    for path in stock_files([last], settings) if last.is_dir() else [last]:
        by_file[path], failures = [], []
        for read in read_all({None: path}, settings):
            try:
                by_file[path].append(assess(read.stock_or_raise()))
            except InputError as error:
                if not last.is_dir():
                    raise
                failures.append(Failure(str(path), str(error), read.quota_group, read.member))
        failed += failures
    together = iter(combine([*(one for own in by_file.values() for one in own), *failed]).stocks)
    faulty = {failure.file for failure in failed}
    for path, alone in by_file.items():
        assessments = [next(together) for _ in alone]
        if str(path) not in faulty:
            yield path, assessments


def _free_name(folder: Path, path: Path, files: Mapping[Path, bytes]) -> Path:
    """ling.csv and ling.xlsx cannot both become ling.xlsx."""
    taken = {file.name.casefold() for file in files}
    has_namesake = path.suffix.lower() != ".xlsx" and path.with_suffix(".xlsx").exists()
    name = f"{path.stem}.xlsx"
    return folder / (
        f"{path.stem}-{path.suffix[1:]}.xlsx" if has_namesake or name.casefold() in taken else name
    )


def _roll_file(
    path: Path,
    file: Path,
    assessments: list[Assessment],
    settings: Mapping[str, object],
    folders: companions.Folders,
    rollover: Rollover,
) -> None:
    stocks, copies = [], dict[Path, bytes]()
    for assessment in assessments:
        contents = next_year(assessment)
        for setting in (name for name in FILE_SETTINGS if contents.settings.states(name)):
            name, copy = companions.relinked(
                located(assessment.stock.stated[setting], path.parent), contents.settings[setting], folders
            )
            task = Task(f"Bring {name} up to date, or give this year's file as {setting}.")
            contents = replace(contents.stating(**{setting: name}), to_do=[*contents.to_do, task])
            copies |= copy
        stocks.append(contents)
    workbook, additions = carried(path, settings, assessments, stocks)
    rollover.workbooks[file] = workbook
    rollover.copies |= copies
    rollover.stocks += stocks
    rollover.left += [f"{text.printable(path.name)}: {thing}" for thing in additions.left]
    rollover.left += companions.toml_comments(path)
    if extras := described(additions):
        rollover.extras[file] = extras
