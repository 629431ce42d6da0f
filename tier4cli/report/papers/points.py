"""What members should know of a stock beside its answer: departures from the defaults, cautions and notes.

A point that holds for many stocks is made once, in the introduction, and not in their chapters.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, Note
from tier4cli.model.settings.groups import TacSettings
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import tac_departure

_TOLD_WITH_THE_ANSWER = (
    "below-limit",
    "rbc-change-limited",
    "tac-above-calculated",
    "shared-tac",
    "sensitivity-failed",
)
_OPEN_QUERY = (
    "A query about the data or settings is still open, and could bear on the advice. The appendix has it."
)
_MANY = 3


class Point(NamedTuple):
    kind: Literal["departure", "caution", "note"]
    words: str
    note: Note | None = None

    @property
    def general(self) -> str:
        """What other stocks may have in common with it."""
        return self.note.general if self.note else self.words


def points_of(assessment: Assessment) -> list[Point]:
    departures = (Point("departure", words) for words in _departures(assessment) if words)
    return list(dict.fromkeys([*departures, *cautions(assessment.warnings)]))


def _departures(assessment: Assessment) -> Iterator[str]:
    settings, section = assessment.settings, section_for(assessment)
    for name in settings.advice_names():
        if settings[name] != settings.default(name):
            yield tac_departure(name, assessment) if name in TacSettings.names() else section.departure(name)


def cautions(warnings: Iterable[CodedWarning]) -> list[Point]:
    """A warning that is worded only for the operator is still owned up to."""
    points = [
        Point("note" if warning.note else "caution", warning.finding, warning.note)
        if isinstance(warning, Caveat)
        else Point("caution", _OPEN_QUERY)
        for warning in warnings
        if warning.code not in _TOLD_WITH_THE_ANSWER
    ]
    return sorted(dict.fromkeys(points), key=lambda point: (point.kind, point.words == _OPEN_QUERY))


class Points:
    """Those of all the stocks in a paper."""

    def __init__(self, stocks: Sequence[Assessment]) -> None:
        self._names = [stock.name for stock in stocks]
        self._own = {id(stock): points_of(stock) for stock in stocks}
        self._holders: dict[str, list[tuple[str, Point]]] = {}
        for stock in stocks:
            for point in self._own[id(stock)]:
                self._holders.setdefault(point.general, []).append((stock.name, point))

    def _is_common(self, point: Point) -> bool:
        count = len(self._holders[point.general])
        return count >= _MANY or count == len(self._names) > 1

    def has_own_caution(self, stock: Assessment) -> bool:
        return any(point.kind == "caution" and not self._is_common(point) for point in self._own[id(stock)])

    def has_common_caution(self) -> bool:
        return any(
            point.kind == "caution" and self._is_common(point) for own in self._own.values() for point in own
        )

    def for_chapter(self, stock: Assessment, kind: str) -> list[str]:
        own = [point for point in self._own[id(stock)] if point.kind == kind]
        words = [point.words for point in own if not self._is_common(point)]
        if kind == "caution" and len(words) < len(own):
            words.append("A caution that this stock shares with others is given in the introduction.")
        return words

    def in_common(self) -> Iterator[Block]:
        kinds = {"caution": "Caution. ", "departure": "Method. ", "note": "Note. "}
        for kind, title in kinds.items():
            for general, holders in self._holders.items():
                if (point := holders[0][1]).kind == kind and self._is_common(point):
                    yield Paragraph(
                        Strong(title), f"{general} This holds for {self._who(holders)}.", style="bullet"
                    )

    def _who(self, holders: list[tuple[str, Point]]) -> str:
        if holders[0][1].note:
            return text.listed(f"{name} ({point.note.particular})" for name, point in holders if point.note)
        names = [name for name, _ in holders]
        others = [name for name in self._names if name not in names]
        if not others:
            return "both stocks" if len(names) == 2 else "every stock"
        return (
            f"every stock but {text.listed(others)}" if len(others) < len(names) / 2 else text.listed(names)
        )
