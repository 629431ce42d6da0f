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
_TOLERANCE = 0.01
"""Classes are of one width if they differ by no more than this share of it."""
_PLUS_GROUP_OFFSET = 1e-6
"""Added to a plus group's length, to keep it apart from a class with the same label until it is placed."""


@dataclass
class Tally:
    """The fish of one sheet as they are counted, with the problems that are met on the way."""

    settings: LengthSettings
    problems: list[Problem] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)
    counts: dict[tuple[int, float], float] = field(default_factory=lambda: defaultdict(float))
    """The number of fish, by year and length."""
    are_midpoints: bool = False
    """Whether the file itself shows that the classes' labels are not their lower edges."""
    _span: float = 0.0
    """The distance between the ends of a label such as 20-24."""
    _plus_group: Cell | None = None

    @property
    def is_rounded_down(self) -> bool:
        return self.settings.lengths_rounded == "down"

    def label(self, cell: Cell) -> Cell:
        """Return the length that a class's label stands for: the midpoint of 10-15, or 50 for 50+.

        The tally remembers the span of a range, and the plus group.
        """
        text = as_text(cell.value)
        if match := RANGE.fullmatch(text):
            low, high = map(float, filter(None, match.groups()))
            self._span = high - low
            return Cell((low + high) / 2, cell.place)
        if match := PLUS_GROUP.fullmatch(text):
            self._plus_group = Cell(float(match[1] or match[2]) + _PLUS_GROUP_OFFSET, cell.place)
            return self._plus_group
        return cell

    def add_empty_classes(self) -> None:
        """Add the classes with no fish, which a long table leaves out, if the others lie on an even grid."""
        lengths = np.unique([length for _, length in self.counts if not self._is_plus_group(length)])
        if len(lengths) < 2:
            return
        width = np.diff(lengths).min()
        steps = (lengths - lengths[0]) / width
        if steps[-1] < _MOST_CLASSES and np.allclose(steps, steps.round(), atol=_TOLERANCE):
            any_year, _ = next(iter(self.counts))
            for step in set(range(round(steps[-1]))) - set(steps.round()):
                self.counts[any_year, lengths[0] + step * width] = 0.0

    def _is_plus_group(self, length: float) -> bool:
        return self._plus_group is not None and length == self._plus_group.value

    def samples(self, place: Place, layout: str, *, classed: bool) -> Lengths | None:
        """Return what has been counted, or None if there is any problem. `layout` names how the sheet had it."""
        if self.problems:
            return None
        years = sorted({year for (year, _), count in self.counts.items() if count})
        labels = np.array(sorted({length for _, length in self.counts}))
        has_plus_group = self._plus_group is not None
        closed_classes = len(labels) - 1 if has_plus_group else len(labels)
        if closed_classes < 3 or not years:
            self.report(place, "There are no fish, or fewer than three different lengths. Add the samples.")
            return None
        counts = np.array(
            [[self.counts.get((year, label), 0.0) for label in labels.tolist()] for year in years]
        )
        if classed:
            if _starts_with_odd_empty_class(labels, counts):
                labels, counts = labels[1:], counts[:, 1:]
            labels = self._midpoints(labels, place)
        elif self._plus_group:
            self.report(
                self._plus_group.place,
                "A single fish needs its own length. Give it, or give counts in classes.",
            )
        if self.problems:
            return None
        return Lengths(
            tuple(years), labels, counts, classed, Source(place, layout), plus_group=has_plus_group
        )

    def _midpoints(self, labels: Array, place: Place) -> Array:
        """Return the midpoint of each class, which must be of one width. A plus group becomes the next class."""
        closed = labels[:-1] if self._plus_group else labels
        widths = np.diff(closed)
        width = float(np.median(widths))
        if not np.allclose(widths, width, rtol=_TOLERANCE):
            odd = int(np.argmax(np.abs(widths - width)))
            self.report(
                place,
                f"The length classes are unequal: {closed[odd]:g} is followed by {closed[odd + 1]:g}. "
                "Use classes of one width, and list those with no fish too.",
            )
        elif self._plus_group:
            self._check_plus_group(closed[-1], labels[-1], width, self._plus_group.place)
            labels = np.append(closed, closed[-1] + width)
        are_lower_edges = self.is_rounded_down and not self.are_midpoints
        return labels + max(width - self._span, 0.0) / 2 if are_lower_edges else labels

    def _check_plus_group(self, before: float, last: float, width: float, place: Place) -> None:
        """Check that the `last` label is the plus group, and follows straight on from the one `before`."""
        if not self._is_plus_group(last) or last - before > (1 + _TOLERANCE) * width:
            self.report(
                place,
                "A plus group must come straight after the last class. List the classes with no fish too.",
            )
        is_in_doubt = not (self._span or self.are_midpoints or self.settings.states("lengths_rounded"))
        if is_in_doubt and np.isclose(last - before, width, rtol=_TOLERANCE):
            message = (
                f"The classes' labels were taken as midpoints, but {before:g} is followed by {last:g}+, "
                "as lower edges would be. Set lengths_rounded to down if they are those, or else to nearest."
            )
            self.warnings.append(CodedWarning("assumed-column", message))

    def report(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))


def _starts_with_odd_empty_class(labels: Array, counts: Array) -> bool:
    """Whether the first class has no fish and another width than the next, and enough are left without it."""
    if len(labels) <= 4 or counts[:, 0].any():
        return False
    return not np.isclose(labels[1] - labels[0], labels[2] - labels[1], rtol=_TOLERANCE)
