"""The four-level decision tree of Campbell et al.: slope-to-target, qualified by size-class indicators."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import CodedWarning, SettingError
from tier4cli.population import Array
from tier4cli.rules.shared.rule import Window
from tier4cli.rules.shared.trend import CAMPBELL, TrendRule
from tier4cli.rules.slope_to_target import SlopeToTargetParameters, SlopeToTargetWorkings, primary_rule
from tier4cli.series import History, above, below, mean, ratio, slope

LIMBS, CASES = ("rising", "stable", "falling"), "ABCD"
LEAVES = tuple(f"{limb}-{case}" for limb in LIMBS for case in CASES)
QUESTIONS = {
    "rising": "Is recruitment high?",
    "stable": "Is recruitment declining?",
    "falling": "Is recruitment declining?",
}
DEFAULT_TREE = dict(
    zip(
        LEAVES,
        [(0, 1), (0, 1), (0, 0), (0, 1), (0, 0), (2, 1), (1, 0), (2, 1), (2, 1), (0, 0), (2, 2), (3, 2)],
        strict=True,
    )
)
"""Reductions if the limb's question is answered yes, and no. All but `CONFIRMED` are a reconstruction."""
CONFIRMED = ("stable-B", False)
"""The one outcome that the paper's text confirms."""

_LEAF = re.compile(r"([a-z]+)[\s_-]*([a-d])[\s:=]+(\d{1,2})\s*/\s*(\d{1,2})", re.IGNORECASE | re.ASCII)


class DecisionTreeParameters(SlopeToTargetParameters):
    stable_within: float = setting(
        0.05, "Prime CPUE is stable if it changes by no more than this share a year.", CAMPBELL, gt=0, lt=1
    )
    old_cpue_reference: float = setting(
        0.6, "The reference for old CPUE, as a share of the reference years'.", CAMPBELL, gt=0, le=10
    )
    old_proportion_reference: float = setting(
        0.2, "The reference for the proportion of old fish in the catch.", CAMPBELL, gt=0, lt=1
    )
    high_recruitment: float = setting(
        0.7, "Recruitment is high above this share of the reference years' CPUE.", CAMPBELL, gt=0, le=10
    )
    declining_recruitment: float = setting(
        0.1, "Recruitment is declining if it falls by more than this share a year.", CAMPBELL, gt=0, lt=1
    )
    reduction: float = setting(
        0.95, "What each of the tree's reductions multiplies by.", CAMPBELL, gt=0, le=1
    )
    tree: str | None = setting(
        None, "Your own leaves, as reductions for yes/no: stable-B 2/1, rising-A 0/1. Or use a Tree sheet."
    )


@dataclass(frozen=True, kw_only=True)
class DecisionTreeWorkings(SlopeToTargetWorkings):
    prime_trend: Array
    cpue_old: Array
    proportion_old: Array
    cpue_recruits: Array
    recruit_trend: Array
    recruitment_high: Array
    recruitment_declining: Array
    leaf: Array
    answer: Array
    """To the question of the leaf's limb."""
    reductions: Array


def stated_leaves(tree: str | None) -> dict[str, tuple[int, int]]:
    leaves = {}
    for entry in filter(None, map(str.strip, re.split("[,;\n]", tree or ""))):
        match = _LEAF.fullmatch(entry)
        name = f"{match[1].lower()}-{match[2].upper()}" if match else ""
        if not match or name not in LEAVES or name in leaves:
            raise SettingError(
                "tree",
                f'"{entry[:40]}" is not a leaf of the tree, or repeats one. Give each leaf once, from rising-A '
                "to falling-D, with whole numbers of reductions for both yes and no, as in stable-B 2/1.",
            )
        leaves[name] = int(match[3]), int(match[4])
    return leaves


def relative_trend(values: Array) -> Array:
    """The yearly change as a share of the mean of the same years."""
    return ratio(slope(values), mean(values))


class DecisionTree(TrendRule[DecisionTreeParameters, DecisionTreeWorkings]):
    name = "decision-tree"
    summary = "Slope-to-target on prime fish, reduced when the old fish or the recruits give cause."
    parameters = DecisionTreeParameters
    needs = ("cpue_prime", "cpue_recruits", "cpue_old", "proportion_old")
    index = "cpue_prime"

    def apply(self, history: History, p: DecisionTreeParameters) -> DecisionTreeWorkings:
        history = self.prepare(history, p)
        primary = primary_rule(self, history, p)
        recent = history.latest(self.index, p.trend_years)
        history = history.having(
            **{name: self.scaled(history, name, p) for name in ("cpue_old", "cpue_recruits")}
        )
        old, share, recruits = (
            history.window(name, recent) for name in ("cpue_old", "proportion_old", "cpue_recruits")
        )

        prime_trend = relative_trend(history.window("cpue_used", recent))
        limb = np.select(
            [above(prime_trend, p.stable_within), below(prime_trend, -p.stable_within)], [0, 2], 1
        )
        case = 2 * ~above(old[..., -1], p.old_cpue_reference) + ~above(
            share[..., -1], p.old_proportion_reference
        )
        recruit_trend = relative_trend(recruits)
        high = above(recruits[..., -1], p.high_recruitment)
        declining = below(recruit_trend, -p.declining_recruitment)
        leaf, answer = len(CASES) * limb + case, np.where(limb == 0, high, declining)
        reductions = np.array(list((DEFAULT_TREE | stated_leaves(p.tree)).values()))[leaf, 1 - answer]

        multiplier = primary.multiplier * p.reduction**reductions
        return DecisionTreeWorkings(
            **{**vars(primary), "multiplier": multiplier, "rbc": history.previous_tac * multiplier},
            prime_trend=prime_trend,
            cpue_old=old[..., -1],
            proportion_old=share[..., -1],
            cpue_recruits=recruits[..., -1],
            recruit_trend=recruit_trend,
            recruitment_high=high,
            recruitment_declining=declining,
            leaf=np.array(LEAVES)[leaf],
            answer=answer,
            reductions=reductions,
        )

    def windows(self, history: History, p: DecisionTreeParameters) -> Iterator[Window]:
        yield from super().windows(history, p)
        yield Window("cpue_recruits", history.latest(self.index, p.trend_years), "trend_years", fewest=2)
        for name in self.needs[1:]:
            yield Window(name, history.latest(self.index), "through")

    def conflicts(self, p: DecisionTreeParameters) -> Iterator[SettingError]:
        yield from super().conflicts(p)
        try:
            stated_leaves(p.tree)
        except SettingError as error:
            yield error

    def warnings(
        self, history: History, p: DecisionTreeParameters, workings: DecisionTreeWorkings
    ) -> Iterator[CodedWarning]:
        yield from super().warnings(history, p, workings)
        leaf = str(workings.leaf)
        if (leaf, bool(workings.answer)) != CONFIRMED and leaf not in stated_leaves(p.tree):
            yield CodedWarning(
                "unconfirmed-leaf",
                f"The advice ends on leaf {leaf}, whose default is a reconstruction that has not been checked "
                "against the paper's Figure 4. Check it, and state the leaf on a Tree sheet.",
            )
