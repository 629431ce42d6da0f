"""The what-ifs that were asked for, side by side with the base case."""

from collections.abc import Iterator, Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.base import text
from tier4cli.base.errors import Caveat
from tier4cli.model.settings import setting_name
from tier4cli.report import wording
from tier4cli.report.document import Block, Table
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import changes_in_words

_NOT_ADVICE = "The advice is the base case."


def title_of(run: SensitivityRun) -> str:
    """Its own name, unless that only spells out a setting."""
    typed, equals, _ = run.name.partition("=")
    return changes_in_words(run.settings) if equals and setting_name(typed) else run.name


def _described(run: SensitivityRun) -> str:
    changes = changes_in_words(run.settings)
    return changes if title_of(run) == changes else f"{run.name}. {changes}"


def _change(rbc: float | None, base: float | None) -> str:
    return wording.change_in_words(wording.change_from(rbc, base))


def _figures(assessment: Assessment | None, base: Assessment) -> list[str]:
    if assessment is None:
        return ["No answer", *[text.UNKNOWN] * 4]
    change = "" if assessment is base else _change(assessment.rbc, base.rbc)
    tacs = (assessment.tac.calculated, assessment.tac.recommended) if assessment.tac else (None, None)
    return [section_for(assessment).status(), text.weight(assessment.rbc), change, *map(text.weight, tacs)]


def stock_tables(base: Assessment) -> list[Block]:
    if not base.sensitivities:
        return []
    units = base.settings.units
    tacs = ["Part of the TAC"] if base.quota_group else ["Calculated TAC", "Indicative TAC"]
    headings = ("Case", "Status", f"RBC ({units})", "Change", *(f"{tac} ({units})" for tac in tacs))
    rows = [["Base case", *_figures(base, base)]]
    rows += [[_described(run), *_figures(run.assessment, base)] for run in base.sensitivities]
    note = text.sentences(_NOT_ADVICE, *_cautions(base))
    return [
        Table(
            f"{base.name}: sensitivities.",
            headings,
            [row[: len(headings)] for row in rows],
            "llr",
            note,
            strong=[0],
        )
    ]


def _cautions(base: Assessment) -> Iterator[str]:
    for run in base.sensitivities:
        warnings = run.warnings_beyond(base)
        if any(warning.code == "unused-setting" for warning in warnings):
            yield f"In “{title_of(run)}”, a setting has no effect."
        if any(isinstance(warning, Caveat) and not warning.note for warning in warnings):
            yield f"“{title_of(run)}” raises a caution of its own: see the appendix."


def group_tables(group: Group) -> list[Block]:
    if not (group.sensitivities and group.tac):
        return []
    titles = {run.name: title_of(run) for member in group.members for run in member.sensitivities}
    cases: Sequence[tuple[str, Group]] = [
        ("Base case", group),
        *((titles[name], run) for name, run in group.sensitivities),
    ]
    rows = [
        (
            title,
            text.weight(case.rbc),
            "" if case is group else _change(case.rbc, group.rbc),
            *map(text.weight, (case.tac.calculated, case.tac.recommended) if case.tac else (None, None)),
        )
        for title, case in cases
    ]
    units = group.units
    headings = ("Case", f"RBC ({units})", "Change", f"Calculated TAC ({units})", f"Indicative TAC ({units})")
    note = f"{_NOT_ADVICE} A stock with no case of that name keeps its own base case."
    if any(case.tac is None for _, case in cases):
        note += " Where there is no figure, the stocks cannot be added up, and the appendix says why."
    return [Table(f"{group.name}, the whole group: sensitivities.", headings, rows, "lr", note, strong=[0])]
