"""Where a project's stocks are: which of the files that were named, or that are in its folders, hold stocks."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import listed
from tier4cli.inputs.decisions import RECORD_FILE, is_record
from tier4cli.inputs.files import Paths, on_disk
from tier4cli.inputs.formats import ENDINGS, file_name, holds_frames
from tier4cli.inputs.frames import GivenFrame, TableLike, path_or_frame
from tier4cli.inputs.logbooks.request import files_named_by
from tier4cli.inputs.meeting import MEETING_FILE
from tier4cli.model.settings import Stated
from tier4cli.model.stock import Stock
from tier4cli.workflow.writing.ownership import is_own_table

Source: TypeAlias = Paths | Stock
"""The tables of one stock or fishery, or a stock that has been read already."""


@dataclass(frozen=True)
class Sources:
    """All that was given for a project's data."""

    named: Sequence[Path | GivenFrame | Stock]
    """Folders of stocks, the files or DataFrames of stocks and fisheries, and stocks."""
    shared: Paths = field(default_factory=dict)
    """The tables for one series each, and any list of stocks. They go with each file that is named, or stand alone."""
    record: Path | GivenFrame | None = None
    """The record of decisions, if one was named."""
    may_lack_record: bool = False
    """Whether that file is allowed not to be there yet."""

    @property
    def paths(self) -> list[Path]:
        """The files and folders that were named, or failing any, the files for each series."""
        return [source for source in self.named if isinstance(source, Path)] or on_disk(self.shared)

    def find(self, overrides: Mapping[str, Stated]) -> list[Source]:
        """Each source once: the files in the order named, and then the rest. Folders are searched afresh."""
        paths = [source for source in self.named if isinstance(source, Path)]
        taken = {
            path.resolve()
            for path in [*on_disk(self.shared), *on_disk({None: self.record} if self.record else {})]
        }
        files = stock_files(paths, overrides, self.shared.get("stocks")) if paths else []
        sources: list[Source] = [{None: file, **self.shared} for file in files if file.resolve() not in taken]
        for source in self.named:
            if not isinstance(source, Path):
                sources.append(source if isinstance(source, Stock) else {None: source, **self.shared})
        return sources or [self.shared]

    def only(self) -> Source:
        """The source of a single stock. Nothing is passed over, so that the reader can say what is wrong with it."""
        if not self.named:
            return self.shared
        return self.named[0] if isinstance(self.named[0], Stock) else {None: self.named[0], **self.shared}

    def beside(self, name: str) -> Path | None:
        """The first file of this name in a folder that was named, beside a file that was, or in the working folder."""
        return next((folder / name for folder in (*self.folders, Path()) if (folder / name).is_file()), None)

    @property
    def folders(self) -> list[Path]:
        """The folders that were named, and those of the files that were, each once."""
        read = [Path(stock.place.file) for stock in self.named if isinstance(stock, Stock)]
        paths = [*self.paths, *filter(os.path.isfile, read)]
        folders = (path if path.is_dir() else path.parent for path in paths)
        return list({folder.resolve(): folder for folder in folders}.values())

    def record_paths(self) -> list[Path]:
        """Where a change may alter the decisions or the year advised on, whether or not a file is there yet."""
        usual = [folder / name for folder in (*self.folders, Path()) for name in (RECORD_FILE, MEETING_FILE)]
        return [*usual, *(record for record in self.records() if isinstance(record, Path))]

    def records(self) -> Sequence[Path | GivenFrame]:
        """The record of decisions that was named; or else any beside the stocks, or in the working folder."""
        if self.record:
            is_yet_to_be_made = (
                self.may_lack_record and isinstance(self.record, Path) and not self.record.exists()
            )
            return [] if is_yet_to_be_made else [self.record]
        return [record for folder in self.folders for record in record_in_folder(folder)] or record_in_folder(
            Path()
        )


def record_in_folder(folder: Path) -> list[Path]:
    """A folder's record, as a list of one or none. Raises `InputError` if it has two, as either may be out of date."""
    records = sorted(filter(is_record, folder.glob("[Dd]*"))) if os.path.isdir(folder) else []  # noqa: PTH112 (it cannot raise)
    if len(records) > 1:
        raise InputError.at(
            Place(file_name(records[0])),
            f"{records[1].name} is beside it, and either could be the record of decisions. Move one away, or choose "
            "with --decisions.",
        )
    return records


def stock_files(
    named: Sequence[Path], overrides: Mapping[str, Stated], stock_list: Path | GivenFrame | None = None
) -> list[Path]:
    """The files of stocks and fisheries, each once: in the order named, and by name within a folder."""
    by_identity: dict[Path, Path] = {}
    for path in named:
        for file in _in_folder(path) if path.is_dir() else [path]:
            if _may_hold_stocks(file):
                by_identity.setdefault(file.resolve(), file)
    if not by_identity:
        raise InputError.at(
            Place(listed(map(file_name, named))),
            f"No stock's file was found. Name a folder with {listed(ENDINGS, 'or')} files in it; subfolders "
            "and tier4's own outputs are passed over.",
        )
    logbooks = _logbooks_among(by_identity, overrides, stock_list) if len(by_identity) > 1 else set()
    return [file for identity, file in by_identity.items() if identity not in logbooks]


def _may_hold_stocks(file: Path) -> bool:
    """Whether a file is none of Excel's lock files, tier4's tables, the record, or settings that `batch *` names."""
    is_settings = file.suffix.lower() == ".toml" and file.is_file()
    return not (file.name.startswith("~$") or is_settings or is_record(file) or is_own_table(file))


def _logbooks_among(
    files: dict[Path, Path], overrides: Mapping[str, Stated], stock_list: Path | GivenFrame | None
) -> set[Path]:
    """The files that another names as its logbook or its sizes. The smallest are asked first, so no logbook is."""
    logbooks: set[Path] = set()
    for identity in sorted(files, key=_size):
        if identity not in logbooks:
            paths: Paths = {None: files[identity], **({"stocks": stock_list} if stock_list else {})}
            logbooks |= {Path(os.path.realpath(path)) for path in files_named_by(paths, overrides)} - {
                identity
            }
    return logbooks


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _in_folder(folder: Path) -> list[Path]:
    """The tables in a folder, by name. Subfolders are not searched.

    R leaves its files about. So among spreadsheets or text files, one counts only if it has a TOML file to itself.
    """
    try:
        paths = sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
    except OSError as error:
        message = f"This folder cannot be opened ({error.strerror}). Check that you may read it."
        raise InputError.at(Place(file_name(folder)), message) from None
    files = [path for path in paths if not path.name.startswith(".") and not path.is_dir()]
    stems = {path.stem for path in files if path.suffix.lower() in ENDINGS and _may_hold_stocks(path)}

    def is_meant(path: Path) -> bool:
        return not stems or (path.stem not in stems and path.with_suffix(".toml").is_file())

    return [
        path for path in files if path.suffix.lower() in ENDINGS or (holds_frames(path) and is_meant(path))
    ]


def sources_of(stocks: Any, shared: Paths, decisions: "TableLike | None") -> Sources:
    """The sources of what was given to a `Project`. Raises `InputError` if they cannot make a stock."""
    named = _as_list(stocks)
    if not (named or shared):
        raise InputError.at(
            Place("stocks"), "No stock was given. Name a folder, a file, or a file for each series."
        )
    if shared and any(isinstance(source, Stock) for source in named):
        message = "A Stock has been read already, so no table can be added to it. Give its file or DataFrame."
        raise InputError.at(Place("stocks"), message)
    return Sources(named, shared, None if decisions is None else path_or_frame(decisions, "decisions"))


def _as_list(stocks: Any) -> list[Path | GivenFrame | Stock]:
    """What was given for the stocks, as a list. A DataFrame can be iterated, but is one table."""
    is_many = (
        isinstance(stocks, Iterable)
        and not isinstance(stocks, str | Mapping)
        and not hasattr(stocks, "to_csv")
    )
    named = list(stocks) if is_many else [] if stocks is None else [stocks]
    return [stock if isinstance(stock, Stock) else path_or_frame(stock) for stock in named]
