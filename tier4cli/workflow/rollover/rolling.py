"""Last year's folder or file -> next year's files, with an account of each thing that was there."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Failure
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError, Place, placing_errors
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.formats import ENDINGS, file_name
from tier4cli.inputs.meeting import MEETING_FILE, without_advice_year
from tier4cli.inputs.reader import read_commented_out
from tier4cli.model.stock import Stock
from tier4cli.report.workbooks.next_year import Contents, commented_out, next_year
from tier4cli.workflow.project import Project
from tier4cli.workflow.results.advice import Advice
from tier4cli.workflow.rollover import companions
from tier4cli.workflow.rollover.carrying import carried, described
from tier4cli.workflow.rollover.checklist import Rollover, account
from tier4cli.workflow.writing.outputs import Written, is_same_file, write_new


@dataclass(frozen=True, repr=False)
class RolledForward(Written):
    """Next year's files, as `paths`. `failed` has what could not be rolled forward, and the text has a checklist."""

    failed: tuple[Failure, ...] = ()

    def __str__(self) -> str:
        return "\n".join(self.notices)


class _Assessed(NamedTuple):
    """A stock's assessment, with what it was made from."""

    assessment: Assessment
    whole: Stock
    """The stock as it was read, with any years after `through`."""
    fishery: Fishery


def roll_forward(project: Project, target: Path) -> RolledForward:
    """Write next year's workbook, if `target` ends in .xlsx, or else its folder. One bad file stops no other."""
    sources = project.sources
    if sources.shared or len(sources.named) != 1 or not isinstance(last := sources.named[0], Path):
        raise InputError.at(
            Place("stocks"), "Only one folder or one file can be rolled forward. Give its path."
        )
    if fault := fault_in_target(last, target):
        raise InputError.at(Place(file_name(target)), fault)
    rollover = _roll(project.assess_with_open_files(), last, target)
    if not rollover.workbooks:
        problems = [problem for failure in rollover.failed for problem in failure.problems]
        message = (
            "Nothing was written, since a file is rolled forward whole or not at all. Mend the faults above."
        )
        raise InputError([*problems, *InputError.at(Place(file_name(last)), message).problems])
    written = write_new(rollover.workbooks | rollover.copies)
    return RolledForward(
        written.paths, (*written.notices, *account(rollover, last, target)), tuple(rollover.failed)
    )


def fault_in_target(last: Path, target: Path) -> str | None:
    """Why last year's file or folder cannot be rolled forward to this path; None if it can."""
    ending = target.suffix.lower()
    if ending not in (*ENDINGS, ".toml"):
        is_last_years = is_same_file(target, last if last.is_dir() else last.parent)
        return "That is last year's folder. Name a new one." if is_last_years else None
    if last.is_dir():
        return "Last year's stocks are a folder, so name next year's folder."
    return None if ending == ".xlsx" else "The file's name must end in .xlsx."


def _roll(advice: Advice, last: Path, target: Path) -> Rollover:
    is_one_workbook = target.suffix.lower() == ".xlsx"
    folders = companions.Folders(
        last if last.is_dir() else last.parent, target.parent if is_one_workbook else target
    )
    rollover, used = Rollover(failed=list(advice.failed)), set[Path]()
    for path, assessed in _whole_files(advice):
        file = target if is_one_workbook else _free_name(target, path, rollover.workbooks)
        stocks = [stock.whole for stock in assessed]
        try:
            with placing_errors(stocks[0].place_of):
                _roll_file(path, file, assessed, folders, rollover)
        except InputError as error:
            rollover.failed.append(Failure(str(path), str(error), problems=error.problems))
        else:
            used.update(Path(source.name).resolve() for stock in stocks for source in stock.files)
    is_for_batch = not is_one_workbook or len(rollover.stocks) > 1
    if is_for_batch and (meeting := folders.last / MEETING_FILE).is_file():
        rollover.copies |= {new: without_advice_year(data) for new, data in folders.copy(meeting).items()}
        rollover.to_do.append(
            f"Give {folders.next / MEETING_FILE} this year's title, meeting, date and any words of your own."
        )
    for record in (Path(file.name) for file in advice.batch.record.files):
        copies, notice = companions.record_carried(record, folders)
        rollover.copies |= copies
        rollover.to_do += [notice] if notice else []
        used.add(record.resolve())
    if last.is_dir():
        rollover.copies |= companions.templates(folders)
        failed = {Path(failure.file).resolve() for failure in rollover.failed}
        rollover.left += companions.left_behind(folders, used, failed, rollover.copies)
    return rollover


def _whole_files(advice: Advice) -> Iterator[tuple[Path, list[_Assessed]]]:
    """Each file whose stocks were all assessed, with those stocks as members of their quota groups."""
    by_file: dict[str, list[_Assessed]] = {}
    cases = (case for case in advice.cases if isinstance(case.outcome, Assessment))
    for case, member in zip(cases, advice, strict=True):
        stock = _Assessed(member, given(case.stock), given(given(case.read).fishery))
        by_file.setdefault(member.stock.place.file, []).append(stock)
    faulty = {failure.file for failure in advice.failed}
    return ((Path(file), stocks) for file, stocks in by_file.items() if file not in faulty)


def _free_name(folder: Path, path: Path, files: Mapping[Path, bytes]) -> Path:
    """Next year's workbook for a file. It keeps the old ending in its name if ling.csv and ling.xlsx would clash."""
    taken = {file.name.casefold() for file in files}
    has_namesake = path.suffix.lower() != ".xlsx" and path.with_suffix(".xlsx").exists()
    name = f"{path.stem}.xlsx"
    return folder / (
        f"{path.stem}-{path.suffix[1:]}.xlsx" if has_namesake or name.casefold() in taken else name
    )


def _roll_file(
    path: Path, file: Path, assessed: list[_Assessed], folders: companions.Folders, rollover: Rollover
) -> None:
    """Add one file's new workbook to the rollover, with the files that its settings name."""
    fishery = assessed[0].fishery
    pairs = [(stock.whole, next_year(stock.assessment, stock.whole)) for stock in assessed]
    if not fishery.is_narrowed:
        pairs += [(stock, commented_out(stock)) for stock in read_commented_out(fishery)]
    stocks: list[Contents] = []
    copies: dict[Path, bytes] = {}
    for stock, contents in pairs:
        relinked, stocks_copies = companions.with_files_relinked(contents, stock, folders)
        stocks.append(relinked)
        copies |= stocks_copies
    workbook, additions, written = carried(path, fishery, [stock for stock, _ in pairs], stocks)
    rollover.workbooks[file] = workbook
    rollover.copies |= copies
    rollover.stocks += [contents for contents in written if not contents.is_commented_out]
    rollover.left += [f"{text.printable(path.name)}: {thing}" for thing in additions.left]
    rollover.left += companions.toml_comments(path)
    if extras := described(additions):
        rollover.extras[file] = extras
