"""Whether a file is as tier4 wrote it, has been edited since, or is somebody else's.

That is judged from the contents, since an output may be renamed, copied or mailed. Every release's outputs must
stay known. Where it cannot be told whether one was edited, it is taken to have been, and so is kept.
"""

import csv
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable
from enum import Enum, auto
from pathlib import Path

from tier4cli.report.workbooks.signatures import WORKBOOK_PROPERTY
from tier4cli.workflow.writing.names import CPUE_PAPER_STEM, CPUE_PREFIX, PACK_FILES, RESULTS_FILE


class Ownership(Enum):
    OURS = auto()
    EDITED = auto()
    FOREIGN = auto()


_SEAL = re.compile(rb"(?:<!--|%) Written by tier4\. SHA-256: ([0-9a-f]{64})(?: -->)?\n?")
_UNSEALED_RELEASES = (b"1.0.0", b"1.1.0")
_TYPST_OPENING = b"%PDF-1.7\n%\x80\x80\x80\x80\n\n"
"""Another program that writes a PDF afresh may keep its creator's name, but opens it in its own way."""
_JSON_KEYS = (
    {"format", "stocks", "quota_groups", "failed"},  # batch
    {"format", "stock", "result", "provenance"},  # assess
    {"format", "scenarios", "replicates", "provenance"},  # simulate
    {"format", "stocks", "failed", "replicates"},  # simulate, of a fishery
    {"format", "stock", "index", "models", "provenance"},  # standardise
    {"format", "stocks", "failed", "without_logbook"},  # standardise, of a fishery
)
_TABLE_HEADINGS = re.compile(
    r"(kind\W+name\W+quota_group\W+rule|(stock\W+)?scenario\W+(statistic\W+value|trajectory\W+year))\W"
)
_WHAT_IF_HEADINGS = re.compile(r"Stock\W+Name\W+Setting\W+Value\W")
"""Those of the kept what-ifs, which are no stock, and which no other output may replace."""
_INDEX_HEADINGS = re.compile(r"Year\W+CPUE\W+CV\W+GeoMean\W")
_FIGURE = re.compile(r"-?\d[\d.]*(?:e[-+]\d+)?")
_SPREADSHEET_DIGITS = 15
_FIXED_YEAR = 1980
"""The year on every part of a Word or Excel file that tier4 writes."""
_MOST_PROPERTY_BYTES = 100_000


def sealed(path: Path, data: bytes) -> bytes:
    """An HTML or PDF file with a comment that holds its checksum, since a user's template may give it no mark.

    Any other kind of file is given back as it is.
    """
    words = f"Written by tier4. SHA-256: {hashlib.sha256(data).hexdigest()}".encode()
    match path.suffix.lower():
        case ".html":
            return data + b"<!-- %b -->\n" % words
        case ".pdf":
            body, keyword, end = data.rpartition(b"startxref")  # nothing before it moves, so its offsets hold
            return body + b"%% %b\n" % words + keyword + end
    return data


def ownership_of(path: Path, data: bytes) -> Ownership:
    """Whose a file is, given its contents. An empty one holds nobody's work."""
    judge = _JUDGES.get(path.suffix.lower())
    if not data.strip():
        return Ownership.OURS
    return judge(path, data) if judge else Ownership.FOREIGN


def is_own_table(path: Path) -> bool:
    """Whether a spreadsheet or text file is a table of tier4's results, edited or not, and so is no stock."""
    try:
        if path.suffix.lower() == ".xlsx":
            with zipfile.ZipFile(path) as archive:
                return _has_mark(archive, "docProps/custom.xml")
        with path.open("rb") as stream:
            opening = _opening(stream.read(200))
        return bool(_TABLE_HEADINGS.match(opening) or _WHAT_IF_HEADINGS.match(opening))
    except Exception:  # the reader will say what is wrong with it
        return False


def _unless_edited(is_untouched: bool) -> Ownership:
    return Ownership.OURS if is_untouched else Ownership.EDITED


def _of_office_file(path: Path, data: bytes) -> Ownership:
    """Word, Excel and LibreOffice change the time of modification as they save. Libraries date the parts."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_workbook = path.suffix.lower() == ".xlsx"
            if not _has_mark(archive, "docProps/custom.xml" if is_workbook else "docProps/core.xml"):
                return Ownership.FOREIGN
            times = re.findall(
                rb"<dcterms:(?:created|modified)[^>]*>([^<]*)", _part(archive, "docProps/core.xml")
            )
            is_undated = all(part.date_time[0] == _FIXED_YEAR for part in archive.infolist())
    except Exception:  # a damaged archive fails in many ways
        return Ownership.FOREIGN
    return _unless_edited(is_undated and len(times) == 2 and times[0] == times[1])


def _has_mark(archive: zipfile.ZipFile, properties: str) -> bool:
    return WORKBOOK_PROPERTY.encode() in _part(archive, properties)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(_MOST_PROPERTY_BYTES)


def _by_seal(data: bytes) -> Ownership | None:
    """What a file's seal shows; None if it has none, as before release 1.2.0."""
    seal = _SEAL.search(data)
    if seal is None:
        return None
    unsealed = data[: seal.start()] + data[seal.end() :]
    return _unless_edited(hashlib.sha256(unsealed).hexdigest().encode() == seal[1])


def _of_html(path: Path, data: bytes) -> Ownership:
    """Word, in saving a page, names itself as the generator. A template names tier4, but with no version."""
    if ownership := _by_seal(data):
        return ownership
    generator = re.search(rb'<meta name="?generator"? content="([^"]*)', data, re.IGNORECASE)
    if generator and (release := re.fullmatch(rb"tier4 (\d\S*)", generator[1])):
        return _unless_edited(release[1] in _UNSEALED_RELEASES)
    if release := re.search(rb"Calculated\s+by\s+tier4\s+(\d+(?:\.\d+)*)", data):
        return _unless_edited(generator is None and release[1] in _UNSEALED_RELEASES)
    return Ownership.FOREIGN


def _of_pdf(path: Path, data: bytes) -> Ownership:
    """Before seals, ours was from Typst and had no date, unless a template gave one. Notes are added at the end."""
    if ownership := _by_seal(data):
        return ownership
    if not re.search(rb"/Creator ?\(Typst", data) or not _results_beside(path):
        return Ownership.FOREIGN
    is_undated = b"/CreationDate" not in data
    return _unless_edited(is_undated and data.startswith(_TYPST_OPENING) and data.count(b"%%EOF") == 1)


def _of_json(path: Path, data: bytes) -> Ownership:
    return Ownership.OURS if _is_results(data) else Ownership.FOREIGN


def _of_csv(path: Path, data: bytes) -> Ownership:
    """Ours has our headings, form and figures. Anybody's index may have our headings, so that needs its JSON too."""
    opening = _opening(data[:200])
    is_index = bool(_INDEX_HEADINGS.match(opening))
    if not (is_index or _TABLE_HEADINGS.match(opening)):
        return Ownership.FOREIGN
    results = _results_beside(path)
    if is_index and not results:
        return Ownership.FOREIGN
    figures = {cell for row in _rows_as_written(data) for cell in row if _FIGURE.fullmatch(cell)}
    agrees = not results or figures <= set(_FIGURE.findall(results.decode("utf-8", "replace")))
    return _unless_edited(agrees and any(map(_is_beyond_a_spreadsheet, figures)))


def _is_beyond_a_spreadsheet(figure: str) -> bool:
    """Whether a figure is as Python writes it and no spreadsheet does: with a needless .0, or too many digits."""
    digits = figure.partition("e")[0].replace(".", "").lstrip("-0")
    return figure.endswith(".0") or len(digits) > _SPREADSHEET_DIGITS


def _opening(data: bytes) -> str:
    return data[:200].decode("utf-8-sig", "replace").lstrip('"')


def _rows_as_written(data: bytes) -> list[list[str]]:
    """The rows of a CSV file, if it is in just the form that tier4 writes; otherwise none."""
    try:
        rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    except (UnicodeError, csv.Error):
        return []
    rewritten = io.StringIO(newline="")
    csv.writer(rewritten).writerows(rows)
    is_as_written = rewritten.getvalue().encode("utf-8-sig") == data and len(set(map(len, rows))) == 1
    return rows if is_as_written else []


def _results_beside(path: Path) -> bytes:
    """The JSON that was written with a file, if that is still beside it."""
    is_in_pack = path.name in PACK_FILES
    stem = re.sub(r"-(statistics|trajectories)$", "", path.stem)
    if stem.startswith(CPUE_PREFIX) and not path.with_name(f"{stem}.json").exists():
        stem = CPUE_PAPER_STEM
    try:
        data = path.with_name(RESULTS_FILE if is_in_pack else f"{stem}.json").read_bytes()
    except OSError:
        return b""
    return data if _is_results(data) else b""


def _is_results(data: bytes) -> bool:
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        return False
    return isinstance(document, dict) and any(keys <= document.keys() for keys in _JSON_KEYS)


_JUDGES: dict[str, Callable[[Path, bytes], Ownership]] = {
    ".docx": _of_office_file,
    ".xlsx": _of_office_file,
    ".html": _of_html,
    ".pdf": _of_pdf,
    ".json": _of_json,
    ".csv": _of_csv,
}
