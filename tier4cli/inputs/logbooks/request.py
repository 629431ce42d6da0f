"""Which logbook a stock's settings name, and what they ask of it. Nothing here opens one."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tier4cli.base.errors import COMMAND_LINE, InputError, Place, SettingError
from tier4cli.inputs import formats, vocabulary
from tier4cli.inputs.files import Paths
from tier4cli.inputs.fishery import ALONE, Fishery
from tier4cli.inputs.formats import limits
from tier4cli.inputs.layout.selection import Clause, clauses_of
from tier4cli.model.settings import Settings, Stated, declarations, setting_name
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import InputFile

_LOGBOOK = rb"log[ _-]?book"
_AS_XML_CELL = re.compile(rb">\s*%b\W{0,3}[<=]" % _LOGBOOK, re.IGNORECASE)
_AS_WORD = re.compile(rb"%b(?![ _-]?(?:year|catch|effort|select))" % _LOGBOOK, re.IGNORECASE)


@dataclass(frozen=True)
class LogbookRequest:
    path: Path
    folder: Path
    """That of the stock's own file."""
    stated: Mapping[str, Stated]
    settings: Settings
    files: tuple[InputFile, ...] = ()
    """Those that gave the settings."""
    is_shared: bool = False
    """Whether one setting gives this logbook to every stock of a fishery."""

    @classmethod
    def of(cls, stated: Mapping[str, Stated], settings: Settings, fishery: Fishery) -> "LogbookRequest":
        """Of a stock that names a logbook."""
        folder, logbook = fishery.folder, stated["logbook"]
        is_shared = len(fishery.members) > 1 and logbook == fishery.stated_for_all.get("logbook")
        return cls(located(logbook, folder), folder, stated, settings, fishery.opened.files, is_shared)

    @property
    def sizes(self) -> Path | None:
        return located(self.stated["sizes"], self.folder) if self.settings.states("sizes") else None

    @property
    def clauses(self) -> list[Clause]:
        """Of `select`, which is for the stock's own tables."""
        return clauses_of(self.settings.reading.select)

    @property
    def names(self) -> list[str]:
        """The stock's own, and then those of the species that `select` gives it."""
        species = (clause for clause in self.clauses if vocabulary.dimension_headed(clause.column) == "stock")
        return [self.settings.about.stock or "", *(value for clause in species for value in clause.values)]

    def place_of(self, setting: str) -> Place | None:
        """Where a setting of the logbook was stated. A fault of the logbook itself has no such place."""
        return self.stated[setting].place if setting in self.stated and setting != "logbook" else None


def located(stated: Stated, folder: Path) -> Path:
    """Relative to the stock's own file. One typed on the command line may also be relative to where that is run."""
    typed = Path(str(stated.value).strip().replace("\\", "/"))
    with suppress(OSError, ValueError):
        if stated.place == COMMAND_LINE and not (folder / typed).exists():
            return typed
    return folder / typed


def files_named_by(paths: Paths, settings: Mapping[str, object]) -> Iterator[Path]:
    """The logbooks and sizes of the stocks in these files, or of their what-ifs. A fault is left for the reader."""
    if not may_name_logbook(paths, settings):
        return
    with suppress(InputError, SettingError):
        fishery = Fishery(
            paths, {name: value for name, value in settings.items() if setting_name(name) != "stock"}
        )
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


def may_name_logbook(paths: Paths, settings: Mapping[str, object]) -> bool:
    """A quick look for the word, which spares most workbooks from being opened twice."""
    return "logbook" in map(setting_name, settings) or any(
        _mentions(path, role) for role, path in paths.items()
    )


def _mentions(path: Path, role: str | None) -> bool:
    with suppress(Exception):  # the reader will say what is wrong with it
        if (beside := path.with_suffix(".toml")).is_file() and _has_word(formats.read_bytes(beside)):
            return True
    with suppress(Exception):
        if formats.is_text(path) and role != "stocks":  # only a workbook has sheets of settings
            return False
        if not zipfile.is_zipfile(path):
            return _has_word(formats.read_bytes(path))
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.filename.startswith("docProps")]
            return sum(member.file_size for member in members) <= limits.UNPACKED_BYTES and any(
                _AS_XML_CELL.search(data) if member.filename.endswith(".xml") else _has_word(data)
                for member, data in ((member, archive.read(member)) for member in members)
            )
    return False


def _has_word(data: bytes) -> bool:
    return bool(_AS_WORD.search(data.replace(b"\0", b"")))
