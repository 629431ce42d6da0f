"""Read and assess stocks' files, for the commands that take many, and for --previous."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from tier4cli.advice import Assessment, assess
from tier4cli.advice.batch import Batch, combine
from tier4cli.advice.groups import Failure
from tier4cli.advice.procedure import assess_since
from tier4cli.advice.revisions import Previous, matching, previous_results
from tier4cli.cli import console
from tier4cli.cli.folders import stock_files
from tier4cli.cli.workers import Workers
from tier4cli.errors import COMMAND_LINE, InputError, Place, internal_error
from tier4cli.inputs.files import Paths
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.reader import StockRead, read_all
from tier4cli.inputs.settings import read_json
from tier4cli.settings import build_settings, state
from tier4cli.settings.groups import YEARLY_SETTINGS
from tier4cli.stock import Stock, WhatIf

RESULTS_FILE = "results.json"
_SECONDS_A_STOCK = 0.06


def assess_all(
    file_sets: Sequence[Paths],
    settings: Mapping[str, object],
    previous: Path | None,
    workers: Workers,
    asked: Sequence[WhatIf] = (),
) -> Batch:
    build_settings(state(settings))  # a mistyped setting is one fault, and not one for each file
    one = partial(_outcomes, settings=settings, previous=last_year(previous, settings), asked=asked)
    by_set = workers.map(one, file_sets, "Assessing", _SECONDS_A_STOCK * len(file_sets))
    return combine([outcome for outcomes in by_set for outcome in outcomes])


def _outcomes(
    paths: Paths, settings: Mapping[str, object], previous: list[Previous], asked: Sequence[WhatIf]
) -> list[Assessment | Failure]:
    """Whatever stops one stock must not stop the others."""
    outcomes: list[Assessment | Failure] = []
    for read in read_all(paths, settings, asked):
        try:
            stock = read.stock_or_raise()
            outcomes.append(assess_since(stock, matching(previous, stock.name, must=False)))
        except Exception as error:
            message = str(error) if isinstance(error, InputError) else internal_error(error)
            outcomes.append(Failure(read.file, message, read.quota_group, read.member))
    return outcomes


def assess_together(paths: Paths, settings: Mapping[str, object]) -> tuple[Assessment, ...]:
    """Every stock in these files, with its share of any group's TAC. Raises the first one's error."""
    return combine([assess(read.stock_or_raise()) for read in read_all(paths, settings)]).stocks


def last_year(path: Path | None, settings: Mapping[str, object]) -> list[Previous]:
    """The results in a JSON file, or a folder with one; or those of a workbook, or a folder of them."""
    if path is None:
        return []
    if (path / RESULTS_FILE).is_file():
        path /= RESULTS_FILE
    if path.suffix.lower() == ".json":
        return previous_results(read_json(path), Place(file_name(path)))
    outcomes: list[Assessment | Failure] = []
    for read in (read for file in stock_files([path]) for read in _as_they_stood(file, settings)):
        try:
            outcomes.append(assess(read.stock_or_raise()))
        except InputError as error:
            if not (path.is_dir() or read.member):
                raise
            outcomes.append(failure := Failure(read.file, str(error), read.quota_group, read.member))
            console.tell(f"--previous: {failure.label} was passed over. tier4 check says why.")
    reassessed = combine(outcomes).stocks
    return [result for past in reassessed for result in previous_results(past.to_dict(), past.stock.place)]


def _as_they_stood(path: Path, settings: Mapping[str, object]) -> list[StockRead]:
    """A file with settings of its own is taken as it stands. A bare table borrows this year's."""
    borrowed = {name: value for name, value in settings.items() if name not in YEARLY_SETTINGS}
    reads = list(read_all({None: path}, borrowed))
    stocks = (read.result for read in reads if isinstance(read.result, Stock))
    has_own = any(
        not (typed.implied or typed.place == COMMAND_LINE)
        for stock in stocks
        for typed in stock.stated.values()
    )
    return list(read_all({None: path}, {})) if has_own and borrowed else reads
