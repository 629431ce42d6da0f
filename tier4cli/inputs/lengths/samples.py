"""Length samples: classes with a column of counts a year, a column of fish a year, or one long table."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tier4cli.errors import Place, Problem
from tier4cli.inputs import openmse, vocabulary
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.lengths.header import PLUS_GROUP, RANGE, Header, find_header
from tier4cli.inputs.values.number_cells import BadNumberError, NumberReader
from tier4cli.inputs.values.numbers import counts_from, counts_rows, is_missing, looks_numeric
from tier4cli.inputs.values.years import is_date, parse_year
from tier4cli.population import Array
from tier4cli.rules.shared.lengths import LengthSettings
from tier4cli.settings import Settings
from tier4cli.stock import Lengths, Source
from tier4cli.text import key

_MOST_CLASSES = 1000
_MARK = 1e-6
"""Keeps a plus group apart from a class with the same label, until it is given its place."""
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
    """The lengths on one sheet, and every problem with them."""

    sheet: Sheet
    settings: Settings
    problems: list[Problem] = field(default_factory=list)
    _counts: dict[tuple[int, float], float] = field(default_factory=lambda: defaultdict(float))
    _are_midpoints: bool = False
    """Whether the file itself shows that the classes' labels are not their lower edges."""
    _plus_group: Cell | None = None

    def read(self) -> Lengths | None:
        if "calbins" in (rows := openmse.labelled_rows(self.sheet)) or "calmids" in rows:
            return self._openmse(rows)
        header = find_header(self.sheet)
        if header is None:
            is_bare = all(looks_numeric(cell) or is_missing(cell) for _, cell in self.sheet.cells())
            self._problem(self.sheet.whole, _NO_HEADING if is_bare else _LAYOUTS)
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

    @property
    def _is_rounded_down(self) -> bool:
        return self.settings.of(LengthSettings).lengths_rounded == "down"

    def _check_header(self, header: Header) -> None:
        line = self.sheet.rows[header.row]
        samples = {as_text(line[at]) if is_date(line[at]) else year for at, year in header.years.items()}
        if len(samples) < len(header.years):
            self._problem(
                self.sheet.place(header.row, min(header.years)), "A year heads two columns. Keep one."
            )
        for at, value in line.items():
            place, text = self.sheet.place(header.row, at), as_text(value)
            if header.years and at in header.lengths and at > min(header.years) > min(header.lengths):
                self._problem(place, "A second table of lengths starts here. Give all years in one table.")
            elif at == header.length:
                self._are_midpoints = "mid" in header.names[at]
                is_lower = self._is_rounded_down and "upper" not in key(text)
                if vocabulary.has_any(text, vocabulary.CLASS_EDGES) and not is_lower:
                    remedy = "Give midpoints, or ranges such as 10-15; or, for lower edges, set lengths_rounded = down."
                    self._problem(place, f'"{text}" are not class midpoints. {remedy}')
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
            and not vocabulary.OF_ONE_FISH.search(name)
            and any(looks_numeric(line.get(at)) for line in lines)
            and not (counts_rows([line.get(at, "") for line in lines]) or (is_unique(at) and not is_tallied))
        ]
        if counts := [at for at in figures if vocabulary.COUNT_HEADING.fullmatch(names[at])]:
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
        midpoints = self._figures({row: self._label(cell) for row, cell in cells.items()}, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self._problem(self.sheet.place(header, column), "A class appears twice. Keep one row a class.")
        for at, year in years.items():
            counts = self._figures(self._column(header, at), f"The count for {year}")
            for row in counts.keys() - cells.keys():
                self._problem(self.sheet.place(row, column), "The class is blank. Give its midpoint.")
            for row, midpoint in midpoints.items():
                self._counts[year, midpoint] += counts.get(row, 0.0)
        return self._finish(self.sheet.place(header, column), "length classes", classed=True)

    def _classes_across(self, header: int, year_at: int, columns: list[int]) -> Lengths | None:
        line = self.sheet.rows[header]
        labels = {at: self._label(Cell(line[at], self.sheet.place(header, at))) for at in columns}
        midpoints = self._figures(labels, "The class")
        if len(set(midpoints.values())) < len(midpoints):
            self._problem(
                self.sheet.place(header, columns[0]), "A class appears twice. Keep one column a class."
            )
        seen = set()
        for row, cells in self._body(header):
            if (sample := tuple(cell for at, cell in cells.items() if at not in columns)) in seen:
                self._problem(self.sheet.place(row, year_at), "This sample appears twice. Keep one row.")
            seen.add(sample)
        for at, midpoint in midpoints.items():
            for row, count in self._figures(self._column(header, at), "The count").items():
                self._add(row, year_at, midpoint, count)
            for year in {year for year, _ in self._counts}:
                self._counts[year, midpoint] += 0.0
        return self._finish(self.sheet.place(header, columns[0]), "length classes", classed=True)

    def _add(self, row: int, year_at: int, length: float, count: float) -> None:
        if year := parse_year(self.sheet.rows[row].get(year_at)):
            self._counts[year, length] += count
        else:
            self._problem(self.sheet.place(row, year_at), "This length has no year. Give one.")

    def _label(self, cell: Cell) -> Cell:
        """A class written as 10-15 stands for its midpoint, and 50+ for 50."""
        text = as_text(cell.value)
        if match := RANGE.fullmatch(text):
            self._are_midpoints = True
            return Cell(sum(map(float, filter(None, match.groups()))) / 2, cell.place)
        if match := PLUS_GROUP.fullmatch(text):
            self._plus_group = Cell(float(match[1] or match[2]) + _MARK, cell.place)
            return self._plus_group
        return cell

    def _single_fish(self, header: int, years: dict[int, int]) -> Lengths | None:
        for at, year in years.items():
            for length in self._figures(self._column(header, at), f"A length for {year}").values():
                self._counts[year, length] += 1
        return self._finish(self.sheet.place(header, min(years)), "single fish", classed=False)

    def _long(self, header: int, year_at: int, length_at: int, count_at: int | None) -> Lengths | None:
        cells = {row: self._label(cell) for row, cell in self._column(header, length_at).items()}
        counts = self._figures(self._column(header, count_at), "The count") if count_at else {}
        for row, length in self._figures(cells, "The length").items():
            self._add(row, year_at, length, counts.get(row, 0.0) if count_at else 1)
        if count_at:
            self._add_empty_classes()
        return self._finish(self.sheet.place(header, length_at), "year, length", classed=bool(count_at))

    def _openmse(self, rows: dict[str, int]) -> Lengths | None:
        def figures(row: int, what: str) -> list[float]:
            return list(
                self._figures(dict(enumerate(openmse.cells_after_label(self.sheet, row))), what).values()
            )

        self._are_midpoints = True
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
            is_note = is_note and not PLUS_GROUP.fullmatch(as_text(first))
            if (
                row > header
                and not is_note
                and not (isinstance(first, str) and vocabulary.sums_up_sample(first))
            ):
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
        lengths = np.unique([length for _, length in self._counts if not self._is_plus_group(length)])
        if len(lengths) > 1:
            width = np.diff(lengths).min()
            steps = (lengths - lengths[0]) / width
            if steps[-1] < _MOST_CLASSES and np.allclose(steps, steps.round(), atol=0.01):
                year = next(iter(self._counts))[0]
                for step in set(range(round(steps[-1]))) - set(steps.round()):
                    self._counts[year, lengths[0] + step * width] = 0.0

    def _is_plus_group(self, length: float) -> bool:
        return self._plus_group is not None and length == self._plus_group.value

    def _finish(self, place: Place, layout: str, *, classed: bool) -> Lengths | None:
        years = sorted({year for (year, _), count in self._counts.items() if count})
        labels = np.array(sorted({length for _, length in self._counts}))
        if self.problems:
            return None
        if len(labels) < 3 + bool(self._plus_group) or not years:
            self._problem(place, "There are no fish, or fewer than three different lengths. Add the samples.")
            return None
        counts = np.array(
            [[self._counts.get((year, label), 0.0) for label in labels.tolist()] for year in years]
        )
        if classed:
            if (
                len(labels) > 4
                and not counts[:, 0].any()
                and not np.allclose(np.diff(labels[:3]), labels[2] - labels[1], rtol=0.01)
            ):
                labels, counts = labels[1:], counts[:, 1:]  # an empty first class may be of any width
            labels = self._midpoints(labels, place)
        elif self._plus_group:
            self._problem(
                self._plus_group.place,
                "A single fish needs its own length. Give it, or give counts in classes.",
            )
        source = Source(place, layout)
        has_plus_group = self._plus_group is not None
        return (
            None
            if self.problems
            else Lengths(tuple(years), labels, counts, classed, source, plus_group=has_plus_group)
        )

    def _midpoints(self, labels: Array, place: Place) -> Array:
        """A plus group takes the place of the next class."""
        closed = labels[:-1] if self._plus_group else labels
        widths = np.diff(closed)
        width = float(np.median(widths))
        if not np.allclose(widths, width, rtol=0.01):
            odd = int(np.argmax(np.abs(widths - width)))
            self._problem(
                place,
                f"The length classes are unequal: {closed[odd]:g} is followed by {closed[odd + 1]:g}. "
                "Use classes of one width, and list those with no fish too.",
            )
        elif self._plus_group:
            if not self._is_plus_group(labels[-1]) or labels[-1] - closed[-1] > 1.01 * width:
                message = (
                    "A plus group must come straight after the last class. List the classes with no fish too."
                )
                self._problem(self._plus_group.place, message)
            labels = np.append(closed, closed[-1] + width)
        return labels + width / 2 if self._is_rounded_down and not self._are_midpoints else labels

    def _problem(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))
