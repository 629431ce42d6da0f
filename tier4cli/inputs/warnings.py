"""Things that were read one way, where a slip would change the answer without any other sign."""

import re
from collections.abc import Iterator, Mapping
from statistics import median

from tier4cli.errors import CodedWarning
from tier4cli.inputs import words
from tier4cli.inputs.candidates import Candidate, Rank, is_sum
from tier4cli.inputs.headings import DERIVED, ColumnHeading, family
from tier4cli.inputs.tables import Column
from tier4cli.inputs.units import is_converted
from tier4cli.settings import Settings
from tier4cli.stock import CATCH_SERIES, CATCH_SOURCES, LABELS, PARTS, WEIGHTS
from tier4cli.text import key, listed

Chosen = Mapping[str, Candidate]

LARGE_CATCH = 20_000
"""Tonnes. Few fisheries that need these rules are larger, but most would seem so in kilograms."""
_STEMS = {"landings": ["catch", "land", "weight"], "discards": ["discard"], "discard_rate": ["discard"]}
_NEAR_NAMES = {
    "discards": re.compile(r"discard|\bdisc\b|\breleased\b"),
    "state": re.compile(r"\bstates?\b|^(?:nsw|vic|victoria|tas|tasmania|qld|queensland)\b"),
    "tac": re.compile(r"\btacs?\b"),
}


def reading_warnings(chosen: Chosen, columns: list[Column], settings: Settings) -> Iterator[CodedWarning]:
    used = [column for candidate in chosen.values() for column in candidate.columns]
    unused = [
        each for each in columns if each not in used and each.heading.series != DERIVED and each.is_quantity
    ]
    for message in (
        *_near_misses(chosen, unused, settings),
        *_later_copies(chosen, unused),
        *_states_left_out(chosen, unused),
    ):
        yield CodedWarning("column-passed-over", message)
    for message in (*_unnamed(chosen), *_borrowed_catch(chosen, columns), *_unconfirmed_total(chosen)):
        yield CodedWarning("assumed-column", message)
    for message in _units(chosen, settings):
        yield CodedWarning("assumed-units", message)
    yield from _rows(chosen)


def _near_misses(chosen: Chosen, unused: list[Column], settings: Settings) -> Iterator[str]:
    supplied = {*map(family, chosen), "tac" if settings.tac.previous_tac is not None else None}
    for name, pattern in _NEAR_NAMES.items():
        near = [
            each
            for each in unused
            if pattern.search(" ".join(words.words_of(f"{each.heading.text} {_unused_sheet(each, chosen)}")))
            and (
                name == "discards"
                or not (each.heading.unit == "%" or words.is_other_quantity(each.heading.name))
            )
        ]
        if near and name not in supplied:
            yield (
                f"No {LABELS[name]} figures were used. To use {listed(near, 'or')}, put it with the data under "
                f'the heading "{LABELS[name]}".'
            )
    if "landings" not in chosen and "total" not in chosen:
        tables = [chosen[name].table for name in PARTS if name in chosen]
        if unknown := [each for each in unused if each.table in tables and not each.heading.series]:
            yield (
                f"Landings were added up from their parts, without {listed(unknown)}. If that is catch too, "
                "add a Catch column with the full landings."
            )


def _unused_sheet(column: Column, chosen: Chosen) -> str:
    sheet = column.table.sheet
    return "" if any(candidate.table.sheet is sheet for candidate in chosen.values()) else sheet.name


def _later_copies(chosen: Chosen, unused: list[Column]) -> Iterator[str]:
    """Last year's sheet may have kept the name Data."""
    for name in ("landings", "cpue"):
        if (candidate := chosen.get(name)) and candidate.rank > Rank.OWN_FILE:
            last = max(candidate.series.readings, default=0)
            copies = (each for each in unused if each.heading.series == name and _unused_sheet(each, chosen))
            if later := [each for each in copies if min(each.years) < last < max(each.years)]:
                yield f"{candidate} ends in {last} and was used, but {later[0]} runs later. Set data_sheet to choose."


def _states_left_out(chosen: Chosen, unused: list[Column]) -> Iterator[str]:
    """Columns beside the States that were added up, or States that their Total does not add up."""
    state = chosen.get("state")
    if state is None or state.columns[0].heading.series == "state":
        return
    group = state.columns[0].heading.group
    left = [
        each
        for each in unused
        if each.table is state.table and each.heading.group == group and not each.heading.series
    ]
    if left and not is_sum(state.columns[0], left, state.settings):
        yield f'State catch was read from {state}, without {listed(left)}. Give a column headed "State" to settle it.'


def _unnamed(chosen: Chosen) -> Iterator[str]:
    for name, candidate in chosen.items():
        is_added = len(candidate.columns) > 1
        unknown = [each for each in candidate.columns if not _says(each.heading, name, is_part=is_added)]
        if unknown and candidate.rank != Rank.NAMED:
            remedy = "add a Total column" if is_added else f'head it "{LABELS[name]}"'
            columns = listed(unknown, "or")
            yield f"Only its place suggests that {columns} counts as {LABELS[name]}. If it does, {remedy}."


def _says(heading: ColumnHeading, series: str, *, is_part: bool) -> bool:
    """Whether a heading agrees with the series that it was read as. A part of State catch must name its State."""
    if heading.series or (series == "state" and words.has_any(heading.name, words.JURISDICTIONS)):
        return True
    is_plain = words.has_only(heading.name, words.PLAIN | words.RATES | words.TOTALS)
    return not is_part and (
        is_plain or any(stem in key(heading.name) for stem in _STEMS.get(series, [series]))
    )


def _borrowed_catch(chosen: Chosen, columns: list[Column]) -> Iterator[str]:
    candidate = chosen.get("landings") or chosen.get("total")
    if (
        candidate
        and candidate.rank == Rank.ELSEWHERE
        and any(each.table is not candidate.table for each in columns)
    ):
        yield (
            f"The catch was read from {candidate}, which stands with another series and may be only the catch behind "
            "that. Name the full landings with catch_column."
        )


def _unconfirmed_total(chosen: Chosen) -> Iterator[str]:
    """With no landings beside it, nothing shows that a Total catch holds the discards."""
    total, discards = chosen.get("total"), chosen.get("discards") or chosen.get("discard_rate")
    if not total or not discards or chosen.keys() & {"landings", *PARTS}:
        return
    if total.table is discards.table and "catch" in key(total.columns[0].heading.name):
        yield (
            f'{total} was taken to include the discards. Head it "Total removals" if it does, and "Landings" if '
            "it does not."
        )


def _units(chosen: Chosen, settings: Settings) -> Iterator[str]:
    weights = [
        column for name, candidate in chosen.items() if name in WEIGHTS for column in candidate.columns
    ]
    converted = [column for column in weights if is_converted(column.heading.unit)]
    bare = [column for column in weights if not column.heading.unit]
    if converted and bare:
        yield (
            f"{listed(bare)} has no unit and was not converted, although {converted[0]} was. "
            "Put (t) or (kg) in its heading."
        )
    catch = next((chosen[name] for name in CATCH_SOURCES if name in chosen), None)
    usual = median(_values(catch)) if catch else 0.0
    if catch and catch.columns[0] in bare and not settings.states("units"):
        note = catch.table.mentioned_unit
        if note or usual > LARGE_CATCH:
            cause = (
                f"{note.place.cell} speaks of {note.value}" if note else f"its catches are about {usual:,.0f}"
            )
            yield f"{catch} was taken as tonnes, although {cause}. Put (t) or (kg) in each weight's heading."
    discards = chosen.get("discards")
    if discards and discards.columns[0] in bare and 0 < max(_values(discards)) < 1 < usual / 10:
        yield (
            f"Every figure of {discards} is under 1, and was taken as a weight. Put (t) in its heading, or head "
            f'it "{LABELS["discard_rate"]}".'
        )


def _values(candidate: Candidate) -> list[float]:
    return [each.value for each in candidate.series.readings.values()] or [0.0]


def _rows(chosen: Chosen) -> Iterator[CodedWarning]:
    main = [candidate for name, candidate in chosen.items() if name in (*CATCH_SERIES, "cpue", "biomass")]
    bodies = [run.body for candidate in main for run in candidate.columns[0].runs]
    for place, label in dict.fromkeys(each for body in bodies for each in body.resumed):
        yield CodedWarning(
            "interrupted-table",
            f'The years after "{label}" ({place.cell}) were read as part of the table above it. '
            "If they are not data, move them to another sheet.",
        )
    for place, label in dict.fromkeys(each for body in bodies for each in body.doubted):
        yield CodedWarning(
            "row-passed-over",
            f'The figures at "{label}" ({place.cell}) look like data, but were not read. If they are, give them '
            'plain years under the heading "Year"; if not, move them to another sheet.',
        )
