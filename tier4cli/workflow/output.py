"""Writing files: whole or not at all, under names that no input can steer, and never over an input."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from tier4cli.base.errors import COMMAND_LINE, InputError, Place, Problem, refuse
from tier4cli.inputs.formats import ENDINGS, file_name, read_bytes
from tier4cli.inputs.settings import read_json
from tier4cli.model.stock import Stock
from tier4cli.report.workbooks import signatures
from tier4cli.workflow.folders import is_own_output
from tier4cli.workflow.replacing import replace_all

_LONGEST_STEM = 80
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def slug(name: str) -> str:
    """A name that is safe on any disk. If more than case, spacing and brackets is lost, a digest follows."""
    spaced = re.sub(r"[\s_()-]+", "_", unicodedata.normalize("NFC", name).lower()).strip("_")
    safe = re.sub(r"\W+", "_", spaced)[:_LONGEST_STEM].strip("_")
    if safe == spaced and safe and not _WINDOWS_DEVICES.fullmatch(safe):
        return safe
    digest = hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:6]
    return f"{safe}_{digest}".lstrip("_")


def stem_for(stock: Stock) -> str:
    """What a stock's outputs are called. It holds all that tells this stock from another."""
    path = Path(stock.files[0].name).absolute()
    parts = [path.stem, stock.name]
    if stock.stated["stock"].implied and path.parent != Path.cwd():
        parts.insert(0, path.resolve().parent.name)
    if sum(path.with_suffix(ending).exists() for ending in ENDINGS) > 1:
        parts.append(path.suffix[1:])
    if stock.place_of("rule") == COMMAND_LINE:
        parts.append(stock.settings.rule.name)
    return "-".join(dict.fromkeys(map(slug, parts)))


def named(stem: Path, by_ending: Mapping[str, bytes]) -> dict[Path, bytes]:
    return {stem.with_name(f"{stem.name}.{ending}"): data for ending, data in by_ending.items()}


def write_all(files: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Earlier outputs are replaced only if all can be."""
    read = list(inputs)
    for path in files:
        if any(is_same_file(path, source) for source in read):
            raise InputError.at(_place(path), "This is one of the inputs. Write somewhere else.")
    replace_all(files)


def write_new(files: Mapping[Path, bytes]) -> None:
    message = "This file already exists, and was left as it is. Give another name."
    refuse(Problem(_place(path), message) for path in files if os.path.lexists(path))
    replace_all(files)


def is_same_file(one: Path, other: Path) -> bool:
    """Or folder. Some network and cloud drives give every file the number 0, and there only the path can tell."""
    try:
        first, second = one.stat(), other.stat()
    except (OSError, ValueError):
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second)
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()


def check_replaceable(path: Path) -> None:
    """For a file that the user names: it must be new, empty, or one that tier4 wrote."""
    is_there = os.path.isfile(path) and path.stat().st_size  # noqa: PTH113 (it cannot raise)
    if is_there and not (_is_own_json(path) if path.suffix.lower() == ".json" else is_own_output(path)):
        read_bytes(path, may_be_empty=True)  # if that is only because it is open elsewhere, say so
        message = "This file is not a table that tier4 wrote, so it was left as it is. Give another name."
        raise InputError.at(_place(path), message)


def _is_own_json(path: Path) -> bool:
    try:
        document = read_json(path)
    except InputError:
        return False
    return isinstance(document, dict) and any(keys <= document.keys() for keys in signatures.JSON_KEYS)


def _place(path: Path) -> Place:
    return Place(file_name(path))
