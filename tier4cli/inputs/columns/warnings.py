"""Warn of things that were read one way, where a slip would change the answer without any other sign."""

from collections.abc import Iterator, Mapping
from statistics import median

from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import key, listed, year_runs
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.columns.candidates import Candidate, Rank
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.naming import setting_for
from tier4cli.inputs.columns.sheets import columns_of
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.inputs.layout.table import Column
from tier4cli.inputs.values.units import is_converted
from tier4cli.inputs.values.years import is_date, is_season
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_SERIES, CATCH_SOURCES, LABELS, PARTS, WEIGHTS

Chosen = Mapping[str, Candidate]

LARGE_CATCH = 20_000
"""Tonnes. Few fisheries that need these rules are larger, but most would seem so in kilograms."""
_SMALL_CATCH = 10
"""Tonnes. Beside a larger catch, discards that are always under 1 may be proportions."""
_UNIT_FACTOR = 30
"""A TAC that is further than this factor from the catches is nearer to them in a unit 1,000 times as large or small."""
_STEMS = {"landings": ["catch", "land", "weight"], "discards": ["discard"], "discard_rate": ["discard"]}
"""Parts of words that confirm a heading as that of a series. For any other series, its own name does."""


def reading_warnings(choice: Choice, settings: Settings) -> Iterator[CodedWarning]:
    """The warnings about what was assumed of the chosen columns, and of their units, rows and years."""
    chosen, columns = choice.chosen, columns_of(choice.pages)
    for message in _later_copies(chosen, columns):
        yield CodedWarning("column-passed-over", message)
    for message in (
        *_unconfirmed_headings(choice, settings),
        *_borrowed_catch(chosen, columns),
        *_unconfirmed_total(chosen),
    ):
        yield CodedWarning("assumed-column", message)
    for message in _doubtful_units(chosen, settings):
        yield CodedWarning("assumed-units", message)
    yield from _doubtful_rows(chosen, settings)
    yield from _mismatched_year_labels(chosen)


def _later_copies(chosen: Chosen, columns: list[Column]) -> Iterator[str]:
    """Messages about another sheet whose series runs later, as when last year's sheet has kept the name Data."""
    sheets = {id(candidate.table.sheet) for candidate in chosen.values()}
    elsewhere = [column for column in columns if column.place.sheet and id(column.table.sheet) not in sheets]
    for name in ("landings", "cpue"):
        if (candidate := chosen.get(name)) and candidate.rank > Rank.OWN_FILE:
            last = max(candidate.series.readings, default=0)
            copies = (column for column in elsewhere if column.heading.series == name and column.is_quantity)
            if later := [copy for copy in copies if min(copy.years) < last < max(copy.years)]:
                yield f"{candidate} ends in {last} and was used, but {later[0]} runs later. Set data_sheet to choose."


def _unconfirmed_headings(choice: Choice, settings: Settings) -> Iterator[str]:
    """Messages about columns that were read as a series which neither their headings nor a setting confirm."""
    chosen = choice.chosen
    for name, candidate in chosen.items():
        is_added = len(candidate.columns) > 1
        unknown = [
            column for column in candidate.columns if not _confirms(column.heading, name, is_part=is_added)
        ]
        if not unknown or candidate.rank == Rank.NAMED:
            continue
        if name == "non_trawl":
            parts = ["trawl", name, "state"] if settings.data.catch_includes_state else ["trawl", name]
            added = [column for part in parts if part in chosen for column in chosen[part].columns]
            yield (
                f"{listed(added)} were added up as Landings. If that is right, set "
                f"{setting_for('landings', added, choice.pages)}."
            )
        elif is_added and name != "state":
            remedy = setting_for(name, candidate.columns, choice.pages)
            yield f"{listed(candidate.columns)} were added up as {LABELS[name]}. If that is right, set {remedy}."
        else:
            remedy = "add a Total column" if is_added else f'head it "{LABELS[name]}"'
            yield (
                f"Only its place suggests that {listed(unknown, 'or')} counts as {LABELS[name]}. If it "
                f"does, {remedy}."
            )


def _confirms(heading: ColumnHeading, series: str, *, is_part: bool) -> bool:
    """Whether a heading agrees with the series that it was read as. A part of State catch must name its State."""
    if heading.series or (series == "state" and vocabulary.names_a_state(heading.name, by_name=True)):
        return True
    is_plain = vocabulary.has_only(
        vocabulary.without_total(heading.name), vocabulary.PLAIN | vocabulary.RATES
    )
    return not is_part and (
        is_plain or any(stem in key(heading.name) for stem in _STEMS.get(series, [series]))
    )


def _borrowed_catch(chosen: Chosen, columns: list[Column]) -> Iterator[str]:
    """A message if the catch came from the sheet or file of another series, though there are other tables."""
    candidate = chosen.get("landings") or chosen.get("total")
    if (
        candidate
        and candidate.rank == Rank.ELSEWHERE
        and any(column.table is not candidate.table for column in columns)
    ):
        yield (
            f"The catch was read from {candidate}, which stands with another series and may be only the catch behind "
            "that. Name the full landings with catch_column."
        )


def _unconfirmed_total(chosen: Chosen) -> Iterator[str]:
    """A message if 'Total catch' stands beside discards, with no landings to show whether it includes them."""
    total, discards = chosen.get("total"), chosen.get("discards") or chosen.get("discard_rate")
    if not total or not discards or chosen.keys() & {"landings", *PARTS}:
        return
    if total.table is discards.table and "catch" in key(total.columns[0].heading.name):
        yield (
            f'{total} was taken to include the discards. Head it "Total removals" if it does, and "Landings" if '
            "it does not."
        )


def _doubtful_units(chosen: Chosen, settings: Settings) -> Iterator[str]:
    """Messages about weights whose unit was assumed, where something suggests another."""
    weights = [
        reading
        for name, candidate in chosen.items()
        if name in WEIGHTS
        for reading in candidate.column_readings
    ]
    converted = [reading.column for reading in weights if is_converted(reading.column.heading.unit)]
    unitless = [reading.column for reading in weights if not reading.units]
    tac = chosen.get("tac")
    plausible = tac.columns if tac and _is_in_scale(tac, _catch_of(chosen)) else []
    if converted and (doubtful := [column for column in unitless if column not in plausible]):
        yield (
            f"{listed(doubtful)} has no unit and was not converted, although {converted[0]} was. "
            "Put (t) or (kg) in its heading."
        )
    catch = _catch_of(chosen)
    if catch is None:
        return
    usual_catch = median(_values(catch))
    if catch.columns[0] in unitless and not settings.states("units"):
        if cause := _why_not_tonnes(catch, usual_catch):
            yield f"{catch} was taken as tonnes, although {cause}. Put (t) or (kg) in each weight's heading."
    elif (
        not catch.columns[0].heading.unit and is_converted(catch.column_readings[0].units) and usual_catch < 1
    ):
        yield (
            f"{catch} was converted from the unit of its rows, and is then under 1 t a year. Put (t) or "
            "(kg) in its heading."
        )
    discards = chosen.get("discards")
    if (
        discards
        and discards.columns[0] in unitless
        and 0 < max(_values(discards)) < 1
        and usual_catch > _SMALL_CATCH
    ):
        yield (
            f"Every figure of {discards} is under 1, and was taken as a weight. Put (t) in its heading, or head "
            f'it "{LABELS["discard_rate"]}".'
        )


def _is_in_scale(tac: Candidate, catch: Candidate | None) -> bool:
    """Whether the TACs, as they stand, are of a size with the catches."""
    if catch is None:
        return False
    greatest = max(_values(catch))
    return greatest / _UNIT_FACTOR <= max(_values(tac)) <= greatest * _UNIT_FACTOR


def _why_not_tonnes(catch: Candidate, usual_catch: float) -> str | None:
    for block in catch.table.blocks:
        if note := block.mentioned_unit:
            return f"{note.place.cell} speaks of {note.value}"
    return f"its catches are about {usual_catch:,.0f}" if usual_catch > LARGE_CATCH else None


def _catch_of(chosen: Chosen) -> Candidate | None:
    """The first of the chosen series that the catch can come from."""
    return next((chosen[name] for name in CATCH_SOURCES if name in chosen), None)


def _values(candidate: Candidate) -> list[float]:
    return [reading.value for reading in candidate.series.readings.values()] or [0.0]


def _doubtful_rows(chosen: Chosen, settings: Settings) -> Iterator[CodedWarning]:
    """Warn of rows that were read although they may not be data, and of lines that were not although they may be."""
    main = [candidate for name, candidate in chosen.items() if name in (*CATCH_SERIES, "cpue", "biomass")]
    bodies = [block.body for candidate in main for block in candidate.table.blocks]
    apart = {
        candidate.table.years.place_of(row).cell: row.year
        for candidate in main
        for row in candidate.table.blocks[-1].body.apart
        if row.year in candidate.series.readings
        and row.year <= (settings.data.through or row.year)
        and row in candidate.table.rows
    }
    if apart:
        yield CodedWarning(
            "interrupted-table",
            f"{year_runs(apart.values())} ({listed(apart)}) was read as data, though it is set apart from the table "
            "or marked as a what-if or unfinished. If it is not a whole year of data, give "
            f"--through {min(apart.values()) - 1}.",
        )
    for place, label in dict.fromkeys(line for body in bodies for line in body.resumed):
        yield CodedWarning(
            "interrupted-table",
            f'The years after "{label}" ({place.cell}) were read as part of the table above it. '
            "If they are not data, move them to another sheet.",
        )
    for place, label in dict.fromkeys(line for body in bodies for line in body.doubted):
        yield CodedWarning(
            "row-passed-over",
            f'The figures at "{label}" ({place.cell}) look like data, but were not read. If they are, give them '
            'plain years under the heading "Year"; if not, move them to another sheet.',
        )


def _mismatched_year_labels(chosen: Chosen) -> Iterator[CodedWarning]:
    """Warn if catch and CPUE are labelled one by season and one by date, and so end a year apart.

    The season 2001-02 counts as 2001, but its last day as 2002.
    """
    catch, cpue = _catch_of(chosen), chosen.get("cpue")
    if not (catch and cpue and catch.series.readings and cpue.series.readings):
        return
    for by_season, by_date in ((catch, cpue), (cpue, catch)):
        (season, year), (date, later) = by_season.last_label, by_date.last_label
        if is_season(season) and is_date(date) and later == year + 1:
            yield CodedWarning(
                "year-labels-differ",
                f"{by_season} is labelled by season, and {as_text(season)} counts as {year}. {by_date} is labelled by "
                f"date, and {as_text(date)} counts as {later}. If those are the same season, label both in one way.",
            )
