"""The Tier 4 rule: a target catch, scaled by where recent CPUE lies between its limit and its target.

Little et al. (2011), equation 1, as applied by Sporcic (2023).
"""

from collections.abc import Iterator

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, above, below, ratio
from tier4cli.rules.shared.reference import CatchYears, CpueSettings, IndexRule, ReferenceSettings
from tier4cli.rules.shared.rule import Window
from tier4cli.rules.shared.sources import LITTLE, SPORCIC
from tier4cli.rules.shared.workings import Workings, working


class Tier4Workings(Workings):
    """The figures of a Tier 4 assessment. CPUE is on the scale of `cpue_used`, and catch is all removals."""

    cpue_target: Array = working("Target CPUE", "index")
    cpue_limit: Array = working("Limit CPUE", "index")
    cpue_recent: Array = working("Recent CPUE", "index", over="recent_years")
    scaling: Array = working("Scaling factor")
    catch_target: Array = working("Target catch", "weight")


class Tier4Equations(CpueSettings, IndexRule[Tier4Workings], CatchYears, ReferenceSettings):
    """Tier 4's settings and arithmetic, with the checks that the arithmetic needs."""

    limit_ratio: float | None = setting(
        None,
        "Limit CPUE as a share of target CPUE, in place of limit_depletion.",
        SPORCIC,
        label="limit over target CPUE",
        ge=0,
        lt=1,
    )
    catch_target: float | None = setting(
        None, "A stated target catch, in place of catch_years.", LITTLE, label="target catch", gt=0
    )
    max_rbc_ratio: float | None = setting(
        None,
        "The greatest RBC, as a multiple of the target catch. It was once 1.25.",
        SPORCIC,
        label="greatest RBC over the target catch",
        gt=0,
    )

    def apply(self, history: History) -> Tier4Workings:
        """RBC = target catch x max(0, (recent CPUE - limit) / (target - limit)).

        Mean CPUE in the reference years stands for a stock at `reference_depletion`, which fixes the target and
        the limit. It is first halved if the fishery was not then fully developed (Sporcic 2023). The RBC covers
        all removals, in the units of the catch.
        """
        history = self.prepare(history)
        reference = history.mean("cpue_used", self.reference_span(history))
        unfished = (reference if self.fully_developed else reference / 2) / self.reference_depletion
        target = unfished * self.target_depletion
        limit = unfished * self.limit_depletion if self.limit_ratio is None else target * self.limit_ratio
        recent = history.mean("cpue_used", self.recent_span(history))
        scaling = self.scaling(recent, target, limit)
        catch_span = self.catch_span(history)
        catch_target = history.mean("removals", catch_span) if catch_span else np.array(self.catch_target)
        return Tier4Workings(
            cpue_target=target,
            cpue_limit=limit,
            cpue_recent=recent,
            scaling=scaling,
            catch_target=catch_target,
            rbc=catch_target * scaling,
            below_limit=scaling == 0,
        )

    def scaling(self, recent: Array, target: Array, limit: Array) -> Array:
        """The RBC as a multiple of the target catch, at this recent CPUE.

        It is 0 at or under the limit and 1 at the target, and follows the line through both up to any
        `max_rbc_ratio`.
        """
        line = ratio(recent - limit, target - limit)
        floored = np.where(above(recent, limit) | np.isnan(line), line, 0.0)
        return np.minimum(floored, self.max_rbc_ratio or np.inf)

    def is_capped(self, workings: Tier4Workings) -> bool:
        """Whether one stock's RBC is held at `max_rbc_ratio`."""
        return self.max_rbc_ratio is not None and not below(workings.scaling, self.max_rbc_ratio)

    def prepare(self, history: History) -> History:
        return history.having(cpue_used=self.cpue_used(history))

    def recent_span(self, history: History) -> Span:
        """The years of recent CPUE, in a prepared history."""
        return history.latest("cpue_used", self.recent_years)

    def catch_span(self, history: History) -> Span | None:
        """The years that set the target catch; None if it is stated."""
        if self.catch_target is not None:
            return None
        if self.catch_years == "recent":
            return history.latest("removals", self.recent_years)
        return self.catch_years or self.reference_span(history)

    def resolve(self, history: History) -> dict[str, object]:
        years = self.reference_span(history)
        return {
            "reference_years": years,
            "catch_years": None if self.catch_target else self.catch_years or years,
        }

    def indicator(self) -> str:
        """The CPUE that is used, which ends early if the last years cannot be raised by their discards."""
        return "cpue_used"

    def windows(self, history: History) -> Iterator[Window]:
        if not history.has("cpue_used"):
            raise SettingError(
                "discards_in_cpue",
                "No year has CPUE above zero together with landings, so discards cannot be included in "
                "CPUE. Check that the two series cover the same years.",
            )
        reference = self.reference_span(history)
        if history.mean("cpue_used", reference) == 0:
            raise SettingError(
                "reference_years",
                f"CPUE is 0 throughout {reference}, so there is no target. Choose other reference_years.",
            )
        yield Window("cpue_used", reference, "reference_years")
        yield Window("cpue_used", self.recent_span(history), "recent_years")
        if span := self.catch_span(history):
            yield Window("removals", span, "catch_years" if self.catch_years else "reference_years")

    def conflicts(self) -> Iterator[SettingError]:
        if not self.fully_developed and self.states("reference_depletion"):
            yield SettingError(
                "fully_developed",
                "fully_developed = no and a stated reference_depletion would both lower the target. "
                "Keep one of them.",
            )
        if self.limit_ratio is None and not below(self.limit_depletion, self.target_depletion):
            yield SettingError(
                "limit_depletion" if self.states("limit_depletion") else "target_depletion",
                f"The limit (limit_depletion = {self.limit_depletion:g}) is not below the target "
                f"(target_depletion = {self.target_depletion:g}). Lower the limit or raise the target.",
            )
        if self.reference_depletion == 1 and not (self.catch_years or self.catch_target):
            yield SettingError(
                "reference_depletion",
                "reference_depletion = 1 says that the stock was unfished in the reference years, so their "
                "catch is no target. Set catch_years or catch_target.",
            )
