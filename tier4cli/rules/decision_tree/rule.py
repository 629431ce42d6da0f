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


class DecisionTreeWorkings(SlopeToTargetWorkings):
    prime_trend: Array = working("Prime trend, a year", "change")
    cpue_old: Array = working("Old CPUE, relative")
    proportion_old: Array = working("Proportion old", "share")
    cpue_recruits: Array = working("Recruit CPUE, relative")
    recruit_trend: Array = working("Recruit trend, a year", "change")
    recruitment_high: Array
    recruitment_declining: Array
    leaf: Array = working("Leaf", "plain", headline="of the tree")
    answer: Array
    """To the question of the leaf's limb."""
    reductions: Array = working("Reductions", "plain")


def relative_trend(values: Array) -> Array:
    """The yearly change as a share of the mean of the same years."""
    return ratio(slope(values), mean(values))


class DecisionTree(TargetedTrendRule[DecisionTreeWorkings]):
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
        """Slope-to-target on prime CPUE, multiplied by `reduction` as often as the stock's leaf says."""
        history = self.prepare(history)
        primary, recent = self.steer_to_target(history), self.trend_span(history)
        history = history.having(**{name: self.scaled(history, name) for name in self.other_indices})
        old, share = (history.window(name, recent)[..., -1] for name in ("cpue_old", "proportion_old"))
        recruits = history.window("cpue_recruits", recent)

        prime_trend = relative_trend(history.window("cpue_used", recent))
        rising, falling = above(prime_trend, self.stable_within), below(prime_trend, -self.stable_within)
        limb = np.select([rising, falling], ["rising-", "falling-"], "stable-")
        old_high, share_high = (
            above(old, self.old_cpue_reference),
            above(share, self.old_proportion_reference),
        )
        leaf = np.strings.add(limb, np.select([old_high & share_high, old_high, share_high], [*"ABC"], "D"))
        recruit_trend = relative_trend(recruits)
        high = above(recruits[..., -1], self.high_recruitment)
        declining = below(recruit_trend, -self.declining_recruitment)
        answer = np.where(rising, high, declining)

        leaves = self.leaves()
        by_leaf = [np.where(answer, if_yes, if_no) for if_yes, if_no in leaves.values()]
        reductions = np.select([leaf == name for name in leaves], by_leaf)
        multiplier = primary.multiplier * self.reduction**reductions
        return DecisionTreeWorkings(
            **vars(primary) | {"multiplier": multiplier, "rbc": history.previous_tac * multiplier},
            prime_trend=prime_trend,
            cpue_old=old,
            proportion_old=share,
            cpue_recruits=recruits[..., -1],
            recruit_trend=recruit_trend,
            recruitment_high=high,
            recruitment_declining=declining,
            leaf=leaf,
            answer=answer,
            reductions=reductions,
        )

    def leaves(self) -> dict[str, tuple[int, int]]:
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
        recruitment = QUESTIONS[limb].split()[-1].rstrip("?")
        return text.sentences(
            super().reasons(case),
            f"That alone gives a multiplier of {text.number(workings.primary_multiplier, 3)}.",
            f"Prime CPUE counts as {limb}.",
            f"{_OLD_FISH[old_fish]}, and recruitment is {'' if workings.answer else 'not '}{recruitment}.",
            f"The tree therefore makes {text.counted(int(workings.reductions), 'reduction')} of "
            f"{text.exact_percent(1 - self.reduction)}.",
        )
