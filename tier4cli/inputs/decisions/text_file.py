"""A record that is a text file, split so that it can be written back with every other row as it was.

The separator is the one that sets its headings apart. Counting years, as for a stock's file, would be misled by the
prose of a Reason.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.decisions.table import fields_in
from tier4cli.inputs.formats import check_kind
from tier4cli.inputs.formats.delimited import decode, open_quote, skip_row_names
from tier4cli.inputs.values.years import parse_year

_SEPARATORS = ",;\t|"
_HEADER_SEARCH = 30


class TextRow(NamedTuple):
    """A row of a text file."""

    raw: str
    """As it stands in the file, without its line end."""
    fields: list[str]


@dataclass(frozen=True)
class RecordText:
    """The rows of a record in a text file."""

    file: str
    rows: list[TextRow]
    separator: str
    header: int
    """The position of the headings among the rows, from 0."""
    line_end: str

    @classmethod
    def of(cls, data: bytes, file: str) -> "RecordText | None":
        """A file's rows; None if no separator gives it the record's headings. Raises `InputError`."""
        check_kind(data, "delimited", ".csv", Place(file))
        text = decode(data, Place(file))
        line_end = first_end[0] if (first_end := re.search("\r\n?|\n", text)) else "\r\n"
        if not text.strip():
            return cls(file, [], ",", 0, line_end)
        for separator in _SEPARATORS:
            rows = list(_split(text, separator, file))
            for header, row in enumerate(rows[:_HEADER_SEARCH]):
                if fields_in(dict(enumerate(row.fields))):
                    return cls(file, rows, separator, header, line_end)
        return None

    def sheet(self) -> Sheet:
        """The rows as cells. Raises `InputError` if a quotation mark that is not closed has swallowed any."""
        sheet = Sheet(self.file, separator=self.separator)
        rows = [list(row.fields) for row in self.rows]
        if rows and self.header == 0:
            skip_row_names(rows, "\n".join(row.raw for row in self.rows[:2]))
        for number, fields in enumerate(rows, 1):
            if any(map(self._holds_rows, fields)):
                raise open_quote(number, Place(self.file))
            if number > self.header + 1 and any(map(str.strip, fields[len(rows[self.header]) :])):
                sheet.ragged.add(number)
            for column, field in enumerate(fields, 1):
                sheet.put(number, column, field)
        return sheet

    def _holds_rows(self, field: str) -> bool:
        """Whether a field's later lines look like rows of the record, and not like paragraphs of a Reason."""
        later_lines = (line.split(self.separator) for line in field.splitlines()[1:])
        return any(
            len(cells) > 2 and any(parse_year(cell.strip()) for cell in cells) for cells in later_lines
        )


def _split(text: str, separator: str, file: str) -> Iterator[TextRow]:
    lines = io.StringIO(text, newline="").readlines()
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for fields in reader:
            yield TextRow("".join(lines[start : reader.line_num]).rstrip("\r\n"), fields)
            start = reader.line_num
    except csv.Error:
        raise InputError.at(
            Place(file), f"Line {start + 1} has a value too long to read. Shorten it."
        ) from None
