"""What a heading means: its unit is read first, and then its name must match whole."""

from dataclasses import dataclass

from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.values import units
from tier4cli.inputs.vocabulary import series_named
from tier4cli.model.stock import CATCH_SERIES, CATCH_SOURCES, DISCARD_NOTES, WEIGHTS

_LONGEST_QUALIFIER = 3
"""Words. More than this above a heading is a title."""


def family(series: str | None) -> str | None:
    """The family that a series belongs to, which names its sheet or file: the CV of the CPUE belongs to "cpue"."""
    if series in CATCH_SOURCES:
        return "catch"
    if series in ("cpue_cv", "cpue_se", "geomean"):
        return "cpue"
    return "discards" if series in ("discard_rate", *DISCARD_NOTES) else series


def split_unit(text: str) -> tuple[str, str]:
    """A heading's name and its unit. A series' own name, such as 'Discards (proportion)', is not split."""
    is_percent = "%" in text or "...." in text  # R writes " (%)" as four dots
    if len(text) > units.LONGEST or (not is_percent and series_named(text)):
        return text, ""
    return units.trailing_unit(text)


def series_headed(text: str) -> str | None:
    """The series that a header cell names, whatever its unit."""
    return series_named(split_unit(text)[0])


def _changes_meaning(above: str, qualifiers: frozenset[str] = vocabulary.QUALIFIERS) -> bool:
    """Whether the text above a heading makes it something else, as Recreational does above Catch.

    A stock's name or a title does not.
    """
    is_short = len(vocabulary.words_of(above)) <= _LONGEST_QUALIFIER
    return is_short and vocabulary.has_any(above, qualifiers | vocabulary.OTHER_SECTORS)


@dataclass(frozen=True)
class ColumnHeading:
    """A column's heading, split into a name and a unit, with the series that it names, if any."""

    text: str
    """As written, its rows joined."""
    name: str
    unit: str
    series: str | None
    group: str | None = None
    """The family named by a heading that spans this column and others."""

    @classmethod
    def read(cls, cells: list[str], over: str = "") -> "ColumnHeading":
        """Interpret a column's own header cells, top down, under any heading `over` them that spans other columns."""
        parts = [split_unit(text) for text in cells]
        names = [name for name, _ in parts if key(name)]
        unit = next((unit for _, unit in reversed(parts) if unit), "")
        over_name, over_unit = split_unit(over)
        if len(names) > 1 and vocabulary.dimension_headed(cells[-1]) and not series_named(cells[-1]):
            return cls.read(cells[-1:])  # a title stands over the first column
        name = " ".join(names) or over_name
        series = series_named(f"{over_name} {name}") or series_named(name)
        if series is None and len(names) > 1 and not _changes_meaning(" ".join(names[:-1])):
            series = series_named(names[-1])
            if series is None and (series := series_named(names[0])):
                unit = unit or names[-1]  # whatever stands under "Catch" is taken for its unit, and checked
        if names and _changes_meaning(over_name, vocabulary.NOT_THIS_YEARS):
            return cls(" ".join([over, *cells]), f"{over_name} {name}", unit or over_unit, None)
        group = family(series_named(over_name))
        if series is None or group == family(series) or (series in CATCH_SERIES and series in WEIGHTS):
            unit = unit or over_unit
        if series == "discards" and unit == "%":
            series = "discard_rate"
        elif series == "tac" and unit == "%":
            series = None  # the share of it that was caught
        text = " ".join([over, *cells] if group and series is None else cells)
        return cls(text, name, unit, series, group)
