"""What a heading means: its unit is read first, and then its name must match whole."""

import re
from dataclasses import dataclass

from tier4cli.stock import CATCH_SERIES, LABELS, PARTS, WEIGHTS
from tier4cli.text import key

DERIVED = "derived"

_NAMES = {
    "landings": "Catch, Catches, Landing, Landed, Retained, Landed catch, Retained catch, Total landings",
    "commonwealth": "CDR, Commonwealth catch, Commonwealth landings",
    "trawl": "Trawl catch, Trawl landings",
    "non_trawl": "Non trawl catch, Non trawl landings",
    "discards": "Discard, Discarded, Discarded catch, Total discards",
    "discard_rate": "Discard rates, Discard proportion, PDiscard, Proportion discarded, Discard fraction",
    "total": "Total, Removals, Total catch",
    "state": "States, State catch, State catches, State landings, State total, Total State",
    "cpue": "CE, Standardised CPUE, Standardized CPUE, Std CPUE, CPUE std, CPUE standardised, "
    "CPUE standardized, Index, Abundance index, CPUE index, Survey index",
    "cpue_cv": "CV, CV CPUE, Index CV, CV index, CV abundance index",
    "cpue_se": "SE, SE CPUE, Log SE, Index SE",
    "geomean": "Geom, Geometric mean, CPUE GeoMean, Nominal CPUE, CPUE nominal, Unstandardised CPUE, "
    "CPUE unstandardised, Raw CPUE, CPUE raw",
    "tac": "Total allowable catch",
    "biomass": "Spawning biomass, SSB",
    DERIVED: "DiscCE, (D/C)+1, X.D.C..1",
}
_SERIES = {key(label): series for series, label in LABELS.items()} | {
    key(name): series for series, names in _NAMES.items() for name in names.split(", ")
}

_TONNES = {
    **dict.fromkeys(["t", "tonne", "tonnes", "mt", "metrictons", "metrictonnes"], 1.0),
    **dict.fromkeys(["kg", "kgs", "kilogram", "kilograms", "kilos"], 0.001),
    **dict.fromkeys(["kt", "000t", "1000t", "000tonnes", "thousandtonnes"], 1000.0),
}
_PERCENT = frozenset({"percent", "percentage", "pct", "perc"})
_OTHER_UNITS = frozenset({"lb", "lbs", "pounds", "ton", "tons", "g", "fish", "number", "numbers", "boxes"})
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]][\s*†‡¹²³]*", re.DOTALL)
_LAST_WORD = re.compile(r"(.*?)(?:^|[\s_,./-]+)(?:in[\s_.])?([A-Za-z]+)[\s.*]*", re.DOTALL)
_LONGEST = 200


def series_named(name: str) -> str | None:
    return _SERIES.get(key(name))


def family(series: str | None) -> str | None:
    """The sheet or file that a series belongs on."""
    if series in ("landings", "total", *PARTS):
        return "catch"
    if series in ("cpue_cv", "cpue_se", "geomean"):
        return "cpue"
    return "discards" if series == "discard_rate" else series


def tonnes_per(unit: str) -> float | None:
    return _TONNES.get(key(unit))


def split_unit(text: str) -> tuple[str, str]:
    """'Catch (kg)', 'catch_kg' and R's 'Catch..kg.' all give the name and 'kg'."""
    if len(text) > _LONGEST or ("%" not in text and "...." not in text and series_named(text)):
        return text, ""
    if "%" in text or text.endswith("...."):  # R's make.names turns " (%)" into four dots
        return re.sub(r"[(\[][^()\[\]]*%[^()\[\]]*[)\]]|%", "", text).strip(), "%"
    if match := _BRACKETED.fullmatch(text):
        name, unit = match[1].strip(), re.sub(r"^in ", "", match[2].strip())
        return name, "%" if key(unit) in _PERCENT else unit
    if key(text) in _TONNES:
        return "", text
    if match := _LAST_WORD.fullmatch(text):
        if key(match[2]) in _PERCENT:
            return match[1], "%"
        if key(match[2]) in _TONNES or key(match[2]) in _OTHER_UNITS:
            return match[1], match[2]
    return text, ""


@dataclass(frozen=True)
class Heading:
    text: str
    """As written, its rows joined."""
    name: str
    unit: str
    series: str | None
    group: str | None = None
    """The family named by a heading that spans this column and others."""

    @classmethod
    def read(cls, own: list[str], over: str = "") -> "Heading":
        """Interpret a column's own header cells, top down, under any heading that spans it."""
        parts = [split_unit(text) for text in own]
        names = [name for name, _ in parts if key(name)]
        unit = next((unit for _, unit in reversed(parts) if unit), "")
        over_name, over_unit = split_unit(over)
        name = " ".join(names) or over_name
        series = series_named(f"{over_name} {name}") or series_named(name)
        if series is None and len(names) > 1:
            series = series_named(names[-1])
            if series is None and (series := series_named(names[0])):
                unit = unit or names[-1]  # whatever stands under "Catch" is taken for its unit, and checked
        group = family(series_named(over_name))
        if series is None or group == family(series) or (series in CATCH_SERIES and series in WEIGHTS):
            unit = unit or over_unit
        if series == "discards" and unit == "%":
            series = "discard_rate"
        text = " ".join([over, *own] if group and series is None else own)
        return cls(text, name, unit, series, group)
