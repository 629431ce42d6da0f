"""Last year's results, as --previous names them, and their safe keeping when this year's go to the same folder."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from tier4cli.advice import Assessment, assess
from tier4cli.advice.batch import Batch, combine
from tier4cli.advice.groups import Failure
from tier4cli.advice.revisions import Previous, is_same, matching, previous_results
from tier4cli.base.declarations import given
from tier4cli.base.errors import COMMAND_LINE, InputError, Place
from tier4cli.cli import console
from tier4cli.inputs.files import Paths
from tier4cli.inputs.formats import file_name, read_bytes
from tier4cli.inputs.reader import StockRead, read_all
from tier4cli.inputs.settings import read_json
from tier4cli.model.settings.groups import YEARLY_SETTINGS
from tier4cli.model.stock import Stock
from tier4cli.report.formats import FORMATS
from tier4cli.workflow import output
from tier4cli.workflow.folders import file_sets

RESULTS_FILE, PAPER_STEM = "results.json", "meeting-paper"
TABLE_FILES = ("rbc-table.xlsx", "rbc-table.csv", RESULTS_FILE)
PACK_FILES = (*(f"{PAPER_STEM}.{ending}" for ending in FORMATS), *TABLE_FILES)
_ARCHIVE = re.compile(r"earlier-(\d+)")


@dataclass(frozen=True)
class Baseline:
    path: Path | None = None
    """As it was named; or the file in an archive, which needs no more keeping."""
    results: tuple[Previous, ...] | None = None
    reassessed: Batch | None = None
    """If it was the stocks' own files that were named."""

    def write(self, files: Mapping[Path, bytes], inputs: Iterable[Path], stocks: Collection[Stock]) -> None:
        """Write these stocks' outputs, and with them a copy of last year's if they would take their place."""
        later = _copies_of_later(files, stocks)
        copies = later or self._copies_before(files) or self._copies_of_outdated(files, stocks)
        output.write_all({**copies, **files}, [*inputs, *filter(None, [self.path])])
        console.tell_written(files)
        if copies:
            archive = next(iter(copies)).parent
            console.tell(
                f"The results that were there came from later data, and are kept in {archive}."
                if later
                else f"The earlier results are kept in {archive}, where --previous will find them."
            )

    def _copies_before(self, files: Iterable[Path]) -> dict[Path, bytes]:
        folder = self.path
        if folder is None or not folder.is_dir():
            return {}
        names = [path.name for path in files if output.is_same_file(path.parent, folder)]
        is_kept = bool(self.reassessed and _archives(folder))  # later outputs there are this year's
        replaces_output = not is_kept and any((folder / name).is_file() for name in names)
        if not (replaces_output or RESULTS_FILE in map(str.casefold, names)):
            return {}
        copies, results = _copies(folder, names), _next_archive(folder) / RESULTS_FILE
        if results not in copies:
            copies[results] = console.as_json(given(self.reassessed).to_dict()).encode()
        return copies

    def _copies_of_outdated(self, files: Iterable[Path], stocks: Iterable[Stock]) -> dict[Path, bytes]:
        """Last year's results may be in the way although --previous was forgotten, or names something else."""
        file = next((path for path in files if path.name == RESULTS_FILE and path.is_file()), None)
        if file is None:
            return {}
        stored_elsewhere = () if self.reassessed else self.results or ()
        try:
            latest, archived = _read(file), _last_archived(file.parent)
            earlier = _read(archived) if archived else stored_elsewhere
        except InputError:  # they could be nobody's baseline
            return {}
        is_outdated = any(_has_moved_on(stock, latest, earlier) for stock in stocks)
        return _copies(file.parent) if is_outdated else {}


def baseline_for(path: Path | None, this_year: list[Paths], settings: Mapping[str, object]) -> Baseline:
    """The results in a JSON file, or a folder with one; or those of a workbook, or a folder of them."""
    if path is None:
        return Baseline()
    if (path / RESULTS_FILE).is_file():
        return _in_results_folder(path, this_year, settings)
    if path.suffix.lower() == ".json":
        return Baseline(path, _read(path))
    reassessed = _reassessed(path, this_year[0], settings)
    results = (
        result for past in reassessed.stocks for result in previous_results(past.to_dict(), past.stock.place)
    )
    return Baseline(path, tuple(results), reassessed)


def _read(file: Path) -> tuple[Previous, ...]:
    return tuple(previous_results(read_json(file), Place(file_name(file))))


def _archives(folder: Path) -> dict[int, Path]:
    names = (_ARCHIVE.fullmatch(path.name) for path in folder.iterdir())
    return {int(name[1]): folder / name[0] / RESULTS_FILE for name in names if name}


def _last_archived(folder: Path) -> Path | None:
    return next((file for _, file in sorted(_archives(folder).items(), reverse=True) if file.is_file()), None)


def _next_archive(folder: Path) -> Path:
    return folder / f"earlier-{max(_archives(folder), default=0) + 1}"


def _copies(folder: Path, names: Collection[str] = ()) -> dict[Path, bytes]:
    """Its meeting pack and any of these other files, by their paths in a new archive."""
    archive, old = _next_archive(folder), (folder / name for name in (*PACK_FILES, *names))
    return {archive / path.name: read_bytes(path, may_be_empty=True) for path in old if path.is_file()}


def _copies_of_later(files: Iterable[Path], stocks: Collection[Stock]) -> dict[Path, bytes]:
    """When an earlier year is run again, into a folder that serves every year. They are no baseline for it."""
    file = next((path for path in files if path.name == RESULTS_FILE and path.is_file()), None)
    if file is None or not _archives(file.parent):
        return {}
    try:
        latest = max((result.data_year for result in _read(file)), default=0)
    except InputError:
        return {}
    if latest <= max(map(_data_year, stocks)):
        return {}
    return {
        file.parent / f"data-to-{latest}" / copy.name: data for copy, data in _copies(file.parent).items()
    }


def _data_year(stock: Stock) -> int:
    return stock.through(stock.settings.data.through).data_year(stock.settings.rule.series())


def _in_results_folder(folder: Path, this_year: list[Paths], settings: Mapping[str, object]) -> Baseline:
    """Once last year's have been put by, the folder's own results are this year's, until the stocks move on."""
    latest, archived = _read(folder / RESULTS_FILE), _last_archived(folder)
    if archived is None:
        return Baseline(folder, latest)
    earlier = _read(archived)
    reads = (read.result for paths in this_year for read in read_all(paths, settings))
    if any(_has_moved_on(stock, latest, earlier) for stock in reads if isinstance(stock, Stock)):
        return Baseline(folder, latest)
    console.tell(f"--previous: {folder / RESULTS_FILE} is this year's, so last year's is {archived}.")
    return Baseline(archived, earlier)


def _has_moved_on(stock: Stock, latest: tuple[Previous, ...], earlier: tuple[Previous, ...]) -> bool:
    """Whether it was rolled forward from the `latest` results, or has gained a year on them as they did.

    One year's gain alone shows nothing: they may be from a trial run, before this stock was filled in.
    """
    last = matching(latest, stock.name, must=False)
    if last is None:
        return False
    if _is_rolled_from(stock, last):
        return True
    before = matching(earlier, stock.name, must=False)
    year_before = before.data_year if before else max((result.data_year for result in earlier), default=0)
    return _data_year(stock) > last.data_year > year_before


def _is_rolled_from(stock: Stock, last: Previous) -> bool:
    """Whether it newly states a figure that rolling forward takes from that result. Many a figure is 0 by chance."""
    handed_on = {"previous_rbc": last.rbc, "lapsed_tac": last.previous_tac}
    typed = {name for name, stated in stock.stated.items() if not stated.implied}
    return any(
        is_same(stock.settings[name], figure) and not is_same(last.settings.get(name), figure)
        for name, figure in handed_on.items()
        if figure and name in typed
    )


def _reassessed(path: Path, this_year: Paths, settings: Mapping[str, object]) -> Batch:
    """A file that has the name of this year's --catch, --stocks or the like is taken for last year's."""
    namesakes = {role: path / file.name for role, file in this_year.items() if role}
    sets = file_sets([path], settings, **{role: file for role, file in namesakes.items() if file.is_file()})
    outcomes: list[Assessment | Failure] = []
    for read in (read for paths in sets for read in _as_they_stood(paths, settings)):
        try:
            outcomes.append(assess(read.stock_or_raise()))
        except InputError as error:
            if not (path.is_dir() or read.member):
                raise
            outcomes.append(failure := Failure(read.file, str(error), read.quota_group, read.member))
            console.tell(f"--previous: {failure.label} was passed over. tier4 check says why.")
    return combine(outcomes)


def _as_they_stood(paths: Paths, settings: Mapping[str, object]) -> list[StockRead]:
    """A workbook with settings of its own is taken as it stands. Bare tables borrow this year's."""
    borrowed = {name: value for name, value in settings.items() if name not in YEARLY_SETTINGS}
    reads = list(read_all(paths, borrowed))
    stocks = (read.result for read in reads if isinstance(read.result, Stock))
    has_own = None in paths and any(
        not (typed.implied or typed.place == COMMAND_LINE)
        for stock in stocks
        for typed in stock.stated.values()
    )
    return list(read_all(paths, {})) if has_own and borrowed else reads
