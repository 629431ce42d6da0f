"""What the ICES rules share: the previous advice A, the biomass safeguard b, the multiplier m and the cap."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import TOLERANCE, History, below, hold_within, ratio
from tier4cli.rules.shared.description import CONSTANT_CATCHABILITY, PROPORTIONAL_CPUE, Assumption, Equation
from tier4cli.rules.shared.reference import IndexRule
from tier4cli.rules.shared.rule import Case, Window
from tier4cli.rules.shared.sources import CAT3ADVICE
from tier4cli.rules.shared.workings import Workings, working

TRIGGER_OVER_LOWEST = 1.4
"""The default trigger, as a multiple of the lowest index yet seen (cat3advice)."""
GREATEST_FALL, GREATEST_RISE = 0.3, 0.2
"""The cap on change, as shares of the previous advice (cat3advice)."""
USUAL_PRECAUTION = 0.5
"""The default multiplier m of ices-rb and ices-chr (cat3advice)."""
CATCH_YEARS = 3
"""How many years' mean removals stand in for a missing previous RBC."""

SAFEGUARD_AND_CAP = (
    "The safeguard b acts when the last index I is under index_trigger. By default that is 1.4 times the lowest "
    "index, and is kept from then on.",
    Equation(r"b = \min \left( 1, \frac{I_y}{I_{\text{trigger}}} \right)"),
    "A is the previous RBC, or else the mean removals of the last three years. While b is 1, the RBC is the raw "
    "advice held between 0.7 A and 1.2 A. Otherwise it is the raw advice. The arithmetic is that of cat3advice.",
)


class IcesWorkings(Workings):
    """The figures that every ICES rule shows: each factor, the raw advice, and the cap."""

    recent_removals: Array = working("Recent removals", "weight")
    """The mean of recent removals where it stands in for a previous RBC, and otherwise NaN."""
    previous_advice: Array = working("Previous advice, A", "weight")
    index_latest: Array = working("Last index", "index")
    index_trigger: Array = working("Trigger", "index", level_of="cpue")
    b: Array = working("Safeguard b", headline="1 unless under the trigger")
    m: Array = working("Precaution m")
    raw_advice: Array = working("Raw advice", "weight", last=True)
    least_advice: Array = working(f"Lower cap, {1 - GREATEST_FALL:g} A", "weight", last=True)
    greatest_advice: Array = working(f"Upper cap, {1 + GREATEST_RISE:g} A", "weight", last=True)
    """This and `least_advice` are NaN where no cap applies."""


W = TypeVar("W", bound=IcesWorkings)


class IcesRule(IndexRule[W]):
    """An ICES rule for a data-limited stock. Each finds a catch in its own way, and passes it to `safeguarded`."""

    advises = "removals"
    needs = ("cpue",)
    scales_previous_rbc = True
    kept: ClassVar[tuple[str, ...]] = ("index_trigger",)
    sources = (CAT3ADVICE,)
    assumptions: ClassVar[tuple[Assumption, ...]] = (
        PROPORTIONAL_CPUE,
        CONSTANT_CATCHABILITY,
        Assumption("The trigger marks a stock at risk", "By default it rests on the lowest index yet seen."),
        Assumption(
            "The previous advice is a sound start", "The RBC is measured from it.", ("no-previous-rbc",)
        ),
    )

    index_trigger: float | None = setting(
        None, "The index under which advice is cut further. If blank: 1.4 times the lowest.", CAT3ADVICE, gt=0
    )
    precaution: float | None = setting(
        None,
        "The multiplier m. If blank: 0.5; for ices-rfb, 0.95 if k is under 0.2, and otherwise 0.9.",
        CAT3ADVICE,
        gt=0,
        le=1,
    )

    def safeguarded(
        self, history: History, unguarded: Array, usual_m: float = USUAL_PRECAUTION
    ) -> dict[str, Any]:
        """The fields of `IcesWorkings`, from a rule's catch before the safeguard b and the multiplier m.

        Raw advice = unguarded x b x m, where b = min(1, last index / trigger), and m is `precaution` or else
        `usual_m`. While b is 1, the RBC is the raw advice held between 0.7 and 1.2 times the previous advice.
        """
        latest, trigger = history.newest("cpue"), self._trigger(history)
        m = self.precaution or usual_m
        b = np.where(below(latest, trigger), ratio(latest, trigger), 1.0)
        raw, previous = unguarded * b * m, previous_advice(history)
        cap_base = np.where((b < 1) | (previous == 0), np.nan, previous)
        return {
            "recent_removals": np.where(np.isnan(history.previous_rbc), previous, np.nan),
            "previous_advice": previous,
            "index_latest": latest,
            "index_trigger": trigger,
            "b": b,
            "m": np.array(m),
            "raw_advice": raw,
            "least_advice": (1 - GREATEST_FALL) * cap_base,
            "greatest_advice": (1 + GREATEST_RISE) * cap_base,
            "rbc": np.where(b < 1, raw, hold_within(raw, previous, GREATEST_FALL, GREATEST_RISE)),
        }

    def stand_in_for_previous_rbc(self, history: History) -> Array:
        return previous_advice(replace(history, previous_rbc=np.array(np.nan)))

    def _trigger(self, history: History) -> Array:
        if self.index_trigger is None:
            return TRIGGER_OVER_LOWEST * np.nanmin(history["cpue"], axis=-1)
        return np.asarray(self.index_trigger)

    def resolve(self, history: History) -> dict[str, object]:
        return {"index_trigger": self._trigger(history)}

    def windows(self, history: History) -> Iterator[Window]:
        if self._trigger(history) == 0:
            zeros = text.year_runs(history.years[history["cpue"] == 0])
            message = f"The index is 0 in {zeros}, so its lowest value gives no trigger. Set index_trigger."
            raise SettingError("index_trigger", message)
        if np.isnan(history.previous_rbc):
            if not history.has("removals"):
                message = f"The {self.name} rule needs the previous advice. Set previous_rbc, or add a Catch column."
                raise SettingError("previous_rbc", message)
            yield Window("removals", history.latest("removals", CATCH_YEARS))

    def warnings(self, case: Case[W]) -> Iterator[CodedWarning]:
        history, previous = case.history, case.workings.previous_advice
        if np.isnan(history.previous_rbc):
            yield Caveat(
                "no-previous-rbc",
                f"No previous RBC is given, so the mean removals of {history.latest('removals', CATCH_YEARS)}, "
                f"{history.weight(previous)}, stand in for it.",
                "Set previous_rbc if there was one.",
            )
        elif previous == 0 and case.workings.rbc == 0:
            finding = "The previous RBC is 0, so the rule can only advise 0 again."
            yield Caveat("no-previous-rbc", finding, "To reopen, set previous_rbc to a starting catch.")

    def outcome(self, case: Case[W]) -> str:
        """The sentences on the safeguard and the cap."""
        history, workings = case.history, case.workings
        raw = f"With m = {float(workings.m):g}, the raw advice is {history.weight(workings.raw_advice)}"
        if workings.b < 1:
            trigger, b = text.index(workings.index_trigger), text.number(workings.b, 3)
            return f"The index is under its trigger of {trigger}, so b is {b}. {raw}, and no cap applies."
        if workings.rbc == workings.raw_advice:
            return f"{raw}."
        was_lowered = workings.rbc < workings.raw_advice
        cap = f"{GREATEST_RISE:.0%} above" if was_lowered else f"{GREATEST_FALL:.0%} below"
        return f"{raw}, which is held to {cap} the previous advice."

    def units_of_settings(self) -> dict[str, str]:
        return {"index_trigger": "cpue"}

    def formulas(self) -> dict[str, str]:
        low, high = (f"{share:g}*{{previous_advice}}" for share in (1 - GREATEST_FALL, 1 + GREATEST_RISE))
        held = f"MIN(MAX({{raw_advice}},{low}),{high})"
        is_under = f"{{index_latest}}<{{index_trigger}}*(1-{TOLERANCE:.9f})"
        return {
            "previous_advice": "IF(ISNUMBER({previous_rbc}),{previous_rbc},{recent_removals})",
            "index_trigger": "{index_trigger}",
            "m": "{precaution}",
            "b": f"IF({is_under},{{index_latest}}/{{index_trigger}},1)",
            "least_advice": low,
            "greatest_advice": high,
            "rbc": f"IF(OR({{b}}<1,{{previous_advice}}=0),{{raw_advice}},{held})",
        }


def previous_advice(history: History) -> Array:
    """The previous advice A: the previous RBC, or else the mean removals of the last three years."""
    if not history.has("removals"):
        return history.previous_rbc
    recent = history.mean("removals", history.latest("removals", CATCH_YEARS))
    return np.where(np.isnan(history.previous_rbc), recent, history.previous_rbc)
