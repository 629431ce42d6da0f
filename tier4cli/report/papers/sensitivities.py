"""The what-ifs that were asked for, side by side with the base case."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.errors import Caveat
from tier4cli.model.settings import setting_name
from tier4cli.report import wording
from tier4cli.report.document import Block, Table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import changes_in_words
from tier4cli.report.words import BUNDLED, Words


def _standing_of_cases(entry: Entry, words: Words) -> str:
    return words.line("chapter.base_case", is_due=entry.is_due and not entry.stands.is_rbc_agreed)


def _last_heading(entry: Entry) -> str:
    return "Rule's TAC" if entry.stands.follows_decision else "Indicative TAC"


def title_of(run: SensitivityRun) -> str:
    """A sensitivity's name. One that only spells out a setting, as 'recent_years=2' does, is put into words."""
    typed, equals, _ = run.name.partition("=")
    return changes_in_words(run.settings) if equals and setting_name(typed) else run.name


def _described(run: SensitivityRun) -> str:
    """A sensitivity's name and the settings that it changes, or only those if the name says the same."""
    changes = changes_in_words(run.settings)
    return changes if title_of(run) == changes else f"{run.name}. {changes}"


def _change_from_base(rbc: float | None, base: float | None) -> str:
    return wording.change_in_words(wording.change_from(rbc, base))


def _tacs(tac: Tac | None) -> list[str]:
    """The cells for a calculated TAC and an indicative one."""
    if tac is None:
        return [text.UNKNOWN, text.UNKNOWN]
    return [text.weight(tac.calculated), text.weight(tac.recommended)]


def _stock_row(title: str, case: Assessment | None, base: Assessment) -> list[str]:
    """A case's title, status, RBC, change from the base case, and two TACs."""
    if case is None:
        return [title, "No answer", text.UNKNOWN, text.UNKNOWN, *_tacs(None)]
    change = "" if case is base else _change_from_base(case.rbc, base.rbc)
    return [title, section_for(case).status(), text.weight(case.rbc), change, *_tacs(case.tac)]


def stock_tables(base: Assessment, words: Words = BUNDLED) -> list[Block]:
    """The table of a stock's sensitivities, if it has any."""
    if not base.sensitivities:
        return []
    units = base.settings.units
    tacs = ["Part of the TAC"] if base.quota_group else ["Calculated TAC", _last_heading(Entry(base))]
    headings = ("Case", "Status", f"RBC ({units})", "Change", *(f"{tac} ({units})" for tac in tacs))
    rows = [_stock_row("Base case", base, base)]
    rows += [_stock_row(_described(run), run.assessment, base) for run in base.sensitivities]
    rows = [row[: len(headings)] for row in rows]  # a member of a group has no indicative TAC
    note = text.sentences(_standing_of_cases(Entry(base), words), *_cautions(base, words))
    return [
        Table(
            words.line("chapter.sensitivities_caption", name=base.name),
            headings,
            rows,
            "llr",
            note,
            strong=[0],
        )
    ]


def _cautions(base: Assessment, words: Words) -> Iterator[str]:
    """Sentences on the sensitivities that raise a warning which the base case does not."""
    for run in base.sensitivities:
        warnings = run.warnings_beyond(base)
        if any(warning.code == "unused-setting" for warning in warnings):
            yield words.line("chapter.idle_setting", name=title_of(run))
        findings = [
            warning.finding for warning in warnings if isinstance(warning, Caveat) and not warning.note
        ]
        if findings:
            yield words.line("chapter.caution_on_case", name=title_of(run), text=" ".join(findings))


def group_tables(group: Group, words: Words = BUNDLED) -> list[Block]:
    """The table of a quota group's sensitivities, if it has any and has a TAC."""
    if not (group.sensitivities and group.tac):
        return []
    titles = {run.name: title_of(run) for member in group.members for run in member.sensitivities}
    rows = [["Base case", text.weight(group.rbc), "", *_tacs(group.tac)]]
    for name, case in group.sensitivities:
        change = _change_from_base(case.rbc, group.rbc)
        rows.append([titles[name], text.weight(case.rbc), change, *_tacs(case.tac)])
    units = group.units
    headings = (
        "Case",
        f"RBC ({units})",
        "Change",
        f"Calculated TAC ({units})",
        f"{_last_heading(Entry(None, group))} ({units})",
    )
    without_tac = sum(case.tac is None for _, case in group.sensitivities)
    note = text.sentences(
        _standing_of_cases(Entry(None, group), words), words.line("chapter.group_cases", count=without_tac)
    )
    caption = words.line("chapter.group_sensitivities_caption", name=group.name)
    return [Table(caption, headings, rows, "lr", note, strong=[0])]
