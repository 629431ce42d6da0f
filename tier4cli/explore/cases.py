"""A stock's named cases, as rows to set beside its base case."""

from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.errors import InputError
from tier4cli.explore.phrasing import in_a_line, of_controls
from tier4cli.explore.questions import query_for
from tier4cli.explore.views import described, held_from, in_words, tac_of
from tier4cli.report import wording
from tier4cli.report.rules import section_for
from tier4cli.workflow.project import Project
from tier4cli.workflow.what_ifs.changes import GroupChanges
from tier4cli.workflow.what_ifs.minutes import BASE_CASE, Minutes, NamedCase
from tier4cli.workflow.what_ifs.repeating import command_for
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase


class CaseRow(NamedTuple):
    """A named case, in words and figures."""

    name: str
    query: str | None
    """What asks for it on the stock's page, if the controls can."""
    described: str
    status: str
    rbc: str
    change: str
    tac: str
    held: str
    trouble: str
    """Why it has no answer, or what it clashes with."""
    command: str
    is_kept: bool
    is_own: bool
    """Whether it changes this stock, and not only others of its group."""


def rows_for(project: Project, minutes: Minutes, case: BaseCase) -> list[CaseRow]:
    """A stock's base case, its sensitivities and what was kept."""
    base = minutes.snapshot.base_answer(case)
    unchanged: GroupChanges = {stock: {} for stock in minutes.snapshot.partners_of(case)}
    named = [NamedCase(BASE_CASE, unchanged, base, is_kept=False, clashes={}), *minutes.cases_for(case)]
    return [_row(project, case, base, each) for each in named]


def _row(project: Project, case: BaseCase, base: Answer, named: NamedCase) -> CaseRow:
    answer = None if isinstance(named.outcome, InputError) else named.outcome
    rbc, figures = (answer.assessment.rbc, tac_of(answer)) if answer else (None, None)
    change = wording.change_in_words(wording.change_from(rbc, base.assessment.rbc))
    return CaseRow(
        name=named.name,
        query=query_for(case, named.changes),
        described=described(case, named.changes),
        status=section_for(answer.assessment).status() if answer else "No answer",
        rbc=text.weight(rbc),
        change="" if answer is base else change,
        tac=text.weight(figures.recommended if figures else None),
        held=held_from(figures),
        trouble=_trouble(named),
        command=command_for(project, case, named.changes, answer) if answer else "",
        is_kept=named.is_kept,
        is_own=bool(named.changes[case]),
    )


def _trouble(named: NamedCase) -> str:
    if isinstance(named.outcome, InputError):
        cause: str | None = in_a_line(named.outcome)
    else:
        cause = named.outcome.group.reason if named.outcome.group else None
    clashes = (
        f"It clashes with the sensitivity of this name that {stock.name} came with ({in_words(changes)}). The kept "
        "case is shown."
        for stock, changes in named.clashes.items()
    )
    return text.sentences(of_controls(cause or ""), *clashes)
