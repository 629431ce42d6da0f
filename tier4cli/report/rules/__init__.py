"""What a report says about each rule: its workings, figure, explanation, assumptions and method."""

from tier4cli.advice import Assessment
from tier4cli.report.rules.base import Section
from tier4cli.report.rules.biomass import FortyTenSection, FRampSection, MsySection
from tier4cli.report.rules.decision_tree import DecisionTreeSection
from tier4cli.report.rules.lbspr import LbsprSection
from tier4cli.report.rules.projection import CatchBoundsSection, CcamlrSection
from tier4cli.report.rules.recent_catch import RecentCatchSection
from tier4cli.report.rules.survey_trend import SurveyTrendSection
from tier4cli.report.rules.tier4 import Tier4Section
from tier4cli.report.rules.trend import CpueSlopeSection, SlopeToTargetSection

SECTIONS: dict[str, Section] = {
    "tier4": Tier4Section(),
    "cpue-slope": CpueSlopeSection(),
    "slope-to-target": SlopeToTargetSection(),
    "decision-tree": DecisionTreeSection(),
    "survey-trend": SurveyTrendSection(),
    "recent-catch": RecentCatchSection(),
    "msy": MsySection(),
    "forty-ten": FortyTenSection(),
    "f-ramp": FRampSection(),
    "lbspr": LbsprSection(),
    "catch-bounds": CatchBoundsSection(),
    "ccamlr": CcamlrSection(),
}


def section_for(found: Assessment) -> Section:
    return SECTIONS[found.settings.rule]
