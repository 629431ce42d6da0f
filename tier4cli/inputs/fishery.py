"""The stocks in some files: one, or those of a Stocks sheet, or those that the long tables name."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

from tier4cli.base.errors import InputError, Place, SettingError, refuse
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import stock_list, vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.sheets import pages_of
from tier4cli.inputs.files import Paths, open_files
from tier4cli.inputs.layout.selection import Clause, LongTable, clauses_of
from tier4cli.inputs.lengths.labels import LabelledLengths, lengths_sheet
from tier4cli.inputs.sensitivities import unknown_stocks
from tier4cli.inputs.stock_list import Member
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.model.settings import Settings, Stated, build_settings, state
from tier4cli.model.stock import COLUMN_SETTINGS

ALONE = Member("", {})
"""The one stock of files that are not a fishery's."""


class Fishery:
    """Raises `InputError` for a fault that would stop every stock."""

    def __init__(self, paths: Paths, settings: Mapping[str, object]) -> None:
        self.overrides = state(settings)
        self.opened = open_files(paths)
        self.folder = (paths.get(None) or paths.get("stocks") or next(iter(paths.values()))).parent
        """The files that settings name are relative to it."""
        self.stated_for_all = self.stated_for(ALONE)
        sheet = self._stocks_sheet()
        self.is_listed = sheet is not None
        for book in self.opened.books:
            book.sheets[:] = [other for other in book.sheets if other is not sheet]
        self.members = stock_list.members_of(sheet) if sheet else self._named_in_tables()
        lone_names = [str(stated["stock"].value) for stated in (self.opened.stated, self.stated_for_all)]
        refuse(
            unknown_stocks(self.opened.what_if_rows, [member.name for member in self.members] or lone_names)
        )

    def stated_for(self, member: Member) -> dict[str, Stated]:
        """The command line outranks a stock's row, and that the Settings sheet. A row keeps its own name."""
        name = {"stock": member.stated["stock"]} if "stock" in member.stated else {}
        return {**self.in_files_for(member), **self.overrides, **name}

    def in_files_for(self, member: Member) -> dict[str, Stated]:
        own = {
            name: stated
            for name, stated in member.stated.items()
            if not (stated.implied and name in self.opened.stated)
        }
        return {**self.opened.stated, **own}

    def wanted(self) -> list[Member]:
        """Each stock, unless the command line names one."""
        if not self.members:
            return [ALONE]
        return self._called(self.overrides["stock"]) if "stock" in self.overrides else self.members

    def only(self) -> Member:
        """The one that the `stock` setting, or else the file's name, calls for."""
        if len(self.members) < 2 and "stock" not in self.overrides:
            return next(iter(self.members), ALONE)
        return self._called(self.stated_for_all["stock"])[0] if self.members else ALONE

    @cached_property
    def names(self) -> set[Label]:
        return {label_of(member.name) for member in self.members} if self.is_listed else set()

    @cached_property
    def selections(self) -> dict[str, list[Clause]]:
        """Of the stocks whose rows have a `select`. A faulty one is left for its own stock to report."""
        selections = {}
        for member in (member for member in self.members if "select" in member.stated):
            with suppress(SettingError):
                selections[member.name] = clauses_of(str(member.stated["select"].value))
        return selections

    @cached_property
    def column_terms(self) -> set[str]:
        """The columns that the stocks' rows name in settings such as catch_column, as they were typed."""
        return {
            term
            for member in self.members
            for setting in COLUMN_SETTINGS.values()
            if setting in member.stated
            for term in str(member.stated[setting].value).split("+")
        }

    @cached_property
    def lengths(self) -> LabelledLengths | None:
        sheet = lengths_sheet(self.opened.books)
        return LabelledLengths(sheet) if sheet else None

    def _called(self, stated: Stated) -> list[Member]:
        name, names = str(stated.value), [member.name for member in self.members]
        for same in (label_of, key):
            if matches := [member for member in self.members if same(member.name) == same(name)]:
                return matches
        tables = [] if self.is_listed else self.opened.tables(self._reading.reading).every
        if any(label_of(name) in table.grouped(column) for table in tables for column in table.stock_columns):
            return [Member(name, {"stock": stated})]  # by its code, or its scientific name
        choice = (
            f'They are {some_of(names)}. Choose one, as with --set "stock={names[0]}", or run tier4 batch.'
        )
        if stated.implied:
            raise InputError.at(
                Place(self.opened.files[0].name), f"There are {len(names):,} stocks here. {choice}"
            )
        raise InputError.at(
            stated.place, f'stock is "{name}", but no stock has that name.{suggestion(name, names)} {choice}'
        )

    def _stocks_sheet(self) -> Sheet | None:
        """A sheet of that name with no settings on it, in a workbook of one stock, is only a note."""
        given = self.opened.stock_sheets
        sheets = given or [sheet for book in self.opened.books if book.role is None for sheet in book.sheets]
        sheet = next((sheet for sheet in sheets if key(sheet.name) == "stocks"), None)
        if given:
            return sheet or given[0]
        header = stock_list.header_of(sheet) if sheet else None
        if sheet is None or header is None:
            return None
        return sheet if stock_list.states_settings(sheet, header) or self._stocks_in_tables() else None

    def _named_in_tables(self) -> list[Member]:
        """None if the files' own settings choose their rows."""
        stated = self.opened.stated["stock"]
        try:
            clauses = clauses_of(self._reading.reading.select)
        except SettingError:
            return []
        if not stated.implied or any(
            vocabulary.dimension_headed(clause.column) == "stock" for clause in clauses
        ):
            return []
        stocks = self._stocks_in_tables().values()
        return [Member(name, {"stock": Stated(name, place, implied=True)}) for name, place in stocks]

    def _stocks_in_tables(self) -> dict[Label, tuple[str, Place]]:
        """Of the tables in use that have several, in order of appearance."""
        tables = self.opened.tables(self._reading.reading).every
        if not tables and self.lengths and len(self.lengths.stocks) > 1:
            return {label: (name, self.lengths.sheet.whole) for label, name in self.lengths.stocks.items()}
        stocks: dict[Label, tuple[str, Place]] = {}
        known: set[Label] = set()
        for table in self._main_tables(tables) if any(len(table.stocks) > 1 for table in tables) else ():
            place = table.stock_columns[0].place
            stocks |= {label: (name, place) for label, name in table.stocks.items() if label not in known}
            known |= {label for column in table.stock_columns for label in table.grouped(column)}
        return stocks

    def _main_tables(self, tables: list[LongTable]) -> list[LongTable]:
        """Those with several stocks that would give their catch, and then their index."""
        samples = {table.narrowed([*table.stocks.values()][:1], []): table for table in tables}
        try:
            pages = pages_of(
                self.opened.books,
                lambda sheet: [part for part in samples if part.sheet is sheet],
                self._reading,
            )
        except SettingError:
            return []
        roles = ((None, "catch"), ("cpue", "biomass"))
        main = (
            part
            for some in roles
            for page in pages
            if page.in_use and page.role in some
            for part in page.tables
        )
        return [samples[part] for part in main if len(samples[part].stocks) > 1]

    @cached_property
    def _reading(self) -> Settings:
        """The settings that all the stocks share. A faulty one is left for each stock to report."""
        try:
            return build_settings(self.stated_for_all)
        except InputError:
            return build_settings({})
