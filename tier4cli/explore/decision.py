"""The form that records a decision: from its fields to a `Ruling`, and from that to the rows to show."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tier4cli.base.errors import InputError
from tier4cli.explore.phrasing import of_fields
from tier4cli.workflow.deciding.ruling import Ruling, refusal
from tier4cli.workflow.results.decided import Decided
from tier4cli.workflow.what_ifs.snapshot import BaseCase

FIELDS = {
    "--stock": "For",
    "--rbc": "Agreed RBC",
    "--tac": "Agreed TAC",
    "--years": "Years",
    "--step-down": "Step down",
    "--reason": "Reason",
    "--replace": "Replace",
    "--roll-over": "Roll over",
    "--case": "Case",
}
"""The label of the field for each option of `tier4 decide`."""


def ruling_from(case: BaseCase, form: Mapping[str, str]) -> Ruling:
    """What the form asks for. A field counts only if it belongs to the kind of decision that was chosen."""
    kind = form.get("kind")
    if kind not in ("accept", "adopt", "roll-over", "override"):
        raise refusal("Choose what was decided.")
    rbc, tac = (_number(form, name) if kind == "override" else None for name in ("rbc", "tac"))
    if kind == "override" and rbc is None and tac is None:
        raise refusal("Give --rbc, --tac or both.")
    if kind == "adopt" and not form.get("case"):
        raise refusal("Choose the case to adopt. A what-if must be kept first.")
    years: Any = _number(form, "years")
    group = case.alone.quota_group if form.get("for") == "group" else None
    return Ruling(
        stock=group or case.name,
        is_for_group=group is not None,
        years=int(years) if years is not None and years.is_integer() else years,
        step_down=_number(form, "step-down"),
        rbc=rbc,
        tac=tac,
        roll_over=kind == "roll-over",
        case=form["case"] if kind == "adopt" else None,
        reason=form.get("reason"),
        replace="replace" in form,
    )


def _number(form: Mapping[str, str], name: str) -> float | None:
    typed = form.get(name, "").strip()
    is_percentage = name == "step-down" and typed.endswith("%")
    try:
        return (float(typed[:-1]) / 100 if is_percentage else float(typed)) if typed else None
    except ValueError:
        raise refusal(f"--{name} must be a number, with a decimal point and no commas.") from None


@contextmanager
def speaking_of_fields() -> Iterator[None]:
    """Make any `InputError` name the form's fields, and not the options of `tier4 decide`."""
    try:
        yield
    except InputError as error:
        raise InputError(
            replace(problem, message=of_fields(problem.message, FIELDS)) for problem in error.problems
        ) from None


def preview_of(decided: Decided) -> dict[str, Any]:
    """The rows that would be written, and what the meeting should know first."""
    return {
        "amendment": decided.amendment,
        "notices": [of_fields(notice, FIELDS) for notice in decided.notices],
        "warnings": [of_fields(warning.message, FIELDS) for warning in decided.warnings],
    }
