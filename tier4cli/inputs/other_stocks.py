"""In a fishery: the tabs and columns that are other stocks', and the tables that do not say whose they are."""

from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import key
from tier4cli.inputs.columns.sheets import Page, columns_of
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.layout.table import Column, columns_called
from tier4cli.inputs.vocabulary import words_of
from tier4cli.model.settings import Settings
from tier4cli.model.stock import COLUMN_SETTINGS, SeriesWarning, label


def own_pages(pages: list[Page], fishery: Fishery, settings: Settings) -> list[Page]:
    """The pages that bear on this stock, in a fishery whose Stocks sheet gives each stock a tab.

    Other stocks' tabs are left out. Any other tab that is not in use is emptied, unless it is named for this stock.
    """
    tab = settings.reading.data_sheet
    if not (fishery.is_listed and tab):
        return pages
    tabs = {
        key(str(member.stated["data_sheet"].value))
        for member in fishery.members
        if "data_sheet" in member.stated
    }
    names = key(tab), key(settings.about.stock or tab)
    kept = []
    for page in pages:
        sheet_name = key(page.sheet.name)
        if page.in_use:
            kept.append(page)
        elif sheet_name not in tabs:
            kept.append(page if sheet_name.startswith(names) else page._replace(tables=[], candidates=[]))
    return kept


def named_by_others(fishery: Fishery, pages: list[Page], stock_name: str) -> set[Column]:
    """The columns that a setting of any of the fishery's stocks names, or that are headed with another stock's name.

    A heading such as 'Ling TAC' counts only where stocks are told apart by their columns.
    """
    if not fishery.column_terms:
        return set()
    columns = columns_of(pages)
    named = {column for term in fishery.column_terms for column in columns_called(term, columns)}
    own_words = set(words_of(stock_name))
    members_words = [set(words_of(member.name)) for member in fishery.members]
    for column in columns:
        heading = set(words_of(column.heading.name))
        if not own_words <= heading and any(words and words <= heading for words in members_words):
            named.add(column)
    return named


def given_to_all(name: str, source: object) -> SeriesWarning:
    """The warning for a series whose source does not say which stock it is for."""
    setting = COLUMN_SETTINGS.get(name)
    naming = f"; or, if it is meant for this one, name it with {setting}" if setting else ""
    message = (
        f"{label(name)} was read from {source}, where nothing says which stock it is for, so every stock is given "
        f"it. Add a Species column{naming}."
    )
    return SeriesWarning(name, CodedWarning("assumed-column", message))
