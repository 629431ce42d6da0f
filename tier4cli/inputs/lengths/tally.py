"""Fish counted by year and length, and the classes that their labels stand for."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, Place, Problem
from tier4cli.inputs.cells import Cell, as_text
from tier4cli.inputs.lengths.header import PLUS_GROUP, RANGE
from tier4cli.model.stock import Lengths, Source
from tier4cli.rules.shared.lengths import LengthSettings

_MOST_CLASSES = 1000
_MARK = 1e-6
"""Keeps a plus group apart from a class with the same label, until it is given its place."""


@dataclass
class Tally:
    settings: LengthSettings
    problems: list[Problem] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)
    counts: dict[tuple[int, float], float] = field(default_factory=lambda: defaultdict(float))
    are_midpoints: bool = False
    """Whether the file itself shows that the classes' labels are not their lower edges."""
    _span: float = 0.0
    """Of a label such as 20-24."""
    _plus_group: Cell | None = None

    @property
    def is_rounded_down(self) -> bool:
        return self.settings.lengths_rounded == "down"

    def label(self, cell: Cell) -> Cell:
        """A class written as 10-15 stands for its midpoint, and 50+ for 50."""
        text = as_text(cell.value)
        if match := RANGE.fullmatch(text):
            low, high = map(float, filter(None, match.groups()))
            self._span = high - low
            return Cell((low + high) / 2, cell.place)
        if match := PLUS_GROUP.fullmatch(text):
            self._plus_group = Cell(float(match[1] or match[2]) + _MARK, cell.place)
            return self._plus_group
        return cell

    def add_empty_classes(self) -> None:
        """A long table leaves out the classes with no fish."""
        lengths = np.unique([length for _, length in self.counts if not self._is_plus_group(length)])
        if len(lengths) > 1:
            width = np.diff(lengths).min()
            steps = (lengths - lengths[0]) / width
            if steps[-1] < _MOST_CLASSES and np.allclose(steps, steps.round(), atol=0.01):
                year = next(iter(self.counts))[0]
                for step in set(range(round(steps[-1]))) - set(steps.round()):
                    self.counts[year, lengths[0] + step * width] = 0.0

    def _is_plus_group(self, length: float) -> bool:
        return self._plus_group is not None and length == self._plus_group.value

    def samples(self, place: Place, layout: str, *, classed: bool) -> Lengths | None:
        years = sorted({year for (year, _), count in self.counts.items() if count})
        labels = np.array(sorted({length for _, length in self.counts}))
        if self.problems:
            return None
        if len(labels) < 3 + bool(self._plus_group) or not years:
            self.report(place, "There are no fish, or fewer than three different lengths. Add the samples.")
            return None
        counts = np.array(
            [[self.counts.get((year, label), 0.0) for label in labels.tolist()] for year in years]
        )
        if classed:
            if (
                len(labels) > 4
                and not counts[:, 0].any()
                and not np.allclose(np.diff(labels[:3]), labels[2] - labels[1], rtol=0.01)
            ):
                labels, counts = labels[1:], counts[:, 1:]  # an empty first class may be of any width
            labels = self._midpoints(labels, place)
        elif self._plus_group:
            self.report(
                self._plus_group.place,
                "A single fish needs its own length. Give it, or give counts in classes.",
            )
        source = Source(place, layout)
        has_plus_group = self._plus_group is not None
        return (
            None
            if self.problems
            else Lengths(tuple(years), labels, counts, classed, source, plus_group=has_plus_group)
        )

    def _midpoints(self, labels: Array, place: Place) -> Array:
        """A plus group takes the place of the next class."""
        closed = labels[:-1] if self._plus_group else labels
        widths = np.diff(closed)
        width = float(np.median(widths))
        if not np.allclose(widths, width, rtol=0.01):
            odd = int(np.argmax(np.abs(widths - width)))
            self.report(
                place,
                f"The length classes are unequal: {closed[odd]:g} is followed by {closed[odd + 1]:g}. "
                "Use classes of one width, and list those with no fish too.",
            )
        elif self._plus_group:
            if not self._is_plus_group(labels[-1]) or labels[-1] - closed[-1] > 1.01 * width:
                message = (
                    "A plus group must come straight after the last class. List the classes with no fish too."
                )
                self.report(self._plus_group.place, message)
            is_open = not (self._span or self.are_midpoints or self.settings.states("lengths_rounded"))
            if is_open and np.isclose(labels[-1] - closed[-1], width, rtol=0.01):
                message = (
                    f"The classes' labels were taken as midpoints, but {closed[-1]:g} is followed by {labels[-1]:g}+, "
                    "as lower edges would be. Set lengths_rounded to down if they are those, or else to nearest."
                )
                self.warnings.append(CodedWarning("assumed-column", message))
            labels = np.append(closed, closed[-1] + width)
        is_shifted = self.is_rounded_down and not self.are_midpoints
        return labels + max(width - self._span, 0.0) / 2 if is_shifted else labels

    def report(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))
