"""The four-level decision tree of Campbell et al.: slope-to-target, qualified by size-class indicators."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History, above, below, mean, ratio, slope
from tier4cli.rules.decision_tree.leaves import CONFIRMED, DEFAULT_TREE, QUESTIONS, stated_leaves
from tier4cli.rules.shared.description import Assumption
from tier4cli.rules.shared.rule import Case, SettingSheet, Window
from tier4cli.rules.shared.sources import CAMPBELL
from tier4cli.rules.shared.workings import working
from tier4cli.rules.slope_to_target import SlopeToTargetWorkings, TargetedTrendRule

_OLD_FISH = {
    "A": "Old fish are above their references in both CPUE and share of the catch",
    "B": "Old fish are above their reference in CPUE, but not in share of the catch",
    "C": "Old fish are above their reference in share of the catch, but not in CPUE",
    "D": "Old fish are above neither their reference in CPUE nor that in share of the catch",
}
_RECRUITMENT_ASKED = {"rising": "high", "stable": "declining", "falling": "declining"}
"""The state of recruitment that each limb's question asks about."""


class DecisionTreeWorkings(SlopeToTargetWorkings):
    """Slope-to-target's workings on prime fish, with the indicators that choose a leaf of the tree."""

    prime_trend: Array = working("Prime trend, a year", "change")
    cpue_old: Array = working("Old CPUE, relative")
    proportion_old: Array = working("Proportion old", "share")
    cpue_recruits: Array = working("Recruit CPUE, relative")
    recruit_trend: Array = working("Recruit trend, a year", "change")
    recruitment_high: Array
    recruitment_declining: Array
    leaf: Array = working("Leaf", "plain", headline="of the tree")
    answer: Array
    """Whether the question of the leaf's limb is answered yes."""
    reductions: Array = working("Reductions", "plain")


def relative_trend(values: Array) -> Array:
    """The least-squares change a year, as a share of the mean of the same years."""
    return ratio(slope(values), mean(values))


class DecisionTree(TargetedTrendRule[DecisionTreeWorkings]):
    """Slope-to-target on prime fish, with reductions that depend on the old fish and the recruits."""

    name, title = "decision-tree", "Decision tree"
    summary = "Slope-to-target on prime fish, reduced when the old fish or the recruits give cause."
    needs = ("cpue_prime", "cpue_recruits", "cpue_old", "proportion_old")
    index, index_name, other_indices = "cpue_prime", "prime CPUE", ("cpue_recruits", "cpue_old")
    introduction = (
        "This rule first steers the CPUE of prime-sized fish towards a target. It then looks at the old fish and "
        "the recruits, and reduces the result where they suggest that the stock is in worse shape than prime "
        "CPUE shows."
    )
    assumptions = (
        *TargetedTrendRule.assumptions,
        Assumption(
            "The tree's leaves are as agreed", "Most defaults are a reconstruction.", ("unconfirmed-leaf",)
        ),
    )
    method = (
        *TargetedTrendRule.method,
        "That is level 1, on prime CPUE. Level 2 calls prime CPUE stable if its slope is within stable_within "
        "of its mean over the same years, and otherwise rising or falling. Level 3 sets the CPUE and the "
        "proportion of old fish against their references: both above is case A, CPUE alone B, the proportion "
        "alone C, and neither D. Level 4 asks one question about recruits. The answer says how many times the "
        "result is multiplied by the setting reduction. Of the default leaves, only the answer no on stable-B "
        "is confirmed by the paper's text.",
    )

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
        None,
        "Your own leaves, as reductions for yes/no: stable-B 2/1, rising-A 0/1. Or use a Tree sheet.",
        label="leaves of the tree",
    )

    def apply(self, history: History) -> DecisionTreeWorkings:
        """Slope-to-target on prime CPUE, multiplied by `reduction` as often as the stock's leaf says.

        The tree's four levels are worked in turn: the slope to the target, the trend in prime CPUE, the old fish,
        and the recruits.
        """
        history = self.prepare(history)
        primary = self.steer_to_target(history)

        recent = self.trend_span(history)
        prime_trend = relative_trend(history.window("cpue_used", recent))
        is_rising, is_falling = (
            above(prime_trend, self.stable_within),
            below(prime_trend, -self.stable_within),
        )
        limb = np.select([is_rising, is_falling], ["rising-", "falling-"], "stable-")

        history = history.having(**{name: self.scaled(history, name) for name in self.other_indices})
        cpue_old = history.window("cpue_old", recent)[..., -1]
        proportion_old = history.window("proportion_old", recent)[..., -1]
        leaf = np.strings.add(limb, self._old_fish_case(cpue_old, proportion_old))

        recruits = history.window("cpue_recruits", recent)
        recruit_trend = relative_trend(recruits)
        is_high = above(recruits[..., -1], self.high_recruitment)
        is_declining = below(recruit_trend, -self.declining_recruitment)
        answer = np.where(is_rising, is_high, is_declining)

        reductions = self._reductions(leaf, answer)
        multiplier = primary.multiplier * self.reduction**reductions
        return DecisionTreeWorkings(
            **vars(primary) | {"multiplier": multiplier, "rbc": history.previous_tac * multiplier},
            prime_trend=prime_trend,
            cpue_old=cpue_old,
            proportion_old=proportion_old,
            cpue_recruits=recruits[..., -1],
            recruit_trend=recruit_trend,
            recruitment_high=is_high,
            recruitment_declining=is_declining,
            leaf=leaf,
            answer=answer,
            reductions=reductions,
        )

    def _old_fish_case(self, cpue_old: Array, proportion_old: Array) -> Array:
        """Level 3 of the tree: the letter of `_OLD_FISH` that describes the old fish."""
        is_cpue_high = above(cpue_old, self.old_cpue_reference)
        is_share_high = above(proportion_old, self.old_proportion_reference)
        return np.select([is_cpue_high & is_share_high, is_cpue_high, is_share_high], ["A", "B", "C"], "D")

    def _reductions(self, leaf: Array, answer: Array) -> Array:
        """How many reductions each replicate's leaf makes, given its answer to the limb's question."""
        leaves = self.leaves()
        by_leaf = [np.where(answer, if_yes, if_no) for if_yes, if_no in leaves.values()]
        return np.select([leaf == name for name in leaves], by_leaf)

    def leaves(self) -> dict[str, tuple[int, int]]:
        """Every leaf's reductions for yes and no: as stated, or else by default."""
        return DEFAULT_TREE | stated_leaves(self.tree)

    def setting_sheets(self) -> Iterator[SettingSheet]:
        stated = stated_leaves(self.tree)
        rows = [
            (
                leaf,
                QUESTIONS[leaf.partition("-")[0]],
                *stated.get(leaf, (None, None)),
                f"{yes} if yes, {no} if no",
            )
            for leaf, (yes, no) in DEFAULT_TREE.items()
        ]
        note = "The reductions at each leaf of the decision tree. Fill in both Yes and No to state a leaf."
        yield SettingSheet(
            "Tree", "tree", note, ("Leaf", "Question", "Yes", "No", "If blank"), rows, range(2, 4)
        )

    def windows(self, history: History) -> Iterator[Window]:
        yield from super().windows(history)
        yield Window("cpue_recruits", self.trend_span(history), "trend_years", fewest=2)
        for name in (*self.other_indices, "proportion_old"):
            yield Window(name, history.latest(self.index))

    def conflicts(self) -> Iterator[SettingError]:
        yield from super().conflicts()
        try:
            self.leaves()
        except SettingError as error:
            yield error

    def warnings(self, case: Case[DecisionTreeWorkings]) -> Iterator[CodedWarning]:
        yield from super().warnings(case)
        leaf = str(case.workings.leaf)
        if (leaf, bool(case.workings.answer)) != CONFIRMED and leaf not in stated_leaves(self.tree):
            yield Caveat(
                "unconfirmed-leaf",
                f"The advice ends on leaf {leaf}, whose default is a reconstruction that has not been checked "
                "against the published tree.",
                "Check it against the paper's Figure 4, and state the leaf on a Tree sheet.",
            )

    def reasons(self, case: Case[DecisionTreeWorkings]) -> str:
        workings = case.workings
        limb, old_fish = str(workings.leaf).split("-")
        recruitment = _RECRUITMENT_ASKED[limb]
        return text.sentences(
            super().reasons(case),
            f"That alone gives a multiplier of {text.number(workings.primary_multiplier, 3)}.",
            f"Prime CPUE counts as {limb}.",
            f"{_OLD_FISH[old_fish]}, and recruitment is {'' if workings.answer else 'not '}{recruitment}.",
            f"The tree therefore makes {text.counted(int(workings.reductions), 'reduction')} of "
            f"{text.exact_percent(1 - self.reduction)}.",
        )
