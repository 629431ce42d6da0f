"""Which files, among those named and in the folders named, are stocks."""

import os
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import listed
from tier4cli.cli.options import series_files
from tier4cli.inputs.files import Paths
from tier4cli.inputs.formats import ENDINGS, file_name
from tier4cli.inputs.logbooks.request import files_named_by
from tier4cli.report.workbooks import signatures


def file_sets(
    named: Sequence[Path] | None, settings: Mapping[str, object] | None = None, /, **shared: Path | None
) -> list[Paths]:
    """The files of each stock or fishery. Those that options name go with each one, or stand alone."""
    if not named:
        return [series_files(None, **shared)]
    apart = {path.resolve() for path in shared.values() if path}
    files = [
        file for file in stock_files(named, settings, shared.get("stocks")) if file.resolve() not in apart
    ]
    return [series_files(file, **shared) for file in files] or [series_files(None, **shared)]


def stock_files(
    named: Sequence[Path], settings: Mapping[str, object] | None = None, stock_list: Path | None = None
) -> list[Path]:
    """Each once, in the order named, and by name within a folder. Subfolders are not searched."""
    by_identity: dict[Path, Path] = {}
    for path in named:
        for file in _in_folder(path) if path.is_dir() else [path]:
            if not (file.name.startswith("~$") or _is_settings(file) or is_own_output(file)):
                by_identity.setdefault(file.resolve(), file)
    if not by_identity:
        raise InputError.at(
            Place(listed(map(file_name, named))),
            f"No stock's file was found. Name a folder with {listed(ENDINGS, 'or')} files in it; subfolders "
            "and tier4's own outputs are passed over.",
        )
    logbooks = _logbooks_among(by_identity, settings or {}, stock_list)
    return [file for identity, file in by_identity.items() if identity not in logbooks]


def _logbooks_among(
    files: dict[Path, Path], settings: Mapping[str, object], stock_list: Path | None
) -> set[Path]:
    """Those that another names as its logbook or its sizes. The smallest are asked first, so no logbook is."""
    logbooks: set[Path] = set()
    for identity in sorted(files, key=_size) if len(files) > 1 else ():
        if identity not in logbooks:
            named = files_named_by(series_files(files[identity], stocks=stock_list), settings)
            logbooks |= {Path(os.path.realpath(path)) for path in named} - {identity}
    return logbooks


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _in_folder(folder: Path) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
    except OSError as error:
        message = f"This folder cannot be opened ({error.strerror}). Check that you may read it."
        raise InputError.at(Place(file_name(folder)), message) from None
    for path in paths:
        if path.suffix.lower() in ENDINGS and not path.name.startswith(".") and not path.is_dir():
            yield path


def _is_settings(path: Path) -> bool:
    """`tier4 batch *` names these too."""
    return path.suffix.lower() == ".toml" and path.is_file()


def is_own_output(path: Path) -> bool:
    """By its contents, since an exported table can be given any name."""
    try:
        if path.suffix.lower() == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("docProps/custom.xml") as properties:
                return signatures.WORKBOOK_PROPERTY.encode() in properties.read(100_000)
        with path.open("rb") as stream:
            return stream.read(200).decode("utf-8-sig", "replace").startswith(signatures.CSV_OPENINGS)
    except Exception:  # the reader will say what is wrong with it
        return False
