"""Last year's results, from whatever was given as `previous`: their JSON, their folder, or last year's stocks."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tier4cli.advice.batch import Batch, combine
from tier4cli.advice.groups import Failure
from tier4cli.advice.revisions import Previous, previous_results
from tier4cli.base.errors import InputError
from tier4cli.inputs.decisions import read_record
from tier4cli.model.decisions import DecisionRecord
from tier4cli.model.settings import Stated, split_rule
from tier4cli.model.settings.groups import YEARLY_SETTINGS
from tier4cli.workflow import archives
from tier4cli.workflow.cases import Assessor, StockCase
from tier4cli.workflow.sources import Source, Sources
from tier4cli.workflow.writing.names import RESULTS_FILE
from tier4cli.workflow.writing.replacing import finish_interrupted

if TYPE_CHECKING:
    from tier4cli.workflow.project import Project


@dataclass(frozen=True)
class Baseline:
    """Last year's results, and where they came from."""

    path: Path | None = None
    """The file or folder as it was named; or else the file in an archive, which needs no more keeping."""
    results: tuple[Previous, ...] | None = None
    reassessed: Batch | None = None
    """Last year's stocks, if it was their files that were named."""
    notices: tuple[str, ...] = ()


def baseline_at(path: Path, project: "Project") -> Baseline:
    """The results in a JSON file, or in a folder that has one; or else those of the stocks at the path."""
    notices = tuple(finish_interrupted(path if path.is_dir() else path.parent))
    if (path / RESULTS_FILE).is_file():
        return _in_results_folder(path, project, notices)
    if path.suffix.lower() == ".json":
        return Baseline(path, archives.read_results(path), notices=notices)
    return _reassessed(path, project)


def _in_results_folder(folder: Path, project: "Project", notices: tuple[str, ...]) -> Baseline:
    """Last year's results in a folder. Once they are archived, its own are this year's, until the stocks move on."""
    latest, archived = archives.read_results(folder / RESULTS_FILE), archives.last_archived(folder)
    if archived is None:
        return Baseline(folder, latest, notices=notices)
    earlier = archives.read_results(archived)
    if any(archives.has_moved_on(stock, latest, earlier) for stock in project.readable_stocks()):
        return Baseline(folder, latest, notices=notices)
    notice = f"{folder / RESULTS_FILE} is this year's, so last year's results were taken from {archived}."
    return Baseline(archived, earlier, notices=(*notices, notice))


def _reassessed(path: Path, project: "Project") -> Baseline:
    """Last year's stocks, assessed again. A file with the name of this year's catch, say, is last year's catch."""
    namesakes = {role: path / file.name for role, file in project.sources.shared.items()}
    sources = Sources(
        [path],
        {role: file for role, file in namesakes.items() if file.is_file()},
        project.sources.record,
        may_lack_record=True,
    )
    record = read_record(sources.records())
    cases = [
        case
        for source in sources.find(project.overrides)
        for case in _as_they_stood(source, project.overrides, record)
    ]
    notices = []
    for case in cases:
        if isinstance(case.outcome, Failure):
            if not (path.is_dir() or case.member):
                raise InputError(case.outcome.problems)
            notices.append(f"Last year's {case.outcome.label} was passed over. tier4 check says why.")
    batch = combine([case.outcome for case in cases])
    results = [
        result for past in batch.stocks for result in previous_results(past.to_dict(), past.stock.place)
    ]
    return Baseline(path, tuple(results), batch, tuple(notices))


def _as_they_stood(
    source: Source, overrides: Mapping[str, Stated], record: DecisionRecord
) -> list[StockCase]:
    """Last year's stocks. A workbook with settings is taken as it stands, and bare tables borrow this year's."""
    borrowed = {
        name: stated for name, stated in overrides.items() if split_rule(name)[1] not in YEARLY_SETTINGS
    }
    cases = Assessor(borrowed, record=record).portable_cases(source)
    settings = [stated for case in cases if case.stock for stated in case.stock.stated.values()]
    is_workbook = isinstance(source, Mapping) and None in source
    has_settings = is_workbook and any(not (stated.implied or stated.place.is_typed) for stated in settings)
    return Assessor({}, record=record).portable_cases(source) if has_settings and borrowed else cases
