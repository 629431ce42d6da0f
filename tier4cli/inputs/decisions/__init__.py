"""The record of decisions: its file to a `DecisionRecord`, and the rows of that which are for one stock."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from tier4cli.base.errors import InputError, refuse
from tier4cli.base.text import name_key
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.decisions.rows import rows_of
from tier4cli.inputs.decisions.table import table_on, tables_in
from tier4cli.inputs.decisions.text_file import RecordText
from tier4cli.inputs.formats import ENDINGS, file_name, identify, is_text, open_file, read_bytes
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.values.units import factor
from tier4cli.model.decisions import WEIGHTS, Decision, DecisionRecord, FaultyRow, StockRecord
from tier4cli.model.stock import InputFile, Stock

RECORD_FILE = "decisions.csv"


def is_record(path: Path) -> bool:
    """Whether a file is decisions.csv, or has that name and the record's headings in another table's format."""
    if path.name.casefold() == RECORD_FILE:
        return True
    if path.stem.casefold() != Path(RECORD_FILE).stem or path.suffix.lower() not in ENDINGS:
        return False
    try:
        return any(map(table_on, _opened(path)[1]))
    except InputError:  # it may be the record, so its fault is not to be passed over
        return True


def read_record(sources: Iterable[Path | GivenFrame]) -> DecisionRecord:
    """The rows of these files, of which two copies count once. Raises `InputError` if one is no record at all."""
    opened = {file.sha256: (file, sheets) for file, sheets in map(_opened, sources)}
    return record_in(opened.values())


def record_in(opened: Iterable[tuple[InputFile, list[Sheet]]]) -> DecisionRecord:
    """The record that these files' sheets hold. Raises `InputError` if one is no record at all."""
    files, rows = [], list[Decision | FaultyRow]()
    for file, sheets in opened:
        files.append(file)
        rows += (row for table in tables_in(sheets) for row in rows_of(table))
    return DecisionRecord(
        tuple(files),
        tuple(row for row in rows if isinstance(row, Decision)),
        tuple(row for row in rows if isinstance(row, FaultyRow)),
    )


def _opened(source: Path | GivenFrame) -> tuple[InputFile, list[Sheet]]:
    if isinstance(source, GivenFrame):
        return source.file, [source.sheet()]
    if is_text(source):
        data = read_bytes(source, may_be_empty=True)
        if text := RecordText.of(data, file_name(source)):
            return identify(source, data), [text.sheet()]
    return open_file(source)


def record_for(stock: Stock, record: DecisionRecord) -> StockRecord:
    """The rows for a stock and for its quota group. Raises `InputError` if any of those could not be read."""
    group, rule = stock.settings.about.quota_group, stock.settings.rule.name

    def is_for(row: Decision | FaultyRow, name: str | None) -> bool:
        return name is not None and name_key(row.name) == name_key(name) and row.rule in (None, rule)

    faults = [row for row in record.faults if is_for(row, stock.name) or is_for(row, group)]
    refuse(problem for row in faults for problem in row.problems)
    bearing = (row for row in record.decisions if is_for(row, stock.name) or is_for(row, group))
    rows = [converted(row, stock.settings.units) if row.units else row for row in bearing]
    return StockRecord(
        tuple(row for row in rows if is_for(row, stock.name)),
        tuple(row for row in rows if is_for(row, group)),
        record.advice_year,
    )


def converted(decision: Decision, units: str) -> Decision:
    """A decision with its weights in other units. Raises `InputError` if they cannot be converted."""
    multiple = factor(decision.units or units, units)
    if multiple is None:
        raise InputError.at(
            decision.place_of("tac" if decision.rbc is None else "rbc"),
            f'The record has {decision.name} in "{decision.units}", which cannot be converted to "{units}". Give its '
            "figures in the stock's units, and take the other unit out of the heading or the Settings cell.",
        )
    weights = {name: weight * multiple for name in WEIGHTS if (weight := getattr(decision, name)) is not None}
    return replace(decision, units=units, **weights)
