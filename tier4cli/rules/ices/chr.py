"""The ICES chr rule: a constant harvest rate on an index."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, History, Span, above, below, mean, ratio
from tier4cli.rules.ices.advice import SAFEGUARD_AND_CAP, IcesRule, IcesWorkings
from tier4cli.rules.ices.lengths import INDICATOR, LengthIndicator
from tier4cli.rules.shared.description import KNOWN_CATCH, Assumption, Equation
from tier4cli.rules.shared.lengths import small_samples
from tier4cli.rules.shared.rule import Case, Window
from tier4cli.rules.shared.sources import CAT3ADVICE
from tier4cli.rules.shared.workings import working

SLOWEST_GROWTH, FASTEST_GROWTH = 0.32, 0.45
"""The range of the von Bertalanffy growth coefficient k, a year, that the rule is meant for."""


class ChrWorkings(IcesWorkings):
    target_harvest_rate: Array = working(
        "Target harvest rate H", "index", over="harvest_years", level_of="harvest_rate"
    )


class IcesChr(LengthIndicator, IcesRule[ChrWorkings]):
    """A rule that advises a fixed catch for each unit of the last index."""

    name, title = "ices-chr", "ICES chr rule"
    summary = "Takes a constant harvest rate on an index, for fish that grow at a middling rate."
    also_requires = (
        "previous_rbc (or Catch data)",
        "target_harvest_rate (or harvest_years; or Lengths data, with linf or reference_length)",
    )
    kept = ("index_trigger", "target_harvest_rate")
    displaced = (
        ("harvest_years", "target_harvest_rate"),
        ("reference_length", "target_harvest_rate"),
        ("reference_length", "harvest_years"),
        ("first_capture_length", "target_harvest_rate"),
        ("first_capture_length", "harvest_years"),
    )
    past_samples = LATEST_YEAR - EARLIEST_YEAR  # every year's, since any may count towards H
    introduction = (
        "This rule keeps the catch in a fixed proportion to an index. The proportion is that of years when the "
        "stock was not fished too hard, times a multiplier for precaution."
    )
    assumptions = (
        *IcesRule.assumptions,
        Assumption(
            "The target harvest rate is sustainable",
            "The years that set it were fished at no more than the rate of maximum sustainable yield.",
        ),
        Assumption(
            "Any k that is given suits the rule",
            f"It is meant for a growth coefficient from {SLOWEST_GROWTH} to {FASTEST_GROWTH}.",
            ("growth-out-of-range",),
        ),
        KNOWN_CATCH,
    )
    method = (
        Equation(r"\text{raw advice} = I_y \times H \times b \times m"),
        "I is the index, y its last year, and m is precaution, by default 0.5. H is target_harvest_rate. By default "
        "that is the mean of removals over the index in harvest_years, or else in the years when f was 1 or more, "
        f"and is kept from then on. {INDICATOR}",
        *SAFEGUARD_AND_CAP,
    )

    target_harvest_rate: float | None = setting(
        None,
        "H: the removals for each unit of the index. If blank: from harvest_years, or the lengths.",
        CAT3ADVICE,
        gt=0,
    )
    harvest_years: Span | None = setting(
        None,
        "The years whose mean harvest rate is H. If blank: those with a length ratio of 1 or more.",
        CAT3ADVICE,
    )

    def apply(self, history: History) -> ChrWorkings:
        """Raw advice = I H b m, for the last index I and the target harvest rate H, with m = 0.5 by default."""
        rate = self._target_rate(self.prepare(history))
        return ChrWorkings(
            target_harvest_rate=rate, **self.safeguarded(history, history.newest("cpue") * rate)
        )

    def prepare(self, history: History) -> History:
        return history.having(harvest_rate=ratio(history["removals"], history["cpue"]))

    def _target_rate(self, history: History) -> Array:
        """H, in removals for each unit of the index: as stated, or the mean of the chosen or lightly fished years."""
        if self.target_harvest_rate is not None:
            return np.asarray(self.target_harvest_rate)
        if self.harvest_years:
            return history.mean("harvest_rate", self.harvest_years)
        return mean(self._lightly_fished_rates(history))

    def _lightly_fished_rates(self, history: History) -> Array:
        """The harvest rate in each year whose length ratio f was 1 or more, and NaN in the others."""
        f = history["mean_length"] / self.reference(history)[..., None]
        return np.where(np.isnan(f) | below(f, 1.0), np.nan, history["harvest_rate"])

    def resolve(self, history: History) -> dict[str, object]:
        return super().resolve(history) | {"target_harvest_rate": self._target_rate(history)}

    def series(self) -> tuple[str, ...]:
        if self.target_harvest_rate is None and not self.harvest_years:
            return (*self.needs, "lengths")
        return self.needs

    def conflicts(self) -> Iterator[SettingError]:
        if self.reads_lengths() and not self.has_reference:
            yield SettingError(
                "target_harvest_rate",
                f"The {self.name} rule needs target_harvest_rate, or harvest_years, or else lengths with linf or "
                "reference_length. Give one.",
            )

    def windows(self, history: History) -> Iterator[Window]:
        yield Window("cpue", history.latest("cpue"))
        yield from super().windows(history)
        if self.target_harvest_rate is None and self.harvest_years:
            yield Window("harvest_rate", self.harvest_years, "harvest_years")
        rate = self._target_rate(history)
        if rate == 0 or (self.reads_lengths() and np.isnan(rate)):
            years = self.harvest_years or "a year whose mean length was at or above the reference length"
            raise SettingError(
                "harvest_years",
                f"There is no catch with an index in {years}, so there is no harvest rate to aim at. Set "
                "target_harvest_rate, or choose harvest_years.",
            )

    def warnings(self, case: Case[ChrWorkings]) -> Iterator[CodedWarning]:
        yield from super().warnings(case)
        history = case.history
        # Any year that has a harvest rate matters: its lengths either put it in H or keep it out.
        is_candidate = np.isfinite(history["harvest_rate"])
        yield from small_samples(history.years[is_candidate], history["lengths"][is_candidate])

    def setting_warnings(self) -> Iterator[CodedWarning]:
        if self.k is not None and (below(self.k, SLOWEST_GROWTH) or above(self.k, FASTEST_GROWTH)):
            yield Caveat(
                "growth-out-of-range",
                f"This rule is meant for k from {SLOWEST_GROWTH} to {FASTEST_GROWTH}, and k is {self.k:g}. It may "
                "not keep this stock safe.",
            )

    def explain(self, case: Case[ChrWorkings]) -> str:
        history, workings = case.history, case.workings
        if "target_harvest_rate" in case.inherited:
            source = "kept from the previous assessment"
        elif self.reads_lengths():
            years = text.year_runs(history.years[np.isfinite(self._lightly_fished_rates(history))])
            source = f"the mean of {years}, when mean length was at least its reference"
        elif self.target_harvest_rate:
            source = "as stated"
        else:
            source = f"the mean of {self.harvest_years}"
        return (
            f"The index of {history.latest('cpue')} is {text.index(workings.index_latest)}, and the target harvest "
            f"rate is {text.index(workings.target_harvest_rate)}, {source}. {self.outcome(case)}"
        )

    def units_of_settings(self) -> dict[str, str]:
        return super().units_of_settings() | {"target_harvest_rate": "cpue"}

    def formulas(self) -> dict[str, str]:
        return super().formulas() | {
            "target_harvest_rate": "{target_harvest_rate}",
            "raw_advice": "{index_latest}*{target_harvest_rate}*{b}*{m}",
        }
