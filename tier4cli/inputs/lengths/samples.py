"""Length samples: classes with a column of counts a year, a column of fish a year, or one long table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tier4cli.base.text import key
from tier4cli.inputs import openmse, vocabulary
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.lengths.header import PLUS_GROUP, Header, find_header
from tier4cli.inputs.lengths.repeats import pasted_twice
from tier4cli.inputs.lengths.tally import Tally
from tier4cli.inputs.values.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.values.numbers import counts_from, counts_rows, is_missing, looks_numeric
from tier4cli.inputs.values.years import is_date, parse_year
from tier4cli.model.settings import Settings
from tier4cli.model.stock import Lengths
from tier4cli.rules.shared.lengths import LengthSettings

_LAYOUTS = (
    'No length data were found. Give class midpoints under "Length" with a column of counts under each year; '
    'or a column of single fish under each year; or the columns "Year", "Length" and "Count".'
)
_NO_HEADING = (
    "These figures have no heading. Add a row above them: the year over each column of fish or of counts, and "
    '"Length" over any column of classes.'
)


@dataclass
class LengthReading:
    """Reads the lengths on one sheet, and leaves every problem and warning in its `tally`."""

    sheet: Sheet
    settings: Settings
    tally: Tally = field(init=False)

    def __post_init__(self) -> None:
        self.tally = Tally(self.settings.of(LengthSettings))

    def read(self) -> Lengths | None:
        """Return the samples, in whichever layout the sheet has them; None if there is any problem."""
        rows = openmse.labelled_rows(self.sheet)
        if "calbins" in rows or "calmids" in rows:
            return self._openmse(rows)
        header = find_header(self.sheet)
        if header is None:
            is_bare = all(looks_numeric(cell) or is_missing(cell) for _, cell in self.sheet.cells())
            self.tally.report(self.sheet.whole, _NO_HEADING if is_bare else _LAYOUTS)
            return None
        row, length = header.row, header.length
        if header.year and header.classes:
            return self._classes_across(row, header.year, header.classes)
        self._check_header(header)
        if header.year and length:
            count_column = self._find_counts(row, header.year, length, header.names)
            return self._long_table(row, header.year, length, count_column)
        length = length or self._unheaded_classes(row, min(header.years) - 1)
        return (
            self._classes_down(row, length, header.years) if length else self._single_fish(row, header.years)
        )

    def _check_header(self, header: Header) -> None:
        """Report a repeated year, a second table, classes that are not midpoints, or a doubtful year."""
        line = self.sheet.rows[header.row]
        samples = {
            as_text(line[column]) if is_date(line[column]) else year for column, year in header.years.items()
        }
        if len(samples) < len(header.years):
            self.tally.report(
                self.sheet.place(header.row, min(header.years)), "A year heads two columns. Keep one."
            )
        for column, value in line.items():
            place, text = self.sheet.place(header.row, column), as_text(value)
            if header.years and column in header.lengths and column > min(header.years) > min(header.lengths):
                self.tally.report(
                    place, "A second table of lengths starts here. Give all years in one table."
                )
            elif column == header.length:
                self.tally.are_midpoints = "mid" in header.names[column]
                is_lower = self.tally.is_rounded_down and "upper" not in key(text)
                if vocabulary.has_any(text, vocabulary.CLASS_EDGES) and not is_lower:
                    remedy = "Give midpoints, or ranges such as 10-15; or, for lower edges, set lengths_rounded = down."
                    self.tally.report(place, f'"{text}" are not class midpoints. {remedy}')
            elif parse_year(text[:4]) and not parse_year(value):
                self.tally.report(place, f'"{text}" is not a year. Head the column with its year alone.')

    def _find_counts(
        self, header: int, year_column: int, length_column: int, names: dict[int, str]
    ) -> int | None:
        """Return a long table's column of counts, or None if each row is one fish.

        No real sample of fish has every length just once, so such a table must have counts.
        """
        lines = [line for _, line in self._body(header)]

        def is_unique(*columns: int) -> bool:
            """Whether no two rows of one year agree in all these columns."""
            return len(
                {tuple(line.get(column) for column in (year_column, *columns)) for line in lines}
            ) == len(lines)

        def is_serial_number(column: int) -> bool:
            """Whether a column gives each fish a serial number. One headed No may, but never one headed Count."""
            cells = [line.get(column, "") for line in lines]
            is_whole = all(as_text(cell).isdigit() for cell in cells)
            is_label = (
                is_whole
                and is_unique(column)
                and not is_tallied
                and not names[column].startswith(("count", "freq"))
            )
            return is_label or counts_rows(cells)

        labels = [
            column for column, name in names.items() if name == "sex" or vocabulary.dimension_headed(name)
        ]
        is_tallied = is_unique(length_column, *labels)
        figures = [
            column
            for column, name in names.items()
            if column not in (year_column, length_column, *labels)
            and not vocabulary.OF_ONE_FISH.search(name)
            and any(looks_numeric(line.get(column)) for line in lines)
            and not is_serial_number(column)
        ]
        if counts := [column for column in figures if vocabulary.COUNT_HEADING.fullmatch(names[column])]:
            specific = [column for column in counts if names[column] not in ("total", "n")]
            return (specific or counts)[0]
        if figures and is_tallied:
            self.tally.report(
                self.sheet.place(header, figures[0]),
                'Each length appears once a year, so the rows are not single fish. Head the counts "Count".',
            )
        return None

    def _unheaded_classes(self, header: int, column: int) -> int | None:
        """Return `column` if it has midpoints under a blank corner, or else None.

        R's row names 1, 2, 3 beside single fish are not midpoints.
        """
        values = (cell.value for cell in self._cells_under(header, column).values())
        return None if counts_from(1, values) else column

    def _classes_down(self, header: int, class_column: int, years: dict[int, int]) -> Lengths | None:
        """Read a row for each class, with a column of counts for each year."""
        cells = self._cells_under(header, class_column)
        midpoints = self._figures({row: self.tally.label(cell) for row, cell in cells.items()}, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self.tally.report(
                self.sheet.place(header, class_column), "A class appears twice. Keep one row a class."
            )
        for column, year in years.items():
            counts = self._figures(self._cells_under(header, column), f"The count for {year}")
            for row in counts.keys() - cells.keys():
                self.tally.report(
                    self.sheet.place(row, class_column), "The class is blank. Give its midpoint."
                )
            for row, midpoint in midpoints.items():
                self.tally.counts[year, midpoint] += counts.get(row, 0.0)
        return self.tally.samples(self.sheet.place(header, class_column), "length classes", classed=True)

    def _classes_across(self, header: int, year_column: int, columns: list[int]) -> Lengths | None:
        """Read a row for each sample, with a column of counts for each class."""
        line = self.sheet.rows[header]
        labels = {
            column: self.tally.label(Cell(line[column], self.sheet.place(header, column)))
            for column in columns
        }
        midpoints = self._figures(labels, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self.tally.report(
                self.sheet.place(header, columns[0]), "A class appears twice. Keep one column a class."
            )
        seen = set()
        for row, cells in self._body(header):
            if (sample := tuple(cell for column, cell in cells.items() if column not in columns)) in seen:
                self.tally.report(
                    self.sheet.place(row, year_column), "This sample appears twice. Keep one row."
                )
            seen.add(sample)
        for column, midpoint in midpoints.items():
            for row, count in self._figures(self._cells_under(header, column), "The count").items():
                self._add(row, year_column, midpoint, count)
            for year in {year for year, _ in self.tally.counts}:
                self.tally.counts.setdefault((year, midpoint), 0.0)  # a class with no fish is still a class
        return self.tally.samples(self.sheet.place(header, columns[0]), "length classes", classed=True)

    def _add(self, row: int, year_column: int, length: float, count: float) -> None:
        """Count some fish of one length, in the year that their row has."""
        if year := parse_year(self.sheet.rows[row].get(year_column)):
            self.tally.counts[year, length] += count
        else:
            self.tally.report(self.sheet.place(row, year_column), "This length has no year. Give one.")

    def _single_fish(self, header: int, years: dict[int, int]) -> Lengths | None:
        """Read a column of single fish for each year."""
        for column, year in years.items():
            for length in self._figures(self._cells_under(header, column), f"A length for {year}").values():
                self.tally.counts[year, length] += 1
        return self.tally.samples(self.sheet.place(header, min(years)), "single fish", classed=False)

    def _long_table(
        self, header: int, year_column: int, length_column: int, count_column: int | None
    ) -> Lengths | None:
        """Read a row for each fish, or for each year and class if there is a column of counts."""
        cells = {
            row: self.tally.label(cell) for row, cell in self._cells_under(header, length_column).items()
        }
        counts = self._figures(self._cells_under(header, count_column), "The count") if count_column else {}
        for row, length in self._figures(cells, "The length").items():
            self._add(row, year_column, length, counts.get(row, 0.0) if count_column else 1)
        if count_column:
            self.tally.add_empty_classes()
        self.tally.warnings += pasted_twice(
            self.sheet, dict(self._body(header)), year_column, length_column, count_column
        )
        return self.tally.samples(
            self.sheet.place(header, length_column), "year, length", classed=bool(count_column)
        )

    def _openmse(self, rows: dict[str, int]) -> Lengths | None:
        """Read openMSE's CAL_mids or CAL_bins, and a row of counts such as CAL 2020 for each year."""

        def figures(row: int, what: str) -> list[float]:
            cells = dict(enumerate(openmse.cells_after_label(self.sheet, row)))
            return list(self._figures(cells, what).values())

        self.tally.are_midpoints = True
        label = "calmids" if "calmids" in rows and figures(rows["calmids"], "The class") else "calbins"
        midpoints = np.array(figures(rows[label], "The class") if label in rows else [])
        if (
            label == "calbins" and len(midpoints) > 1
        ):  # these are edges, of which older files leave out the last
            midpoints = midpoints + (midpoints[1] - midpoints[0]) / 2
        for name, row in rows.items():
            year = parse_year(name.removeprefix("cal")) if name.startswith("cal") else None
            if year is None:
                continue
            counts = figures(row, "The count")
            if counts and len(midpoints) - len(counts) not in (0, 1):
                self.tally.report(
                    self.sheet.place(row, 1), "There is not one count for each class. Fill the row."
                )
            for midpoint, count in zip(midpoints, counts, strict=False):
                self.tally.counts[year, midpoint] = count
        return self.tally.samples(self.sheet.place(rows.get(label, 1), 1), "CAL", classed=True)

    def _cells_under(self, header: int, column: int) -> dict[int, Cell]:
        """Return the cells of a column that are not blank, by row."""
        return {
            row: Cell(line[column], self.sheet.place(row, column))
            for row, line in self._body(header)
            if not is_missing(line.get(column))
        }

    def _body(self, header: int) -> Iterator[tuple[int, dict[int, Value]]]:
        """Yield each row under the header, with its cells, but for notes and totals."""
        for row, line in sorted(self.sheet.rows.items()):
            if row > header and not _is_note_or_total(line):
                yield row, line

    def _figures(self, cells: dict[int, Cell], what: str) -> dict[int, float]:
        """Read cells as numbers, under the same keys. Any that is none is reported as `what`, and left out."""
        neighbours = (value for _, value in self.sheet.cells())
        reader = NumberReader.of(
            [cell.value for cell in cells.values()], neighbours, self.sheet, self.settings
        )
        figures = {}
        for row, cell in cells.items():
            try:
                figures[row] = reader.read(cell.value, what).value
            except BadNumberError as error:
                self.tally.report(cell.place, str(error))
        return figures


def _is_note_or_total(line: dict[int, Value]) -> bool:
    first = line[min(line)]
    if not isinstance(first, str):
        return False
    is_lone_phrase = len(line) == 1 and " " in first and not looks_numeric(first)
    return (is_lone_phrase and not PLUS_GROUP.fullmatch(as_text(first))) or vocabulary.sums_up_sample(first)
