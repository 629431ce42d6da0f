"""What outputs are called. No input can steer a name out of its folder, or make one that a disk refuses."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from tier4cli.inputs.formats import ENDINGS
from tier4cli.model.stock import Stock
from tier4cli.report.formats import FORMATS

DEFAULT_FOLDER = Path("tier4-results")
RESULTS_FILE, PAPER_STEM, AUDIT_FILE = "results.json", "meeting-paper", "meeting-audit.html"
WHAT_IFS_FILE = "what-ifs.csv"
CPUE_PAPER_STEM, CPUE_PREFIX = "cpue-paper", "cpue-"
"""For a fishery's indices: the stem of their paper and its JSON, and how the name of each stock's CSV starts."""
TABLE_FILES = ("rbc-table.xlsx", "rbc-table.csv", RESULTS_FILE)
PACK_FILES = (*(f"{PAPER_STEM}.{ending}" for ending in FORMATS), AUDIT_FILE, *TABLE_FILES)
"""All that `batch` may write."""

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
    if sum(path.with_suffix(ending).exists() for ending in {*ENDINGS, path.suffix.lower()}) > 1:
        parts.append(path.suffix[1:])
    if stock.place_of("rule").is_typed:
        parts.append(stock.settings.rule.name)
    return "-".join(dict.fromkeys(map(slug, parts)))


def with_endings(stem: Path, by_ending: Mapping[str, bytes]) -> dict[Path, bytes]:
    """Files that differ only in their endings, by path."""
    return {stem.with_name(f"{stem.name}.{ending}"): data for ending, data in by_ending.items()}
