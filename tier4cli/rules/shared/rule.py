"""What a harvest rule declares. Code outside a rule uses only this, and never asks which rule it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar, get_args

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import SettingGroup
from tier4cli.base.errors import CodedWarning, SettingError
from tier4cli.base.series import History, LengthSamples, Span
from tier4cli.rules.shared.description import Assumption, Equation
from tier4cli.rules.shared.spreadsheet import SheetEntry
from tier4cli.rules.shared.workings import Workings

W = TypeVar("W", bound=Workings)


class Window(NamedTuple):
    """Years of one series that a rule reads. An assessment warns of gaps there, and refuses too many."""

    series: str
    span: Span
    setting: str = ""
    """The setting that chooses the years, if one does."""
    fewest: int = 1
    """The fewest values that will do, if that is more than half."""

    def is_filled(self, history: History) -> bool:
        years = len(self.span.years)
        return years - len(history.missing(self.series, self.span)) >= max(self.fewest, years / 2)


@dataclass(frozen=True)
class Estimates:
    """What a rule made of length samples. The last axis of each series is the samples."""

    series: Mapping[str, Array]

    def parameters(self) -> Mapping[str, Array]:
        """Those estimates whose errors a simulation reports: any of spr, f_m, sl50 and sl95."""
        return {}


@dataclass(frozen=True)
class Case(Generic[W]):
    """One stock, as its rule saw it, and the rule's answer."""

    history: History
    workings: W
    estimates: Any = None
    """As `Rule.estimate` gave them."""
    inherited: Sequence[str] = ()
    """For `Rule.explain`: the `kept` settings that came from the previous assessment."""


class SettingSheet(NamedTuple):
    """A sheet of a stock's workbook on which one setting is typed as a table."""

    name: str
    setting: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    typed: range
    """The columns that a user fills in."""


class Hindsight(NamedTuple):
    """A stock in earlier years."""

    last_assessed: int
    """The data year of the previous RBC."""
    history_to: Callable[[int], History | None]
    """The data as `--through` a year would leave them; None if they would be refused."""


@dataclass(frozen=True)
class Findings:
    """What is worth its cost for one stock, and not for every simulated year."""

    warnings: Sequence[CodedWarning] = ()
    result: Mapping[str, Any] = field(default_factory=dict)
    """More for `result` in the JSON."""
    diagnostics: Any = None
    """A dataclass, whose fields become `diagnostics` in the JSON."""


class RulePart(SettingGroup):
    """What a rule may declare, or a group of settings may declare for every rule that shares it."""

    def reference_span(self, history: History) -> Span | None:
        """The years that its index is measured against."""
        return None

    def fixed_catch_span(self, history: History) -> Span | None:
        """The years whose mean catch it aims at, if they stay put."""
        return None

    def index_needs_landings(self) -> bool:
        """Whether a year with nothing landed leaves it with no index."""
        return False


class Rule(RulePart, ABC, Generic[W]):
    """A harvest rule with its settings: those that it declares, and those of the groups that it inherits.

    It must give `name`, `title`, `summary`, `advises`, `needs` and `apply`. All else is optional. Any method may
    raise `SettingError`.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    advises: ClassVar[Literal["removals", "tac", "effort"]]
    """Discards and State catch are deducted from removals. A TAC or effort is scaled by the one working that
    `multiplies`, without which the rule fails at import."""
    needs: ClassVar[tuple[str, ...]]
    """The series that it cannot do without."""

    explains_no_answer: ClassVar[bool] = False
    """Whether its own warnings say why it has no answer, so that an assessment need not refuse the data."""

    # Settings
    requires: ClassVar[tuple[str, ...]] = ()
    """Those that have no default."""
    also_requires: ClassVar[tuple[str, ...]] = ()
    """In words, those that can be given in more than one way. `conflicts` checks them."""
    defaults: ClassVar[Mapping[str, object]] = {}
    """Its own defaults for settings that it shares, or for those of the TAC steps."""
    tunable: ClassVar[tuple[str, ...]] = ()
    """Those that `apply` also takes as arrays, one value a replicate, so that tunings can share a run."""
    kept: ClassVar[tuple[str, ...]] = ()
    """Those that `resolve` sets at first use, and that later years keep. They too may be arrays."""

    yearly: ClassVar[tuple[str, ...]] = ()
    """Those that hold for one year only, and are not carried into the next."""
    displaced: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs, of which the first has no effect once the second is stated."""

    # For the report
    introduction: ClassVar[str] = ""
    sources: ClassVar[tuple[str, ...]] = ()
    assumptions: ClassVar[tuple[Assumption, ...]] = ()
    method: ClassVar[tuple[str | Equation, ...]] = ()

    # For a simulation
    years_between_advice: ClassVar[int] = 1
    past_samples: ClassVar[int] = 1
    """How many years of lengths it wants from before it is first applied."""
    estimates_of: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of a simulation's true series, and the one from `estimate` that is to be set against it."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if hasattr(cls, "name") and cls.advises != "removals" and len(cls._workings().factors()) != 1:
            raise TypeError(
                f"The {cls.name} rule advises on {cls.advises}, so just one of its workings must be declared with "
                f"working(..., multiplies=True). Declare it in {cls._workings().__name__}, the class in the "
                "brackets of the rule's base."
            )

    @classmethod
    def _workings(cls) -> type[Workings]:
        """The class that stands for `W`."""
        bases = (base for owner in cls.__mro__ for base in vars(owner).get("__orig_bases__", ()))
        return next(
            (named for base in bases for named in get_args(base) if isinstance(named, type)), Workings
        )

    # The rule itself, for any number of replicates

    @abstractmethod
    def apply(self, history: History) -> W:
        """The advice for next year."""

    def is_answered(self, history: History, workings: W) -> Array:
        """Where the figures that it advises are finite and not negative. A TAC must be known to be scaled."""
        has_rbc, has_factor = (
            np.isfinite(figure) & (figure >= 0) for figure in (workings.rbc, workings.factor())
        )
        if self.advises == "tac":
            return has_factor & (has_rbc | np.isnan(history.previous_tac))
        return has_rbc if self.advises == "removals" else has_factor

    def estimate(self, samples: LengthSamples) -> Estimates:
        """Series from length samples, which are added to the history. Each sample is given only once."""
        return Estimates({})

    def with_estimates(
        self, history: History, samples: LengthSamples | None
    ) -> tuple[History, Estimates | None]:
        """One stock's history, with what it makes of any samples that it reads, and their sizes as `lengths`."""
        if samples is None or not self.reads_lengths():
            return history, None
        self.check_samples(samples)
        estimates, is_sampled = self.estimate(samples), np.isin(history.years, samples.years)
        series = {}
        for name, values in {"lengths": samples.counts.sum(axis=-1), **estimates.series}.items():
            series[name] = np.full(len(history.years), np.nan)
            series[name][is_sampled] = values
        return history.having(**series), estimates

    def prepare(self, history: History) -> History:
        """Add any series that it derives from the others."""
        return history

    def resolve(self, history: History) -> dict[str, object]:
        """The values that it takes for settings whose default depends on the data."""
        return {}

    def keeping(self, history: History) -> Self:
        """The rule for later years, with its `kept` settings as this history sets them."""
        resolved: dict[str, Any] = self.resolve(self.prepare(history)) if self.kept else {}
        return replace(self, **{name: value for name, value in resolved.items() if name in self.kept})

    def lifts_change_limits(self, workings: W) -> Array:
        """Where the TAC is to follow the RBC however far it moves."""
        return np.array(False)

    # What it needs

    def series(self) -> tuple[str, ...]:
        """The series that it needs under these settings."""
        return self.needs

    def reads_lengths(self) -> bool:
        """Whether it needs length samples, for `estimate`."""
        return "lengths" in self.series()

    def columns(self) -> list[str]:
        """The series that it needs as a figure a year."""
        return [name for name in self.series() if name != "lengths"]

    def indicator(self) -> str | None:
        """The series that tells it how the stock stands now, and so must be current."""
        return next((name for name in self.series() if name != "removals"), None)

    def years_until_stale(self) -> int | None:
        """How far behind the other data its indicator is refused. If None, it only draws a warning."""
        return None

    def conflicts(self) -> Iterable[SettingError]:
        """Settings that contradict each other, or that others make necessary."""
        return ()

    def setting_warnings(self) -> Iterable[CodedWarning]:
        """Those that hold whatever the data are."""
        return ()

    def check_samples(self, samples: LengthSamples) -> None:
        """Raise `SettingError` for one stock's lengths that it cannot use."""

    def windows(self, history: History) -> Iterable[Window]:
        return ()

    # For one stock

    def warnings(self, case: Case[W]) -> Iterable[CodedWarning]:
        return ()

    def examine(self, case: Case[W], hindsight: Hindsight) -> Findings:
        return Findings(list(self.warnings(case)))

    def explain(self, case: Case[W]) -> str:
        """A sentence or two on why it gave its answer. They name their subject, since any sentence may come before."""
        return self.summary

    def formulas(self) -> Mapping[str, str]:
        """Excel formulas for `rbc` and labelled workings. They may name workings, its settings, `previous_tac`
        and `previous_rbc`, in braces. A reader may change a setting that is named, so all that depends on it needs a
        formula. A working whose formula is only a setting is typed as that setting."""
        return {}

    def sheet(self, case: Case[W]) -> Iterable[SheetEntry]:
        """In place of `formulas`: every line to `rbc` and `below_limit`, and when they are to be refused."""
        return ()

    def setting_sheets(self) -> Iterable[SettingSheet]:
        return ()

    # For a simulation

    def simulation_conflicts(self) -> Iterable[SettingError]:
        """Why it cannot be applied in every simulated year."""
        return ()

    def units_of_settings(self) -> Mapping[str, str]:
        """Its settings that mean nothing without the units of an index, each with that series."""
        return {}

    def goal(self) -> tuple[str, float] | None:
        """The true series that it steers, and the level; None for depletion and `target_depletion`."""
        return None

    def cpue_over_target(self, history: History) -> Array | None:
        """Each year's CPUE as a multiple of its target; None if it has no target CPUE."""
        return None

    def rbc_over_target(self, workings: W) -> Array:
        """The RBC as a multiple of its target catch; NaN if it has none."""
        return np.array(np.nan)
