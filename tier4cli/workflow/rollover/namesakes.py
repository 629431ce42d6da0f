"""What next year's tables call each stock, since a fishery may list one name under several rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from tier4cli.inputs.layout.selection import quoted
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.report.workbooks.next_year import Contents


def with_data_labels(stocks: Sequence[Contents]) -> list[Contents]:
    """The stocks, each with the label of its rows.

    Namesakes with the same data share their rows, so that each figure is typed once. One with other data gets a
    label such as "Ling (2)", and a `select` that names it.
    """
    holders: dict[Label, Contents] = {}
    names = {label_of(contents.name) for contents in stocks}
    labelled = []
    for contents in stocks:
        for label in _labels_for(contents.name, names):
            holder = holders.setdefault(label_of(label), replace(contents, data_label=label))
            if _data_of(holder) == _data_of(contents):
                break
        select = None if label == contents.name else f"Stock: {quoted(label)}"
        labelled.append(replace(contents, data_label=holder.data_label).stating(select=select))
    return labelled


def _labels_for(name: str, names: set[Label]) -> Iterator[str]:
    """A name, and then without end its numbered forms that are no stock's name."""
    yield name
    numbered = (f"{name} ({number})" for number in count(2))
    yield from (label for label in numbered if label_of(label) not in names)


def _data_of(contents: Contents) -> object:
    lengths = contents.lengths
    samples = lengths and (lengths.years, lengths.lengths.tolist(), lengths.counts.tolist())
    return contents.series, samples, contents.settings.units
