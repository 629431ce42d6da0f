"""What a rule's section provides to a chapter."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, TypeVar

from tier4cli.advice import Assessment
from tier4cli.report import wording
from tier4cli.report.chart import INK, Line
from tier4cli.report.document import Block, Figure, Paragraph, Tile, sentences
from tier4cli.rules.shared.rule import Workings
from tier4cli.series import History, Span

W = TypeVar("W", bound=Workings)

CATCH_CODES = (
    *("discards-filled", "total-mismatch", "parts-mismatch", "discards-mismatch", "blank-catch-part"),
    *("assumed-state-in-catch", "state-ends-early", "stale-catch", "no-discard-data", "high-discards"),
)


class Assumption(NamedTuple):
    title: str
    text: str
    codes: tuple[str, ...] = ()
    """The warnings that cast doubt on it."""


PROPORTIONAL_CPUE = Assumption(
    "CPUE tracks the stock",
    "It rises and falls in proportion to fishable biomass, and is steady enough to average.",
    ("variable-cpue", "stale-cpue", "zero-cpue", "extreme-multiplier"),
)
CONSTANT_CATCHABILITY = Assumption(
    "CPUE means the same throughout", "Changes in gear, fleet and targeting have not altered catchability."
)
KNOWN_CATCH = Assumption("All removals are known", "That includes discards and State catch.", CATCH_CODES)


class Section(ABC):
    title: ClassVar[str]
    introduction: ClassVar[str]
    assumptions: ClassVar[tuple[Assumption, ...]]
    references: ClassVar[tuple[str, ...]]

    @abstractmethod
    def tiles(self, found: Assessment) -> list[Tile]:
        """Where the stock stands."""

    def status(self, found: Assessment) -> str:
        """The same in a few words, for a table."""
        tile = self.tiles(found)[0]
        return f"{tile.label} {tile.value}"

    @abstractmethod
    def explanation(self, found: Assessment) -> str:
        """A sentence or two on why the rule gave its answer."""

    def highlights(self, found: Assessment) -> Iterable[Block]:
        """What a reader must not miss."""
        return ()

    @abstractmethod
    def figure(self, found: Assessment) -> Figure: ...

    @abstractmethod
    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        """Each figure on the way to the RBC."""

    def discussion(self, found: Assessment) -> Iterable[Block]:
        return [Paragraph(sentences(self.introduction, wording.catch_sentence(found)))]

    def diagnostics(self, found: Assessment) -> Iterable[Block]:
        return ()

    @abstractmethod
    def method(self) -> Iterable[Block]: ...


def workings_of(found: Assessment, kind: type[W]) -> W:
    if not isinstance(found.workings, kind):
        raise TypeError(f"{found.settings.rule} has the wrong section")
    return found.workings


def series_line(history: History, name: str, label: str, colour: str = INK) -> Line:
    """With a dot on each year, so that one between gaps still shows."""
    return Line(history.years, history[name], label, colour, marker="o", size=2.2)


def thickened(history: History, name: str, span: Span, label: str, colour: str, marker: str) -> Line:
    return Line(span.years, history.window(name, span), label, colour, width=3, marker=marker, size=4.5)
