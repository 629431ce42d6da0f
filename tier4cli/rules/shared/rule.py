"""What every harvest rule provides, so that `assess`, `compare` and `simulate` can treat them alike."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from tier4cli.declarations import Parameters
from tier4cli.errors import CodedWarning, SettingError
from tier4cli.population import Array
from tier4cli.series import History, Span


class Window(NamedTuple):
    """Years of one series that a rule reads. An assessment warns of gaps there, and refuses too many."""

    series: str
    span: Span
    setting: str
    """The setting that chooses the years."""
    fewest: int = 1
    """The fewest values that will do, if that is more than half."""


@dataclass(frozen=True, kw_only=True)
class Workings:
    """A rule's answer and every figure on the way to it. The fields become `result` in the JSON."""

    rbc: Array
    """NaN where the rule gives no catch."""
    below_limit: Array = field(default_factory=lambda: np.array(False))


P = TypeVar("P", bound=Parameters)
W = TypeVar("W", bound=Workings)


class Rule(ABC, Generic[P, W]):
    """A harvest rule. `resolve`, `windows`, `warnings` and `extras` serve one stock; the rest, replicates too."""

    name: ClassVar[str]
    summary: ClassVar[str]
    source: ClassVar[str]
    parameters: ClassVar[type[Parameters]]
    advises: ClassVar[Literal["removals", "tac", "effort"]]
    """What its answer is. Discards and State catch are deducted from removals, but not from a TAC."""
    needs: ClassVar[tuple[str, ...]]
    """The series that it cannot do without."""
    requires: ClassVar[tuple[str, ...]] = ()
    """The settings that have no default."""
    also_requires: ClassVar[tuple[str, ...]] = ()
    """In words, those that can be given in more than one way. `conflicts` checks them."""
    tunable: ClassVar[tuple[str, ...]] = ()
    """Settings that `apply` also takes as arrays, one value a replicate, so that tunings can share a run."""
    defaults: ClassVar[dict[str, object]] = {
        "discount": 0.0,
        "small_change": None,
        "large_change": None,
        "rbc_change": None,
    }
    """Where it departs from the declared defaults, which are Tier 4's."""

    @abstractmethod
    def apply(self, history: History, p: P) -> W:
        """The rule itself, for any number of replicates."""

    def series(self, p: P) -> tuple[str, ...]:
        """The series that it needs under these settings."""
        return self.needs

    def conflicts(self, p: P) -> Iterable[SettingError]:
        """Settings that contradict each other, or that others make necessary."""
        return ()

    def prepare(self, history: History, p: P) -> History:
        """Add any series that it derives from the others."""
        return history

    def resolve(self, history: History, p: P) -> dict[str, object]:
        """The values that it takes for settings whose default depends on the data."""
        return {}

    def windows(self, history: History, p: P) -> Iterable[Window]:
        return ()

    def lifts_change_limits(self, p: P, workings: W) -> Array:
        """Where the TAC is to follow the RBC however far it moves."""
        return np.array(False)

    def cpue_over_target(self, history: History, p: P) -> Array | None:
        """Each year's CPUE as a multiple of its target; None if the rule has no target CPUE."""
        return None

    def warnings(self, history: History, p: P, workings: W) -> Iterable[CodedWarning]:
        return ()

    def extras(self, history: History, p: P, workings: W) -> dict[str, object]:
        """More for `result`, which is worth its cost for one stock and not for every simulated year."""
        return {}
