"""Rows of a long table of lengths that seem to have been pasted twice."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import prod

from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import year_runs
from tier4cli.inputs.cells import Sheet, Value
from tier4cli.inputs.values.years import parse_year

_RUN, _FEWEST_FISH = 20, 10
"""The rows in a run that is looked for again; and in the smallest year whose two halves are compared."""
_FEWEST_CLASSES = 3
_BY_CHANCE = 1e-4
"""A run is a copy only if it is less likely than this to come about by chance."""

_Line = tuple[tuple[int, Value], ...]


def pasted_twice(
    sheet: Sheet,
    body: Mapping[int, Mapping[int, Value]],
    year_column: int,
    length_column: int,
    count_column: int | None,
) -> Iterator[CodedWarning]:
    """Warn of the years in which a run of rows repeats an earlier run, cell for cell.

    Single rows may well be alike, as two fish or two trips' counts of one class are.
    """
    by_year: dict[int, dict[int, _Line]] = {}
    for row, line in body.items():
        if (year := parse_year(line.get(year_column))) and length_column in line:
            by_year.setdefault(year, {})[row] = tuple(sorted(line.items()))
    copies = {}
    for year, lines in by_year.items():
        if copy := (_whole_copy(lines) if count_column else None) or _copied_run(lines):
            copies[year] = copy
    if copies:
        yield CodedWarning(
            "counted-twice",
            f"The lengths of {year_runs(copies)} have rows that repeat earlier ones (first at "
            f"{sheet.place(min(copies.values()), length_column).local}), and both were counted. If they were pasted "
            "twice, delete the copy. If they are different samples, tell them apart in another column.",
        )


def _whole_copy(lines: Mapping[int, _Line]) -> int | None:
    """The first row that repeats another, if every row of a year's counts is given more than once."""
    times = Counter(lines.values())
    if len(times) < _FEWEST_CLASSES or min(times.values()) < 2:
        return None
    first_rows: dict[_Line, int] = {}
    return next(row for row, line in lines.items() if first_rows.setdefault(line, row) != row)


def _copied_run(lines: Mapping[int, _Line]) -> int | None:
    """The first row of a run that repeats an earlier one, where the rows are too varied for that to be chance.

    Fish are often listed in order of size, and two such samples share runs of one length. So each different row of a
    run counts once towards that chance. A year whose second half is its first needs no more evidence.
    """
    rows, values = list(lines), list(lines.values())
    half = len(values) // 2
    if half >= _FEWEST_FISH and values[:half] == values[half:] and len(set(values)) >= _FEWEST_CLASSES:
        return rows[half]
    shares = {line: times / len(values) for line, times in Counter(values).items()}
    starts: dict[tuple[_Line, ...], int] = {}
    for start in range(len(values) - _RUN + 1):
        run = tuple(values[start : start + _RUN])
        is_copy = start - starts.setdefault(run, start) >= _RUN
        if is_copy and len(values) ** 2 * prod(shares[line] for line in set(run)) < _BY_CHANCE:
            return rows[start]
    return None
