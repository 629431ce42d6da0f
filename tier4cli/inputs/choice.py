"""Choose one offer for each series. Where two readings are possible, say so and name what decides."""

from dataclasses import dataclass, field
from itertools import takewhile

from tier4cli.errors import Place, Problem
from tier4cli.inputs.doubts import doubts
from tier4cli.inputs.headings import DERIVED, family
from tier4cli.inputs.offers import Offer, Rank, is_sum
from tier4cli.inputs.series import summed
from tier4cli.inputs.tables import Column
from tier4cli.rules.base import Notice
from tier4cli.stock import LABELS, PARTS, Flaw, Stock
from tier4cli.text import key, listed, suggestion

_SETTINGS = {"landings": "catch_column", "cpue": "cpue_column"}
_COMPANIONS = ("cpue_cv", "cpue_se", "geomean")


@dataclass
class Choice:
    chosen: dict[str, Offer] = field(default_factory=dict)
    flaws: list[Flaw] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def flaw(self, name: str, place: Place, message: str) -> None:
        self.flaws.append(Flaw(name, Problem(place, message)))


def choose(offers: list[Offer], columns: list[Column], stock: Stock) -> Choice:
    """`columns` are all that a setting may name; `stock` holds the settings."""
    choice = Choice()
    for name, setting in _SETTINGS.items():
        if getattr(stock.settings, setting) is not None:
            named = _named(name, setting, columns, stock, choice)
            taken = [offer.columns for offer in named]
            displaced = [
                each for each in offers if each.columns in taken and family(each.name) == family(name)
            ]
            offers = named + [each for each in offers if each.name != name and each not in displaced]
    for name in LABELS:
        rivals = [offer for offer in offers if offer.read_as == name]
        if name in _COMPANIONS and "cpue" in choice.chosen:
            rivals = [offer for offer in rivals if offer.table is choice.chosen["cpue"].table]
        if rivals and not _outranked(name, rivals, offers):
            _pick(name, rivals, choice)
    if "cpue" not in choice.chosen and not any(flaw.series == "cpue" for flaw in choice.flaws):
        _note_near_cpue(columns, choice, stock)
    _settle_total(choice)
    _settle_parts(choice)
    choice.notices += doubts(choice.chosen, columns, stock.settings)
    return choice


def _named(name: str, setting: str, columns: list[Column], stock: Stock, choice: Choice) -> list[Offer]:
    """The column that a setting names: by its heading or its letter, with `Sheet!` in front if need be."""
    typed = str(getattr(stock.settings, setting))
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
    return [Offer(name, [column], Rank.NAMED, stock.settings) for column in found]


def _letters(place: Place) -> str:
    return place.cell.rstrip("0123456789")


def _outranked(name: str, rivals: list[Offer], offers: list[Offer]) -> bool:
    """Whether its family comes from a better place, as when a CPUE sheet also lists the logbook catch."""
    if name in _COMPANIONS:
        return False
    kin = [offer for offer in offers if family(offer.name) == family(name) and offer.name not in _COMPANIONS]
    best = min(kin, key=lambda offer: offer.rank)
    if best.rank == Rank.NAMED:
        return all(offer.table is not best.table for offer in rivals)
    return min(offer.rank for offer in rivals) > best.rank


def _pick(name: str, rivals: list[Offer], choice: Choice) -> None:
    best, *rest = sorted(rivals, key=lambda offer: (offer.rank, -len(offer.series.readings)))
    rest = [offer for offer in rest if offer.table is best.table or not offer.repeats(best)]
    setting = _SETTINGS.get(name)
    if equals := [offer for offer in rest if offer.rank == best.rank]:
        remedy = f"Name one with {setting}" if setting else "Rename or remove all but one"
        if len({offer.table.sheet.name for offer in [best, *equals]}) > 1:
            remedy += f"{' (as Sheet!Heading)' if setting else ''}, or name one sheet with data_sheet"
        candidates = listed([offer for offer in rivals if offer.rank == best.rank], "or")
        choice.flaw(name, best.table.sheet.whole, f"{LABELS[name]} could be {candidates}. {remedy}.")
        return
    choice.chosen[name] = best
    if rest and best.rank > Rank.OWN_FILE:
        remedy = f" Set {setting} to choose." if setting else ""
        message = f"{LABELS[name]} was read from {best}, and not from {rest[0]}, which differs.{remedy}"
        choice.notices.append(Notice("column-passed-over", message))


def _note_near_cpue(columns: list[Column], choice: Choice, stock: Stock) -> None:
    """Several columns such as 'CPUE trawl' and 'CPUE line': say that one must be chosen."""
    near = [column for column in columns if "cpue" in key(column.heading.text) and column.values]
    if near:
        choice.flaw(
            "cpue",
            near[0].table.sheet.whole,
            f"The {stock.settings.rule} rule needs one CPUE, and no column is headed just that. "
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
    beside = {name: offer.series for name, offer in choice.chosen.items() if offer.table is total.table}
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


def _zones_of(total: Offer) -> list[Column]:
    """The columns just before a total, such as East and West, if they are no series and add up to it."""
    before = total.table.columns[: total.table.columns.index(total.columns[0])]
    unknown = list(takewhile(lambda each: not each.heading.series and each.is_quantity, reversed(before)))
    return unknown if len(unknown) > 1 and is_sum(total.columns[0], unknown, total.settings) else []


def _settle_parts(choice: Choice) -> None:
    """Catch outranks its parts, and discard tonnes a rate: then a flaw in those stops nothing."""
    chosen = choice.chosen
    fleets = [name for name in ("trawl", "non_trawl") if name in chosen]
    overlap = "commonwealth" in chosen and fleets
    if "landings" in chosen:
        if overlap or any(chosen[name].flaws for name in PARTS if name in chosen):
            choice.chosen = {name: offer for name, offer in chosen.items() if name not in PARTS}
        choice.flaws = [flaw for flaw in choice.flaws if flaw.series not in PARTS]
    elif overlap:
        choice.flaw(
            "commonwealth",
            chosen["commonwealth"].columns[0].place,
            f"{chosen['commonwealth']} may already include {listed(chosen[name] for name in fleets)}, so they "
            "cannot be added up. Remove one side, or add a Catch column, or name one with catch_column.",
        )
    rate, tonnes = choice.chosen.get("discard_rate"), choice.chosen.get("discards")
    if rate and tonnes and rate.flaws:
        years = {flaw.year for flaw in rate.flaws if flaw.year} | set(rate.series.readings)
        if years <= set(tonnes.series.readings):
            del choice.chosen["discard_rate"]
