"""The harvest rules, a file or folder each. To add one, write it and list it here: see docs/development.md."""

from typing import Any

from tier4cli.rules.catch_bounds import CatchBounds
from tier4cli.rules.ccamlr import Ccamlr
from tier4cli.rules.cpue_slope import CpueSlope
from tier4cli.rules.decision_tree.rule import DecisionTree
from tier4cli.rules.dynamic_tier4.rule import DynamicTier4
from tier4cli.rules.f_ramp import FRamp
from tier4cli.rules.forty_ten import FortyTen
from tier4cli.rules.ices.chr import IcesChr
from tier4cli.rules.ices.rb import IcesRb
from tier4cli.rules.ices.rfb import IcesRfb
from tier4cli.rules.lbspr.rule import Lbspr
from tier4cli.rules.msy import Msy
from tier4cli.rules.recent_catch import RecentCatch
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.slope_to_target import SlopeToTarget
from tier4cli.rules.survey_trend import SurveyTrend
from tier4cli.rules.tier4.rule import Tier4

_LISTED: list[type[Rule[Any]]] = [
    Tier4,
    CpueSlope,
    SlopeToTarget,
    DecisionTree,
    SurveyTrend,
    RecentCatch,
    Msy,
    FortyTen,
    FRamp,
    Lbspr,
    CatchBounds,
    Ccamlr,
    IcesRfb,
    IcesRb,
    IcesChr,
    DynamicTier4,
]
RULES = {rule.name: rule for rule in _LISTED}
