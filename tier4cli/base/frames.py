"""Results as pandas DataFrames, for scripts and notebooks. pandas is slow to import, so it waits until then."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


def of_rows(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None) -> "pandas.DataFrame":
    """A DataFrame with a row for each mapping. Given `columns`, it has them even if there are no rows."""
    import pandas

    return pandas.DataFrame(list(rows), columns=None if columns is None else list(columns))


def by_year(series: Mapping[str, Mapping[int, float]]) -> "pandas.DataFrame":
    """A DataFrame with a column for each series, indexed by year."""
    import pandas

    return pandas.DataFrame(series).sort_index().rename_axis("year")


def as_html(result: object, table: "pandas.DataFrame") -> str:
    """How a notebook shows a result: its `repr`, over its table. Users' text stays text."""
    return f"<p><code>{html.escape(repr(result))}</code></p>\n{table.to_html(na_rep='', max_rows=60)}"
