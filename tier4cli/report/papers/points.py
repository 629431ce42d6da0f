"""What members should know of a stock beside its answer: departures from the defaults, cautions and notes.

A point that holds for many stocks is made once, in the introduction, and not in their chapters.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, Note
from tier4cli.base.warning_codes import QUERIES
from tier4cli.model.settings.groups import TacSettings
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import discard_departures, tac_departure

_TOLD_WITH_THE_ANSWER = (
    "below-limit",
    "rbc-change-limited",
    "tac-above-calculated",
    "shared-tac",
    "review-triggered",
    "sensitivity-failed",
)
"""The codes of the warnings whose news a chapter gives with its answer, and so does not repeat as a caution."""
_MANY = 3
"""A point that holds for this many stocks is made in the introduction."""
_TITLES = {"caution": "Caution. ", "departure": "Method. ", "note": "Note. "}
"""The words that open each kind of point in the introduction, in the order in which the kinds come."""


class Point(NamedTuple):
    """One thing that members should know of a stock, in the words of its chapter."""

    kind: Literal["departure", "caution", "note"]
    words: str
    note: Note | None = None

    @property
    def general(self) -> str:
        """The point without this stock's own figures, which is what other stocks may have in common with it."""
        return self.note.general if self.note else self.words


class _Holder(NamedTuple):
    """A stock for which a general point holds, with its own form of the point."""

    name: str
    point: Point


def points_of(assessment: Assessment) -> list[Point]:
    """A stock's departures, cautions and notes, each once."""
    departures = (Point("departure", words) for words in _departures(assessment) if words)
    return list(dict.fromkeys([*departures, *cautions(assessment.warnings)]))


def _departures(assessment: Assessment) -> Iterator[str]:
    """A sentence for each setting that is not at its default. It is empty if the setting needs no mention."""
    settings, section = assessment.settings, section_for(assessment)
    for name in settings.advice_names():
        if settings[name] != settings.default(name):
            yield tac_departure(name, assessment) if name in TacSettings.names() else section.departure(name)
    if assessment.history.has("discards"):
        yield from discard_departures(settings.data)


def cautions(warnings: Iterable[CodedWarning]) -> list[Point]:
    """The points that the warnings make, each once, with the cautions before the notes.

    Those that are worded only for the operator make one last caution, which says what they are about.
    """
    points, subjects = [], []
    for warning in warnings:
        if warning.code in _TOLD_WITH_THE_ANSWER:
            continue
        if isinstance(warning, Caveat):
            points.append(Point("note" if warning.note else "caution", warning.finding, warning.note))
        elif warning.code in QUERIES:
            subjects.append(QUERIES[warning.code])
        else:
            points.append(Point("caution", warning.message))
    if subjects:
        points.append(_open_queries(list(dict.fromkeys(subjects))))
    return sorted(dict.fromkeys(points), key=lambda point: point.kind)


def _open_queries(subjects: list[str]) -> Point:
    opening = "Queries are open" if len(subjects) > 1 else "A query is open"
    about = text.listed(f"about {subject}" for subject in subjects)
    return Point("caution", f"{opening} {about}. That could bear on the advice: see the appendix.")


class Points:
    """The points of all the stocks in a paper, divided between their chapters and the introduction."""

    def __init__(self, stocks: Sequence[Assessment]) -> None:
        self._names = [stock.name for stock in stocks]
        self._by_stock = {id(stock): points_of(stock) for stock in stocks}
        self._holders: dict[str, list[_Holder]] = {}
        for stock in stocks:
            for point in self._by_stock[id(stock)]:
                self._holders.setdefault(point.general, []).append(_Holder(stock.name, point))

    def _is_common(self, point: Point) -> bool:
        """Whether a point holds for many stocks, or for all in a paper that has more than one."""
        count = len(self._holders[point.general])
        return count >= _MANY or (count > 1 and count == len(self._names))

    def has_own_caution(self, stock: Assessment) -> bool:
        """Whether the stock's chapter has a caution that the introduction does not."""
        points = self._by_stock[id(stock)]
        return any(point.kind == "caution" and not self._is_common(point) for point in points)

    def has_common_caution(self) -> bool:
        """Whether the introduction has a caution."""
        every_point = chain.from_iterable(self._by_stock.values())
        return any(point.kind == "caution" and self._is_common(point) for point in every_point)

    def for_chapter(self, stock: Assessment, kind: str) -> list[str]:
        """The words of a stock's points of one kind, without those that the introduction makes."""
        points = [point for point in self._by_stock[id(stock)] if point.kind == kind]
        words = [point.words for point in points if not self._is_common(point)]
        if kind == "caution" and len(words) < len(points):
            words.append("A caution that this stock shares with others is given in the introduction.")
        return words

    def in_common(self) -> Iterator[Block]:
        """A bullet for each point that the introduction makes, with the stocks for which it holds."""
        for kind, title in _TITLES.items():
            for general, holders in self._holders.items():
                point = holders[0].point
                if point.kind == kind and self._is_common(point):
                    words = f"{general} This holds for {self._stocks_in_words(holders)}."
                    yield Paragraph(Strong(title), words, style="bullet")

    def _stocks_in_words(self, holders: list[_Holder]) -> str:
        """The stocks for which a point holds, in the fewest words. For a note, each has its own figures."""
        if holders[0].point.note:
            return text.listed(f"{name} ({point.note.particular})" for name, point in holders if point.note)
        names = [holder.name for holder in holders]
        exceptions = [name for name in self._names if name not in names]
        if not exceptions:
            return "both stocks" if len(names) == 2 else "every stock"
        if len(exceptions) < len(names) / 2:
            return f"every stock but {text.listed(exceptions)}"
        return text.listed(names)
