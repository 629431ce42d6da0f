"""The stocks on the table at one moment. Nothing in it changes, so any number of pages can read it at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch, combine
from tier4cli.advice.groups import Failure, Group
from tier4cli.advice.revisions import Previous
from tier4cli.base.text import name_key
from tier4cli.inputs.files import Paths
from tier4cli.model.decisions import DecisionRecord
from tier4cli.workflow.cases import StockCase


@dataclass(frozen=True, eq=False)
class BaseCase:
    """A stock as the project has it, before any what-if."""

    key: str
    """What the stock's page is addressed by. It outlasts a change to the file."""
    paths: Paths
    read: StockCase
    alone: Assessment
    """The stock as assessed without its quota group."""

    @property
    def name(self) -> str:
        return self.alone.name

    @property
    def labels(self) -> tuple[str, ...]:
        """What the stock may be called, from its name alone to what tells it from any namesake."""
        return (
            self.name,
            f"{self.name} ({self.alone.rule.name})",
            f"{self.name} ({PurePath(self.read.file).name})",
        )


class Answer(NamedTuple):
    """A stock's assessment, and any quota group that it is in."""

    assessment: Assessment
    group: Group | None


class Snapshot:
    """Every stock's base case, and the run that they make."""

    def __init__(
        self,
        outcomes: Sequence[BaseCase | Failure],
        previous: tuple[Previous, ...] | None,
        record: DecisionRecord,
    ) -> None:
        self._outcomes, self._previous, self._record = outcomes, previous, record
        self.cases = {case.key: case for case in outcomes if isinstance(case, BaseCase)}
        self.batch = self.batch_of(lambda case: case.alone)
        self._answers = {
            case: Answer(stock, self.batch.group_of(stock))
            for case, stock in zip(self.cases.values(), self.batch.stocks, strict=True)
        }
        self._by_label: dict[str, list[BaseCase]] = {}
        for case in self.cases.values():
            for label in case.labels:
                self._by_label.setdefault(name_key(label), []).append(case)

    def batch_of(self, assessed: Callable[[BaseCase], Assessment]) -> Batch:
        """The whole run, with each stock as this function assesses it."""
        outcomes = [assessed(case) if isinstance(case, BaseCase) else case for case in self._outcomes]
        return combine(outcomes, self._previous, self._record)

    def base_answer(self, case: BaseCase) -> Answer:
        """A stock's advice with nothing changed."""
        return self._answers[case]

    def partners_of(self, case: BaseCase) -> list[BaseCase]:
        """The stocks of a stock's quota group, itself included; or itself alone."""
        group = self._answers[case].group
        return (
            [other for other, answer in self._answers.items() if answer.group is group] if group else [case]
        )

    def called(self, label: str) -> BaseCase | None:
        """The stock that has this label, unless none or several do."""
        cases = self._by_label.get(name_key(label), [])
        return cases[0] if len(cases) == 1 else None

    def label_of(self, case: BaseCase) -> str:
        """The shortest label that is this stock's alone."""
        return next((label for label in case.labels if self.called(label) is case), case.labels[-1])
