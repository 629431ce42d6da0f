"""Which logbook a stock's settings name, and what they ask of it. Nothing here opens one."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tier4cli.base.errors import InputError, Place, SettingError
from tier4cli.inputs import formats, vocabulary
from tier4cli.inputs.files import Paths
from tier4cli.inputs.fishery import ALONE, Fishery
from tier4cli.inputs.formats import limits
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.layout.selection import Clause, clauses_of
from tier4cli.model.settings import Settings, Stated, declarations
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import InputFile

_LOGBOOK = rb"log[ _-]?book"
_LONGEST_MENTION = 1000
"""In bytes, with the white space that may lie around the word."""
_AS_XML_CELL = re.compile(rb">\s*%b\W{0,3}[<=]" % _LOGBOOK, re.IGNORECASE)
_AS_WORD = re.compile(
    rb"%b(?![ _-]?(?:sheet|year|catch|effort|select|exclude|shot))" % _LOGBOOK, re.IGNORECASE
)
_LARGEST_WITH_SETTINGS, _MOST_SETTINGS = 1_000_000, 1000
"""The bytes beyond which an R or Parquet file is taken for a logbook itself, and the rows for one data frame."""


@dataclass(frozen=True)
class LogbookRequest:
    """A logbook, and the settings that say what to make of it."""

    path: Path | GivenFrame
    folder: Path
    """The folder of the stock's own file."""
    stated: Mapping[str, Stated]
    settings: Settings
    files: tuple[InputFile, ...] = ()
    """The files that gave the settings."""
    is_shared: bool = False
    """Whether one setting gives this logbook to every stock of a fishery."""

    @classmethod
    def of(cls, stated: Mapping[str, Stated], settings: Settings, fishery: Fishery) -> "LogbookRequest":
        """The request of a stock that names a logbook."""
        folder, logbook = fishery.folder, stated["logbook"]
        is_shared = len(fishery.members) > 1 and logbook == fishery.stated_for_all.get("logbook")
        return cls(located(logbook, folder), folder, stated, settings, fishery.opened.files, is_shared)

    @property
    def sizes(self) -> Path | None:
        return located(self.stated["sizes"], self.folder) if self.settings.states("sizes") else None

    @property
    def clauses(self) -> list[Clause]:
        """The clauses of `select`, which is for the stock's own tables."""
        return clauses_of(self.settings.reading.select)

    @property
    def names(self) -> list[str]:
        """The stock's name, and then those of the species that `select` gives it."""
        species = (clause for clause in self.clauses if vocabulary.dimension_headed(clause.column) == "stock")
        values = (
            value for clause in species for value in (*clause.values, clause.typed)
        )  # a name may hold a comma
        return [self.settings.about.stock or "", *values]

    def place_of(self, setting: str) -> Place | None:
        """Where a setting of the logbook was stated. A fault of the logbook itself has no such place."""
        return self.stated[setting].place if setting in self.stated and setting != "logbook" else None


def located(stated: Stated, folder: Path) -> Path:
    """The file that a setting names: beside the stock's own or, if typed for this run, in the working folder."""
    typed = Path(str(stated.value).strip().replace("\\", "/"))
    with suppress(OSError, ValueError):
        if stated.place.is_typed and not (folder / typed).exists():
            return typed
    return folder / typed


def files_named_by(paths: Paths, overrides: Mapping[str, Stated]) -> Iterator[Path]:
    """The logbooks and sizes of the stocks in these files, or of their what-ifs. A fault is left for the reader."""
    if not may_name_logbook(paths, overrides):
        return
    with suppress(InputError, SettingError):
        fishery = Fishery(paths, {name: stated for name, stated in overrides.items() if name != "stock"})
        members = fishery.members or [ALONE]
        entries = [
            *(entry for member in members for entry in fishery.in_files_for(member).items()),
            *fishery.overrides.items(),
            *(row.entry for row in fishery.opened.what_if_rows if isinstance(row.entry, tuple)),
        ]
        for name, stated in entries:
            with suppress(ValueError):
                if name in FILE_SETTINGS and declarations()[name].read(stated.value):
                    yield located(stated, fishery.folder)


def may_name_logbook(paths: Paths, overrides: Mapping[str, Stated]) -> bool:
    """Whether "logbook" is in the settings or files. This quick look spares most workbooks a second opening."""
    return "logbook" in overrides or any(
        _mentions(path, role) for role, path in paths.items() if isinstance(path, Path)
    )


def _mentions(path: Path, role: str | None) -> bool:
    with suppress(Exception):  # the reader will say what is wrong with it
        if (beside := path.with_suffix(".toml")).is_file() and _has_word(formats.read_bytes(beside)):
            return True
    with suppress(Exception):
        if formats.is_text(path) and role != "stocks":  # only a workbook has sheets of settings
            return False
        if formats.holds_frames(path):
            return _frames_mention(path)
        if not zipfile.is_zipfile(path):
            return _has_word(formats.read_bytes(path))
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.filename.startswith("docProps")]
            if sum(member.file_size for member in members) <= limits.UNPACKED_BYTES:
                return any(_part_mentions(archive, member) for member in members)
    return False


def _frames_mention(path: Path) -> bool:
    """Whether an R or Parquet file has the word in a data frame that is short enough to be of settings."""
    _, frames = formats.open_frames(path, most=_LARGEST_WITH_SETTINGS)
    return any(_has_word(frame.csv) for frame in frames if len(frame.table) <= _MOST_SETTINGS)


def _part_mentions(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Search a workbook's part a chunk at a time, since it may unpack to hundreds of megabytes."""
    search = _AS_XML_CELL.search if member.filename.endswith(".xml") else _has_word
    window = b""
    with archive.open(member) as part:
        while chunk := part.read(limits.CHUNK_BYTES):
            window = window[-_LONGEST_MENTION:] + chunk
            if search(window):
                return True
    return False


def _has_word(data: bytes) -> bool:
    return bool(_AS_WORD.search(data.replace(b"\0", b"")))
