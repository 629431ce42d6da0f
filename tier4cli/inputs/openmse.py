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
_TEXT_SETTINGS = ("stock", "units")
_MOST_ROWS = 5000


def labelled_rows(sheet: Sheet) -> dict[str, int]:
    """The row of each label in the first column, if the sheet is laid out as such a file."""
    if len(sheet.rows) > _MOST_ROWS:
        return {}
    rows = {key(as_text(line.get(1))): row for row, line in sheet.rows.items()}
    return rows if "year" in rows and numbers.looks_numeric(sheet.rows[rows["year"]].get(2)) else {}


def is_data_file(sheet: Sheet) -> bool:
    """By rows that only such a file has."""
    return not labelled_rows(sheet).keys().isdisjoint(("calbins", "calmids", "durationt", "lhyear", "nareas"))


def cells_after_label(sheet: Sheet, row: int) -> list[Cell]:
    line = sorted(sheet.rows[row].items())
    return [
        Cell(value, sheet.place(row, at)) for at, value in line if at > 1 and not numbers.is_missing(value)
    ]


def take_settings(sheet: Sheet) -> dict[str, Stated]:
    """The settings that such a file implies. Their rows are taken off the sheet, so as not to be series."""
    stated = {}
    for label, row in labelled_rows(sheet).items():
        if label in _SETTINGS and len(cells := cells_after_label(sheet, row)) == 1:
            name, (value, place) = _SETTINGS[label], cells[0]
            if name == "units" and tonnes_per(as_text(value)) == 1:
                value = "t"
            if name in _TEXT_SETTINGS or numbers.readings(value).get(numbers.POINT, 0) > 0:
                stated[name] = Stated(as_text(value), place, implied=True)
            del sheet.rows[row]
    return stated
