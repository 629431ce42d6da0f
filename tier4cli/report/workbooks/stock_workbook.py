"""The workbook that a scientist fills in. Its notes, lists and checks come from the settings' declarations."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tier4cli.base.declarations import shown
from tier4cli.base.series import Span
from tier4cli.model.additions import Additions, OurWords, Spot
from tier4cli.model.settings import declarations
from tier4cli.model.settings.groups import STUDY_ONLY, SimulationSettings
from tier4cli.model.stock import LABELS, METRIC_UNITS, OUR_HEADINGS, WEIGHTS, Lengths
from tier4cli.report.workbooks.next_year import LAYOUT_SETTINGS, Contents
from tier4cli.report.workbooks.own_sheets import Carrier
from tier4cli.report.workbooks.validation import for_series, for_setting
from tier4cli.report.workbooks.writer import Workbook, Worksheet
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.rule import SettingSheet

CREATED = datetime.datetime(2000, 1, 1)  # a fixed date keeps the bytes the same
_SPARE_ROWS = 80
_PROSE_WIDTH, _SETTINGS_WIDTHS = 110, (24, 26, 16, 78, 48)
_UNLESS_STATED = {"lapsed_tac", *LAYOUT_SETTINGS}
FIRST_SETTINGS = (
    "stock",
    "rule",
    "reference_years",
    "previous_rbc",
    "previous_tac",
    "lapsed_tac",
    "discards_in_cpue",
)
_NOTES = {
    "year": "A row a year, in any order. A season such as 1996/97 counts as its first year.",
    "landings": "All landings, with State catch included. If it is not, set catch_includes_state to no.",
    "discards": "Blank means unknown, and is filled from other years. Enter 0 for none.",
    "discard_rate": "Discards as a share of landings plus discards.",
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
    comments={*_NOTES.values(), _SHEET_NOTES["Lengths"]},
    read_me_labels={*_READ_ME_LABELS, *_SHEET_NOTES, *OUR_HEADINGS},
)


def stock_workbook(contents: Contents, additions: Additions, last_file: str = "") -> bytes:
    settings, rule = contents.settings, contents.settings.rule
    book = Workbook(settings.about.stock or "A stock for tier4", CREATED)
    carrier, columns = Carrier(book, additions, last_file), series_columns(contents)
    tables = list(rule.setting_sheets())
    notes = _sheet_notes(contents, tables, has_data=bool(columns or carrier.columns))
    sheets = {name: book.sheet(name) for name in notes}
    if "Data" in sheets:
        _data(sheets["Data"], contents, columns, carrier)
    if "Lengths" in sheets:
        _lengths(sheets["Lengths"], contents.lengths)
    for_simulation = [*BiologySettings.names(), *SimulationSettings.names()]
    biology = [name for name in for_simulation if name not in (*settings.relevant(), *STUDY_ONLY)]
    names = dict.fromkeys(
        [*settings.relevant(), *(name for name in declarations() if name in contents.stated)]
    )
    ordered = [*(name for name in (*FIRST_SETTINGS, *rule.requires) if name in names), *names]
    elsewhere = {
        "commentary",
        *_UNLESS_STATED.difference(contents.stated),
        *biology,
        *(table.setting for table in tables),
    }
    put_settings(
        sheets["Settings"],
        contents,
        [name for name in dict.fromkeys(ordered) if name not in elsewhere],
        carrier,
    )
    put_settings(sheets["Biology"], contents, biology, carrier)
    for table in tables:
        _table(sheets[table.name], table)
    _commentary(sheets["Commentary"], settings.about.commentary or "")
    _read_me(book.sheet("Read me", 20, _PROSE_WIDTH), contents, notes, columns)
    carrier.finish()
    return book.close()


def _sheet_notes(contents: Contents, tables: Sequence[SettingSheet], *, has_data: bool) -> dict[str, str]:
    """The sheets that it needs, in order."""
    has_lengths = contents.lengths is not None or contents.settings.rule.reads_lengths()
    wanted = {"Data": has_data, "Lengths": has_lengths}
    notes = {name: note for name, note in _SHEET_NOTES.items() if wanted.get(name, True)}
    return notes | {table.name: table.note for table in tables}


def series_columns(contents: Contents) -> list[str]:
    rule = contents.settings.rule
    wanted = {*contents.series, *rule.needs, *(["tac"] if rule.advises != "effort" else [])}
    if not contents.series and rule.advises == "removals":
        wanted |= {"landings", "discards", "state", *(["cpue_cv"] if "cpue" in rule.needs else [])}
    return [name for name in LABELS if name in wanted and name not in contents.from_other_files]


def heading_of(name: str, contents: Contents) -> str:
    units = contents.settings.units
    return f"{LABELS[name]} ({units})" if name in WEIGHTS and units in METRIC_UNITS else LABELS[name]


def years_of(contents: Contents) -> set[int]:
    return {year for by_year in (*contents.series.values(), [contents.new_year]) for year in by_year if year}


def _data(sheet: Worksheet, contents: Contents, columns: list[str], carrier: Carrier) -> None:
    years, names = sorted(years_of(contents) | carrier.years_of(0)), ["year", *columns]
    for column, name in enumerate(names):
        sheet.put(0, column, heading_of(name, contents) if column else "Year", "heading right")
        carrier.comment(sheet, 0, column, Spot("series", name), ours=_NOTES.get(name))
        sheet.worksheet.data_validation(1, column, len(years) + _SPARE_ROWS, column, for_series(name))
    carrier.put_own_columns(sheet, 0, len(names), None, None)
    for row, year in enumerate(years, 1):
        for column, name in enumerate(names):
            value = contents.series.get(name, {}).get(year) if column else year
            sheet.put(
                row, column, value and without_noise(value), "input" if year == contents.new_year else ""
            )
            carrier.comment(sheet, row, column, Spot("series", name, 0, year))
        carrier.put_own_columns(sheet, row, len(names), 0, year)
    sheet.worksheet.set_column(0, len(columns) + len(carrier.columns), 17)
    sheet.worksheet.freeze_panes(1, 1)


def _lengths(sheet: Worksheet, lengths: Lengths | None) -> None:
    if lengths is None:
        sheet.put(0, 0, "Length", "heading right")
        sheet.worksheet.write_comment(0, 0, _SHEET_NOTES["Lengths"], {"x_scale": 1.8, "author": "tier4"})
        return
    columns: dict[Any, Iterable[object]] = (
        {"Length midpoint": class_labels(lengths)} if lengths.classed else {}
    )
    for year, counts in zip(lengths.years, lengths.counts, strict=True):
        columns[year] = counts if lengths.classed else np.repeat(lengths.lengths, counts.round().astype(int))
    for column, (heading, values) in enumerate(columns.items()):
        sheet.put(0, column, heading, "heading right")
        for row, value in enumerate(values, 1):
            sheet.put(row, column, value)
    sheet.worksheet.freeze_panes(1, 0)


def class_labels(lengths: Lengths) -> list[float | str]:
    """Their midpoints; and a plus group's lower edge, as in 50+."""
    *closed, last = lengths.lengths.tolist()
    return [*closed, f"{(closed[-1] + last) / 2:g}+" if lengths.plus_group else last]


def without_noise(value: float) -> float:
    """Twelve figures drop the noise of converting units, which would pass for precision."""
    return float(f"{value:.12g}")


def put_settings(sheet: Worksheet, contents: Contents, names: list[str], carrier: Carrier) -> None:
    settings, rule = contents.settings, contents.settings.rule
    for column, width in enumerate(_SETTINGS_WIDTHS):
        sheet.worksheet.set_column(column, column, width)
    sheet.put_row(0, ["Setting", "Value", "If blank", "Meaning", "Allowed"], "heading")
    if not set(names).isdisjoint(carrier.names_of("beside setting")):
        sheet.put(0, len(_SETTINGS_WIDTHS), "Notes", "heading")
        sheet.worksheet.set_column(len(_SETTINGS_WIDTHS), len(_SETTINGS_WIDTHS), _PROSE_WIDTH)
    for row, name in enumerate(names, 1):
        declared = declarations()[name]
        default = settings.default(name)
        value = contents.typed(name)
        is_text = declared.kind in (str, Span)  # or Excel would make a date of 2001-05
        sheet.put(row, 0, name, "strong" if name in rule.requires else "")
        sheet.put(row, 1, value, "input left wrapped text" if is_text else "input left wrapped")
        sheet.put(
            row, 2, "needed" if name in rule.requires else "" if default is None else shown(default), "note"
        )
        sheet.put_row(row, [declared.meaning, declared.allowed], "note wrapped", 3)
        sheet.put(row, len(_SETTINGS_WIDTHS), " | ".join(carrier.take(Spot("beside setting", name))))
        carrier.comment(sheet, row, 1, Spot("setting", name), Spot("setting", name, 0))
        wrapped = zip(
            ("", shown(value), "", declared.meaning, declared.allowed), _SETTINGS_WIDTHS, strict=True
        )
        sheet.make_room(row, *max(wrapped, key=lambda cell: len(cell[0]) / cell[1]))
        sheet.worksheet.data_validation(row, 1, row, 1, for_setting(name, f"B{row + 1}"))
    sheet.worksheet.freeze_panes(1, 1)


def _table(sheet: Worksheet, table: SettingSheet) -> None:
    sheet.worksheet.set_column(0, len(table.headings) - 1, 24)
    sheet.put_row(0, list(table.headings), "heading")
    for row, cells in enumerate(table.rows, 1):
        for column, value in enumerate(cells):
            sheet.put(row, column, value, "input left" if column in table.typed else "")


def _commentary(sheet: Worksheet, commentary: str) -> None:
    sheet.worksheet.set_column(0, 0, _PROSE_WIDTH, sheet.book.style("wrapped text"))
    sheet.put(0, 0, "Commentary", "heading")
    for row, paragraph in enumerate(commentary.splitlines(), 1):
        sheet.put(row, 0, paragraph, "wrapped text")
        sheet.make_room(row, paragraph, _PROSE_WIDTH)


def _read_me(sheet: Worksheet, contents: Contents, sheet_notes: dict[str, str], columns: list[str]) -> None:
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
        "Columns": {heading_of(name, contents): _NOTES.get(name) for name in columns},
    }
    sheet.put(0, 0, contents.settings.about.stock or "A stock for tier4", "title")
    row = 0
    for heading, lines in parts.items():
        if lines:
            sheet.put_row(row := row + 2, [heading, None], "heading")
        for label, words in lines.items():
            if words:
                sheet.put_row(row := row + 1, [label, words], "wrapped")
                sheet.make_room(row, words, _PROSE_WIDTH)
