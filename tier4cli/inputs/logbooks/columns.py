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
    """Raises `SettingError` for a column that is absent or in doubt."""

    table: RecordTable
    uses: dict[RecordColumn, list[str]] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return [column.name for column in self.table.columns if column.name]

    @property
    def of_species(self) -> list[RecordColumn]:
        return [column for column in self.table.columns if vocabulary.heads_species(column.name)]

    def of_kind(self, kind: str) -> list[RecordColumn]:
        """Those whose headings suit it best."""
        ranks = {column: vocabulary.logbook_rank(column.name, kind) for column in self.table.columns}
        best = min((rank for rank in ranks.values() if rank is not None), default=-1)
        return [column for column, rank in ranks.items() if rank == best]

    def find(self, typed: str, setting: str) -> RecordColumn | None:
        """By its heading or letter; or by its kind, as Vessel finds 'Boat name'."""
        matches = columns_called(typed, self.table.columns) if key(typed) else []
        if not matches and key(typed) in _KINDS:
            matches = self.of_kind(_KINDS[key(typed)])
        return self._only(matches, typed, setting)

    def named(self, typed: str, setting: str) -> RecordColumn:
        if (column := self.find(typed, setting)) is None:
            raise SettingError(
                setting, f'{setting} names "{typed[:60]}", but the logbook has no such column. {self.seen}'
            )
        return column

    def required(self, kind: str, typed: str | None, setting: str) -> RecordColumn:
        """The one that a setting names, or else the one that is headed so. Dates will do for years."""
        if typed:
            column: RecordColumn | None = self.named(typed, setting)
        else:
            matches = self.of_kind(kind) or (self.of_kind("Date") if kind == "Year" else [])
            column = self._only(matches, kind, setting)
        if column is None:
            raise SettingError(
                setting, f'No column is headed "{kind}". Head one so, or name it with {setting}. {self.seen}'
            )
        if self.uses.get(column):
            raise SettingError(setting, f'"{column.name}" cannot be both {self.uses[column][0]} and {kind}.')
        return self.use(column, kind)

    def use(self, column: RecordColumn, purpose: str) -> RecordColumn:
        self.uses.setdefault(column, []).append(purpose)
        return column

    @property
    def seen(self) -> str:
        """Nothing, if they could be a record that was taken for the headings."""
        return f"The columns are {some_of(self.headings)}." if sum(map(is_known, self.headings)) > 1 else ""

    def fates(self) -> list[ColumnFate]:
        return [
            ColumnFate(column.place, column.name, Fate.USED, listed(dict.fromkeys(self.uses[column])))
            if column in self.uses
            else ColumnFate(column.place, column.name, Fate.NOT_READ)
            for column in self.table.columns
            if column.name
        ]

    def _only(self, matches: list[RecordColumn], what: str, setting: str) -> RecordColumn | None:
        if matches[1:]:
            rivals = some_of((column.place.naming(column.name) for column in matches), "or")
            remedy = (
                "Remove all but one" if setting == "sizes" else f"Name one in {setting}, by heading or letter"
            )
            raise SettingError(setting, f"{what} could be {rivals}. {remedy}.")
        return matches[0] if matches else None
