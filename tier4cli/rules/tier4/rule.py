"""What Tier 4 declares about itself, beside its equations."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, above, below, ratio
from tier4cli.rules.shared.description import (
    CONSTANT_CATCHABILITY,
    KNOWN_CATCH,
    PROPORTIONAL_CPUE,
    Assumption,
    Equation,
)
from tier4cli.rules.shared.reference import TIER4_TAC_STEPS
from tier4cli.rules.shared.rule import Case, Findings, Hindsight
from tier4cli.rules.shared.sources import LITTLE, SPORCIC
from tier4cli.rules.shared.spreadsheet import SheetEntry
from tier4cli.rules.tier4 import checks, diagnostics, spreadsheet
from tier4cli.rules.tier4.equations import Tier4Equations, Tier4Workings


def status_of(workings: Tier4Workings) -> str:
    """Where one stock's recent CPUE stands against its limit and target, in two words."""
    if workings.below_limit:
        return "Below limit" if below(workings.cpue_recent, workings.cpue_limit) else "At limit"
    if above(workings.cpue_recent, workings.cpue_target):
        return "Above target"
    return "Below target" if below(workings.cpue_recent, workings.cpue_target) else "At target"


class Tier4(Tier4Equations):
    """The Tier 4 rule, with its description, its diagnostics and its part of the managers' sheet."""

    name, title = "tier4", "Tier 4"
    summary = "Scales a target catch by where recent CPUE lies between a limit and a target."
    advises = "removals"
    needs = ("removals", "cpue")
    defaults: ClassVar[Mapping[str, object]] = TIER4_TAC_STEPS
    displaced = (("catch_years", "catch_target"), ("limit_depletion", "limit_ratio"))
    sources = (LITTLE, SPORCIC)
    introduction = (
        "The Tier 4 rule needs only total removals and standardised catch per unit effort (CPUE). An agreed "
        "reference period gives a target catch and a target CPUE. The RBC is the target catch when recent CPUE "
        "is on target, more when it is above, and falls to nothing as CPUE falls to a limit."
    )
    assumptions = (
        PROPORTIONAL_CPUE,
        CONSTANT_CATCHABILITY,
        Assumption(
            "The reference years are a fair target",
            "The stock was then steady, near the assumed share of its unfished size, and could sustain the catch.",
            (
                "default-reference-years",
                "reference-overlaps-recent",
                "unstable-reference",
                "inconsistent-targets",
                "moving-catch-target",
            ),
        ),
        KNOWN_CATCH,
    )
    method = (
        "The rule is that of Little et al. (2011), as applied by Sporcic (2023). Removals are landings L, "
        "which include State catch, plus discards D. The target catch is their mean over the reference "
        "years, unless catch_years or catch_target says otherwise. Mean CPUE in the reference years is taken "
        "to stand for a stock at reference_depletion, which fixes the target and the limit:",
        Equation(
            r"\text{CPUE}_{\text{target}} = \text{CPUE}_{\text{ref}} \times \frac{B_{\text{target}}}{B_{\text{ref}}} "
            r"\qquad \text{CPUE}_{\text{limit}} = \text{CPUE}_{\text{ref}} \times "
            r"\frac{B_{\text{limit}}}{B_{\text{ref}}}"
        ),
        "Each B is a share of unfished biomass. The reference CPUE is first halved if the fishery was not then "
        "fully developed, and limit_ratio can set the limit directly. Recent CPUE is the mean of the last "
        "recent_years calendar years, and scales the target catch C:",
        Equation(
            r"\text{RBC} = C_{\text{target}} \times \max \left( 0, \frac{\text{CPUE}_{\text{recent}} - "
            r"\text{CPUE}_{\text{limit}}}{\text{CPUE}_{\text{target}} - \text{CPUE}_{\text{limit}}} \right)"
        ),
        "Logbook CPUE counts only what was kept. With discards_in_cpue, each year is raised by its discards, "
        "and the series is then divided by its own mean. Where discards are a proportion p of removals, or "
        "are blank or rejected and take p from other years, they are worked out from the landings:",
        Equation(
            r"\text{CPUE}_{\text{used}} \propto \text{CPUE} \times \left( \frac{D}{L} + 1 \right) \qquad "
            r"D = L \times \frac{p}{1 - p}"
        ),
        "Raising CPUE assumes that discarded fish were caught at the same rate as kept ones. It says nothing "
        "of shots that were discarded whole, and it passes any error in the discards on to the RBC.",
    )

    def examine(self, case: Case[Tier4Workings], hindsight: Hindsight) -> Findings:
        reruns = diagnostics.diagnose(self, case, hindsight)
        return Findings(list(checks.warnings(self, case, reruns.retrospective)), diagnostics=reruns)

    def explain(self, case: Case[Tier4Workings]) -> str:
        history, workings = case.history, case.workings
        target = f"the target of {text.index(workings.cpue_target)}"
        limit = f"the limit of {text.index(workings.cpue_limit)}"
        position = {
            "Below limit": f"below {limit}",
            "At limit": f"at {limit}",
            "Below target": f"below {target} but above {limit}",
            "At target": f"at {target}",
            "Above target": f"above {target}",
        }[status_of(workings)]
        name = "CPUE with discards" if self.raises_cpue(history) else "CPUE"
        recent = text.index(workings.cpue_recent)
        return f"Recent {name} ({self.recent_span(history)}) is {recent}, which is {position}."

    def sheet(self, case: Case[Tier4Workings]) -> Iterator[SheetEntry]:
        return spreadsheet.entries(self, case)

    def cpue_over_target(self, history: History) -> Array:
        return ratio(self.prepare(history)["cpue_used"], self.apply(history).cpue_target[..., None])

    def rbc_over_target(self, workings: Tier4Workings) -> Array:
        return workings.scaling
