"""The decision tree's figures."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.model.stock import SIZE_CLASSES, label
from tier4cli.report.chart import (
    BLUE,
    DISTINCT,
    GREY,
    Chart,
    Line,
    Mark,
    Panel,
    Text,
)
from tier4cli.report.document import Block, Figure
from tier4cli.report.rules.trend import TargetedTrendSection
from tier4cli.rules.decision_tree.leaves import CASES, LEAVES, LIMBS, QUESTIONS
from tier4cli.rules.decision_tree.rule import DecisionTree, DecisionTreeWorkings

_HEIGHTS = (0.93, 0.66, 0.38, 0.12)
"""The heights of the tree's four levels in its picture."""


class DecisionTreeSection(TargetedTrendSection[DecisionTree, DecisionTreeWorkings]):
    """The decision tree in a chapter: the path that the stock took, and the CPUE of each size class."""

    def discussion(self) -> Iterator[Block]:
        yield from super().discussion()
        yield self._tree_figure()

    def diagnostics(self) -> Iterator[Block]:
        marks = [
            Line(
                self.history.years,
                self.rule.scaled(self.history, name),
                label(name),
                colour,
                dash,
                marker=symbol,
            )
            for name, (colour, dash, symbol) in zip(SIZE_CLASSES, DISTINCT, strict=False)
        ]
        reference = self.rule.reference_span(self.history)
        caption = self.caption("other_rules.sizes_caption", years=reference)
        yield Figure(caption, Chart([Panel(marks, "Relative CPUE")]))
        yield from super().diagnostics()

    def _tree_figure(self) -> Figure:
        """The whole tree, drawn in a unit square, with the stock's path through it in bold."""
        workings, leaves = self.workings, self.rule.leaves()
        lines: list[Mark] = []
        boxes: list[Mark] = [
            Text(
                0.5,
                _HEIGHTS[0],
                f"Slope to target: × {text.number(workings.primary_multiplier, 3)}",
                "chosen",
            )
        ]

        def branch(start: float, end: float, level: int, words: str, is_taken: bool) -> None:
            """Add a box at `end` across this level, and a line to it from `start` on the level above."""
            heights = [_HEIGHTS[level - 1], _HEIGHTS[level]]
            lines.append(
                Line([start, end], heights, colour=BLUE if is_taken else GREY, width=3 if is_taken else 0.6)
            )
            boxes.append(Text(end, _HEIGHTS[level], words, "chosen" if is_taken else "plain"))

        for position, limb in enumerate(LIMBS):
            middle = (position + 0.5) / len(LIMBS)
            branch(
                0.5, middle, 1, f"Prime CPUE {limb}\n{QUESTIONS[limb]}", str(workings.leaf).startswith(limb)
            )
            for case in CASES:
                leaf = f"{limb}-{case}"
                x, (yes, no) = (LEAVES.index(leaf) + 0.5) / len(LEAVES), leaves[leaf]
                is_taken = leaf == workings.leaf
                branch(middle, x, 2, case, is_taken)
                chosen = f"{'yes' if workings.answer else 'no'}: {workings.reductions}"
                branch(x, x, 3, chosen if is_taken else f"yes: {yes}\nno: {no}", is_taken)
        return Figure(
            self.caption("other_rules.tree_caption"),
            Chart([Panel([*lines, *boxes], has_axes=False)], panel_height=2.5),
        )
