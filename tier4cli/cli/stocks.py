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
from tier4cli.errors import InputError, Place, internal_error
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.reader import load
from tier4cli.inputs.settings import read_json
from tier4cli.settings import build_settings, state
from tier4cli.settings.groups import YEARLY_SETTINGS
from tier4cli.stock import Stock

RESULTS_FILE = "results.json"
_SECONDS_A_STOCK = 0.06


def assess_all(
    paths: Sequence[Path], settings: Mapping[str, object], previous: Path | None, workers: Workers
) -> Batch:
    build_settings(state(settings))  # a mistyped setting is one fault, and not one for each file
    one = partial(_outcome, settings=settings, previous=last_year(previous, settings))
    return combine(workers.map(one, paths, "Assessing", _SECONDS_A_STOCK * len(paths)))


def _outcome(path: Path, settings: Mapping[str, object], previous: list[Previous]) -> Assessment | Failure:
    group = None
    try:
        stock = load({None: path}, settings)
        group = stock.settings.about.quota_group
        return assess_since(stock, matching(previous, stock.name, must=False))
    except Exception as error:  # whatever stops one stock must not stop the others
        return Failure(
            file_name(path), str(error) if isinstance(error, InputError) else internal_error(error), group
        )


def last_year(path: Path | None, settings: Mapping[str, object]) -> list[Previous]:
    """The results in a JSON file, or a folder with one; or those of a workbook, or a folder of them."""
    if path is None:
        return []
    if (path / RESULTS_FILE).is_file():
        path /= RESULTS_FILE
    if path.suffix.lower() == ".json":
        return previous_results(read_json(path), Place(file_name(path)))
    outcomes: list[Assessment | Failure] = []
    for file in stock_files([path]):
        group = None
        try:
            stock = _as_it_stood(file, settings)
            group = stock.settings.about.quota_group
            outcomes.append(assess(stock))
        except InputError as error:
            if not path.is_dir():
                raise
            console.tell(f"--previous: {file_name(file)} was passed over. tier4 check says why.")
            outcomes.append(Failure(file_name(file), str(error), group))
    reassessed = combine(outcomes).stocks
    return [result for past in reassessed for result in previous_results(past.to_dict(), past.stock.place)]


def _as_it_stood(path: Path, settings: Mapping[str, object]) -> Stock:
    """A file with settings of its own is taken as it stands. A bare table borrows this year's."""
    borrowed = {name: value for name, value in settings.items() if name not in YEARLY_SETTINGS}
    stock = load({None: path}, borrowed)
    has_own = any(not stated.implied and name not in borrowed for name, stated in stock.stated.items())
    return load({None: path}, {}) if has_own else stock
