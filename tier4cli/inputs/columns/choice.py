"""Choose one candidate for each series. Where two readings are possible, say so and name what decides."""

from dataclasses import dataclass, field
from itertools import takewhile

from tier4cli.base.errors import CodedWarning, Place, Problem, SettingError
from tier4cli.base.text import key, listed, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.candidates import (
    Candidate,
    Rank,
    is_sum,
    may_be_weight,
    parts_of_margin,
    without_overlap,
)
from tier4cli.inputs.columns.naming import named_candidates, setting_for
from tier4cli.inputs.columns.series import agree, summed
from tier4cli.inputs.columns.sheets import Page, columns_of
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column
from tier4cli.model.stock import CATCH_SOURCES, COLUMN_SETTINGS, LABELS, PARTS, WEIGHTS, SeriesProblem, Stock

_COMPANIONS = ("cpue_cv", "cpue_se", "geomean")
"""Series that describe the CPUE, and so must come from its table."""


@dataclass
class Choice:
    """The candidate that was chosen for each series, and what was wrong or doubtful in choosing."""

    pages: list[Page]
    chosen: dict[str, Candidate] = field(default_factory=dict)
    series_problems: list[SeriesProblem] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)
    mentioned: list[Column] = field(default_factory=list)
    """The columns that were passed over with a warning or a problem."""
    discard_notes: dict[str, Column] = field(default_factory=dict)
    """The columns of the discards' flag and CV, by the series that each gives."""
    unread: dict[Column, str] = field(default_factory=dict)
    """The columns that were left for a fault which cannot move the advice, each with that fault."""

    @property
    def used(self) -> list[Column]:
        """The columns of every chosen candidate."""
        return [column for candidate in self.chosen.values() for column in candidate.columns]

    def report(self, name: str, place: Place, message: str) -> None:
        """Record a problem with the series `name`."""
        self.series_problems.append(SeriesProblem(name, Problem(place, message)))

    def lacks(self, *names: str) -> bool:
        """Whether none of these series was chosen, and no problem yet says why."""
        return not {*self.chosen, *(problem.series for problem in self.series_problems)} & set(names)


def choose(pages: list[Page], stock: Stock) -> Choice:
    """Choose the columns for each series. `stock` gives only the settings, and where they were stated."""
    choice = Choice(pages)
    candidates = [candidate for page in pages if page.in_use for candidate in page.candidates]
    candidates = _with_named(candidates, choice, stock)
    if any(family(candidate.name) == "catch" and candidate.rank < Rank.GUESSED for candidate in candidates):
        candidates = [candidate for candidate in candidates if candidate.rank < Rank.GUESSED]
    for name in LABELS:
        rivals = [candidate for candidate in candidates if candidate.read_as == name]
        if name in _COMPANIONS and "cpue" in choice.chosen:
            rivals = [candidate for candidate in rivals if candidate.table is choice.chosen["cpue"].table]
        if rivals and not _is_outranked(name, rivals, candidates):
            _pick(name, rivals, choice)
    used = choice.used
    spare = [column for column in columns_of(pages) if column.values and column not in used]
    _suggest_cpue(spare, choice, stock)
    _suggest_ratio(spare, choice, stock)
    _suggest_catch(spare, choice, stock)
    _drop_subtotal(choice)
    _settle_total(choice)
    _settle_parts(choice)
    _settle_discards(choice)
    return choice


def _with_named(candidates: list[Candidate], choice: Choice, stock: Stock) -> list[Candidate]:
    """The candidates that settings such as catch_column name, and then the others that those do not displace."""
    for name, setting in COLUMN_SETTINGS.items():
        if stock.settings[setting] is None:
            continue
        try:
            named = named_candidates(name, choice.pages, stock.settings)
        except SettingError as error:
            choice.report(name, stock.place_of(setting), error.message)
            named = []
        taken = {column for candidate in named for column in candidate.columns}
        candidates = named + [other for other in candidates if not _is_displaced(other, name, taken)]
    return candidates


def _is_displaced(candidate: Candidate, named: str, taken: set[Column]) -> bool:
    """Whether a candidate gives way to the columns `taken` by a setting for the series `named`.

    A column may be both State catch and a part of the catch, but it cannot be any other two series.
    """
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


def _is_outranked(name: str, rivals: list[Candidate], candidates: list[Candidate]) -> bool:
    """Whether the series' family comes from a better place, as when a CPUE sheet also lists the logbook catch."""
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
    """Choose the rival of best rank, or report a tie. A mere copy of the best in another table is no rival."""
    best, *rest = sorted(rivals, key=lambda candidate: (candidate.rank, -len(candidate.series.readings)))
    rest = [candidate for candidate in rest if candidate.table is best.table or not candidate.repeats(best)]
    choice.mentioned += [column for candidate in rest for column in candidate.columns]
    if any(candidate.rank == best.rank for candidate in rest):
        equals = [candidate for candidate in rivals if candidate.rank == best.rank]
        choice.mentioned += [column for candidate in equals for column in candidate.columns]
        message = (
            f"{LABELS[name]} could be {some_of(equals, 'or')}. {_remedy_for_tie(name, equals, choice.pages)}."
        )
        choice.report(name, best.table.sheet.whole, message)
        return
    choice.chosen[name] = best
    if rest and best.rank > Rank.OWN_FILE:
        remedy = f" Set {COLUMN_SETTINGS[name]} to choose." if name in COLUMN_SETTINGS else ""
        message = f"{LABELS[name]} was read from {best}, and not from {rest[0]}, which differs.{remedy}"
        choice.warnings.append(CodedWarning("column-passed-over", message))


def _remedy_for_tie(name: str, equals: list[Candidate], pages: list[Page]) -> str:
    setting = COLUMN_SETTINGS.get(name)
    remedy = f"Name one with {setting}" if setting else "Rename or remove all but one"
    if len({candidate.table.sheet.name for candidate in equals}) > 1:
        return f"{remedy}{' (as Sheet!Heading)' if setting else ''}, or name one sheet with data_sheet"
    columns = [column for candidate in equals for column in candidate.columns]
    if setting and name in WEIGHTS and not any(column.heading.series for column in columns):
        setting = setting_for(name, without_overlap(columns, equals[0].settings), pages)
        return f"{remedy}; or, if they are parts that do not overlap, set {setting}"
    return remedy


def _suggest_cpue(spare: list[Column], choice: Choice, stock: Stock) -> None:
    """If there is no CPUE, say that one of the spare columns such as 'CPUE trawl' and 'CPUE line' must be named."""
    near = [column for column in spare if "cpue" in key(column.heading.text)]
    if near and choice.lacks("cpue"):
        choice.report(
            "cpue",
            near[0].table.sheet.whole,
            f"The {stock.settings.rule.name} rule needs one CPUE, and no column is headed just that. "
            f"Name {some_of(near, 'or')} with cpue_column.",
        )


def _suggest_ratio(spare: list[Column], choice: Choice, stock: Stock) -> None:
    """If there is no CPUE, but a table has catch and effort, say how to use their ratio."""
    if not choice.lacks("cpue") or stock.settings.states("logbook"):
        return
    for effort in (column for column in spare if vocabulary.heads_effort(column.heading.name)):
        beside = [column for column in effort.table.columns if column.values and column is not effort]
        catches = [column for column in beside if column.heading.series == "landings"]
        catches += [
            column for column in beside if column.heading.series in CATCH_SOURCES or _is_like_catch(column)
        ]
        if catches and effort.is_quantity:
            choice.report(
                "cpue",
                effort.table.sheet.whole,
                f"The {stock.settings.rule.name} rule needs CPUE, and no column has it. Head a standardised index "
                '"CPUE". Failing that, for an unstandardised one, set '
                f"cpue_column = {catches[0].heading.text} / {effort.heading.text}",
            )
            return


def _suggest_catch(spare: list[Column], choice: Choice, stock: Stock) -> None:
    """If the rule needs a catch and there is none, say how to name spare columns such as Commercial and Line."""
    rule = stock.settings.rule
    near = [column for column in spare if _is_like_catch(column)]
    if not (near and choice.lacks(*CATCH_SOURCES) and "removals" in rule.series()):
        return
    table = near[0].table
    added = without_overlap([column for column in near if column.table is table], stock.settings)
    setting = setting_for("landings", added, choice.pages)
    condition = "If they are parts of it that do not overlap" if len(near) > 1 else "If it is"
    cause = f"The {rule.name} rule needs Catch, and no column is headed just that. It could be {some_of(near, 'or')}."
    accounted_for = {*near, *choice.used}
    unknown = [
        column
        for column in table.columns
        if column not in accounted_for
        and _is_unknown_weight(column)
        and not parts_of_margin(column, near, stock.settings)
    ]
    also = f"Add {some_of(unknown)} too, if that is catch. " if unknown else ""
    choice.report("landings", table.sheet.whole, f"{cause} {also}{condition}, set {setting}.")


def _is_unknown_weight(column: Column) -> bool:
    """Whether a column has figures that could be weights, under a heading that is no series' and not of discards."""
    is_discards = vocabulary.has_any(column.heading.name, vocabulary.DISCARD_WORDS)
    return may_be_weight(column) and not (column.heading.series or is_discards)


def _is_like_catch(column: Column) -> bool:
    name = column.heading.name
    return _is_unknown_weight(column) and (
        vocabulary.speaks_of_catch(name) or vocabulary.part_named(name) is not None
    )


def _drop_subtotal(choice: Choice) -> None:
    """Drop a Total that cannot be the whole catch.

    It is so if it is less than the landings, or if catch_column names other columns as the catch.
    """
    total, landings = choice.chosen.get("total"), choice.chosen.get("landings")
    parts = [landings] if landings else [choice.chosen[name] for name in PARTS if name in choice.chosen]
    if total is None or not parts:
        return
    named = parts[0].columns if parts[0].rank == Rank.NAMED else []
    if named and not _says_removals(total) and _is_one_of_its_parts(named[0], total):
        del choice.chosen["total"]
        return
    landed = summed([part.series for part in parts]).readings
    pairs = [(reading, landed[year]) for year, reading in total.series.readings.items() if year in landed]
    years_under = sum(whole.value < part.value and not agree(whole, part) for whole, part in pairs)
    if years_under > len(pairs) / 2:
        cause = "is less than the landings in most years, so it was taken for a subtotal"
    elif _gives_way_to(named, total, choice):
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


def _is_one_of_its_parts(column: Column, total: Candidate) -> bool:
    """Whether a column is among several that add up to the total, as when each species or zone has one."""
    unknown = [other for other in total.table.columns if _is_unknown_weight(other)]
    if column in unknown and len(unknown) > 1 and is_sum(total.columns[0], unknown, total.settings):
        return True
    return column in _zones_of(total)


def _gives_way_to(named: list[Column], total: Candidate, choice: Choice) -> bool:
    """Whether the columns that catch_column names outrank a Total.

    A sum always does. One column does if only the setting makes it the catch, and nothing suggests that the Total
    is that catch with its discards.
    """
    if len(named) != 1:
        return len(named) > 1
    has_discards = any(
        family(name) == "discards" and other.table is total.table for name, other in choice.chosen.items()
    )
    return not (named[0].heading.series or _says_removals(total) or has_discards)


def _says_removals(total: Candidate) -> bool:
    return "removals" in key(total.columns[0].heading.name)


def _settle_total(choice: Choice) -> None:
    """Decide whether a bare Total is all the removals, when the discards or State catch stand apart from it.

    It is dropped if it only adds up the catch beside it. With no catch beside it to tell by, that is a problem.
    """
    total = choice.chosen.get("total")
    if total is None or _says_removals(total):
        return
    totals_only_catch = bool(_zones_of(total)) or total.columns[0].heading.group == "catch"
    apart = [
        name
        for name in ("discards", "discard_rate", "state")
        if name in choice.chosen and (totals_only_catch or choice.chosen[name].table is not total.table)
    ]
    if not apart:
        return
    beside = {
        name: candidate.series for name, candidate in choice.chosen.items() if candidate.table is total.table
    }
    catches = ["landings"] if "landings" in beside else [name for name in PARTS if name in beside]
    if not catches:
        if apart != ["state"]:
            choice.report(
                "total",
                total.columns[0].place,
                f'"{total.columns[0].heading.text}" may or may not include the discards, which are given '
                'apart. Head it "Total removals" if it does; otherwise name it with catch_column.',
            )
        return
    for added in (catches, [*catches, "state"]):
        sums = summed([beside[name] for name in added if name in beside]).readings
        if all(agree(reading, sums.get(year)) for year, reading in total.series.readings.items()):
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
    """Let the landings outrank their parts, so that a problem in a part stops nothing.

    Without landings, report Commonwealth catch beside trawl or non-trawl catch, since they may overlap.
    """
    chosen = choice.chosen
    fleets = [name for name in ("trawl", "non_trawl") if name in chosen]
    may_overlap = "commonwealth" in chosen and bool(fleets)
    if "landings" in chosen:
        if may_overlap or any(chosen[name].series_problems for name in PARTS if name in chosen):
            choice.chosen = {name: candidate for name, candidate in chosen.items() if name not in PARTS}
        choice.series_problems = [
            series_problem for series_problem in choice.series_problems if series_problem.series not in PARTS
        ]
    elif may_overlap:
        choice.report(
            "commonwealth",
            chosen["commonwealth"].columns[0].place,
            f"{chosen['commonwealth']} may already include {listed(chosen[name] for name in fleets)}, so they "
            "cannot be added up. Remove one side, or add a Catch column, or name one with catch_column.",
        )


def _settle_discards(choice: Choice) -> None:
    """Drop a faulty discard rate if the discards are given as weights in all of its years."""
    rate, weights = choice.chosen.get("discard_rate"), choice.chosen.get("discards")
    if rate and weights and rate.series_problems:
        faulty_years = {problem.year for problem in rate.series_problems if problem.year}
        if faulty_years | set(rate.series.readings) <= set(weights.series.readings):
            del choice.chosen["discard_rate"]
