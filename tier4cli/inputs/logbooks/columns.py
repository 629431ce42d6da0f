"""Which column of a table of records is which, and what became of the others."""

from dataclasses import dataclass, field

from tier4cli.base.errors import SettingError
from tier4cli.base.text import key, listed, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.layout.table import columns_called
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable, is_known
from tier4cli.model.stock import ColumnFate, Fate

_KINDS = {key(kind): kind for kind in vocabulary.LOGBOOK_HEADINGS}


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
                f'{setting} names "{typed[:60]}", but the logbook has no such column. {self.columns_in_words}',
            )
        return column

    def required(self, kind: str, typed: str | None, setting: str) -> RecordColumn:
        """Take the column that a setting names, or else the one whose heading is of this kind.

        Dates will do for years. The column may have no other use yet.
        """
        if typed:
            column: RecordColumn | None = self.named(typed, setting)
        else:
            matches = self.of_kind(kind)
            if not matches and kind == "Year":
                matches = self.of_kind("Date")
            column = self._single_match(matches, kind, setting)
        if column is None:
            raise SettingError(
                setting,
                f'No column is headed "{kind}". Head one so, or name it with {setting}. {self.columns_in_words}',
            )
        if self.uses.get(column):
            raise SettingError(setting, f'"{column.name}" cannot be both {self.uses[column][0]} and {kind}.')
        return self.use(column, kind)

    def use(self, column: RecordColumn, purpose: str) -> RecordColumn:
        """Note what a column was used for, and return it."""
        self.uses.setdefault(column, []).append(purpose)
        return column

    @property
    def columns_in_words(self) -> str:
        """A sentence that lists the headings, for a refusal.

        It is empty if few of them are a logbook's, since they could then be a confidential record.
        """
        return f"The columns are {some_of(self.headings)}." if sum(map(is_known, self.headings)) > 1 else ""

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
