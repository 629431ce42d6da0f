"""The stocks in some files: one, or those of a Stocks sheet, or those that the long tables name."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from tier4cli.base.declarations import shown
from tier4cli.base.errors import InputError, Place, SettingError, refuse
from tier4cli.base.shell import shell_line
from tier4cli.base.text import key, name_key, some_of, suggestion
from tier4cli.inputs import stock_list, vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.sheets import pages_of
from tier4cli.inputs.files import Paths, open_files
from tier4cli.inputs.layout.claims import Claims, claim_of
from tier4cli.inputs.layout.selection import LongTable, clauses_of
from tier4cli.inputs.layout.withholding import is_harmless
from tier4cli.inputs.lengths.labels import LabelledLengths, lengths_sheet
from tier4cli.inputs.sensitivities import unknown_stocks
from tier4cli.inputs.stock_list import Member, StockList
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.model.settings import Settings, Stated, build_settings, layered
from tier4cli.model.settings.confidential import public_select
from tier4cli.model.stock import COLUMN_SETTINGS

ByStock: TypeAlias = Mapping[str, Mapping[str, Stated]]
"""Settings for single stocks, under the `name_key` of each."""
ALONE = Member("", {})
"""The one stock of files that are not a fishery's."""


class Fishery:
    """The stocks in some files, each with its settings. Raises `InputError` for a fault that stops them all."""

    def __init__(
        self, paths: Paths, overrides: Mapping[str, Stated], by_stock: ByStock | None = None
    ) -> None:
        self.overrides, self._by_stock = overrides, by_stock or {}
        self._claims: dict[LongTable, Claims] = {}
        self.opened = open_files(paths)
        main = paths.get(None) or paths.get("stocks") or next(iter(paths.values()))
        self.folder = main.parent if isinstance(main, Path) else Path()
        """The files that settings name are relative to it."""
        self.stated_for_all = self.stated_for(ALONE)
        sheet = self._stocks_sheet()
        self.is_listed = sheet is not None
        for book in self.opened.books:
            book.sheets[:] = [other for other in book.sheets if other is not sheet]
        self.members, self.commented_out = (
            stock_list.read_stock_list(sheet, self._is_in_tables)
            if sheet
            else StockList(self._named_in_tables(), [])
        )
        lone_names = [str(stated["stock"].value) for stated in (self.opened.stated, self.stated_for_all)]
        refuse(
            unknown_stocks(self.opened.what_if_rows, [member.name for member in self.members] or lone_names)
        )

    def stated_for(self, member: Member) -> dict[str, Stated]:
        """A stock's settings: the overrides outrank those in the files, but a row keeps its own name."""
        name = {"stock": member.stated["stock"]} if "stock" in member.stated else {}
        return layered(self.in_files_for(member), self.overrides_for(member), name)

    def overrides_for(self, member: Member) -> dict[str, Stated]:
        """The settings for this run: those for every stock, and over them any for this one alone."""
        return layered(self.overrides, self._by_stock.get(name_key(self.name_of(member)), {}))

    def name_of(self, member: Member) -> str:
        return member.name or shown(self.overrides.get("stock", self.opened.stated["stock"]).value)

    def in_files_for(self, member: Member) -> dict[str, Stated]:
        """A stock's settings in the files: its row outranks the Settings sheet."""
        in_row = {
            name: stated
            for name, stated in member.stated.items()
            if not (stated.implied and name in self.opened.stated)
        }
        return layered(self.opened.stated, in_row)

    def withheld_select(self, stated: Mapping[str, Stated]) -> dict[str, Stated]:
        """A stock's `select` with its labels withheld, if it has one and any table is confidential."""
        if (
            "select" not in stated
            or not isinstance(select := stated["select"].value, str)
            or ":" not in select
        ):
            return {}
        with suppress(SettingError):  # the stock will report it
            if any(long.table.secrets for long in self.opened.tables(self._reading.reading).every):
                return {"select": stated["select"]._replace(value=public_select(select, is_harmless))}
        return {}

    def wanted(self) -> list[Member]:
        """Every stock, unless the overrides name one."""
        if not self.members:
            return [ALONE]
        return self._called(self.overrides["stock"]) if "stock" in self.overrides else self.members

    @property
    def is_narrowed(self) -> bool:
        """Whether the overrides take one stock out of several."""
        return "stock" in self.overrides and len(self.members) + len(self.commented_out) > 1

    def only(self) -> Member:
        """The one stock that the `stock` setting, or else the file's name, calls for."""
        if len(self.members) < 2 and "stock" not in self.overrides:
            return next(iter(self.members), ALONE)
        return self._called(self.stated_for_all["stock"])[0] if self.members else ALONE

    @cached_property
    def names(self) -> set[Label]:
        """The names on the Stocks sheet, if there is one, with those that are commented out."""
        listed = [*self.members, *self.commented_out] if self.is_listed else []
        return {label_of(member.name) for member in listed}

    def claims_on(self, table: LongTable, tables: list[LongTable]) -> Claims:
        """How the stocks of a list take the rows of one of the `tables`. It is worked out once for them all."""
        if table not in self._claims:
            claims = []
            for member in self.members if self.is_listed else ():
                with suppress(SettingError):  # a faulty select is left for its own stock to report
                    claims.append(claim_of(member.name, self.in_files_for(member), table, tables))
            self._claims[table] = Claims(table.table, claims)
        return self._claims[table]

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
        """The stocks of a name. Raises `InputError`, with the choices, if there is none."""
        name, names = str(stated.value), [member.name for member in self.members]
        for same in (label_of, key):
            if matches := [member for member in self.members if same(member.name) == same(name)]:
                return matches
        if not self.is_listed and self._is_in_tables(name):
            return [Member(name, {"stock": stated})]  # by its code, or its scientific name
        example = shell_line("--set", f"stock={names[0]}")
        choice = f"They are {some_of(names)}. Choose one, as with {example}, or run tier4 batch."
        if stated.implied:
            raise InputError.at(
                Place(self.opened.files[0].name), f"There are {len(names):,} stocks here. {choice}"
            )
        raise InputError.at(
            stated.place,
            f'stock is "{name}", but no stock has that name.{suggestion(name, names)} {choice}',
            "stock",
        )

    def _is_in_tables(self, name: str) -> bool:
        """Whether a column of stocks has this name, in a table of years or of lengths."""
        label, tables = label_of(name), self.opened.tables(self._reading.reading).every
        if any(label in table.grouped(column) for table in tables for column in table.stock_columns):
            return True
        return self.lengths is not None and label in self.lengths.stocks

    def _stocks_sheet(self) -> Sheet | None:
        """The list of stocks. A Stocks sheet with no settings on it, in a workbook of one stock, is only a note."""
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
        """The stocks that the long tables name, unless the files' own settings choose one's rows."""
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
        """The name and place of each stock in the tables that have several, in order of appearance."""
        tables = self.opened.tables(self._reading.reading).every
        if not tables and self.lengths and len(self.lengths.stocks) > 1:
            return {label: (name, self.lengths.sheet.whole) for label, name in self.lengths.stocks.items()}
        stocks: dict[Label, tuple[str, Place]] = {}
        known: set[Label] = set()
        if all(len(table.stocks) < 2 for table in tables):
            return stocks
        for table in self._main_tables(tables):
            place = table.stock_columns[0].place
            stocks |= {label: (name, place) for label, name in table.stocks.items() if label not in known}
            known |= {label for column in table.stock_columns for label in table.grouped(column)}
        return stocks

    def _main_tables(self, tables: list[LongTable]) -> list[LongTable]:
        """The tables with several stocks that would give their catch, and then those that would give their index."""
        samples = {table.narrowed(list(table.stocks.values())[:1], []): table for table in tables}
        try:
            pages = pages_of(
                self.opened.books,
                lambda sheet: [part for part in samples if part.sheet is sheet],
                self._reading,
            )
        except SettingError:
            return []
        of_catch = [page for page in pages if page.in_use and page.role in (None, "catch")]
        of_index = [page for page in pages if page.in_use and page.role in ("cpue", "biomass")]
        main = [samples[sample] for page in (*of_catch, *of_index) for sample in page.tables]
        return [table for table in main if len(table.stocks) > 1]

    @cached_property
    def _reading(self) -> Settings:
        """The settings that all the stocks share. A faulty one is left for each stock to report."""
        try:
            return build_settings(self.stated_for_all)
        except InputError:
            return build_settings({})
