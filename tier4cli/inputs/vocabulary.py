"""The reader's main word lists: headings, sectors, gears, zones, States, units and marks.

A name must match whole, by its `key`. A word counts wherever it stands in a heading. A few words that only one
parser needs, such as those of dates and of notes about units, stand beside that parser.
"""

import re
from typing import Literal, TypeAlias

from tier4cli.base.text import key
from tier4cli.model.stock import LABELS, WEIGHTS

DimensionKind: TypeAlias = Literal["stock", "series", "unit", "period", "part"]
"""What a column of labels tells apart. A period is a part of a year; a part is a fleet, a zone or the like."""

_LONGEST_YEAR_HEADING = 40
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_INITIALS_POINT = re.compile(r"(?<=\b[A-Z])\.|(?<=\b[a-z])\.(?=[a-z]\b)")


def _names(listed: str) -> frozenset[str]:
    """The keys of the names in a list that is separated by commas."""
    return frozenset(map(key, listed.split(",")))


def _words(listed: str) -> frozenset[str]:
    """The words of a list that is separated by spaces."""
    return frozenset(listed.split())


# Series

DERIVED = "derived"
"""Stands in place of a series for a column that is worked out from others, and so is never read."""
_SERIES_NAMES = {
    "landings": "Catch, Catches, Landing, Landed, Retained, Landed catch, Retained catch, Total landings, "
    "Nominal catch, Nominal landings",
    "commonwealth": "CDR, Commonwealth catch, Commonwealth landings",
    "trawl": "Trawl catch, Trawl landings",
    "non_trawl": "Non trawl catch, Non trawl landings",
    "discards": "Discard, Discarded, Discarded catch, Total discards",
    "discard_rate": "Discard rates, Discard proportion, PDiscard, Proportion discarded, Discard fraction, "
    "Discards proportion, Discards rate, Proportion discards",
    "discard_cv": "Discards CV",
    "discard_valid": "Discard valid",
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
    name: series for series, names in _SERIES_NAMES.items() for name in _names(names)
}
_SERIES |= {  # as a pivot table heads them
    ("sumof" if series in WEIGHTS else "averageof") + name: series for name, series in _SERIES.items()
}
BARE_CATCH = _names("Catch, Catches")
"""Beside Landings, a column with one of these names is the total, as ICES uses the words."""

CATCH_WORDS = _words(
    "bycatch catch catches caught harvest land landed landing landings removal removals retained yield"
)
DISCARD_WORDS = _words("disc discard discarded discarding discards released")
QUOTA_WORDS = _words("quota quotas tac tacc taccs tacs")
INDEX_WORDS = _words("abundance ce cpue idx index indices lpue")
RATES = _words("fraction prop proportion rate rates")
FILLERS = _words("annual by data estimate estimated estimates history of per series table time year yearly")
PLAIN = FILLERS | _words(
    "agreed amount catch catches index quantity standardised standardized state states value values weight wt"
)
"""Words of a heading that add nothing to what the name of its sheet or file says."""
NOT_THIS_YEARS = _words("advice advised cumulative forecast last previous prior projected superseded")
"""Words that make a series' name something else, when they stand over it or span several columns."""
QUALIFIERS = NOT_THIS_YEARS | _words(
    "fraction geometric lower pct percent prop proportion share uncaught upper"
)
"""Words that make a series' name something else, when they stand over it in its own column."""
EFFORT = _words("boats days effort hauls hooks hours hr hrs samples sets shots tows trips vessels")
ERRORS = _words("dev deviation error sd sigma stderr stdev uncertainty variance")
"""Words that make a column the error of a series, and no part of it."""
_OTHER_QUANTITIES = (
    (QUALIFIERS - RATES)
    | EFFORT
    | ERRORS
    | _words("ci code count cv depth id n nominal number raw rbc records se unstandardised unstandardized")
)
_VALIDITY = _words(
    "accept accepted include included keep ok reliable usable use useable used valid validated validity"
)
_REJECTION = _words("drop exclude excluded invalid not omit reject rejected unreliable")
_ASKING = _words("assessment do flag for from in is n no rag to y yes")
_OF_AN_ESTIMATE = FILLERS | RATES | DISCARD_WORDS | _words("the value weight")
"""Words that may say what a CV or a flag of the discards is of."""
_NOTES = _names("Note, Notes, Comment, Comments, Remark, Remarks")

# Parts of the catch

_TOTALS = _words("all combined overall subtotal sum total totals")
_WHOLES = _names("Annual, Australia, Both, Full year, Tot, Whole fishery, Whole year, Year")
"""Names that mean a total only as the label of a row."""
_STATES = _names(
    "ACT, NSW, NT, Qld, SA, Tas, Vic, WA, Australian Capital Territory, New South Wales, Northern Territory, "
    "Queensland, South Australia, Tasmania, Victoria, Western Australia, State, States, Other States"
)
COMMONWEALTH = _words("commonwealth cth cwlth")
OTHER_SECTORS = _words("charter customary indigenous rec recreational research")
_PARTS = {
    "sectors": OTHER_SECTORS | _words("commercial"),
    "gears": _words(
        "autoline dredge dropline gillnet gillnets handline hook jig line longline net pot pots seine trap traps trawl"
    ),
    "zones": _words(
        "area central division east eastern inshore north northern offshore region south southern west western zone"
    ),
}
_OF_A_GEAR = _words("and auto beach bottom danish demersal gill long midwater otter pelagic purse")
"""Words that may describe a gear, but do not name one alone."""

PLACES = _names("Zone, Area, Region, Port")
"""Headings of dimensions whose labels are places, and so may hold a State's name without being its catch."""

# Years and dimensions

_YEAR_HEADINGS = _names(
    "Year, Years, Yr, Yrs, Season, Fishing year, Fishing season, Fish year, Calendar year, Financial year, "
    "Quota year, F year, Fishing yr, Fish yr, Fin year, Cal year, Row labels"
)
_DATE_HEADINGS = _names("Date, Landing date, Month")
DIMENSIONS: dict[DimensionKind, frozenset[str]] = {
    "stock": _names(
        "Stock, Stock name, Species, Species name, Spp, Taxon, Common name, Scientific name, "
        "Species code, CAAB, CAAB code"
    ),
    "series": _names("Series, Variable, Metric, Measure"),
    "unit": _names("Unit, Units, UOM, Catch unit, Catch units, Weight unit, Weight units"),
    "period": _DATE_HEADINGS | _names("Quarter, Qtr, Half, Season, Week"),
    "part": _names(
        "Fleet, Gear, Gear type, Method, Fishing method, Sector, Zone, Area, Region, Jurisdiction, State, Port"
    ),
}
PARTS_OF_A_YEAR = {"month": 12, "quarter": 4, "qtr": 4, "half": 2, "week": 52}
_OF_ANOTHER_TIME = _words("assessed assessment birth born built class cohort last previous published updated")
"""Words which show that a heading such as 'Year built' is not over the years of the data."""
YEAR_STATUS = _words("est estimated final prelim preliminary prov provisional revised")
HARMLESS_REMARKS = YEAR_STATUS | _words(
    "actual catch change corrected data estimate figures footnote gear new note see updated"
)
"""Words that may stand in brackets beside a year, and leave its figures a whole year's data."""
WHAT_IF = re.compile(
    r"what.?if|scenario|hypothetical|\bproject(?:ed|ion)|forecast|\bsuppos|"
    r"\bytd\b|to date|\bpart(?:ial)?[ -]year|incomplete|"
    r"\bto (?:\d\d? )?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov)",
    re.IGNORECASE,
)
"""Marks a row as a what-if, or as an unfinished year."""
_AVERAGES = _words("ave average averages avg geomean geomeans mean means median")
_STATISTICS = _words("change count cv limit max maximum min minimum recent reference sd target")
_SEVERAL_YEARS = re.compile(r"\blast \d+ years\b|^\d{3}0s$", re.IGNORECASE)

# Units and marks

TONNES_PER = {
    **dict.fromkeys(_names("t, tonne, tonnes, mt, metric ton, metric tons, metric tonnes"), 1.0),
    **dict.fromkeys(_names("kg, kgs, kilogram, kilograms, kilos"), 0.001),
    **dict.fromkeys(
        _names(
            "kt, kilotonnes, 000 t, 1000 t, x1000 t, 000 tonnes, 1000 tonnes, thousand tonnes, thousands of tonnes, "
            "000 mt, 1000 mt, thousand mt, thousand metric tons, thousand metric tonnes"
        ),
        1000.0,
    ),
}
OTHER_UNITS = _names("lb, lbs, pounds, ton, tons, g, fish, number, numbers, boxes")
"""Units of catch that are recognised, but never converted."""
PERCENT = _names("percent, percentage, pct, perc")
LOG_SCALE = _names("log, ln, log10, log scale, logged")
MISSING = frozenset({"na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "-", "--", "–", "—", "−", "."})

# Settings and lengths

NOTE_MARK = re.compile(r"#(?!\d)")
"""What starts a row that is a note. But "#1" starts a name."""
SETTING_HEADINGS = _names("Setting, Settings, Name, Parameter, Parameters, Key, Option")
VALUE_HEADINGS = _names("Value, Values")
LENGTH_SHEET = re.compile(r"lengths?(data|frequency|frequencies)?")
LENGTH_HEADING = re.compile(
    r"(fork|total|class)?(lower)?(lengths?|len|size|l?mids?|midpoints?|bins?)(class|bin|mid|midpoint)?s?(cm|mm)?"
)
COUNT_HEADING = re.compile(
    r"(counts?|n|no|num|numbers?|freq|frequency|total)(of)?(fish|measured|caught|sampled|atlength)?|fish(count)?"
)
_SAMPLE_SIZE = _names("n, Sample size, Number of fish")
OF_ONE_FISH = re.compile("weight(?!ed)|^age|^sex$")
"""Marks a heading as that of a measurement of a single fish."""
CLASS_EDGES = _words("bound boundary edge lower upper")

# Logbooks

_IDENTIFIERS = _words("code id key name no num number registration symbol")
_MEASURES = _words("in kg kgs n no num number numbers of t tonnes total")
_DURATIONS = _words("duration hooks hours hrs")
LOGBOOK_HEADINGS: dict[str, tuple[tuple[frozenset[str], ...], frozenset[str]]] = {
    "Date": (
        (_words("date datetime"),),
        _words("end fishing haul landing of operation set shot start time tow"),
    ),
    "Catch": (
        (
            _words("catch catches catchkg catchwt"),
            _words("caught landed landings retained"),
            _words("weight wt"),
        ),
        _MEASURES | _words("count fish green landed live retained weight whole wt"),
    ),
    "Effort": (
        (_words("effort"), _DURATIONS | _words("swept sweptarea areaswept")),
        _MEASURES
        | _DURATIONS
        | _words("area days fished fishing h ha hr km m min minutes set shot tow towed trawl trawled"),
    ),
    "Vessel": (
        (_words("boat vessel vesselid vesselname"), _words("callsign distinguishing ship sign")),
        _IDENTIFIERS | _words("call fishing radio"),
    ),
    "Depth": ((_words("depth"),), _words("av average avg bottom fishing in m mean meters metres")),
    "Month": ((_words("month"),), _IDENTIFIERS),
    "Zone": ((_words("zone"),), _IDENTIFIERS | _words("fishing sef")),
    "DayNight": ((_words("daynight night"),), _words("day or")),
    "Species": ((_words("caab csiro spc species spp taxon"),), _IDENTIFIERS | _words("common scientific")),
    "Trip": ((_words("trip tripid"),), _IDENTIFIERS),
    "Weight": ((_words("weight wt"),), _words("dressed fish g in kg kgs lb lbs processed whole")),
}
"""For each kind of column: the words that mark it, best first, and the other words that its heading may have."""
POSITION = _words("easting lat latitude lon long longitude northing position")
COUNTED = _words("count n no num number numbers")
GEARS = _names("Gear, Gear type, Gear code, Method, Method code, Fishing method")
EFFORT_UNITS = _names("Effort unit, Effort units")


def words_of(text: str) -> list[str]:
    """A text's words, in lower case. 'NSW catch', 'nsw_catch', 'N.S.W. catch' and 'NSWCatch' have the same words."""
    return [word.lower() for word in _WORD.findall(_INITIALS_POINT.sub("", text))]


def has_any(text: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(text))


def has_only(text: str, words: frozenset[str]) -> bool:
    return words.issuperset(words_of(text))


def series_named(name: str) -> str | None:
    """The series that has this name, which must be without its unit; or None."""
    return _SERIES.get(key(name))


def is_year_heading(text: str) -> bool:
    """Whether a text is a known heading for years, such as 'Year' or 'Fishing year (May-April)'."""
    return _is_short_heading(text) and key(_before_brackets(text)) in _YEAR_HEADINGS


def may_head_years(text: str) -> bool:
    """Whether a heading could be over years, as 'timeI', 'year.index1' and 'Date' could. Only its values can tell."""
    if not _is_short_heading(text) or has_any(text, _OF_ANOTHER_TIME):
        return False
    name = key(text)
    return "year" in name or "time" in name or name in _DATE_HEADINGS


def _is_short_heading(text: str) -> bool:
    return text[:1].isalpha() and len(text) <= _LONGEST_YEAR_HEADING


def _before_brackets(text: str) -> str:
    return re.sub(r"[(\[].*", "", text)


def logbook_rank(heading: str, kind: str) -> int | None:
    """How well a heading suits a kind of column in a logbook, from 0 for its very name; None if it does not."""
    if key(heading) == key(kind):
        return 0
    if kind == "Year":
        return 1 if is_year_heading(heading) else None
    marks, others = LOGBOOK_HEADINGS[kind]
    name = _before_brackets(heading)
    for rank, words in enumerate(marks, 1):
        if has_any(name, words) and has_only(name, words | others):
            return rank
    return None


def logbook_marks(kind: str) -> frozenset[str]:
    """Every word that marks a heading as that of a kind of column in a logbook."""
    return frozenset().union(*LOGBOOK_HEADINGS[kind][0])


def heads_species(heading: str) -> bool:
    """Whether a heading is that of the species, in a logbook or a file of measured fish."""
    return dimension_headed(heading) == "stock" or logbook_rank(heading, "Species") is not None


def dimension_headed(name: str) -> DimensionKind | None:
    """The kind of dimension that has this heading, or None."""
    return next((kind for kind, names in DIMENSIONS.items() if key(name) in names), None)


def is_total(text: str) -> bool:
    """Whether a heading or a label says that it adds up others. 'All other gears' does not."""
    return ("total" in key(text) or has_any(text, _TOTALS)) and "other" not in words_of(text)


def is_whole(label: str) -> bool:
    """Whether a row with this label is the total of all the others: 'All zones' is, but not 'State total'."""
    general = (PLAIN - {"state", "states"}) | CATCH_WORDS | {"fishery", "grand"}
    rest = (word for word in words_of(without_total(label)) if word not in general)
    are_general = all(dimension_headed(word.removesuffix("s")) and not is_state(word) for word in rest)
    return key(label) in _WHOLES or (is_total(label) and are_general)


def without_total(label: str) -> str:
    """What a subtotal such as 'East Total' is the total of."""
    return " ".join(word for word in label.replace("_", " ").split() if not is_total(word))


def is_aggregate(label: str) -> bool:
    """Whether a label says that its figures are a total or an average."""
    return is_total(label) or has_any(label, _AVERAGES)


def is_summary(label: str) -> bool:
    """Whether a line with this label holds statistics of the years above it."""
    return is_aggregate(label) or has_any(label, _STATISTICS) or bool(_SEVERAL_YEARS.search(label))


def sums_up_sample(label: str) -> bool:
    """Whether a line of a table of lengths with this label is its total, its mean or its size."""
    return key(label) in _SAMPLE_SIZE or (
        is_aggregate(label) and has_only(label, _TOTALS | _AVERAGES | {"grand"})
    )


def is_state(label: str) -> bool:
    """Whether a whole label is the name of an Australian State or Territory, or is the word State."""
    return key(label) in _STATES


def is_commonwealth(label: str) -> bool:
    return has_any(label, COMMONWEALTH)


def heads_cv(name: str) -> bool:
    """Whether a heading is that of a CV, which is of the discards or does not say of what."""
    return "cv" in words_of(name) and has_only(name, _OF_AN_ESTIMATE | {"cv"})


def heads_validity(name: str) -> bool:
    """Whether a heading asks if an estimate may be used, as Valid and 'Use in assessment? (Y/N)' do."""
    return has_any(name, _VALIDITY) and has_only(name, _VALIDITY | _OF_AN_ESTIMATE | _ASKING)


def heads_verdict(name: str) -> bool:
    """Whether a heading asks if an estimate is accepted, or if it is rejected."""
    verdicts = _VALIDITY | _REJECTION
    return has_any(name, verdicts) and has_only(name, verdicts | _OF_AN_ESTIMATE | _ASKING)


def heads_rejection(name: str) -> bool:
    """Whether a yes under this heading rejects an estimate, as one does under Excluded or 'Do not use'."""
    return has_any(name, _REJECTION)


def heads_effort(name: str) -> bool:
    """Whether a heading is that of fishing effort, as Hours is, and not of a rate such as 'kg per hour'."""
    return has_any(name, EFFORT - {"samples"}) and not has_any(name, CATCH_WORDS | INDEX_WORDS | {"per"})


def is_notes(heading: str) -> bool:
    return key(heading) in _NOTES


def names_a_state(heading: str, *, by_name: bool = False) -> bool:
    """Whether a State is named anywhere in a heading. The word State counts too, unless one must be given `by_name`."""
    words = words_of(heading)
    # The longest name of a State has three words.
    phrases = {"".join(words[start : start + size]) for start in range(len(words)) for size in (1, 2, 3)}
    return bool(phrases & (_STATES - {"state", "states"} if by_name else _STATES))


def part_named(heading: str) -> str | None:
    """'sectors', 'gears' or 'zones', if the heading is that of one such part of the catch and no more."""
    words = {word for word in part_words(heading) if len(word) > 1 and not word.isdigit()}
    if names_a_state(heading):
        return None
    return next(
        (kind for kind, known in _PARTS.items() if words & known and words <= known | _OF_A_GEAR), None
    )


def part_words(heading: str) -> frozenset[str]:
    """The words and numbers that say which part of the catch a heading is of.

    'Zone 10 catch' and 'Landings zone 10' have the same ones.
    """
    return frozenset([*words_of(heading), *re.findall(r"\d+", heading)]) - PLAIN - CATCH_WORDS - DISCARD_WORDS


def speaks_of_catch(heading: str) -> bool:
    """Whether a heading has a word for catch, the Commonwealth, a sector or a gear."""
    return has_any(heading, CATCH_WORDS | COMMONWEALTH | _PARTS["sectors"] | _PARTS["gears"])


def is_other_quantity(name: str) -> bool:
    """Whether a heading is that of effort, a bound, a count or anything else that is no series.

    Hooks and 'Catch upper bound' are; 'kg per 1000 hooks' and 'Upper Gulf' are not.
    """
    words = set(words_of(name.partition(" per ")[0]))
    may_name_a_place = bool(
        words - PLAIN - CATCH_WORDS - DISCARD_WORDS - INDEX_WORDS - CLASS_EDGES - {"limit"}
    )
    if may_name_a_place:  # then Upper and Lower may be part of that name
        words -= CLASS_EDGES
    return bool(words & _OTHER_QUANTITIES)
