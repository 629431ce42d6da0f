"""The columns that settings such as catch_column name, and how to write such a setting."""

from collections.abc import Iterable, Sequence

from tier4cli.base.errors import SettingError
from tier4cli.base.text import some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.candidates import Candidate, Rank
from tier4cli.inputs.columns.ratio import CatchOverEffort
from tier4cli.inputs.columns.sheets import Page, columns_of
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column, columns_called
from tier4cli.model.settings import Settings
from tier4cli.model.stock import COLUMN_SETTINGS, WEIGHTS


def named_candidates(name: str, pages: Sequence[Page], settings: Settings) -> list[Candidate]:
    """The candidates that a series' column setting names: more than one if it fits several columns.

    Weights may be named as a sum, as in 'Trawl + Line', and CPUE as 'Catch / Effort'. Raises `SettingError` if the
    setting fits no column, or is a sum or a ratio that cannot be made.
    """
    setting = COLUMN_SETTINGS[name]
    typed = str(settings[setting])
    if name == "cpue" and not _matching(typed, name, pages) and (ratios := _ratios(typed, pages, settings)):
        return ratios
    is_sum = (
        name in WEIGHTS and "+" in typed and not _matching(typed, name, pages)
    )  # a heading may hold a plus
    terms = [term.strip() for term in typed.split("+")] if is_sum else [typed]
    matches = [_matching(term, name, pages) for term in terms]
    if not all(matches):
        term = terms[matches.index([])]
        headings = [column.heading.text for column in columns_of(pages)]
        cause = f'no column is headed "{term}"' if is_sum else "no column has that heading"
        hint = suggestion(term.rpartition("!")[2], headings)
        raise SettingError(
            setting, f'{setting} is "{typed}", but {cause}.{hint} The columns are: {some_of(headings)}.'
        )
    if any(column.heading.series == vocabulary.DERIVED for columns in matches for column in columns):
        cause = f'{setting} is "{typed}", which is derived from other columns and is never read.'
        raise SettingError(setting, f"{cause} Name the plain CPUE, and set discards_in_cpue.")
    if not is_sum:
        return [Candidate(_read_as(name, column), [column], Rank.NAMED, settings) for column in matches[0]]
    if unclear := next((columns for columns in matches if len(columns) > 1), None):
        raise SettingError(
            setting, f"{setting} could mean {some_of(unclear, 'or')}. Write it as Sheet!Heading."
        )
    added = [column for (column,) in matches]
    if len(set(added)) < len(added) or any(_read_as(name, column) != name for column in added):
        raise SettingError(setting, f'{setting} is "{typed}". Only weights can be added, and each only once.')
    return [Candidate(name, added, Rank.NAMED, settings)]


def _ratios(typed: str, pages: Sequence[Page], settings: Settings) -> list[Candidate]:
    """The pairs of columns that 'Catch / Effort' could mean. Either heading may hold a stroke of its own."""
    pairs = [
        (catch, effort)
        for position, character in enumerate(typed)
        if character == "/"
        for catch in columns_called(typed[:position], columns_of(pages))
        for effort in columns_called(typed[position + 1 :], columns_of(pages))
    ]
    usable = [(catch, effort) for catch, effort in pairs if catch is not effort and catch.rows is effort.rows]
    if pairs and not usable:
        message = f'cpue_column is "{typed}". The catch and the effort must be two columns of one table.'
        raise SettingError("cpue_column", message)
    return [CatchOverEffort("cpue", [effort], Rank.NAMED, settings, catch) for catch, effort in usable]


def _matching(typed: str, name: str, pages: Sequence[Page]) -> list[Column]:
    """The columns that a term could mean: those on the series' own sheet, or else on the data sheet, or else all.

    The Catch and CPUE sheets may both have a column for each species, under the same heading.
    """
    columns = columns_called(typed, columns_of(pages))
    of_series = [page for page in pages if page.role == family(name)]
    general = [page for page in pages if page.in_use and page.role is None]
    for preferred_pages in (of_series, general):
        if preferred := [column for column in columns if column in columns_of(preferred_pages)]:
            return preferred
    return columns


def _read_as(name: str, column: Column) -> str:
    """The series that a named column gives. discards_column may name a rate."""
    heading = column.heading
    is_rate = (
        heading.unit == "%"
        or heading.series == "discard_rate"
        or vocabulary.has_any(heading.name, vocabulary.RATES)
    )
    return "discard_rate" if name == "discards" and is_rate else name


def setting_for(name: str, added: Iterable[Column], pages: Sequence[Page]) -> str:
    """Write the setting that names these columns, each as briefly as will find it: 'catch_column = Trawl + Line'."""

    def reference(column: Column) -> str:
        sheet = f"{column.place.sheet}!" if column.place.sheet else ""
        ways = (column.heading.text, sheet + column.heading.text, sheet + column.place.cell)
        return next(
            (way for way in ways if "+" not in way and _matching(way, name, pages) == [column]), ways[-1]
        )

    return f"{COLUMN_SETTINGS[name]} = {' + '.join(map(reference, added))}"
