"""The single values of an openMSE (DLMtool) data file. Its yearly rows are read like any other table."""

from tier4cli.base.text import key
from tier4cli.inputs.cells import Cell, Sheet, as_text
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.units import tonnes_per
from tier4cli.model.settings import Stated

_SETTINGS = {
    "name": "stock",
    "units": "units",
    "cvabundanceindex": "cpue_cv",
    "m": "m",
    "vonbertalanffykparameter": "k",
    "vonbertalanffylinfparameter": "linf",
    "lengthat50maturity": "l50",
    "lengthat95maturity": "l95",
}
"""Our setting for the key of each of openMSE's labels."""
_TEXT_SETTINGS = ("stock", "units")
_TELLTALE_LABELS = ("calbins", "calmids", "durationt", "lhyear", "nareas")
_MOST_ROWS = 5000
"""A longer sheet is no such file, and is not searched."""


def labelled_rows(sheet: Sheet) -> dict[str, int]:
    """Return the row of each label in the first column, by its key; nothing unless a Year row runs across."""
    if len(sheet.rows) > _MOST_ROWS:
        return {}
    rows = {key(as_text(line.get(1))): row for row, line in sheet.rows.items()}
    return rows if "year" in rows and numbers.looks_numeric(sheet.rows[rows["year"]].get(2)) else {}


def is_data_file(sheet: Sheet) -> bool:
    """Whether a sheet has any of the rows that only an openMSE file has."""
    rows = labelled_rows(sheet)
    return any(label in rows for label in _TELLTALE_LABELS)


def cells_after_label(sheet: Sheet, row: int) -> list[Cell]:
    """Return the cells of a row that are not blank, but for its label."""
    line = sorted(sheet.rows[row].items())
    return [
        Cell(value, sheet.place(row, column))
        for column, value in line
        if column > 1 and not numbers.is_missing(value)
    ]


def take_settings(sheet: Sheet) -> dict[str, Stated]:
    """Return the settings that an openMSE file implies, and take their rows off the sheet.

    Those rows would otherwise be read as series.
    """
    stated = {}
    for label, row in labelled_rows(sheet).items():
        if label in _SETTINGS and len(cells := cells_after_label(sheet, row)) == 1:
            name = _SETTINGS[label]
            value, place = cells[0]
            if name == "units" and tonnes_per(as_text(value)) == 1:
                value = "t"
            if name in _TEXT_SETTINGS or numbers.readings(value).get(numbers.POINT, 0) > 0:
                stated[name] = Stated(as_text(value), place, implied=True)
            del sheet.rows[row]
    return stated
