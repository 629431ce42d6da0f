"""What became of every column of the tables that were used, and a warning for each that could change the advice."""

from collections.abc import Collection, Iterator
from statistics import fmean

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import some_of
from tier4cli.inputs import openmse, vocabulary
from tier4cli.inputs.columns.agreement import agreeing_columns
from tier4cli.inputs.columns.candidates import Candidate, Rank, is_index, may_be_weight, without_overlap
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.naming import setting_for
from tier4cli.inputs.columns.sheets import Page
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.values import numbers
from tier4cli.model.settings import Settings
from tier4cli.model.stock import LABELS, PARTS, ColumnFate, Fate, SeriesWarning

_ROLE_SERIES = {"catch": "landings", "discards": "discards", "state": "state"}
"""The series that a column is likely to be part of, by the family that its sheet or spanning heading names."""


class Fates:
    """The fate of each column of the tables that were used, in `columns`.

    `others` are the columns that other stocks of the same fishery name.
    """

    def __init__(self, choice: Choice, settings: Settings, others: Collection[Column]) -> None:
        self._choice, self._settings, self._others = choice, settings, others
        self._chosen = choice.chosen
        self._used_tables = {column.table for column in choice.used}
        self._missed: dict[str, list[Column]] = {}
        """The unused columns that could matter, by the series that they may belong to."""
        self.columns: list[ColumnFate] = []
        for page in choice.pages:
            for table in page.tables:
                if table in self._used_tables:
                    self.columns += self._account_for(table, page)
                else:
                    self._note_unused(table, page)

    def warnings(self) -> Iterator[SeriesWarning]:
        """One warning for each series that unused columns may belong to."""
        for name, columns in self._missed.items():
            described = some_of(f"{column}, mean {_yearly_mean(column):,.12g}" for column in columns)
            subject, them = (f"{described} were", "them") if len(columns) > 1 else (f"{described}, was", "it")
            message = (
                f"{subject} not used. To count {them} as {LABELS[name]}, {self._remedy(name, columns)}. "
                f"To leave {them} out, list {them} in ignore_columns."
            )
            is_beside_catch = name == "landings" and columns[0].table in self._used_tables
            yield SeriesWarning(
                name if is_beside_catch else None, CodedWarning("column-passed-over", message)
            )

    def _remedy(self, name: str, missed: list[Column]) -> str:
        """How the user can have these columns counted in the series `name`."""
        chosen, pages = self._chosen, self._choice.pages
        are_several = len(missed) > 1
        them = "them" if are_several else "it"
        catch_words = vocabulary.part_words(self._settings.reading.catch_column or "")
        like_catch = [column for column in missed if vocabulary.part_words(column.heading.name) & catch_words]
        if (
            name != "landings" and are_several and len(like_catch) == 1
        ):  # 'Ling discards', beside other species'
            return f"set {setting_for(name, like_catch, pages)}"
        if name == "tac" or any(column.heading.unit == "%" for column in missed):  # these cannot be added up
            return f"set {setting_for(name, missed[:1], pages)}" + (
                ", or name another" if are_several else ""
            )
        if name == "discards" and "discard_rate" in chosen and "discards" not in chosen:
            return f"include {them} in {chosen['discard_rate']}"
        added = [name]
        if name == "landings" and name not in chosen:
            if "total" in chosen:
                return f"add {them} into {chosen['total']}"
            added = [*PARTS, "state"] if self._settings.data.catch_includes_state else [*PARTS]
        columns = [column for part in added if part in chosen for column in chosen[part].columns]
        return f"set {setting_for(name, without_overlap([*columns, *missed], self._settings), pages)}"

    def _account_for(self, table: YearTable, page: Page) -> list[ColumnFate]:
        """The fate of every column of a table that was used, in the order of the sheet."""
        checked = agreeing_columns(table, self._choice, self._settings)
        fates = [
            ColumnFate(table.years.place, table.years.heading.text, Fate.USED, "the years"),
            *(
                ColumnFate(column.place, column.heading.text, Fate.BESIDE_THE_POINT, "in ignore_columns")
                for column in table.ignored
            ),
        ]
        for dimension in table.dimensions:
            if dimension.column is not table.years:
                labels = dimension.column.shown_labels(table.rows).values()
                fates.append(
                    ColumnFate(
                        dimension.column.place, dimension.name, Fate.DIMENSION, some_of(filter(None, labels))
                    )
                )
        for column in table.columns:
            fed = tuple(name for name, candidate in self._chosen.items() if column in candidate.columns)
            fed += tuple(name for name, note in self._choice.discard_notes.items() if note is column)
            if fed:
                fate, detail = Fate.USED, text.listed(LABELS[name] for name in fed)
            else:
                fate, detail = self._fate(column, page, checked)
            fates.append(ColumnFate(column.place, column.heading.text, fate, detail, fed))
        return sorted(fates, key=lambda fate: (len(fate.place.cell), fate.place.cell))

    def _fate(self, column: Column, page: Page, checked: set[Column]) -> tuple[Fate, str]:
        """The fate of a column that fed no series, and why. `checked` are those that agree with the ones used."""
        if not column.values:
            return Fate.BESIDE_THE_POINT, "blank"
        if column.heading.series == vocabulary.DERIVED:
            return Fate.CHECKED, "derived"
        if column in checked and not self._is_wanted(_speaks_of(column), column):
            return Fate.CHECKED, "it agrees with the columns used"
        if column in self._choice.unread:
            return Fate.NOT_READ, self._choice.unread[column]
        if column in self._choice.mentioned:
            return Fate.COULD_MATTER, ""
        if reason := self._why_beside_the_point(column, page):
            return Fate.BESIDE_THE_POINT, reason
        if name := self._could_be(column, page):
            self._missed.setdefault(name, []).append(column)
            return Fate.COULD_MATTER, ""
        return Fate.NOT_READ, ""

    def _why_beside_the_point(self, column: Column, page: Page) -> str | None:
        """Why an unused column cannot bear on the advice, or None if it might."""
        heading = column.heading
        if not column.is_quantity or vocabulary.is_notes(heading.name):
            return "notes or row numbers"
        if vocabulary.is_year_heading(heading.text):
            return "other years"
        if openmse.is_data_file(page.sheet):
            return "a row of an openMSE file"
        if all(numbers.readings(cell).get(numbers.POINT) == 0 for cell in column.values):
            return "all zero"
        if column in self._others:
            return "another stock's"
        if _speaks_of(column) == "discards" and self._is_wanted("discards", column):
            return None
        if heading.series:
            return "another column was chosen"
        if vocabulary.is_other_quantity(heading.name) or heading.unit == "%":
            return "effort, advice or another quantity"
        is_with_index = page.role == "cpue" or heading.group == "cpue"
        if is_index(column) or (
            is_with_index and not self._is_wanted(_speaks_of(column, by_name=False), column)
        ):
            return "an index that was not chosen, or a part of one"
        return None

    def _could_be(self, column: Column, page: Page) -> str | None:
        """The series that an unused column may belong to, by its heading or else by its place."""
        name = _speaks_of(column)
        by_place = _ROLE_SERIES.get(column.heading.group or page.role or "")
        if name is None or (by_place in ("discards", "state") and name in ("landings", "state")):
            name = by_place
        if name is None and self._is_built_from_parts(column.table):
            name = "landings"
        if name is None or (name == "tac" and self._settings.tac.previous_tac is not None):
            return None
        chosen = self._chosen.get(name)
        return None if chosen and chosen.rank == Rank.NAMED and _is_alternative(column, chosen) else name

    def _is_built_from_parts(self, table: YearTable) -> bool:
        """Whether the catch is a sum of parts in this table, so that any other weight in it may be one more part."""
        chosen = self._chosen
        return not chosen.keys() & {"landings", "total"} and any(
            chosen[name].table is table for name in PARTS if name in chosen
        )

    def _is_supplied(self, name: str) -> bool:
        """Whether the series' family was chosen, or is given by a setting."""
        is_stated = name == "tac" and self._settings.tac.previous_tac is not None
        return is_stated or family(name) in map(family, self._chosen)

    def _is_wanted(self, name: str | None, column: Column) -> bool:
        """Whether a column that speaks of discards, State catch or TACs may hold the only figures of them."""
        if name not in ("discards", "state", "tac") or self._is_supplied(name):
            return False
        heading = column.heading
        if name == "discards":
            return not vocabulary.has_any(
                heading.name, vocabulary.NOT_THIS_YEARS | vocabulary.EFFORT | vocabulary.ERRORS
            )
        return heading.unit != "%" and not vocabulary.is_other_quantity(heading.name)

    def _note_unused(self, table: YearTable, page: Page) -> None:
        """Note the columns of an unused table that may be the only figures of some series, or a sector's catch."""
        is_sheet_used = any(used.sheet is page.sheet for used in self._used_tables)
        sheet_name = "" if is_sheet_used else page.sheet.name
        is_sectors_sheet = vocabulary.has_any(sheet_name, vocabulary.OTHER_SECTORS)
        for column in table.columns:
            is_accounted_for = column in self._others or column in self._choice.mentioned
            if is_accounted_for or column.heading.series == vocabulary.DERIVED or not column.is_quantity:
                continue
            name = _speaks_of(column, sheet_name, by_name=not is_index(column) and page.role != "cpue")
            is_sectors_catch = is_sectors_sheet and name == "landings" and may_be_weight(column)
            if name and (self._is_wanted(name, column) or is_sectors_catch):
                self._missed.setdefault(name, []).append(column)


def _speaks_of(column: Column, sheet: str = "", *, by_name: bool = True) -> str | None:
    """The series that a word in a column's heading, or in the name of its `sheet`, suggests.

    Unless `by_name`, the name of a State does not count, since it may only say where an index is from.
    """
    words = f"{column.heading.text} {sheet}"
    if vocabulary.has_any(words, vocabulary.DISCARD_WORDS) or "discard" in text.key(words):
        return "discards"
    if vocabulary.has_any(words, vocabulary.QUOTA_WORDS):
        return "tac"
    if vocabulary.names_a_state(words) and (by_name or not vocabulary.names_a_state(words, by_name=True)):
        return "state"
    return "landings" if vocabulary.speaks_of_catch(words) else None


def _is_alternative(column: Column, named: Candidate) -> bool:
    """Whether a column is an alternative to the one that a setting names, and not a further part of the catch.

    Where a user names 'Ling catch', 'Dory catch' is another stock's; Recreational is not.
    """
    name = column.heading.name
    is_part = vocabulary.part_named(name) in ("sectors", "gears") or vocabulary.names_a_state(name)
    return not is_part and not named.columns[0].heading.series


def _yearly_mean(column: Column) -> float:
    """The mean of a column's yearly sums, in the unit that they are written in, to four significant figures."""
    by_year: dict[int, float] = {}
    for row, cell in zip(column.rows, column.cells(column.rows), strict=True):
        if cell is None:
            continue
        number = numbers.parse(cell, numbers.POINT) or numbers.parse(cell, numbers.COMMA)
        if number:
            by_year[row.year] = by_year.get(row.year, 0.0) + number.value
    return float(f"{fmean(by_year.values() or [0.0]):.4g}")
