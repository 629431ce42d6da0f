"""What a heading means: its unit is read first, and then its name must match whole."""

from dataclasses import dataclass

from tier4cli.inputs import units, words
from tier4cli.stock import CATCH_SERIES, CATCH_SOURCES, LABELS, WEIGHTS
from tier4cli.text import key

DERIVED = "derived"

_NAMES = {
    "landings": "Catch, Catches, Landing, Landed, Retained, Landed catch, Retained catch, Total landings, "
    "Nominal catch, Nominal landings",
    "commonwealth": "CDR, Commonwealth catch, Commonwealth landings",
    "trawl": "Trawl catch, Trawl landings",
    "non_trawl": "Non trawl catch, Non trawl landings",
    "discards": "Discard, Discarded, Discarded catch, Total discards",
    "discard_rate": "Discard rates, Discard proportion, PDiscard, Proportion discarded, Discard fraction, "
    "Discards proportion, Discards rate, Proportion discards",
    "total": "Total, Removals, Total catch",
    "state": "States, State catch, State catches, State landings, State total, Total State",
    "cpue": "CE, Standardised CPUE, Standardized CPUE, Std CPUE, CPUE std, CPUE standardised, "
    "CPUE standardized, Index, Abundance index, CPUE index, Survey index, Catch per unit effort",
    "cpue_cv": "CV, CV CPUE, Index CV, CV index, CV abundance index",
    "cpue_se": "SE, SE CPUE, Log SE, Index SE",
    "geomean": "Geom, Geometric mean, CPUE GeoMean, Nominal CPUE, CPUE nominal, Unstandardised CPUE, "
    "CPUE unstandardised, Raw CPUE, CPUE raw, Geometric mean CPUE",
    "tac": "Total allowable catch",
    "biomass": "Spawning biomass, SSB",
    DERIVED: "DiscCE, (D/C)+1, X.D.C..1",
}
_SERIES = {key(label): series for series, label in LABELS.items()} | {
    key(name): series for series, names in _NAMES.items() for name in names.split(", ")
}
_SERIES |= {  # as a pivot table heads them
    ("sumof" if series in WEIGHTS else "averageof") + name: series for name, series in _SERIES.items()
}

_LONGEST_QUALIFIER = 3
"""Words. More than this above a heading is a title."""


def series_named(name: str) -> str | None:
    return _SERIES.get(key(name))


def family(series: str | None) -> str | None:
    """The sheet or file that a series belongs on."""
    if series in CATCH_SOURCES:
        return "catch"
    if series in ("cpue_cv", "cpue_se", "geomean"):
        return "cpue"
    return "discards" if series == "discard_rate" else series


def split_unit(text: str) -> tuple[str, str]:
    """A heading's name and its unit. 'Discards (proportion)' is all name."""
    is_whole = len(text) > units.LONGEST or ("%" not in text and "...." not in text and series_named(text))
    return (text, "") if is_whole else units.trailing_unit(text)


def series_headed(text: str) -> str | None:
    """That of a header cell, whatever its unit."""
    return series_named(split_unit(text)[0])


def _changes_meaning(above: str) -> bool:
    """Recreational does, above Catch; a stock's name does not."""
    is_short = len(words.words_of(above)) <= _LONGEST_QUALIFIER
    return is_short and words.has_any(above, words.QUALIFIERS)


@dataclass(frozen=True)
class ColumnHeading:
    text: str
    """As written, its rows joined."""
    name: str
    unit: str
    series: str | None
    group: str | None = None
    """The family named by a heading that spans this column and others."""

    @classmethod
    def read(cls, own: list[str], over: str = "") -> "ColumnHeading":
        """Interpret a column's own header cells, top down, under any heading that spans it."""
        parts = [split_unit(text) for text in own]
        names = [name for name, _ in parts if key(name)]
        unit = next((unit for _, unit in reversed(parts) if unit), "")
        over_name, over_unit = split_unit(over)
        name = " ".join(names) or over_name
        series = series_named(f"{over_name} {name}") or series_named(name)
        if series is None and len(names) > 1 and not _changes_meaning(" ".join(names[:-1])):
            series = series_named(names[-1])
            if series is None and (series := series_named(names[0])):
                unit = unit or names[-1]  # whatever stands under "Catch" is taken for its unit, and checked
        group = family(series_named(over_name))
        if series is None or group == family(series) or (series in CATCH_SERIES and series in WEIGHTS):
            unit = unit or over_unit
        if series == "discards" and unit == "%":
            series = "discard_rate"
        elif series == "tac" and unit == "%":
            series = None  # the share of it that was caught
        text = " ".join([over, *own] if group and series is None else own)
        return cls(text, name, unit, series, group)
