"""A rule's part of a chapter: built from its declarations, with more for those rules that have more."""

from typing import Any

from tier4cli.advice import Assessment
from tier4cli.report.rules.biomass import BiomassSection
from tier4cli.report.rules.decision_tree import DecisionTreeSection
from tier4cli.report.rules.dynamic_tier4 import DynamicTier4Section
from tier4cli.report.rules.lbspr import LbsprSection
from tier4cli.report.rules.projection import ProjectionSection
from tier4cli.report.rules.section import Section
from tier4cli.report.rules.tier4.section import Tier4Section
from tier4cli.report.rules.trend import TargetedTrendSection, TrendSection
from tier4cli.report.words import BUNDLED, Words
from tier4cli.rules.decision_tree.rule import DecisionTree
from tier4cli.rules.dynamic_tier4.rule import DynamicTier4
from tier4cli.rules.lbspr.rule import Lbspr
from tier4cli.rules.shared.biomass import BiomassRule
from tier4cli.rules.shared.projection.rule import ProjectionRule
from tier4cli.rules.shared.trend import TrendRule
from tier4cli.rules.slope_to_target import TargetedTrendRule
from tier4cli.rules.tier4.rule import Tier4

_SPECIAL_SECTIONS: dict[type, type[Section[Any, Any]]] = {
    Tier4: Tier4Section,
    DynamicTier4: DynamicTier4Section,
    TrendRule: TrendSection,
    TargetedTrendRule: TargetedTrendSection,
    DecisionTree: DecisionTreeSection,
    BiomassRule: BiomassSection,
    Lbspr: LbsprSection,
    ProjectionRule: ProjectionSection,
}


def section_for(assessment: Assessment, words: Words = BUNDLED) -> Section[Any, Any]:
    """The section written for the stock's rule or its nearest base class, or else the general `Section`."""
    for rule_class in type(assessment.rule).__mro__:
        if rule_class in _SPECIAL_SECTIONS:
            return _SPECIAL_SECTIONS[rule_class](assessment, words)
    return Section(assessment, words)
