"""Choose one candidate for each series. Where two readings are possible, say so and name what decides."""

from dataclasses import dataclass, field
from itertools import takewhile

from tier4cli.errors import CodedWarning, Place, Problem
from tier4cli.inputs.candidates import Candidate, Rank, is_sum
from tier4cli.inputs.headings import DERIVED, family
from tier4cli.inputs.series import summed
from tier4cli.inputs.tables import Column
from tier4cli.inputs.warnings import reading_warnings
from tier4cli.stock import LABELS, PARTS, SeriesProblem, Stock
from tier4cli.text import key, listed, suggestion

_SETTINGS = {"landings": "catch_column", "cpue": "cpue_column"}
_COMPANIONS = ("cpue_cv", "cpue_se", "geomean")


@dataclass
class Choice:
    chosen: dict[str, Candidate] = field(default_factory=dict)
    series_problems: list[SeriesProblem] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)

    def flaw(self, name: str, place: Place, message: str) -> None:
        self.series_problems.append(SeriesProblem(name, Problem(place, message)))


def choose(candidates: list[Candidate], columns: list[Column], stock: Stock) -> Choice:
    """`columns` are all that a setting may name; `stock` holds the settings."""
    choice = Choice()
    for name, setting in _SETTINGS.items():
        if stock.settings[setting] is not None:
            named = _named(name, setting, columns, stock, choice)
            taken = [candidate.columns for candidate in named]
            displaced = [
                each for each in candidates if each.columns in taken and family(each.name) == family(name)
            ]
            candidates = named + [each for each in candidates if each.name != name and each not in displaced]
    for name in LABELS:
        rivals = [candidate for candidate in candidates if candidate.read_as == name]
        if name in _COMPANIONS and "cpue" in choice.chosen:
            rivals = [candidate for candidate in rivals if candidate.table is choice.chosen["cpue"].table]
        if rivals and not _outranked(name, rivals, candidates):
            _pick(name, rivals, choice)
    if "cpue" not in choice.chosen and not any(
        series_problem.series == "cpue" for series_problem in choice.series_problems
    ):
        _note_near_cpue(columns, choice, stock)
    _settle_total(choice)
    _settle_parts(choice)
    choice.warnings += reading_warnings(choice.chosen, columns, stock.settings)
    return choice


def _named(name: str, setting: str, columns: list[Column], stock: Stock, choice: Choice) -> list[Candidate]:
    """The column that a setting names: by its heading or its letter, with `Sheet!` in front if need be."""
    typed = str(stock.settings[setting])
    sheet, _, wanted = typed.rpartition("!")
    within = [column for column in columns if not sheet or key(column.place.sheet) == key(sheet)]
    found = (
        [column for column in within if key(column.heading.text) == key(wanted)]
        or [column for column in within if key(column.heading.name) == key(wanted)]
        or [column for column in within if wanted.upper() in (column.place.cell, _letters(column.place))]
    )
    if not found:
        headings = list(dict.fromkeys(column.heading.text for column in columns))
        cause = f'{setting} is "{typed}", but no column has that heading.{suggestion(wanted, headings)}'
        choice.flaw(name, stock.place_of(setting), f"{cause} The columns are: {', '.join(headings)}.")
    elif found[0].heading.series == DERIVED:
        cause = f'{setting} is "{typed}", which is derived from other columns and is never read.'
        choice.flaw(name, stock.place_of(setting), f"{cause} Name the plain CPUE, and set discards_in_cpue.")
        return []
    return [Candidate(name, [column], Rank.NAMED, stock.settings) for column in found]


def _letters(place: Place) -> str:
    return place.cell.rstrip("0123456789")


def _outranked(name: str, rivals: list[Candidate], candidates: list[Candidate]) -> bool:
    """Whether its family comes from a better place, as when a CPUE sheet also lists the logbook catch."""
    if name in _COMPANIONS:
        return False
    kin = [
        candidate
        for candidate in candidates
        if family(candidate.name) == family(name) and candidate.name not in _COMPANIONS
    ]
    best = min(kin, key=lambda candidate: candidate.rank)
    if best.rank == Rank.NAMED:
        return all(candidate.table is not best.table for candidate in rivals)
    return min(candidate.rank for candidate in rivals) > best.rank


def _pick(name: str, rivals: list[Candidate], choice: Choice) -> None:
    best, *rest = sorted(rivals, key=lambda candidate: (candidate.rank, -len(candidate.series.readings)))
    rest = [candidate for candidate in rest if candidate.table is best.table or not candidate.repeats(best)]
    setting = _SETTINGS.get(name)
    if equals := [candidate for candidate in rest if candidate.rank == best.rank]:
        remedy = f"Name one with {setting}" if setting else "Rename or remove all but one"
        if len({candidate.table.sheet.name for candidate in [best, *equals]}) > 1:
            remedy += f"{' (as Sheet!Heading)' if setting else ''}, or name one sheet with data_sheet"
        candidates = listed([candidate for candidate in rivals if candidate.rank == best.rank], "or")
        choice.flaw(name, best.table.sheet.whole, f"{LABELS[name]} could be {candidates}. {remedy}.")
        return
    choice.chosen[name] = best
    if rest and best.rank > Rank.OWN_FILE:
        remedy = f" Set {setting} to choose." if setting else ""
        message = f"{LABELS[name]} was read from {best}, and not from {rest[0]}, which differs.{remedy}"
        choice.warnings.append(CodedWarning("column-passed-over", message))


def _note_near_cpue(columns: list[Column], choice: Choice, stock: Stock) -> None:
    """Several columns such as 'CPUE trawl' and 'CPUE line': say that one must be chosen."""
    near = [column for column in columns if "cpue" in key(column.heading.text) and column.values]
    if near:
        choice.flaw(
            "cpue",
            near[0].table.sheet.whole,
            f"The {stock.settings.rule.name} rule needs one CPUE, and no column is headed just that. "
            f"Name {listed(near, 'or')} with cpue_column.",
        )


def _settle_total(choice: Choice) -> None:
    """A bare Total in a table without the discards, or without State, may only total that table."""
    total = choice.chosen.get("total")
    if total is None or "removals" in key(total.columns[0].heading.name):
        return
    zones, landings = _zones_of(total), choice.chosen.get("landings")
    if landings and landings.rank == Rank.NAMED and landings.columns[0] in zones:
        del choice.chosen["total"]
        return
    apart = [
        name
        for name in ("discards", "discard_rate", "state")
        if name in choice.chosen
        and (
            choice.chosen[name].table is not total.table or total.columns[0].heading.group == "catch" or zones
        )
    ]
    if not apart:
        return
    beside = {
        name: candidate.series for name, candidate in choice.chosen.items() if candidate.table is total.table
    }
    names = ["landings"] if "landings" in beside else [name for name in PARTS if name in beside]
    if not names:
        if apart != ["state"]:
            choice.flaw(
                "total",
                total.columns[0].place,
                f'"{total.columns[0].heading.text}" may or may not include the discards, which are given '
                'apart. Head it "Total removals" if it does; otherwise name it with catch_column.',
            )
        return
    for added in (names, [*names, "state"]):
        parts = summed([beside[name] for name in added if name in beside]).readings
        if all(
            year in parts and abs(each.value - parts[year].value) <= each.rounding + parts[year].rounding
            for year, each in total.series.readings.items()
        ):
            del choice.chosen["total"]
            return


def _zones_of(total: Candidate) -> list[Column]:
    """The columns just before a total, such as East and West, if they are no series and add up to it."""
    before = total.table.columns[: total.table.columns.index(total.columns[0])]
    unknown = list(takewhile(lambda each: not each.heading.series and each.is_quantity, reversed(before)))
    return unknown if len(unknown) > 1 and is_sum(total.columns[0], unknown, total.settings) else []


def _settle_parts(choice: Choice) -> None:
    """Catch outranks its parts, and discard tonnes a rate: then a problem in those stops nothing."""
    chosen = choice.chosen
    fleets = [name for name in ("trawl", "non_trawl") if name in chosen]
    overlap = "commonwealth" in chosen and fleets
    if "landings" in chosen:
        if overlap or any(chosen[name].series_problems for name in PARTS if name in chosen):
            choice.chosen = {name: candidate for name, candidate in chosen.items() if name not in PARTS}
        choice.series_problems = [
            series_problem for series_problem in choice.series_problems if series_problem.series not in PARTS
        ]
    elif overlap:
        choice.flaw(
            "commonwealth",
            chosen["commonwealth"].columns[0].place,
            f"{chosen['commonwealth']} may already include {listed(chosen[name] for name in fleets)}, so they "
            "cannot be added up. Remove one side, or add a Catch column, or name one with catch_column.",
        )
    rate, tonnes = choice.chosen.get("discard_rate"), choice.chosen.get("discards")
    if rate and tonnes and rate.series_problems:
        years = {series_problem.year for series_problem in rate.series_problems if series_problem.year} | set(
            rate.series.readings
        )
        if years <= set(tonnes.series.readings):
            del choice.chosen["discard_rate"]
