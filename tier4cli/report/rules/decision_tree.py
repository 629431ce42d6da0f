"""The decision tree in a report."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report.chart import BLUE, DISTINCT, GREY, Chart, Line, Mark, Panel, Text
from tier4cli.report.document import Block, Figure, Paragraph, Tile, sentences
from tier4cli.report.rules.base import Assumption, workings_of
from tier4cli.report.rules.trend import SlopeToTargetSection
from tier4cli.rules.decision_tree import (
    CASES,
    DEFAULT_TREE,
    LEAVES,
    LIMBS,
    QUESTIONS,
    DecisionTree,
    DecisionTreeWorkings,
    stated_leaves,
)
from tier4cli.stock import label

_CASES = {
    "A": "Old fish are above their references in both CPUE and share of the catch",
    "B": "Old fish are above their reference in CPUE, but not in share of the catch",
    "C": "Old fish are above their reference in share of the catch, but not in CPUE",
    "D": "Old fish are above neither their reference in CPUE nor that in share of the catch",
}
_ROWS = (0.93, 0.66, 0.38, 0.12)
"""The heights of the tree's four levels in its picture."""


class DecisionTreeSection(SlopeToTargetSection):
    title = "Decision tree"
    introduction = (
        "This rule first steers the CPUE of prime-sized fish towards a target. It then looks at the old fish and "
        "the recruits, and reduces the result where they suggest that the stock is in worse shape than prime "
        "CPUE shows."
    )
    assumptions = (
        *SlopeToTargetSection.assumptions,
        Assumption(
            "The tree's leaves are as agreed", "Most defaults are a reconstruction.", ("unconfirmed-leaf",)
        ),
    )
    index, index_name = "cpue_prime", "prime CPUE"

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, DecisionTreeWorkings)
        return [
            *super().tiles(found),
            Tile("Leaf", str(w.leaf), text.counted(int(w.reductions), "reduction")),
        ]

    def reasons(self, found: Assessment) -> str:
        w = workings_of(found, DecisionTreeWorkings)
        limb, case = str(w.leaf).split("-")
        state = QUESTIONS[limb].split()[-1].rstrip("?")
        return sentences(
            super().reasons(found),
            f"That alone gives a multiplier of {text.number(w.primary_multiplier, 3)}. Prime CPUE counts as {limb}.",
            f"{_CASES[case]}, and recruitment is {'' if w.answer else 'not '}{state}.",
            f"The tree therefore makes {text.counted(int(w.reductions), 'reduction')} of "
            f"{text.exact_percent(1 - found.settings.reduction)}.",
        )

    def steps(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, DecisionTreeWorkings)
        return [
            *super().steps(found),
            ("Primary multiplier", text.number(w.primary_multiplier, 4)),
            ("Prime trend, a year", text.percent(w.prime_trend, 1, signed=True)),
            ("Old CPUE, relative", text.number(w.cpue_old, 3)),
            ("Proportion old", text.percent(w.proportion_old, 1)),
            ("Recruit CPUE, relative", text.number(w.cpue_recruits, 3)),
            ("Recruit trend, a year", text.percent(w.recruit_trend, 1, signed=True)),
            ("Reductions", str(w.reductions)),
        ]

    def discussion(self, found: Assessment) -> Iterator[Block]:
        yield from super().discussion(found)
        yield _tree(found)
        history, reference = found.history, DecisionTree().reference_years(found.history, found.settings)
        marks = [
            Line(
                history.years,
                history[name] / history.mean(name, reference),
                label(name),
                colour,
                dash,
                marker=symbol,
            )
            for name, (colour, dash, symbol) in zip(
                ("cpue_recruits", "cpue_prime", "cpue_old"), DISTINCT, strict=False
            )
        ]
        caption = f"{found.name}: CPUE of each size class, as a share of its mean in {reference}."
        yield Figure(caption, Chart([Panel(marks, "Relative CPUE")]))

    def method(self) -> Iterator[Block]:
        yield from super().method()
        yield Paragraph(
            "That is level 1, on prime CPUE. Level 2 calls prime CPUE stable if its slope is within stable_within "
            "of its mean over the same years, and otherwise rising or falling. Level 3 sets the CPUE and the "
            "proportion of old fish against their references: both above is case A, CPUE alone B, the proportion "
            "alone C, and neither D. Level 4 asks one question about recruits. The answer says how many times the "
            "result is multiplied by the setting reduction. Of the default leaves, only the answer no on stable-B "
            "is confirmed by the paper's text."
        )


def _tree(found: Assessment) -> Figure:
    w, leaves = workings_of(found, DecisionTreeWorkings), DEFAULT_TREE | stated_leaves(found.settings.tree)
    lines: list[Mark] = []
    boxes: list[Mark] = [
        Text(0.5, _ROWS[0], f"Slope to target: × {text.number(w.primary_multiplier, 3)}", "chosen")
    ]

    def branch(start: float, end: float, level: int, words: str, is_taken: bool) -> None:
        heights = [_ROWS[level - 1], _ROWS[level]]
        lines.append(
            Line([start, end], heights, colour=BLUE if is_taken else GREY, width=3 if is_taken else 0.6)
        )
        boxes.append(Text(end, _ROWS[level], words, "chosen" if is_taken else "plain"))

    for at, limb in enumerate(LIMBS):
        middle = (at + 0.5) / len(LIMBS)
        branch(0.5, middle, 1, f"Prime CPUE {limb}\n{QUESTIONS[limb]}", str(w.leaf).startswith(limb))
        for case in CASES:
            leaf = f"{limb}-{case}"
            x, (yes, no) = (LEAVES.index(leaf) + 0.5) / len(LEAVES), leaves[leaf]
            is_taken = leaf == w.leaf
            branch(middle, x, 2, case, is_taken)
            chosen = f"{'yes' if w.answer else 'no'}: {w.reductions}"
            branch(x, x, 3, chosen if is_taken else f"yes: {yes}\nno: {no}", is_taken)
    return Figure(
        f"{found.name}: the path through the tree. A to D describe the old fish. The last row is the number of "
        "reductions for each answer to the limb's question.",
        Chart([Panel([*lines, *boxes], has_axes=False)], panel_height=2.5),
    )
