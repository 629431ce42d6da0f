"""Writing files: whole or not at all, under names that no input can steer, and never over an input."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from tier4cli.errors import COMMAND_LINE, InputError, Place
from tier4cli.inputs.formats import ENDINGS, file_name
from tier4cli.stock import Stock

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


def write_all(files: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write each beside its place first. Earlier outputs are replaced only once all can be."""
    kept = [path for path in inputs if path.exists()]
    drafts = {path: path.with_name(f".tier4-{os.getpid()}-{at}.part") for at, path in enumerate(files)}
    try:
        for path, draft in drafts.items():
            if path.exists():
                if any(map(path.samefile, kept)):
                    raise InputError.at(_place(path), "This is one of the inputs. Write somewhere else.")
                path.open("ab").close()  # fails while Excel or Word has it open
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(files[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_new(path: Path, data: bytes) -> None:
    if os.path.lexists(path):
        raise InputError.at(
            _place(path), "This file already exists, and was left as it is. Give another name."
        )
    write_all({path: data})


def _place(path: Path) -> Place:
    return Place(file_name(path))


def _unwritable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileExistsError | NotADirectoryError):
        remedy = "A file stands where its folder should be. Write somewhere else."
    elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (it cannot raise)
        remedy = "If it is open in Excel, Word or a PDF viewer, close it and run this again."
    else:
        remedy = "Write somewhere else, with room and where you may write."
    return InputError.at(_place(path), f"It cannot be written ({error.strerror}). {remedy}")
