"""Length samples: classes with a column of counts a year, a column of fish a year, or one long table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tier4cli.base.text import key
from tier4cli.inputs import openmse, vocabulary
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.lengths.header import PLUS_GROUP, Header, find_header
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
    """The lengths on one sheet, with every problem in its `tally`."""

    sheet: Sheet
    settings: Settings
    tally: Tally = field(init=False)

    def __post_init__(self) -> None:
        self.tally = Tally(self.settings.of(LengthSettings))

    def read(self) -> Lengths | None:
        if "calbins" in (rows := openmse.labelled_rows(self.sheet)) or "calmids" in rows:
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
            return self._long(
                row, header.year, length, self._count_column(row, header.year, length, header.names)
            )
        length = length or self._unheaded_classes(row, min(header.years) - 1)
        return self._classes(row, length, header.years) if length else self._single_fish(row, header.years)

    def _check_header(self, header: Header) -> None:
        line = self.sheet.rows[header.row]
        samples = {as_text(line[at]) if is_date(line[at]) else year for at, year in header.years.items()}
        if len(samples) < len(header.years):
            self.tally.report(
                self.sheet.place(header.row, min(header.years)), "A year heads two columns. Keep one."
            )
        for at, value in line.items():
            place, text = self.sheet.place(header.row, at), as_text(value)
            if header.years and at in header.lengths and at > min(header.years) > min(header.lengths):
                self.tally.report(
                    place, "A second table of lengths starts here. Give all years in one table."
                )
            elif at == header.length:
                self.tally.are_midpoints = "mid" in header.names[at]
                is_lower = self.tally.is_rounded_down and "upper" not in key(text)
                if vocabulary.has_any(text, vocabulary.CLASS_EDGES) and not is_lower:
                    remedy = "Give midpoints, or ranges such as 10-15; or, for lower edges, set lengths_rounded = down."
                    self.tally.report(place, f'"{text}" are not class midpoints. {remedy}')
            elif parse_year(text[:4]) and not parse_year(value):
                self.tally.report(place, f'"{text}" is not a year. Head the column with its year alone.')

    def _count_column(self, header: int, year_at: int, length_at: int, names: dict[int, str]) -> int | None:
        """None if each row is one fish. No real sample of fish has every length just once."""
        lines = [line for _, line in self._body(header)]

        def is_unique(*columns: int) -> bool:
            return len({tuple(line.get(at) for at in (year_at, *columns)) for line in lines}) == len(lines)

        def numbers_fish(at: int) -> bool:
            """A column headed Count never does. One headed No may."""
            cells = [line.get(at, "") for line in lines]
            is_whole = all(as_text(cell).isdigit() for cell in cells)
            is_label = (
                is_whole and is_unique(at) and not is_tallied and not names[at].startswith(("count", "freq"))
            )
            return is_label or counts_rows(cells)

        labels = [at for at, name in names.items() if name == "sex" or vocabulary.dimension_headed(name)]
        is_tallied = is_unique(length_at, *labels)
        figures = [
            at
            for at, name in names.items()
            if at not in (year_at, length_at, *labels)
            and not vocabulary.OF_ONE_FISH.search(name)
            and any(looks_numeric(line.get(at)) for line in lines)
            and not numbers_fish(at)
        ]
        if counts := [at for at in figures if vocabulary.COUNT_HEADING.fullmatch(names[at])]:
            return min(counts, key=lambda at: names[at] in ("total", "n"))
        if figures and is_tallied:
            self.tally.report(
                self.sheet.place(header, figures[0]),
                'Each length appears once a year, so the rows are not single fish. Head the counts "Count".',
            )
        return None

    def _unheaded_classes(self, header: int, column: int) -> int | None:
        """Midpoints under a blank corner. R's row names 1, 2, 3 beside single fish are not midpoints."""
        values = (cell.value for cell in self._column(header, column).values())
        return None if counts_from(1, values) else column

    def _classes(self, header: int, column: int, years: dict[int, int]) -> Lengths | None:
        cells = self._column(header, column)
        midpoints = self._figures({row: self.tally.label(cell) for row, cell in cells.items()}, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self.tally.report(
                self.sheet.place(header, column), "A class appears twice. Keep one row a class."
            )
        for at, year in years.items():
            counts = self._figures(self._column(header, at), f"The count for {year}")
            for row in counts.keys() - cells.keys():
                self.tally.report(self.sheet.place(row, column), "The class is blank. Give its midpoint.")
            for row, midpoint in midpoints.items():
                self.tally.counts[year, midpoint] += counts.get(row, 0.0)
        return self.tally.samples(self.sheet.place(header, column), "length classes", classed=True)

    def _classes_across(self, header: int, year_at: int, columns: list[int]) -> Lengths | None:
        line = self.sheet.rows[header]
        labels = {at: self.tally.label(Cell(line[at], self.sheet.place(header, at))) for at in columns}
        midpoints = self._figures(labels, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self.tally.report(
                self.sheet.place(header, columns[0]), "A class appears twice. Keep one column a class."
            )
        seen = set()
        for row, cells in self._body(header):
            if (sample := tuple(cell for at, cell in cells.items() if at not in columns)) in seen:
                self.tally.report(self.sheet.place(row, year_at), "This sample appears twice. Keep one row.")
            seen.add(sample)
        for at, midpoint in midpoints.items():
            for row, count in self._figures(self._column(header, at), "The count").items():
                self._add(row, year_at, midpoint, count)
            for year in {year for year, _ in self.tally.counts}:
                self.tally.counts[year, midpoint] += 0.0
        return self.tally.samples(self.sheet.place(header, columns[0]), "length classes", classed=True)

    def _add(self, row: int, year_at: int, length: float, count: float) -> None:
        if year := parse_year(self.sheet.rows[row].get(year_at)):
            self.tally.counts[year, length] += count
        else:
            self.tally.report(self.sheet.place(row, year_at), "This length has no year. Give one.")

    def _single_fish(self, header: int, years: dict[int, int]) -> Lengths | None:
        for at, year in years.items():
            for length in self._figures(self._column(header, at), f"A length for {year}").values():
                self.tally.counts[year, length] += 1
        return self.tally.samples(self.sheet.place(header, min(years)), "single fish", classed=False)

    def _long(self, header: int, year_at: int, length_at: int, count_at: int | None) -> Lengths | None:
        cells = {row: self.tally.label(cell) for row, cell in self._column(header, length_at).items()}
        counts = self._figures(self._column(header, count_at), "The count") if count_at else {}
        for row, length in self._figures(cells, "The length").items():
            self._add(row, year_at, length, counts.get(row, 0.0) if count_at else 1)
        if count_at:
            self.tally.add_empty_classes()
        return self.tally.samples(self.sheet.place(header, length_at), "year, length", classed=bool(count_at))

    def _openmse(self, rows: dict[str, int]) -> Lengths | None:
        def figures(row: int, what: str) -> list[float]:
            return list(
                self._figures(dict(enumerate(openmse.cells_after_label(self.sheet, row))), what).values()
            )

        self.tally.are_midpoints = True
        label = "calmids" if "calmids" in rows and figures(rows["calmids"], "The class") else "calbins"
        bins = np.array(figures(rows[label], "The class") if label in rows else [])
        for name, row in rows.items():
            if (
                name.startswith("cal")
                and (year := parse_year(name[3:]))
                and (counts := figures(row, "The count"))
            ):
                # CAL_bins are class edges; older files leave out the last one.
                midpoints = bins if label == "calmids" or len(bins) < 2 else bins + (bins[1] - bins[0]) / 2
                if len(midpoints) - len(counts) not in (0, 1):
                    self.tally.report(
                        self.sheet.place(row, 1), "There is not one count for each class. Fill the row."
                    )
                self.tally.counts.update(
                    {(year, at): count for at, count in zip(midpoints, counts, strict=False)}
                )
        return self.tally.samples(self.sheet.place(rows.get(label, 1), 1), "CAL", classed=True)

    def _column(self, header: int, column: int) -> dict[int, Cell]:
        return {
            row: Cell(line[column], self.sheet.place(row, column))
            for row, line in self._body(header)
            if not is_missing(line.get(column))
        }

    def _body(self, header: int) -> Iterator[tuple[int, dict[int, Value]]]:
        for row, line in sorted(self.sheet.rows.items()):
            first = line[min(line)]
            is_note = len(line) == 1 and isinstance(first, str) and not looks_numeric(first) and " " in first
            is_note = is_note and not PLUS_GROUP.fullmatch(as_text(first))
            if (
                row > header
                and not is_note
                and not (isinstance(first, str) and vocabulary.sums_up_sample(first))
            ):
                yield row, line

    def _figures(self, cells: dict[int, Cell], what: str) -> dict[int, float]:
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
