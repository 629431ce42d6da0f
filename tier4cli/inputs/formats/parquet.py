""".parquet, through pyarrow, which is installed only with the extra `parquet`."""

import io
from collections.abc import Callable

import pandas

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.formats import limits


def frames(data: bytes, file: str, progress: Callable[[float], None]) -> list[tuple[str, pandas.DataFrame]]:
    """Read the file's one table, which has no name. It is too quick to need `progress`. Raises `InputError`."""
    place = Place(file)
    try:
        import pyarrow.parquet
    except ImportError:
        message = (
            "Parquet files need the package pyarrow. Run `pip install pyarrow`, or save the table as CSV."
        )
        raise InputError.at(place, message) from None
    try:
        source = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        limits.check_records(source.metadata.num_rows, place)
        table = source.read().to_pandas(integer_object_nulls=True)  # or a long identifier would lose digits
    except InputError:
        raise
    except Exception as error:  # pyarrow fails on a damaged file in many ways of its own
        message = (
            "The file is not Parquet, or is damaged or cut short. Check its ending, or get a fresh copy."
        )
        raise InputError.at(place, message) from error
    for position, (_, column) in enumerate(table.items()):
        if column.dtype.kind == "m":
            table.isetitem(position, column / pandas.Timedelta(hours=1))
    return [("", table)]
