"""What members should know of a stock beside its answer: departures from the defaults, cautions and notes.

A point that holds for many stocks is made once, in the introduction, and not in their chapters.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, Note
from tier4cli.base.warning_codes import QUERIES
from tier4cli.model.settings.groups import TacSettings
from tier4cli.report.document import Block
from tier4cli.report.papers.entries import Entry
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import discard_departures, tac_departure
from tier4cli.report.words import Words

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
_KINDS = ("caution", "departure", "note")
"""The order in which the introduction makes its points."""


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


def points_of(assessment: Assessment, words: Words) -> list[Point]:
    """A stock's departures, cautions and notes, each once."""
    departures = (Point("departure", sentence) for sentence in _departures(assessment, words) if sentence)
    of_rule = (Point("caution", sentence) for sentence in section_for(assessment, words).cautions())
    return list(dict.fromkeys([*departures, *of_rule, *cautions(assessment.warnings, words)]))


def _departures(assessment: Assessment, words: Words) -> Iterator[str]:
    """A sentence for each setting that is not at its default. It is empty if the setting needs no mention."""
    settings, section = assessment.settings, section_for(assessment, words)
    for name in settings.advice_names():
        if settings[name] != settings.default(name):
            yield (
                tac_departure(name, assessment, words)
                if name in TacSettings.names()
                else section.departure(name)
            )
    if assessment.history.has("discards"):
        yield from discard_departures(settings.data, words)


def cautions(warnings: Iterable[CodedWarning], words: Words) -> list[Point]:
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
        points.append(_open_queries(list(dict.fromkeys(subjects)), words))
    return sorted(dict.fromkeys(points), key=lambda point: point.kind)


def _open_queries(subjects: list[str], words: Words) -> Point:
    about = text.listed(f"about {subject}" for subject in subjects)
    return Point("caution", words.line("chapter.open_queries", count=len(subjects), text=about))


class Points:
    """The points of all the stocks in a paper, divided between their chapters and the introduction."""

    def __init__(self, stocks: Sequence[Assessment], words: Words) -> None:
        self._words = words
        self._names = [stock.name for stock in stocks]
        self._by_stock = {id(stock): points_of(stock, words) for stock in stocks}
        self._holders: dict[str, list[_Holder]] = {}
        for stock in stocks:
            for point in self._by_stock[id(stock)]:
                self._holders.setdefault(point.general, []).append(_Holder(stock.name, point))

    def _is_common(self, point: Point) -> bool:
        """Whether a point holds for many stocks, or for all in a paper that has more than one."""
        count = len(self._holders[point.general])
        return count >= _MANY or (count > 1 and count == len(self._names))

    def has_caution(self, entry: Entry) -> bool:
        """Whether the paper has a caution on a stock or a quota group, wherever it gives it."""
        if entry.stock:
            points = self._by_stock[id(entry.stock)]
        else:
            points = cautions(entry.group.warnings if entry.group and entry.group.tac else (), self._words)
        return any(point.kind == "caution" for point in points)

    def for_chapter(self, stock: Assessment, kind: str) -> list[str]:
        """The words of a stock's points of one kind, without those that the introduction makes."""
        points = self._by_stock[id(stock)]
        return [point.words for point in points if point.kind == kind and not self._is_common(point)]

    def in_common(self) -> Iterator[Block]:
        """A bullet for each point that the introduction makes, with the stocks for which it holds."""
        for kind in _KINDS:
            for general, holders in self._holders.items():
                point = holders[0].point
                if point.kind == kind and self._is_common(point):
                    names, exceptions = self._stocks_in_words(holders)
                    stocks = {"names": names, "other": exceptions, "count": len(self._names)}
                    yield from self._words.say(
                        "introduction.in_common", kind=kind, text=general, **stocks
                    ).blocks("bullet")

    def _stocks_in_words(self, holders: list[_Holder]) -> tuple[str, str]:
        """The stocks for which a point holds; or else, if they are far fewer, those for which it does not.

        For a note, each stock has its own figures.
        """
        if holders[0].point.note:
            return text.listed(
                f"{name} ({point.note.particular})" for name, point in holders if point.note
            ), ""
        names = [holder.name for holder in holders]
        exceptions = [name for name in self._names if name not in names]
        return ("", text.listed(exceptions)) if len(exceptions) < len(names) / 2 else (text.listed(names), "")
