"""Choose one candidate for each series. Where two readings are possible, say so and name what decides."""

from dataclasses import dataclass, field
from itertools import takewhile

from tier4cli.base.errors import CodedWarning, Place, Problem, SettingError
from tier4cli.base.text import key, listed, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.candidates import Candidate, Rank, is_sum, may_be_weight
from tier4cli.inputs.columns.naming import named_candidates, setting_for
from tier4cli.inputs.columns.series import agree, summed
from tier4cli.inputs.columns.sheets import Page, columns_of
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column
from tier4cli.model.stock import CATCH_SOURCES, COLUMN_SETTINGS, LABELS, PARTS, WEIGHTS, SeriesProblem, Stock

_COMPANIONS = ("cpue_cv", "cpue_se", "geomean")


@dataclass
class Choice:
    pages: list[Page]
    chosen: dict[str, Candidate] = field(default_factory=dict)
    series_problems: list[SeriesProblem] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)
    mentioned: list[Column] = field(default_factory=list)
    """Those that were passed over with a warning or a problem."""

    @property
    def used(self) -> list[Column]:
        return [column for candidate in self.chosen.values() for column in candidate.columns]

    def report(self, name: str, place: Place, message: str) -> None:
        self.series_problems.append(SeriesProblem(name, Problem(place, message)))

    def lacks(self, *names: str) -> bool:
        """Whether none of them was chosen, and no problem yet says why."""
        return not {*self.chosen, *(problem.series for problem in self.series_problems)} & set(names)


def choose(pages: list[Page], stock: Stock) -> Choice:
    """`stock` holds the settings."""
    choice = Choice(pages)
    candidates = [candidate for page in pages if page.in_use for candidate in page.candidates]
    for name, setting in COLUMN_SETTINGS.items():
        if stock.settings[setting] is not None:
            try:
                named = named_candidates(name, pages, stock.settings)
            except SettingError as error:
                choice.report(name, stock.place_of(setting), error.message)
                named = []
            taken = {column for candidate in named for column in candidate.columns}
            candidates = named + [other for other in candidates if not _is_displaced(other, name, taken)]
    if any(family(candidate.name) == "catch" and candidate.rank < Rank.GUESSED for candidate in candidates):
        candidates = [candidate for candidate in candidates if candidate.rank < Rank.GUESSED]
    for name in LABELS:
        rivals = [candidate for candidate in candidates if candidate.read_as == name]
        if name in _COMPANIONS and "cpue" in choice.chosen:
            rivals = [candidate for candidate in rivals if candidate.table is choice.chosen["cpue"].table]
        if rivals and not _outranked(name, rivals, candidates):
            _pick(name, rivals, choice)
    _note_near_names(choice, stock)
    _drop_subtotal(choice)
    _settle_total(choice)
    _settle_parts(choice)
    return choice


def _is_displaced(candidate: Candidate, named: str, taken: set[Column]) -> bool:
    """A column may be both State catch and a part of the catch, but it cannot be any other two series."""
    if candidate.rank == Rank.NAMED:
        return False
    if candidate.name == named:
        return True
    if {family(candidate.name), family(named)} == {"catch", "state"}:
        return (
            named == "state" and taken >= set(candidate.columns) and not candidate.columns[0].heading.series
        )
    is_guess = candidate.rank == Rank.GUESSED or not candidate.columns[0].heading.series
    return (is_guess or family(candidate.name) == family(named)) and not taken.isdisjoint(candidate.columns)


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
    setting = COLUMN_SETTINGS.get(name)
    choice.mentioned += [column for candidate in rest for column in candidate.columns]
    if any(candidate.rank == best.rank for candidate in rest):
        equals = [candidate for candidate in rivals if candidate.rank == best.rank]
        columns = [column for candidate in equals for column in candidate.columns]
        choice.mentioned += columns
        remedy = f"Name one with {setting}" if setting else "Rename or remove all but one"
        if len({candidate.table.sheet.name for candidate in equals}) > 1:
            remedy += f"{' (as Sheet!Heading)' if setting else ''}, or name one sheet with data_sheet"
        elif setting and name in WEIGHTS and not any(column.heading.series for column in columns):
            remedy += (
                f"; or, if they are parts that do not overlap, set {setting_for(name, columns, choice.pages)}"
            )
        choice.report(
            name, best.table.sheet.whole, f"{LABELS[name]} could be {some_of(equals, 'or')}. {remedy}."
        )
        return
    choice.chosen[name] = best
    if rest and best.rank > Rank.OWN_FILE:
        remedy = f" Set {setting} to choose." if setting else ""
        message = f"{LABELS[name]} was read from {best}, and not from {rest[0]}, which differs.{remedy}"
        choice.warnings.append(CodedWarning("column-passed-over", message))


def _note_near_names(choice: Choice, stock: Stock) -> None:
    """Columns such as 'CPUE trawl' and 'CPUE line', or Commercial and Trawl: say that they must be named."""
    rule, used = stock.settings.rule, choice.used
    spare = [column for column in columns_of(choice.pages) if column.values and column not in used]
    if choice.lacks("cpue") and (near := [column for column in spare if "cpue" in key(column.heading.text)]):
        choice.report(
            "cpue",
            near[0].table.sheet.whole,
            f"The {rule.name} rule needs one CPUE, and no column is headed just that. "
            f"Name {some_of(near, 'or')} with cpue_column.",
        )
    near = [column for column in spare if _is_like_catch(column)]
    if near and choice.lacks(*CATCH_SOURCES) and "removals" in rule.series():
        added = setting_for(
            "landings", [column for column in near if column.table is near[0].table], choice.pages
        )
        remedy = (
            f"If they are parts of it that do not overlap, set {added}"
            if near[1:]
            else f"If it is, set {added}"
        )
        cause = (
            f"The {rule.name} rule needs Catch, and no column is headed just that. It could be "
            f"{some_of(near, 'or')}."
        )
        unknown = [
            column for column in near[0].table.columns if column not in (*near, *used) and _is_unknown(column)
        ]
        also = f"Add {some_of(unknown)} too, if that is catch. " if unknown else ""
        choice.report("landings", near[0].table.sheet.whole, f"{cause} {also}{remedy}.")


def _is_unknown(column: Column) -> bool:
    """Whether it has figures that could be weights, under no heading of a series."""
    is_discards = vocabulary.has_any(column.heading.name, vocabulary.DISCARD_WORDS)
    return may_be_weight(column) and not (column.heading.series or is_discards)


def _is_like_catch(column: Column) -> bool:
    name = column.heading.name
    return _is_unknown(column) and (
        vocabulary.speaks_of_catch(name) or vocabulary.part_named(name) is not None
    )


def _drop_subtotal(choice: Choice) -> None:
    """A Total under the landings is of only some of them. Nor does one outrank a catch that only its name finds."""
    total, landings = choice.chosen.get("total"), choice.chosen.get("landings")
    parts = [landings] if landings else [choice.chosen[name] for name in PARTS if name in choice.chosen]
    if total is None or not parts:
        return
    named = parts[0].columns if parts[0].rank == Rank.NAMED else []
    beside = [column for column in total.table.columns if _is_unknown(column)]
    is_bare = not _says_removals(total)
    parts_of_total = (
        beside if named and beside[1:] and is_sum(total.columns[0], beside, total.settings) else []
    )
    if named and is_bare and named[0] in (*parts_of_total, *_zones_of(total)):
        del choice.chosen["total"]
        return
    landed = summed([part.series for part in parts]).readings
    pairs = [(reading, landed[year]) for year, reading in total.series.readings.items() if year in landed]
    under = sum(whole.value < part.value and not agree(whole, part) for whole, part in pairs)
    has_discards = any(
        family(name) == "discards" and other.table is total.table for name, other in choice.chosen.items()
    )
    if 2 * under > len(pairs):
        cause = "is less than the landings in most years, so it was taken for a subtotal"
    elif named[1:] or (named and is_bare and not named[0].heading.series and not has_discards):
        cause = "" if all(agree(*pair) for pair in pairs) else "is not the catch that catch_column names"
    else:
        return
    del choice.chosen["total"]
    if cause:
        choice.mentioned += total.columns
        remedy = f"If that is right, list {total.columns[0].heading.text} in ignore_columns."
        choice.warnings.append(
            CodedWarning("total-mismatch", f"{total} {cause}. {listed(parts)} was used. {remedy}")
        )


def _says_removals(total: Candidate) -> bool:
    return "removals" in key(total.columns[0].heading.name)


def _settle_total(choice: Choice) -> None:
    """A bare Total in a table without the discards, or without State, may only total that table."""
    total = choice.chosen.get("total")
    if total is None or _says_removals(total):
        return
    zones = _zones_of(total)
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
            choice.report(
                "total",
                total.columns[0].place,
                f'"{total.columns[0].heading.text}" may or may not include the discards, which are given '
                'apart. Head it "Total removals" if it does; otherwise name it with catch_column.',
            )
        return
    for added in (names, [*names, "state"]):
        parts = summed([beside[name] for name in added if name in beside]).readings
        if all(agree(reading, parts.get(year)) for year, reading in total.series.readings.items()):
            del choice.chosen["total"]
            return


def _zones_of(total: Candidate) -> list[Column]:
    """The columns just before a total, such as East and West, if they are no series and add up to it."""
    before = total.table.columns[: total.table.columns.index(total.columns[0])]
    unknown = list(
        takewhile(lambda column: not column.heading.series and column.is_quantity, reversed(before))
    )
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
        choice.report(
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
