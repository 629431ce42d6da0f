"""Keep last year's results when this year's go to the same folder. They are copied to a subfolder, `earlier-1`."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from tier4cli.advice.revisions import Previous, is_same, matching, previous_results
from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.formats import file_name, read_bytes
from tier4cli.inputs.settings import read_json
from tier4cli.model.stock import Stock
from tier4cli.workflow.writing.names import PACK_FILES, RESULTS_FILE
from tier4cli.workflow.writing.outputs import Archive, Written, is_same_file, json_text, write_outputs
from tier4cli.workflow.writing.replacing import folder_of

if TYPE_CHECKING:
    from tier4cli.workflow.baseline import Baseline

_ARCHIVE = re.compile(r"earlier-(\d+)")


def write_results(
    files: Mapping[Path, bytes], inputs: Iterable[Path], stocks: Collection[Stock], baseline: "Baseline"
) -> Written:
    """Write these stocks' outputs, with a copy of another year's if they would take their place."""
    read = [*inputs, *([baseline.path] if baseline.path else [])]
    return write_outputs(files, read, lambda: _archive(files, stocks, baseline))


def _archive(files: Collection[Path], stocks: Collection[Stock], baseline: "Baseline") -> Archive:
    if copies := _copies_of_later(files, stocks):
        notice = f"The results that were there came from later data, and are kept in {folder_of(copies)}."
    elif copies := _copies_of_baseline(files, baseline) or _copies_of_outdated(files, stocks, baseline):
        notice = f"The earlier results are kept in {folder_of(copies)}, where --previous will find them."
    else:
        return Archive({})
    return Archive(copies, (notice,))


def read_results(file: Path) -> tuple[Previous, ...]:
    """Each stock's result in a JSON file. Raises `InputError`."""
    return tuple(previous_results(read_json(file), Place(file_name(file))))


def last_archived(folder: Path) -> Path | None:
    """The JSON file of the latest archive in a folder, if it has one."""
    files = [file for _, file in sorted(_archives(folder).items()) if file.is_file()]
    return files[-1] if files else None


def has_moved_on(stock: Stock, latest: tuple[Previous, ...], earlier: tuple[Previous, ...]) -> bool:
    """Whether a stock was rolled forward from the `latest` results, or gained a year on them as they did on `earlier`.

    One year's gain alone shows nothing: they may be from a trial run, before this stock was filled in.
    """
    last = matching(latest, stock, must=False)
    if last is None:
        return False
    if _is_rolled_from(stock, last):
        return True
    before = matching(earlier, stock, must=False)
    year_before = before.data_year if before else max((result.data_year for result in earlier), default=0)
    return _data_year(stock) > last.data_year > year_before


def _is_rolled_from(stock: Stock, last: Previous) -> bool:
    """Whether a stock newly states a figure that rolling forward takes from a result. A 0 may match by chance."""
    handed_on = {"previous_rbc": last.rbc, "lapsed_tac": last.previous_tac}
    typed = {name for name, stated in stock.stated.items() if not stated.implied}
    return any(
        is_same(stock.settings[name], figure) and not is_same(last.settings.get(name), figure)
        for name, figure in handed_on.items()
        if figure and name in typed
    )


def _data_year(stock: Stock) -> int:
    return stock.through(stock.settings.data.through).data_year(stock.settings.rule.series())


def _copies_of_baseline(files: Iterable[Path], baseline: "Baseline") -> dict[Path, bytes]:
    """Copies of last year's outputs, if the folder that was named as `previous` is the one being written to."""
    folder = baseline.path
    if folder is None or not folder.is_dir():
        return {}
    in_folder = [path for path in files if is_same_file(path.parent, folder)]
    is_archived = bool(baseline.reassessed and _archives(folder))  # so the outputs there now are this year's
    replaces_output = not is_archived and any(path.is_file() for path in in_folder)
    if not (replaces_output or any(path.name.casefold() == RESULTS_FILE for path in in_folder)):
        return {}
    folder = in_folder[0].parent
    archive = _next_archive(folder)
    copies = _copies(folder, archive, [path.name for path in in_folder])
    if archive / RESULTS_FILE not in copies:
        copies[archive / RESULTS_FILE] = json_text(given(baseline.reassessed).to_dict()).encode()
    return copies


def _copies_of_outdated(
    files: Iterable[Path], stocks: Iterable[Stock], baseline: "Baseline"
) -> dict[Path, bytes]:
    """Copies of last year's pack, if that is in the way although `previous` was forgotten, or is something else."""
    file = _results_in_the_way(files)
    if file is None:
        return {}
    try:
        latest, archived = read_results(file), last_archived(file.parent)
        earlier = read_results(archived) if archived else _stored_elsewhere(baseline, latest)
    except InputError:  # they could be nobody's baseline
        return {}
    is_outdated = any(has_moved_on(stock, latest, earlier) for stock in stocks)
    return _copies(file.parent, _next_archive(file.parent)) if is_outdated else {}


def _stored_elsewhere(baseline: "Baseline", latest: tuple[Previous, ...]) -> tuple[Previous, ...]:
    """The results that came before the `latest`, if those were given as `previous`. A copy of the latest did not."""
    if baseline.reassessed or not baseline.results:
        return ()
    is_copy = [_figures(past) for past in baseline.results] == [_figures(past) for past in latest]
    return () if is_copy else baseline.results


def _figures(past: Previous) -> tuple[object, ...]:
    return past.name, past.rbc, past.settings, past.inputs


def _copies_of_later(files: Iterable[Path], stocks: Collection[Stock]) -> dict[Path, bytes]:
    """Copies of a later year's pack, if an earlier year is run again into a folder that serves every year."""
    file = _results_in_the_way(files)
    if file is None or not _archives(file.parent):
        return {}
    try:
        latest = max((result.data_year for result in read_results(file)), default=0)
    except InputError:
        return {}
    is_later = latest > max(map(_data_year, stocks))
    return _copies(file.parent, file.parent / f"data-to-{latest}") if is_later else {}


def _results_in_the_way(files: Iterable[Path]) -> Path | None:
    return next((path for path in files if path.name == RESULTS_FILE and path.is_file()), None)


def _archives(folder: Path) -> dict[int, Path]:
    """The JSON file of each archive in a folder, by its number."""
    names = (_ARCHIVE.fullmatch(path.name) for path in folder.iterdir())
    return {int(name[1]): folder / name[0] / RESULTS_FILE for name in names if name}


def _next_archive(folder: Path) -> Path:
    return folder / f"earlier-{max(_archives(folder), default=0) + 1}"


def _copies(folder: Path, archive: Path, names: Collection[str] = ()) -> dict[Path, bytes]:
    """A folder's meeting pack and any of these other files, by their paths in an archive."""
    paths = [folder / name for name in (*PACK_FILES, *names)]
    return {archive / path.name: read_bytes(path, may_be_empty=True) for path in paths if path.is_file()}
