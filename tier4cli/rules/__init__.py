"""The harvest rules, one a file: arrays in, named workings out.

To add one: write its file, list it twice here, and give it a section in report/sections/.
"""

from typing import Any

from tier4cli.rules.catch_bounds import CatchBounds, CatchBoundsParameters
from tier4cli.rules.ccamlr import Ccamlr, CcamlrParameters
from tier4cli.rules.cpue_slope import CpueSlope
from tier4cli.rules.decision_tree import DecisionTree, DecisionTreeParameters
from tier4cli.rules.f_ramp import FRamp, FRampParameters
from tier4cli.rules.forty_ten import FortyTen, FortyTenParameters
from tier4cli.rules.lbspr import Lbspr, LbsprParameters
from tier4cli.rules.msy import Msy, MsyParameters
from tier4cli.rules.recent_catch import RecentCatch, RecentCatchParameters
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.slope_to_target import SlopeToTarget
from tier4cli.rules.survey_trend import SurveyTrend, SurveyTrendParameters
from tier4cli.rules.tier4 import Tier4, Tier4Parameters

_ALL: list[Rule[Any, Any]] = [
    Tier4(),
    CpueSlope(),
    SlopeToTarget(),
    DecisionTree(),
    SurveyTrend(),
    RecentCatch(),
    Msy(),
    FortyTen(),
    FRamp(),
    Lbspr(),
    CatchBounds(),
    Ccamlr(),
]
RULES = {rule.name: rule for rule in _ALL}


class RuleParameters(
    CcamlrParameters,
    CatchBoundsParameters,
    LbsprParameters,
    FRampParameters,
    FortyTenParameters,
    MsyParameters,
    RecentCatchParameters,
    SurveyTrendParameters,
    DecisionTreeParameters,
    Tier4Parameters,
):
    """The settings of every rule. The decision tree's include those of the two slope rules."""
