"""Which column of a table of records is which, and what became of the others."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher

from tier4cli.base.errors import SettingError
from tier4cli.base.text import key, listed, sentences, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.layout.table import columns_called
from tier4cli.inputs.logbooks.headers import is_known
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.model.stock import ColumnFate, Fate
from tier4cli.standardisation.records import YEAR

_KINDS = {key(kind): kind for kind in vocabulary.LOGBOOK_HEADINGS}
_ALL_LISTED, _ALIKE = 13, 0.7
"""So many headings are listed as they stand. Of more, those whose spelling is so alike to a name come first."""


@dataclass
class ColumnFinder:
    """Finds the columns of a table of records, and keeps account of what each was used for.

    Its methods raise `SettingError` for a column that is absent or in doubt.
    """

    table: RecordTable
    uses: dict[RecordColumn, list[str]] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return [column.name for column in self.table.columns if column.name]

    @property
    def of_species(self) -> list[RecordColumn]:
        """The columns that name the species of each record."""
        return [column for column in self.table.columns if vocabulary.heads_species(column.name)]

    def of_kind(self, kind: str) -> list[RecordColumn]:
        """Return the columns whose headings best suit a kind, such as Vessel or Depth."""
        ranks = {column: vocabulary.logbook_rank(column.name, kind) for column in self.table.columns}
        best = min((rank for rank in ranks.values() if rank is not None), default=-1)
        return [column for column, rank in ranks.items() if rank == best]

    def find(self, typed: str, setting: str) -> RecordColumn | None:
        """Return the column with this heading or letter, or of this kind, as Vessel finds 'Boat name'.

        It is None if there is no such column. `setting` is the setting to blame if there are several.
        """
        matches = columns_called(typed, self.table.columns) if key(typed) else []
        if not matches and key(typed) in _KINDS:
            matches = self.of_kind(_KINDS[key(typed)])
        return self._single_match(matches, typed, setting)

    def named(self, typed: str, setting: str) -> RecordColumn:
        """Return the column that a setting names, which must be there."""
        if (column := self.find(typed, setting)) is None:
            raise SettingError(
                setting,
                f'{setting} names "{typed[:60]}", but the logbook has no such column. {self.columns_like(typed)}',
            )
        return column

    def required(self, kind: str, typed: str | None, setting: str) -> RecordColumn:
        """Take the column that a setting names, or else the one whose heading is of this kind.

        Dates will do for years. The column may have no other use yet.
        """
        if typed:
            column: RecordColumn | None = self.named(typed, setting)
        else:
            matches = (self.of_kind(kind) or self.of_kind("Date")) if kind == YEAR else self._measures(kind)
            column = self._single_match(matches, kind, setting)
        if column is None:
            way_out = f"If the catch is a rate or every shot is alike, set {setting} to off."
            raise SettingError(
                setting,
                sentences(
                    f'No column is headed "{kind}". Head one so, or name it with {setting}.',
                    way_out if kind == "Effort" else "",
                    self.columns_like(kind),
                ),
            )
        if self.uses.get(column):
            raise SettingError(setting, f'"{column.name}" cannot be both {self.uses[column][0]} and {kind}.')
        return self.use(column, kind)

    def _measures(self, kind: str) -> list[RecordColumn]:
        """Return the columns that could be the Catch or the Effort. Only a plain heading outranks the others.

        'Effort (hours)' is plain. 'EFFORT_NO' is not, since it may number the shots, and nor is 'Catch_n'.
        """
        best, own_words = self.of_kind(kind), vocabulary.LOGBOOK_HEADINGS[kind][0][0]
        names = [column.heading.text.partition("(")[0].partition("[")[0] for column in best]
        if all(
            vocabulary.has_any(name, own_words) and not vocabulary.has_any(name, vocabulary.COUNTED)
            for name in names
        ):
            return best
        return [
            column
            for column in self.table.columns
            if vocabulary.logbook_rank(column.name, kind) is not None
            or (vocabulary.has_any(column.name, own_words) and _has_figures(column))
        ]

    def use(self, column: RecordColumn, purpose: str) -> RecordColumn:
        """Note what a column was used for, and return it."""
        self.uses.setdefault(column, []).append(purpose)
        return column

    def columns_like(self, wanted: str) -> str:
        """A sentence that lists the headings, for a refusal. Of many, the likeliest to be `wanted` are first.

        It is empty if few of them are a logbook's, since they could then be a confidential record.
        """
        if sum(map(is_known, self.headings)) < 2:
            return ""
        columns = [column for column in self.table.columns if column.name]
        if len(columns) > _ALL_LISTED:
            columns.sort(key=lambda column: _likelihood(column, wanted), reverse=True)
        return f"The columns are {some_of(column.name for column in columns)}."

    def fates(self) -> list[ColumnFate]:
        """Return what became of each column that has a heading."""
        return [
            ColumnFate(column.place, column.name, Fate.USED, listed(dict.fromkeys(self.uses[column])))
            if column in self.uses
            else ColumnFate(column.place, column.name, Fate.NOT_READ)
            for column in self.table.columns
            if column.name
        ]

    def _single_match(self, matches: list[RecordColumn], what: str, setting: str) -> RecordColumn | None:
        if len(matches) > 1:
            rivals = some_of((column.place.naming(column.name) for column in matches), "or")
            remedy = (
                "Remove all but one" if setting == "sizes" else f"Name one in {setting}, by heading or letter"
            )
            raise SettingError(setting, f"{what} could be {rivals}. {remedy}.")
        return matches[0] if matches else None


def _has_figures(column: RecordColumn) -> bool:
    numbers, _, others = column.entries
    return any(map(looks_numeric, others[:10])) or (numbers is not None and not column.is_blank().all())


def _likelihood(column: RecordColumn, wanted: str) -> tuple[bool, float, bool, bool]:
    """Rank a column: by its words, then by its spelling, then by having no other known use, then by its figures."""
    kind = _KINDS.get(key(wanted))
    words = {key(wanted), *(vocabulary.logbook_marks(kind) if kind else ())}
    spelling = SequenceMatcher(None, key(wanted), key(column.name)).ratio()
    is_marked = any(word in key(column.name) for word in words)
    return is_marked, spelling if spelling > _ALIKE else 0, not is_known(column.name), _has_figures(column)
