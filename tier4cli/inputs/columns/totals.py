"""The rows of one year that are added up, apart from those that are totals of others."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import NamedTuple, TypeAlias

from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.figures import Figure
from tier4cli.inputs.layout.table import Dimension
from tier4cli.inputs.values.labels import BLANK, Label, label_of

Labels: TypeAlias = tuple[Label, ...]
_Scope: TypeAlias = tuple[Label | None, ...]
"""The labels that a row covers. None stands for all those of its dimension."""


class Sorted(NamedTuple):
    added: list[tuple[Labels, Figure]]
    missed: list[Figure]
    """Totals that the rows added do not come to."""


class Totals:
    """Which labels of these dimensions stand for a total."""

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self._covers = [dict(_totals_in(dimension.shown)) for dimension in dimensions]
        self._has_any = any(self._covers) or any(BLANK in dimension.shown for dimension in dimensions)

    def sort(self, rows: list[tuple[Labels, Figure]]) -> Sorted:
        """A total counts only where none of its parts is given."""
        if not self._has_any or len(rows) == 1:
            return Sorted(rows, [])
        scopes = {labels: self._scope(labels) for labels, _ in rows}
        counted = [row for row in rows if scopes[row[0]] == row[0] and BLANK not in row[0]]
        others = [row for row in rows if scopes[row[0]] != row[0] or BLANK in row[0]]
        missed = []
        for labels, figure in sorted(
            others, key=lambda row: (scopes[row[0]] != row[0], scopes[row[0]].count(None))
        ):
            if (
                scopes[labels] == labels
            ):  # a blank label: a subtotal if it adds up, and else a part with no name
                scope = tuple(None if label == BLANK else label for label in labels)
                parts = [part for theirs, part in counted if _holds(scope, theirs)]
                if len(parts) < 2 or not _adds_up(figure, parts):
                    counted.append((labels, figure))
                continue
            touched = [
                (scopes[theirs], part) for theirs, part in counted if _overlap(scopes[labels], scopes[theirs])
            ]
            if not touched:
                counted.append((labels, figure))
            elif all(_holds(scopes[labels], scope) for scope, _ in touched):
                missed += [] if _adds_up(figure, [part for _, part in touched]) else [figure]
        return Sorted(counted, missed)

    def _scope(self, labels: Labels) -> _Scope:
        if not any(label in covers for label, covers in zip(labels, self._covers, strict=True)):
            return labels
        pairs = zip(labels, self._covers, strict=True)
        return tuple(None if label == BLANK else covers.get(label, label) for label, covers in pairs)


def _totals_in(shown: Mapping[Label, str]) -> Iterable[tuple[Label, Label | None]]:
    """'East Total' covers East, if that is a label. Any other total covers them all."""
    for label, text in shown.items():
        if vocabulary.is_total(text):
            part = label_of(vocabulary.without_total(text))
            yield label, part if part != BLANK and part in shown else None


def _holds(whole: _Scope, part: _Scope) -> bool:
    return all(mine is None or mine == theirs for mine, theirs in zip(whole, part, strict=True))


def _overlap(one: _Scope, other: _Scope) -> bool:
    return all(None in pair or pair[0] == pair[1] for pair in zip(one, other, strict=True))


def _adds_up(total: Figure, parts: list[Figure]) -> bool:
    slack = total.rounding + fsum(part.rounding for part in parts)
    return abs(total.value - fsum(part.value for part in parts)) <= slack + 1e-9 * total.value
