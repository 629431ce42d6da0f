"""What a chapter says of any rule, from its declarations alone. A rule's own section only adds to this."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle
from typing import Any, Generic, NamedTuple, TypeVar, cast

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import shown
from tier4cli.base.series import History, Span
from tier4cli.model.stock import WEIGHTS, label
from tier4cli.report import settings_in_words, wording
from tier4cli.report.chart import BLUE, GREEN, INK, ORANGE, PURPLE, RED, Chart, Dash, Level, Line, Mark, Panel
from tier4cli.report.document import Block, Figure, Tile
from tier4cli.report.rules.differences import what_differs
from tier4cli.report.rules.last_year import last_years_line
from tier4cli.report.words import Prose, Words
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.workings import Quantity, Workings, is_known

R = TypeVar("R", bound=Rule[Any])
W = TypeVar("W", bound=Workings)

_WINDOW_STYLES = ((BLUE, "o"), (ORANGE, "s"), (PURPLE, "v"))
_LEVEL_STYLES: tuple[tuple[str, Dash], ...] = ((GREEN, "dashed"), (RED, "dashdot"), (INK, "dotted"))


class StockStatus(NamedTuple):
    """Where a stock stands and where its limit lies, as multiples of its target."""

    level: float
    limit: float = math.nan


class Section(Generic[R, W]):
    """The parts of one stock's chapter that depend on its rule.

    This class builds each part from the rule's declarations, and so serves any rule. A subclass for rules of type
    `R`, with workings `W`, overrides the parts on which it has more to say.
    """

    def __init__(self, assessment: Assessment, words: Words) -> None:
        self.words = words
        self.assessment, self.name, self.history = assessment, assessment.name, assessment.history
        self.rule, self.workings = cast(R, assessment.rule), cast(W, assessment.workings)

    def tiles(self) -> list[Tile]:
        """The headline figures that show where the stock stands."""
        return [
            Tile(
                declared.label,
                self._formatted(value, declared.quantity, places=3),
                declared.headline or (text.effect_of(float(value)) if declared.multiplies else ""),
            )
            for _, declared, value in self.workings.labelled()
            if declared.headline is not None and is_known(value)
        ]

    def status(self) -> str:
        """Where the stock stands in a few words, for a table."""
        tiles = self.tiles()
        return f"{tiles[0].label} {tiles[0].value}" if tiles else text.UNKNOWN

    def standing(self) -> StockStatus | None:
        """The stock's level and limit against its target; None if the rule has no target."""
        return None

    def explanation(self) -> Prose:
        """A sentence or two on why the rule gave its answer."""
        explained = self.rule.explain(replace(self.assessment.case, inherited=self.inherited()))
        return self.words.say("chapter.explanation", name=self.rule.title, text=explained)

    def inherited(self) -> list[str]:
        """The settings that the rule kept from the previous assessment."""
        stated = self.assessment.stock.in_effect
        return [name for name in self.rule.kept if name in stated and stated[name].implied]

    def highlights(self) -> Iterable[Block]:
        """Callouts of anything that a reader must not miss."""
        return ()

    def open_choice(self) -> str:
        """For a paper's summary: the RBC under both sides of a choice that moves it far, as a clause."""
        return ""

    def departure(self, name: str) -> str:
        """A sentence on a setting of the rule that is not at its default; empty for a setting with no default."""
        settings = self.assessment.settings
        usual = settings.default(name)
        return "" if usual is None else settings_in_words.departure(name, settings[name], usual, self.words)

    def figure(self) -> Figure:
        """The main figure: each series that the rule reads, with its windows and any levels of it."""
        panels = [self._panel(name) for name in self._series_drawn() if self.history.has(name)]
        caption = self.caption("chapter.figure_caption", count=len(self.assessment.evidence.windows))
        return Figure(caption, Chart(panels, panel_height=2.0 if len(panels) == 1 else 1.5))

    def caption(self, key: str, **values: object) -> str:
        """The caption that a passage gives, which is told the stock's name."""
        return self.words.line(key, name=self.name, **values)

    def _series_drawn(self) -> list[str]:
        """The yearly series that the rule reads or sets a level on, each once; failing any, all of the stock's."""
        read = [*self.rule.series(), *(window.series for window in self.assessment.evidence.windows)]
        read += [declared.level_of for _, declared, _ in self.workings.labelled() if declared.level_of]
        yearly = [name for name in dict.fromkeys(read) if name != "lengths"]
        return yearly or list(self.history.series)

    def _panel(self, series: str) -> Panel:
        """The plot of one series.

        Its axis starts at zero, except for lengths, which vary too little to show on such an axis.
        """
        is_length = any(
            declared.level_of == series and declared.quantity == "length"
            for _, declared, _ in self.workings.labelled()
        )
        axis = f"{label(series)} ({self.history.units})" if series in WEIGHTS else label(series)
        return Panel(
            list(self._marks(series)), axis, y_from_zero=not is_length, x_covers=whole_period(self.history)
        )

    def _marks(self, series: str) -> Iterator[Mark]:
        """A series' line, with the years of each window thickened, and any levels that are drawn across it."""
        yield from last_years_line(self.assessment, series, self.history[series])
        yield series_line(self.history, series, label(series))
        spans = [window.span for window in self.assessment.evidence.windows if window.series == series]
        for span, (colour, symbol) in zip(dict.fromkeys(spans), cycle(_WINDOW_STYLES)):
            yield thickened(self.history, series, span, str(span), colour, symbol)
        levels = [
            (declared.label, value)
            for _, declared, value in self.workings.labelled()
            if declared.level_of == series and is_known(value)
        ]
        if series == "removals" and self.assessment.rbc is not None:
            levels.append(("RBC", self.workings.rbc))
        for (name, value), (colour, dash) in zip(levels, cycle(_LEVEL_STYLES)):
            yield Level(float(value), name, colour, dash)

    def calculation(self) -> Iterator[tuple[str, str]]:
        """The rows of the table of workings: the label and value of each figure on the way to the RBC."""
        spans: dict[str, Span] = {}
        for window in self.assessment.evidence.windows:
            spans.setdefault(window.setting, window.span)
        for _, declared, value in self.workings.steps():
            if is_known(value) and not declared.of_rbc:
                years = f", {spans[declared.over]}" if declared.over and declared.over in spans else ""
                yield declared.label + years, self._formatted(value, declared.quantity, places=4)

    def _formatted(self, value: Array, quantity: Quantity, places: int) -> str:
        """A working's value, or list of values, as its kind of quantity is shown.

        `places` is the decimal places of a ratio or a length. A weight has one fewer, and a percentage three
        fewer.
        """
        if value.ndim > 0:
            return ", ".join(self._formatted(item, quantity, places) for item in value)
        match quantity:
            case "weight":
                return self.history.weight(value, places - 1)
            case "index":
                return text.index(value)
            case "ratio" | "length":
                return text.number(value, places)
            case "share" | "change":
                return text.percent(value, places - 3, signed=quantity == "change")
        return shown(value.item())

    def discussion(self) -> Iterable[Block]:
        """How the rule came to its answer. The rule itself is introduced elsewhere."""
        return self.against_catch().blocks()

    def against_catch(self) -> Prose:
        """The sentence that compares the RBC with the latest year's removals. Empty if either is unknown."""
        history, rbc = self.history, self.assessment.rbc
        if rbc is None or not history.has("removals"):
            return Prose()
        removals, landings = float(history.newest("removals")), float(history.newest("landings"))
        more_or_less = "more than" if rbc > removals else "less than"
        return self.words.say(
            "chapter.against_catch",
            is_due=not self.assessment.stands.is_rbc_agreed,
            kind="the same as" if wording.looks_same(rbc, removals) else more_or_less,
            value=history.weight(removals),
            year=history.latest("removals").last,
            other="" if wording.looks_same(removals, landings) else history.weight(landings),
        )

    def movement(self) -> Iterable[Prose]:
        """Why the answer is not last year's. Without a rerun of the rule, only what differs can be said."""
        previous_rbc = self.assessment.previous_rbc
        previous_tac = float(self.assessment.case.history.previous_tac)
        if (
            self.rule.advises == "tac"
            and previous_rbc is not None
            and math.isfinite(previous_tac)
            and not wording.looks_same(previous_rbc, previous_tac)
        ):
            yield self.words.say(
                "changes.starts_from_tac",
                share=text.percent(self.assessment.tac_share, 1) if self.assessment.tac_share else "",
                tac=self.history.weight(previous_tac),
                previous=self.history.weight(previous_rbc),
            )
        yield from what_differs(self.assessment, self.words)

    def main_cause(self) -> str:
        """The main cause of the change in the RBC, in a few words; empty if it is not known."""
        return ""

    def cautions(self) -> list[str]:
        """What a member should know of the data, where no warning says it."""
        return []

    def diagnostics(self) -> Iterable[Block]:
        """The further checks, tables and figures of a report in full detail."""
        return ()

    def factor_columns(self) -> dict[str, Array]:
        """Yearly factors for the table of data, by heading."""
        return {}


def series_line(history: History, name: str, legend: str) -> Line:
    """A series as a line, with a dot on each year so that a year between gaps still shows."""
    return Line(history.years, history[name], legend, marker="o", size=2.2)


def thickened(history: History, name: str, span: Span, legend: str, colour: str, marker: str) -> Line:
    """The years of a series that lie in a span, as a thick line to draw over the whole series."""
    return Line(span.years, history.window(name, span), legend, colour, width=3, marker=marker, size=4.5)


def whole_period(history: History) -> tuple[int, int]:
    """The first and last years of the data, with which every panel of a figure can cover the same years."""
    return int(history.years[0]), int(history.years[-1])
