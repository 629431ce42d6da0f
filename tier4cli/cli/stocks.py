"""Read and assess stocks' files, for the commands that take many."""

from collections.abc import Mapping, Sequence
from functools import partial

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch, combine, outcome_of
from tier4cli.advice.groups import Failure
from tier4cli.advice.revisions import Previous
from tier4cli.inputs.files import Paths
from tier4cli.inputs.reader import read_all
from tier4cli.model.stock import WhatIf
from tier4cli.workflow.workers import Workers

_SECONDS_A_STOCK = 0.06


def assess_all(
    file_sets: Sequence[Paths],
    settings: Mapping[str, object],
    previous: tuple[Previous, ...] | None,
    workers: Workers,
    asked: Sequence[WhatIf] = (),
) -> Batch:
    one = partial(_outcomes, settings=settings, previous=previous or (), asked=asked)
    by_set = workers.map(one, file_sets, "Assessing", _SECONDS_A_STOCK * len(file_sets))
    return combine([outcome for outcomes in by_set for outcome in outcomes], previous)


def _outcomes(
    paths: Paths, settings: Mapping[str, object], previous: Sequence[Previous], asked: Sequence[WhatIf]
) -> list[Assessment | Failure]:
    return [
        outcome_of(read.result, Failure(read.file, "", read.quota_group, read.member), previous)
        for read in read_all(paths, settings, asked)
    ]
