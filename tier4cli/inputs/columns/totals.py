"""The rows of one year that are added up, apart from those that are totals of others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import fsum
from typing import NamedTuple, TypeAlias

from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.figures import RowValue
from tier4cli.inputs.layout.table import Dimension
from tier4cli.inputs.values.labels import BLANK, Label, label_of

Labels: TypeAlias = tuple[Label, ...]
"""A row's label in each dimension."""
_Scope: TypeAlias = tuple[Label | None, ...]
"""The labels that a row covers. None stands for all those of its dimension."""

_FLOAT_ERROR = 1e-9


@dataclass(slots=True)
class Labelled:
    """The figure on one row, and that row's labels."""

    labels: Labels
    figure: RowValue


class Sorted(NamedTuple):
    """One year's rows, sorted into those that are added up and the totals that disagree with them."""

    added: list[Labelled]
    missed: list[RowValue]
    """Totals that the rows added do not come to."""


class Totals:
    """Tells the totals among a year's rows from their parts.

    Some labels certainly stand for a total, such as 'All zones'. Others only may: a blank, or 'State total'.
    A row with one of those is judged by its figure.
    """

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self._certain = [_totals_in(dimension.shown) for dimension in dimensions]
        self._doubtful = [
            {label for label, text in dimension.shown.items() if label == BLANK or vocabulary.is_total(text)}
            - certain.keys()
            for dimension, certain in zip(dimensions, self._certain, strict=True)
        ]

    def sort(self, rows: list[Labelled]) -> Sorted:
        """Choose which of one year's rows to add up. A total is added only where none of its parts is given."""
        if len(rows) == 1 or not any([*self._certain, *self._doubtful]):
            return Sorted(rows, [])
        scopes = {row.labels: self._scope(row.labels) for row in rows}
        added = [row for row in rows if _is_plain(row, scopes)]
        others = [row for row in rows if not _is_plain(row, scopes)]
        added += [
            row for row in others if not self.is_total(row.labels) and not _is_subtotal(row, scopes, rows)
        ]
        scopes |= {
            row.labels: row.labels for row in added
        }  # a doubtful row that is no total covers only itself
        totals = [row for row in others if self.is_total(row.labels)]
        missed = []
        for total in sorted(totals, key=lambda row: scopes[row.labels].count(None)):  # the narrowest first
            scope = scopes[total.labels]
            parts = [row for row in added if _overlap(scope, scopes[row.labels])]
            are_all_within = all(_holds(scope, scopes[part.labels]) for part in parts)
            if not parts:
                added.append(total)
            elif are_all_within and not adds_up(total.figure, [part.figure for part in parts]):
                missed.append(total.figure)
        return Sorted(added, missed)

    def is_total(self, labels: Labels) -> bool:
        """Whether a row with these labels is certainly a total."""
        return any(label in certain for label, certain in zip(labels, self._certain, strict=True))

    def may_be_total(self, labels: Labels) -> bool:
        return self._scope(labels) != labels

    def _scope(self, labels: Labels) -> _Scope:
        """All that a row with these labels could cover."""
        return tuple(
            None if label in doubtful else certain.get(label, label)
            for label, certain, doubtful in zip(labels, self._certain, self._doubtful, strict=True)
        )


def _totals_in(shown: Mapping[Label, str]) -> dict[Label, Label | None]:
    """A dimension's labels that are certainly totals, each with the label that it covers, or None for all.

    'East Total' covers East, if that is a label.
    """
    totals: dict[Label, Label | None] = {}
    for label, text in shown.items():
        part = label_of(vocabulary.without_total(text))
        if part != BLANK and part != label and part in shown:
            totals[label] = part
        elif vocabulary.is_whole(text):
            totals[label] = None
    return totals


def _is_plain(row: Labelled, scopes: Mapping[Labels, _Scope]) -> bool:
    """Whether a row covers only its own labels."""
    return scopes[row.labels] == row.labels


def _is_subtotal(row: Labelled, scopes: Mapping[Labels, _Scope], rows: list[Labelled]) -> bool:
    """Whether a row's figure is the sum of all the plain rows that it could cover, or of a run of them next to it."""
    covered = [other for other in rows if other is row or _holds(scopes[row.labels], scopes[other.labels])]
    index = covered.index(row)
    runs = [[other.figure for other in covered if _is_plain(other, scopes)]]
    for side in (reversed(covered[:index]), covered[index + 1 :]):
        adjacent = [other.figure for other in takewhile(lambda other: _is_plain(other, scopes), side)]
        runs += [adjacent[:length] for length in range(1, len(adjacent) + 1)]
    # One row is allowed no rounding, or any two rows of much the same size would pass.
    return any(
        adds_up(row.figure, run) if len(run) > 1 else run[0].value == row.figure.value for run in runs if run
    )


def _holds(whole: _Scope, part: _Scope) -> bool:
    """Whether the first scope covers all of the second."""
    return all(outer is None or outer == inner for outer, inner in zip(whole, part, strict=True))


def _overlap(left: _Scope, right: _Scope) -> bool:
    """Whether some row could lie within both scopes."""
    return all(a is None or b is None or a == b for a, b in zip(left, right, strict=True))


def adds_up(total: RowValue, parts: list[RowValue]) -> bool:
    """Whether the parts come to the total, to within the rounding of them all."""
    slack = total.rounding + fsum(part.rounding for part in parts)
    return abs(total.value - fsum(part.value for part in parts)) <= slack + _FLOAT_ERROR * total.value
