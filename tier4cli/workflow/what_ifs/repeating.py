"""The command line that gives a what-if's figures again."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.last_year import implied_advice_year
from tier4cli.base.shell import shell_line
from tier4cli.inputs.files import Paths
from tier4cli.model.settings import Stated, layered, state
from tier4cli.workflow.project import Project
from tier4cli.workflow.what_ifs.changes import OFF, Changes, GroupChanges, as_typed, stated_in_base
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase

_FOLDER = "tier4-what-if"
"""Where a repeated `batch` writes, so that it does not replace the meeting's own pack."""
_HANDED_ON = ("previous_rbc", "previous_tac", "previous_data_year")


def command_for(project: Project, case: BaseCase, changes: GroupChanges, answer: Answer) -> str:
    """An `assess` line; or for a stock of a quota group a `batch` line, since only that gives the group's figures."""
    if case.alone.quota_group is None:
        typed = _as_command(case, changes[case], answer.assessment)
        return shell_line("tier4", "assess", *_one_stock(project, case, typed))
    members = {member.name: member for member in answer.group.members} if answer.group else {}
    words = [*project.sources.named, *_files(project.sources.shared), *_settings("--set", project.overrides)]
    for stock, typed in changes.items():
        whose = f"{stock.name.replace('=', ' ')}:"  # a name is matched by its letters and digits
        words += _settings("--set-for", state(_as_command(stock, typed, members.get(stock.name))), whose)
    if isinstance(project.previous, Path):
        words += ["--previous", project.previous]
    if isinstance(project.sources.record, Path):
        words += ["--decisions", project.sources.record]
    if any(changes.values()):
        words += ["--out", _FOLDER]
    return shell_line("tier4", "batch", *words)


def _one_stock(project: Project, case: BaseCase, changes: Changes) -> Iterator[object]:
    yield from _files(case.paths)
    chosen = {"stock": case.read.member} if case.read.member else {}
    yield from _settings("--set", layered(project.overrides, state({**chosen, **changes})))
    if isinstance(project.previous, Path) and case.alone.evidence.previous:
        yield from ("--previous", project.previous)
    if isinstance(project.sources.record, Path):
        yield from ("--decisions", project.sources.record)
    elif len(project.sources.folders) > 1 and case.alone.timeline.has_decisions:
        timeline = case.alone.timeline
        yield from (
            "--decisions",
            Path([*timeline.of_stock, *timeline.of_tac][0].decision.place_of("name").file),
        )


def _as_command(case: BaseCase, changes: Changes, assessment: Assessment | None) -> Changes:
    """The changes, with the settings that make `--set` do what a sensitivity does unasked.

    That keeps the base case's year of advice, and last year's figures even if those were for one rule alone. It takes
    a kept setting afresh if the index is on another scale.
    """
    if assessment is None or not changes:
        return changes
    rule, used = assessment.rule, assessment.stock.in_effect
    stated = stated_in_base(case, rule.name)
    more = {name: OFF for name in rule.kept if name in stated and (name not in used or used[name].implied)}
    if assessment.timeline.has_decisions and implied_advice_year(assessment.stock) != assessment.advice_year:
        more["advice_year"] = str(assessment.advice_year)
    if "rule" in changes and (assessment.timeline.has_decisions or assessment.evidence.previous):
        more |= {
            name: as_typed(used[name].value) for name in _HANDED_ON if name in used and used[name].implied
        }
    return {**changes, **more}


def _files(paths: Paths) -> Iterator[object]:
    for role, path in paths.items():
        yield from [path] if role is None else [f"--{role}", path]


def _settings(option: str, settings: Mapping[str, Stated], whose: str = "") -> Iterator[object]:
    for name, stated in settings.items():
        yield from (option, f"{whose}{name}={stated.value}")
