"""Keep the names of vessels out of refusals."""

import re
from dataclasses import replace

from tier4cli.base.errors import InputError
from tier4cli.inputs.layout.withholding import SHORTEST_NAME
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.inputs.logbooks.values import levels_of
from tier4cli.model.settings.confidential import WITHHELD


def without_vessels(error: InputError, table: RecordTable) -> InputError:
    """Return a refusal with the name of every vessel in the table withheld.

    A refusal may list a harmless column's labels. Where rows have slipped sideways, some of those are
    vessels.
    """
    labels = {label for column in ColumnFinder(table).of_kind("Vessel") for label in levels_of(column).shown}
    labels -= {column.name for column in table.columns}
    names = [re.escape(label) for label in labels if len(label) >= SHORTEST_NAME and label[0].isalpha()]
    if not names:
        return error
    vessel = re.compile(rf"\b(?:{'|'.join(sorted(names, key=len, reverse=True))})(?!\w)")
    return InputError(
        replace(problem, message=vessel.sub(WITHHELD, problem.message)) for problem in error.problems
    )
