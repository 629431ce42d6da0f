"""The workbook that a scientist fills in. Its notes, lists and checks come from the settings' declarations."""

import datetime
from collections.abc import Iterable, Sequence

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import shown
from tier4cli.base.series import Span
from tier4cli.model.additions import Additions, OurWords, Spot
from tier4cli.model.settings import declaration_of, declarations
from tier4cli.model.settings.groups import LAYOUT_SETTINGS, STUDY_ONLY, SimulationSettings
from tier4cli.model.stock import DISCARD_NOTES, LABELS, METRIC_UNITS, OUR_HEADINGS, WEIGHTS, Lengths, as_typed
from tier4cli.report.workbooks.next_year import Contents
from tier4cli.report.workbooks.own_sheets import Carrier
from tier4cli.report.workbooks.validation import for_series, for_setting
from tier4cli.report.workbooks.writer import Workbook, Worksheet
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.rule import SettingSheet

CREATED = datetime.datetime(2000, 1, 1)  # a fixed date keeps the bytes the same
_SPARE_ROWS = 80
"""How many rows below the data also have their cells checked as they are typed."""
_PROSE_WIDTH, _LABEL_WIDTH, _SERIES_WIDTH, _TABLE_WIDTH = 110, 20, 17, 24
_SETTINGS_WIDTHS = {"Setting": 24, "Value": 26, "If blank": 16, "Meaning": 78, "Allowed": 48}
"""The columns of a sheet of settings, by heading. The user's notes come after them."""
_USERS_NOTES_COLUMN = len(_SETTINGS_WIDTHS)
_ONLY_STOCK = 0
"""The number by which a `Spot` knows the stock of a file that has just one."""
_UNTITLED = "A stock for tier4"
_LISTED_ONLY_IF_STATED = {"lapsed_tac", *LAYOUT_SETTINGS}
FIRST_SETTINGS = (
    "stock",
    "rule",
    "reference_years",
    "previous_rbc",
    "previous_tac",
    "lapsed_tac",
    "discards_in_cpue",
)
"""The settings that head a list, in order."""
_SERIES_NOTES = {
    "year": "A row a year, in any order. A season such as 1996/97 counts as its first year.",
    "landings": "All landings, with State catch included. If it is not, set catch_includes_state to no.",
    "discards": "Blank means unknown, and is filled from other years. Enter 0 for none.",
    "discard_rate": "Discards as a share of landings plus discards.",
    "discard_cv": "Optional: the CV of each year's discards, such as 0.4. It widens the RBC's interval.",
    "discard_valid": "Optional: no rejects that year's discards, which are then filled from other years.",
    "total": "Landings plus discards. Where a year has a total, it stands.",
    "state": "State catch, which is deducted from the RBC. Blank means 0.",
    "cpue": "Standardised CPUE or a survey index, in any units. Leave a year with none blank.",
    "cpue_cv": "Optional: the CV of each year's CPUE, such as 0.2. It gives the RBC an interval.",
    "tac": "The TAC of each year. The latest is the one that changes are measured from.",
    "biomass": "The estimated biomass that the rule acts on.",
    "cpue_recruits": "CPUE of the smallest size class.",
    "cpue_prime": "CPUE of the middle size class.",
    "cpue_old": "CPUE of the largest size class.",
    "proportion_old": "The largest size class's share of the catch, such as 0.25.",
}
_SHEET_NOTES = {
    "Data": "A row a year. The columns are explained below; leave out any that you have no data for.",
    "Lengths": "Class midpoints in the first column, then a column of counts for each year, headed by the year.",
    "Settings": "Type in the shaded cells. A blank takes the default that is shown beside it.",
    "Biology": "Only for tier4 simulate, which fits a simpler model if the biology is left blank.",
    "Commentary": "Your own paragraphs for the report, one a row.",
}
_READ_ME_LABELS = ("About", "Rule", "It must be given", "To run it", "Sheets", "Tree", "Columns")
OUR_WORDS = OurWords(
    comments={*_SERIES_NOTES.values(), _SHEET_NOTES["Lengths"]},
    read_me_labels={*_READ_ME_LABELS, *_SHEET_NOTES, *OUR_HEADINGS},
)
"""What tier4 itself writes in a workbook, so that next year it is not carried over as the user's."""


def stock_workbook(contents: Contents, additions: Additions, last_file: str = "") -> bytes:
    """One stock's .xlsx file, with whatever its user added to last year's, which was called `last_file`."""
    settings = contents.settings
    book = Workbook(settings.about.stock or _UNTITLED, CREATED)
    carrier = Carrier(book, additions, last_file)
    columns = series_columns(contents)
    tables = list(settings.rule.setting_sheets())
    notes = _sheet_notes(contents, tables, has_data=bool(columns or carrier.columns))
    sheets = {name: book.sheet(name) for name in notes}
    if "Data" in sheets:
        _write_data(sheets["Data"], contents, columns, carrier)
    if "Lengths" in sheets:
        _write_lengths(sheets["Lengths"], contents.lengths)
    for_simulation = [*BiologySettings.names(), *SimulationSettings.names()]
    biology = [name for name in for_simulation if name not in (*settings.relevant(), *STUDY_ONLY)]
    on_other_sheets = {"commentary", *biology, *(table.setting for table in tables)}
    put_settings(sheets["Settings"], contents, _main_settings(contents, on_other_sheets), carrier)
    put_settings(sheets["Biology"], contents, biology, carrier)
    for table in tables:
        _write_setting_table(sheets[table.name], table)
    _write_commentary(sheets["Commentary"], settings.about.commentary or "")
    _write_read_me(book.sheet("Read me", _LABEL_WIDTH, _PROSE_WIDTH), contents, notes, columns)
    carrier.finish()
    return book.close()


def _main_settings(contents: Contents, on_other_sheets: set[str]) -> list[str]:
    """The names for the Settings sheet: those that are stated or bear on the rule, the most needed first."""
    settings = contents.settings
    wanted = [*settings.relevant(), *(name for name in declarations() if name in contents.stated)]
    wanted += contents.for_single_rules
    leading = [name for name in (*FIRST_SETTINGS, *settings.rule.requires) if name in wanted]
    left_out = on_other_sheets | _LISTED_ONLY_IF_STATED.difference(contents.stated)
    return [name for name in dict.fromkeys([*leading, *wanted]) if name not in left_out]


def _sheet_notes(contents: Contents, tables: Sequence[SettingSheet], *, has_data: bool) -> dict[str, str]:
    """The sheets that a stock's workbook needs, in order, each with its note for the Read me."""
    notes = dict(_SHEET_NOTES)
    if not has_data:
        del notes["Data"]
    if contents.lengths is None and not contents.settings.rule.reads_lengths():
        del notes["Lengths"]
    return notes | {table.name: table.note for table in tables}


def series_columns(contents: Contents) -> list[str]:
    """The series that get a column: those with data, those that the rule needs, and the usual ones if it is empty."""
    rule = contents.settings.rule
    wanted = {*contents.series, *rule.needs}
    if rule.advises != "effort":
        wanted.add("tac")
    if not contents.series and rule.advises == "removals":
        wanted |= {"landings", "discards", *DISCARD_NOTES, "state"}
        if "cpue" in rule.needs:
            wanted.add("cpue_cv")
    return [name for name in LABELS if name in wanted and name not in contents.from_other_files]


def heading_of(name: str, contents: Contents) -> str:
    """The heading of a series' column, with its units if it is a weight."""
    units = contents.settings.units
    return f"{LABELS[name]} ({units})" if name in WEIGHTS and units in METRIC_UNITS else LABELS[name]


def years_of(contents: Contents) -> set[int]:
    """The years that get a row: those with data, and the new one."""
    years = {year for by_year in contents.series.values() for year in by_year}
    if contents.new_year is not None:
        years.add(contents.new_year)
    return years


def figures_of(contents: Contents, columns: Sequence[str], year: int) -> list[float | bool | None]:
    """One year's figure in each of these series, or None where it has none.

    They are rounded to twelve digits, to drop the noise of converting units, which would pass for precision.
    """
    figures = {name: contents.series.get(name, {}).get(year) for name in columns}
    return [
        None if figure is None else as_typed(name, float(f"{figure:.12g}"))
        for name, figure in figures.items()
    ]


def _write_data(sheet: Worksheet, contents: Contents, columns: list[str], carrier: Carrier) -> None:
    years = sorted(years_of(contents) | carrier.years_of(_ONLY_STOCK))
    names = ["year", *columns]
    sheet.put_row(0, ["Year", *(heading_of(name, contents) for name in columns)], "heading right")
    for column, name in enumerate(names):
        carrier.comment(sheet, 0, column, Spot("series", name), ours=_SERIES_NOTES.get(name, ""))
        sheet.worksheet.data_validation(1, column, len(years) + _SPARE_ROWS, column, for_series(name))
    carrier.put_users_headings(sheet, len(names))
    for row, year in enumerate(years, 1):
        sheet.put_row(
            row, [year, *figures_of(contents, columns, year)], "input" if year == contents.new_year else ""
        )
        for column, name in enumerate(names):
            carrier.comment(sheet, row, column, Spot("series", name, _ONLY_STOCK, year))
        carrier.put_users_cells(sheet, row, len(names), _ONLY_STOCK, year)
    sheet.worksheet.set_column(0, len(columns) + len(carrier.columns), _SERIES_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)


def _write_lengths(sheet: Worksheet, lengths: Lengths | None) -> None:
    """Write a column for each year: of counts beside their length classes, or else of each fish's length."""
    if lengths is None:
        sheet.put(0, 0, "Length", "heading right")
        sheet.put_comment(0, 0, _SHEET_NOTES["Lengths"])
        return
    columns: dict[str | int, Iterable[object]] = {}
    if lengths.classed:
        columns["Length midpoint"] = class_labels(lengths)
    for year, counts in zip(lengths.years, lengths.counts, strict=True):
        columns[year] = counts if lengths.classed else length_of_each_fish(lengths, counts)
    for column, (heading, values) in enumerate(columns.items()):
        sheet.put(0, column, heading, "heading right")
        for row, value in enumerate(values, 1):
            sheet.put(row, column, value)
    sheet.worksheet.freeze_panes(1, 0)


def class_labels(lengths: Lengths) -> list[float | str]:
    """The label of each length class: its midpoint, or for a plus group its lower edge, as in 50+."""
    *midpoints, last_midpoint = lengths.lengths.tolist()
    if not lengths.plus_group:
        return [*midpoints, last_midpoint]
    lower_edge = (midpoints[-1] + last_midpoint) / 2
    return [*midpoints, f"{lower_edge:g}+"]


def length_of_each_fish(lengths: Lengths, counts: Array) -> Array:
    """One year's sample as a list of fish, for lengths that were not given in classes."""
    return np.repeat(lengths.lengths, counts.round().astype(int))


def put_settings(sheet: Worksheet, contents: Contents, names: list[str], carrier: Carrier) -> None:
    """Fill a sheet with a row for each of these settings: its value, its default, its meaning and what it allows."""
    for column, width in enumerate(_SETTINGS_WIDTHS.values()):
        sheet.worksheet.set_column(column, column, width)
    sheet.put_row(0, list(_SETTINGS_WIDTHS), "heading")
    if not set(names).isdisjoint(carrier.names_of("beside setting")):
        sheet.put(0, _USERS_NOTES_COLUMN, "Notes", "heading")
        sheet.worksheet.set_column(_USERS_NOTES_COLUMN, _USERS_NOTES_COLUMN, _PROSE_WIDTH)
    for row, name in enumerate(names, 1):
        _write_setting(sheet, row, contents, name)
        sheet.put(row, _USERS_NOTES_COLUMN, " | ".join(carrier.take(Spot("beside setting", name))))
        carrier.comment(sheet, row, 1, Spot("setting", name), Spot("setting", name, _ONLY_STOCK))
    sheet.worksheet.freeze_panes(1, 1)


def _write_setting(sheet: Worksheet, row: int, contents: Contents, name: str) -> None:
    declared, value = declaration_of(name), contents.typed(name)
    default = contents.settings.default(name) if name in declarations() else None
    is_needed = name in contents.settings.rule.requires
    is_text = declared.kind in (str, Span)  # or Excel would make a date of 2001-05
    default_shown = "" if default is None else shown(default)
    sheet.put(row, 0, name, "strong" if is_needed else "")
    sheet.put(row, 1, value, "input left wrapped text" if is_text else "input left wrapped")
    sheet.put(row, 2, "needed" if is_needed else default_shown, "note")
    sheet.put_row(row, [declared.meaning, declared.allowed], "note wrapped", first_column=3)
    wrapped = {"Value": shown(value), "Meaning": declared.meaning, "Allowed": declared.allowed}
    sheet.make_room_for_fullest(
        row, [(words, _SETTINGS_WIDTHS[heading]) for heading, words in wrapped.items()]
    )
    sheet.worksheet.data_validation(row, 1, row, 1, for_setting(name, f"B{row + 1}"))


def _write_setting_table(sheet: Worksheet, table: SettingSheet) -> None:
    sheet.worksheet.set_column(0, len(table.headings) - 1, _TABLE_WIDTH)
    sheet.put_row(0, list(table.headings), "heading")
    for row, cells in enumerate(table.rows, 1):
        for column, value in enumerate(cells):
            sheet.put(row, column, value, "input left" if column in table.typed else "")


def _write_commentary(sheet: Worksheet, commentary: str) -> None:
    sheet.worksheet.set_column(0, 0, _PROSE_WIDTH, sheet.book.style("wrapped text"))
    sheet.put(0, 0, "Commentary", "heading")
    for row, paragraph in enumerate(commentary.splitlines(), 1):
        sheet.put(row, 0, paragraph, "wrapped text")
        sheet.make_room(row, paragraph, _PROSE_WIDTH)


def _write_read_me(
    sheet: Worksheet, contents: Contents, sheet_notes: dict[str, str], columns: list[str]
) -> None:
    rule = contents.settings.rule
    needed = ", ".join([*rule.requires, *rule.also_requires])
    parts: dict[str, dict[str, str | None]] = {
        "About": {
            "Rule": f"{rule.name}. {rule.summary}",
            "It must be given": needed,
            "Data": contents.settings.about.data_source,
            "To run it": "Save the workbook. tier4 check FILE shows what is read; tier4 assess FILE gives the advice.",
        },
        "Sheets": {**sheet_notes},
        "Columns": {heading_of(name, contents): _SERIES_NOTES.get(name) for name in columns},
    }
    sheet.put(0, 0, contents.settings.about.stock or _UNTITLED, "title")
    row = 0
    for heading, lines in parts.items():
        if lines:
            row += 2
            sheet.put_row(row, [heading, None], "heading")
        for label, words in lines.items():
            if words:
                row += 1
                sheet.put_row(row, [label, words], "wrapped")
                sheet.make_room(row, words, _PROSE_WIDTH)
