"""The rows of one year that are added up, apart from those that are totals of others."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from math import fsum
from typing import NamedTuple, TypeAlias

from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.figures import RowValue
from tier4cli.inputs.layout.table import Dimension
from tier4cli.inputs.values.labels import BLANK, Label, label_of

Labels: TypeAlias = tuple[Label, ...]
Labelled: TypeAlias = tuple[Labels, RowValue]
_Scope: TypeAlias = tuple[Label | None, ...]
"""The labels that a row covers. None stands for all those of its dimension."""


class Sorted(NamedTuple):
    added: list[Labelled]
    missed: list[RowValue]
    """Totals that the rows added do not come to."""


class Totals:
    """Which labels of these dimensions stand for a total, and which only may: a blank, or 'State total'."""

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self._covers = [dict(_totals_in(dimension.shown)) for dimension in dimensions]
        self._doubtful = [
            {label for label, text in dimension.shown.items() if label == BLANK or vocabulary.is_total(text)}
            - covers.keys()
            for dimension, covers in zip(dimensions, self._covers, strict=True)
        ]

    def sort(self, rows: list[Labelled]) -> Sorted:
        """A total counts only where none of its parts is given."""
        if len(rows) == 1 or not any([*self._covers, *self._doubtful]):
            return Sorted(rows, [])
        scopes = {labels: self._scope(labels) for labels, _ in rows}
        plain = [row for row in rows if scopes[row[0]] == row[0]]
        others = [row for row in rows if scopes[row[0]] != row[0]]
        counted = plain + [
            row for row in others if not self._is_total(row[0]) and not _is_subtotal(row, scopes, rows)
        ]
        scopes |= {labels: labels for labels, _ in counted}
        missed = []
        totals = (row for row in others if self._is_total(row[0]))
        for labels, figure in sorted(totals, key=lambda row: scopes[row[0]].count(None)):
            touched = [
                (scopes[theirs], part) for theirs, part in counted if _overlap(scopes[labels], scopes[theirs])
            ]
            if not touched:
                counted.append((labels, figure))
            elif all(_holds(scopes[labels], scope) for scope, _ in touched):
                missed += [] if adds_up(figure, [part for _, part in touched]) else [figure]
        return Sorted(counted, missed)

    def _is_total(self, labels: Labels) -> bool:
        return any(label in covers for label, covers in zip(labels, self._covers, strict=True))

    def _scope(self, labels: Labels) -> _Scope:
        kinds = zip(labels, self._covers, self._doubtful, strict=True)
        return tuple(
            None if label in doubtful else covers.get(label, label) for label, covers, doubtful in kinds
        )


def _totals_in(shown: Mapping[Label, str]) -> Iterator[tuple[Label, Label | None]]:
    """'East Total' covers East, if that is a label."""
    for label, text in shown.items():
        part = label_of(vocabulary.without_total(text))
        if part != BLANK and part != label and part in shown:
            yield label, part
        elif vocabulary.is_whole(text):
            yield label, None


def _is_subtotal(row: Labelled, scopes: Mapping[Labels, _Scope], rows: list[Labelled]) -> bool:
    """By its figure: that of all the plain rows that it could cover, or of some that stand next to it."""
    labels, figure = row
    related = [other for other in rows if other is row or _holds(scopes[labels], scopes[other[0]])]
    at = related.index(row)
    sides = [
        [part for _, part in takewhile(lambda other: scopes[other[0]] == other[0], side)]
        for side in (reversed(related[:at]), related[at + 1 :])
    ]
    runs = [side[: count + 1] for side in sides for count in range(len(side))]
    runs.append([part for theirs, part in related if scopes[theirs] == theirs])
    return any(adds_up(figure, run) if run[1:] else run[0].value == figure.value for run in runs if run)


def _holds(whole: _Scope, part: _Scope) -> bool:
    return all(mine is None or mine == theirs for mine, theirs in zip(whole, part, strict=True))


def _overlap(one: _Scope, other: _Scope) -> bool:
    return all(None in pair or pair[0] == pair[1] for pair in zip(one, other, strict=True))


def adds_up(total: RowValue, parts: list[RowValue]) -> bool:
    slack = total.rounding + fsum(part.rounding for part in parts)
    return abs(total.value - fsum(part.value for part in parts)) <= slack + 1e-9 * total.value
