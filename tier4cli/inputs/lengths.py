"""Length samples: classes with a column of counts a year, a column of fish a year, or one long table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tier4cli.errors import Place, Problem
from tier4cli.inputs import openmse
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.headings import split_unit
from tier4cli.inputs.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.numbers import counts_from, counts_rows, is_missing, looks_numeric
from tier4cli.inputs.years import is_year_heading, parse_year
from tier4cli.settings import Settings
from tier4cli.stock import Lengths, Source
from tier4cli.text import key

_LENGTH = re.compile(
    r"(fork|total|class)?(lengths?|len|size|l?mids?|midpoints?|bins?)(class|bin|mid|midpoint)?s?(cm|mm)?"
)
_COUNT = re.compile(
    r"(counts?|n|no|num|numbers?|freq|frequency|total)(of)?(fish|measured|caught|sampled|atlength)?|fish(count)?"
)
_OF_ONE_FISH = re.compile("weight(?!ed)|^age|^sex$")
_EDGE = re.compile(r"lower|upper|bound|edge", re.IGNORECASE)
_RANGE = re.compile(r"(\d+(?:\.\d+)?)\s*[-–]\s*(\d+(?:\.\d+)?)")
_R_RANGE = re.compile(r"[(\[](\d+(?:\.\d+)?),\s*(\d+(?:\.\d+)?)[)\]]")
_SUMMARY = re.compile(r"((grand)?totals?|sum|mean|n|samplesize|numberoffish)")
_MOST_CLASSES = 1000
_LAYOUTS = (
    'No length data were found. Give class midpoints under "Length" with a column of counts under each year; '
    'or a column of single fish under each year; or the columns "Year", "Length" and "Count".'
)


@dataclass
class LengthReading:
    """The lengths on one sheet, and every problem with them."""

    sheet: Sheet
    settings: Settings
    problems: list[Problem] = field(default_factory=list)
    _counts: dict[tuple[int, float], float] = field(default_factory=lambda: defaultdict(float))

    def read(self) -> Lengths | None:
        if "calbins" in (rows := openmse.labelled_rows(self.sheet)) or "calmids" in rows:
            return self._openmse(rows)
        for row, line in sorted(self.sheet.rows.items()):
            names = {
                at: key(split_unit(value)[0] or value) for at, value in line.items() if isinstance(value, str)
            }
            lengths = [at for at, name in names.items() if _LENGTH.fullmatch(name)]
            year = next((at for at, name in names.items() if is_year_heading(name)), None)
            years = {at: found for at, value in line.items() if (found := parse_year(value))}
            length = min(lengths, key=lambda at: ("mid" not in names[at], at), default=None)
            if length and year and not years:
                self._check_header(row, length, [])
                return self._long(row, year, length, self._count_column(row, year, length, names))
            if years and (length or len(years) == len(line)):
                if len(set(years.values())) < len(years):
                    self._problem(self.sheet.place(row, min(years)), "A year heads two columns. Keep one.")
                self._check_header(row, length, [at for at in lengths if at > min(years) > min(lengths)])
                length = length or self._unheaded_classes(row, min(years) - 1)
                return self._classes(row, length, years) if length else self._single_fish(row, years)
        self._problem(self.sheet.whole, _LAYOUTS)
        return None

    def _check_header(self, row: int, length_at: int | None, repeats_at: list[int]) -> None:
        for at, value in self.sheet.rows[row].items():
            place, text = self.sheet.place(row, at), as_text(value)
            if at in repeats_at:
                self._problem(place, "A second table of lengths starts here. Give all years in one table.")
            elif at == length_at and _EDGE.search(text):
                self._problem(
                    place, f'"{text}" are not class midpoints. Give midpoints, or ranges such as 10-15.'
                )
            elif parse_year(text[:4]) and not parse_year(value):
                self._problem(place, f'"{text}" is not a year. Head the column with its year alone.')

    def _count_column(self, header: int, year_at: int, length_at: int, names: dict[int, str]) -> int | None:
        """None if each row is one fish. No real sample of fish has every length just once."""
        lines = [line for _, line in self._body(header)]

        def is_unique(*columns: int) -> bool:
            return len({tuple(line.get(at) for at in (year_at, *columns)) for line in lines}) == len(lines)

        is_tallied = is_unique(length_at, *(at for at, name in names.items() if name == "sex"))
        figures = [
            at
            for at, name in names.items()
            if at not in (year_at, length_at)
            and not _OF_ONE_FISH.search(name)
            and any(looks_numeric(line.get(at)) for line in lines)
            and not (counts_rows([line.get(at, "") for line in lines]) or (is_unique(at) and not is_tallied))
        ]
        if counts := [at for at in figures if _COUNT.fullmatch(names[at])]:
            return min(counts, key=lambda at: names[at] in ("total", "n"))
        if figures and is_tallied:
            self._problem(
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
        midpoints = self._figures({row: _midpoint(cell) for row, cell in cells.items()}, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self._problem(self.sheet.place(header, column), "A class appears twice. Keep one row a class.")
        for at, year in years.items():
            counts = self._figures(self._column(header, at), f"The count for {year}")
            for row in counts.keys() - cells.keys():
                self._problem(self.sheet.place(row, column), "The class is blank. Give its midpoint.")
            for row, midpoint in midpoints.items():
                self._counts[year, midpoint] += counts.get(row, 0.0)
        return self._finish(self.sheet.place(header, column), "length classes", classed=True)

    def _single_fish(self, header: int, years: dict[int, int]) -> Lengths | None:
        for at, year in years.items():
            for length in self._figures(self._column(header, at), f"A length for {year}").values():
                self._counts[year, length] += 1
        return self._finish(self.sheet.place(header, min(years)), "single fish", classed=False)

    def _long(self, header: int, year_at: int, length_at: int, count_at: int | None) -> Lengths | None:
        cells = {row: _midpoint(cell) for row, cell in self._column(header, length_at).items()}
        counts = self._figures(self._column(header, count_at), "The count") if count_at else {}
        for row, length in self._figures(cells, "The length").items():
            year = parse_year(self.sheet.rows[row].get(year_at))
            if year is None:
                self._problem(self.sheet.place(row, year_at), "This length has no year. Give one.")
            else:
                self._counts[year, length] += counts.get(row, 0.0) if count_at else 1
        if count_at:
            self._add_empty_classes()
        return self._finish(self.sheet.place(header, length_at), "year, length", classed=bool(count_at))

    def _openmse(self, rows: dict[str, int]) -> Lengths | None:
        def figures(row: int, what: str) -> list[float]:
            return list(
                self._figures(dict(enumerate(openmse.cells_after_label(self.sheet, row))), what).values()
            )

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
                    self._problem(
                        self.sheet.place(row, 1), "There is not one count for each class. Fill the row."
                    )
                self._counts.update({(year, at): count for at, count in zip(midpoints, counts, strict=False)})
        return self._finish(self.sheet.place(rows.get(label, 1), 1), "CAL", classed=True)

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
            if row > header and not is_note and not _SUMMARY.fullmatch(key(as_text(first))):
                yield row, line

    def _figures(self, cells: dict[int, Cell], what: str) -> dict[int, float]:
        neighbours = (value for _, value in self.sheet.cells())
        reader = NumberReader([cell.value for cell in cells.values()], neighbours, self.sheet, self.settings)
        figures = {}
        for row, cell in cells.items():
            try:
                figures[row] = reader.read(cell.value, what).value
            except BadNumberError as error:
                self._problem(cell.place, str(error))
        return figures

    def _add_empty_classes(self) -> None:
        """A long table leaves out the classes with no fish."""
        lengths = np.unique([length for _, length in self._counts])
        if len(lengths) > 1:
            width = np.diff(lengths).min()
            steps = (lengths - lengths[0]) / width
            if steps[-1] < _MOST_CLASSES and np.allclose(steps, steps.round(), atol=0.01):
                year = next(iter(self._counts))[0]
                for step in set(range(round(steps[-1]))) - set(steps.round()):
                    self._counts[year, lengths[0] + step * width] = 0.0

    def _finish(self, place: Place, layout: str, *, classed: bool) -> Lengths | None:
        years = sorted({year for (year, _), count in self._counts.items() if count})
        lengths = sorted({length for _, length in self._counts})
        widths = np.diff(lengths)
        if self.problems:
            return None
        if len(lengths) < 3 or not years:
            self._problem(place, "There are no fish, or fewer than three different lengths. Add the samples.")
        elif classed and not np.allclose(widths, np.median(widths), rtol=0.01):
            odd = int(np.argmax(np.abs(widths - np.median(widths))))
            self._problem(
                place,
                f"The length classes are unequal: {lengths[odd]:g} is followed by {lengths[odd + 1]:g}. "
                "Use classes of one width, and list those with no fish too.",
            )
        else:
            counts = np.array(
                [[self._counts.get((year, length), 0.0) for length in lengths] for year in years]
            )
            return Lengths(tuple(years), np.array(lengths), counts, classed, Source(place, layout))
        return None

    def _problem(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))


def _midpoint(cell: Cell) -> Cell:
    """A class written as 10-15, or as R's (10,15], stands for its midpoint."""
    match = _RANGE.fullmatch(text := as_text(cell.value)) or _R_RANGE.fullmatch(text)
    return Cell((float(match[1]) + float(match[2])) / 2, cell.place) if match else cell
