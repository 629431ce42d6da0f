"""Why a Tier 4 RBC moved: the new years of data, and then whatever was changed in the old ones."""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli.advice.attribution import Attribution, attribution
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.rules.differences import changed_in_words, revised_in_words, what_differs
from tier4cli.report.rules.section import Section
from tier4cli.report.rules.tier4.discards import discard_rates
from tier4cli.rules.shared.reference import discard_factor
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_ROUNDING = 0.005
"""A previous RBC that is out by no more than this share was only rounded."""
_NOTABLE_PART = 0.05
"""Of the RBC, for the effect of discards to be given."""


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    assessment, year = section.assessment, diagnostics.previous_data_year
    earlier, rerun = assessment.evidence.history_to(year), _rerun(diagnostics)
    if earlier and rerun is not None and (new := _new_data(section, earlier, rerun)):
        yield Paragraph(Strong("New data. "), new)
    if (previous := assessment.previous_rbc) is None or rerun is None:
        yield from what_differs(assessment)
    elif known := attribution(assessment):
        yield from _known_causes(section, known, previous, rerun)
    else:
        if not math.isclose(previous, rerun, rel_tol=_ROUNDING):
            yield Paragraph(Strong("The rest. "), _unknown_cause(section, year, previous, rerun))
        yield from what_differs(assessment)


def main_cause(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    """A few words, if one known cause accounts for most of the change."""
    previous, rerun, rbc = section.assessment.previous_rbc, _rerun(diagnostics), float(section.workings.rbc)
    earlier = section.assessment.evidence.history_to(diagnostics.previous_data_year)
    if previous is None or rerun is None or earlier is None or rbc == previous:
        return ""
    entered, left = _entered_and_left(section, earlier)
    otherwise = _rbc_at_old_discarding(section, entered, left)
    way = "higher" if rbc > previous else "lower"
    parts = {f"{way} discards": rbc - otherwise, f"{way} CPUE": otherwise - rerun}
    if not wording.looks_same(
        float(section.rule.apply(earlier).catch_target), float(section.workings.catch_target)
    ):
        parts = {"new data": rbc - rerun}
    if (known := attribution(section.assessment)) and (revised := _with_revisions(known, rerun)) is not None:
        data = "other data" if known.reading else "revised data"
        parts |= {data: revised - known.calculated, "changed settings": rerun - revised}
    cause = max(parts, key=lambda words: parts[words] / (rbc - previous))
    return cause if parts[cause] / (rbc - previous) > 0.5 else ""


def _rerun(diagnostics: Diagnostics) -> float | None:
    """The RBC from today's data and settings, cut at the last assessment."""
    if (change := diagnostics.change) and change.data_revisions is not None:
        return change.previous_rbc + change.data_revisions
    return next(
        (past.rbc for past in diagnostics.retrospective if past.year == diagnostics.previous_data_year), None
    )


def _with_revisions(known: Attribution, rerun: float) -> float | None:
    if known.cells and known.settings:
        return known.with_revisions
    return rerun if known.cells else known.calculated


def _entered_and_left(
    section: Section[Tier4, Tier4Workings], earlier: History
) -> tuple[list[int], list[int]]:
    """Of the recent years that have CPUE."""
    then, now = (set(section.rule.recent_span(seen).years) for seen in (earlier, section.history))
    with_cpue = set(section.history.years_with("cpue_used").tolist())
    return sorted((now - then) & with_cpue), sorted((then - now) & with_cpue)


def _rbc_at_old_discarding(
    section: Section[Tier4, Tier4Workings], entered: list[int], left: list[int]
) -> float:
    """With the new years' CPUE raised only as far as that of the years that they replaced."""
    rule, history, factors = section.rule, section.history, discard_factor(section.history)
    if not (rule.raises_cpue(history) and entered and left):
        return float(section.workings.rbc)
    as_before = history["cpue"] * _mean_over(factors, history, left) / factors
    return float(
        rule.apply(
            history.having(cpue=np.where(np.isin(history.years, entered), as_before, history["cpue"]))
        ).rbc
    )


def _effect(history: History, before: float, after: float) -> str:
    if wording.looks_same(before, after):
        return "did not move the RBC"
    return f"{'raised' if after > before else 'lowered'} the RBC by {history.weight(abs(after - before))}"


def _new_data(section: Section[Tier4, Tier4Workings], earlier: History, rerun: float) -> str:
    rule, history, workings = section.rule, section.history, section.workings
    entered, left = _entered_and_left(section, earlier)
    causes = []
    if entered:
        gone = f", and {text.year_runs(left)} left with {_mean_cpue(history, left)}" if left else ""
        causes.append(
            f"{text.year_runs(entered)} entered the recent years with CPUE of {_mean_cpue(history, entered)}{gone}"
        )
    before = rule.apply(earlier)
    if not wording.looks_same(float(before.catch_target), float(workings.catch_target)):
        moved = f"from {history.weight(before.catch_target)} to {history.weight(workings.catch_target)}"
        causes.append(f"the target catch went {moved}")
    if rule.reference_span(history).last > rule.recent_span(earlier).last:
        causes.append("the target CPUE moved with the reference years")
    if not causes:
        return ""
    effect = _effect(history, rerun, float(workings.rbc))
    return text.sentences(
        f"{text.capitalised('; '.join(causes))}; that {effect}.",
        _part_of_discards(section, entered, left, rerun),
    )


def _mean_over(values: Array, history: History, years: list[int]) -> float:
    return float(np.mean(values[np.isin(history.years, years)]))


def _mean_cpue(history: History, years: list[int]) -> str:
    return text.sentences(
        text.index(_mean_over(history["cpue_used"], history, years)), "on average" if len(years) > 1 else ""
    )


def _part_of_discards(
    section: Section[Tier4, Tier4Workings], entered: list[int], left: list[int], rerun: float
) -> str:
    history, rbc = section.history, float(section.workings.rbc)
    rates, otherwise = discard_rates(history), _rbc_at_old_discarding(section, entered, left)
    if abs(rbc - otherwise) <= _NOTABLE_PART * max(rbc, otherwise):
        return ""
    now, then = (text.percent(_mean_over(rates, history, years)) for years in (entered, left))
    return (
        f"Within that, the change in discarding {_effect(history, otherwise, rbc)} ({now} of the catch was "
        "discarded in "
        f"{text.year_runs(entered)}, against {then} in {text.year_runs(left)}), and all else "
        f"{_effect(history, rerun, otherwise).replace('the RBC', 'it')}."
    )


def _unknown_cause(section: Section[Tier4, Tier4Workings], year: int, previous: float, rerun: float) -> str:
    weight = section.history.weight
    return (
        f"Cut at {year}, today's data give {weight(rerun)}, which is {weight(abs(rerun - previous))} "
        f"{'more' if rerun > previous else 'less'} than the previous RBC. "
        + (
            "The last assessment cannot be set beside this one."
            if section.assessment.revisions
            else "Without the last assessment to compare, the cause is not known."
        )
    )


def _known_causes(
    section: Section[Tier4, Tier4Workings], known: Attribution, previous: float, rerun: float
) -> Iterator[Block]:
    history, calculated = section.history, known.calculated
    if not math.isclose(previous, calculated, rel_tol=_ROUNDING):
        yield Paragraph(
            Strong("The starting point. "),
            f"The previous RBC of {history.weight(previous)} is not the {history.weight(calculated)} that the last "
            "assessment calculated, and the gap accounts for "
            f"{text.amount(calculated - previous, history.units, signed=True)} "
            "of the change.",
        )
    title, revised = "Revised data", f"Revisions to {revised_in_words(known.cells)}"
    if known.reading:
        title = "Other data"
        revised = (
            f"Changing the {changed_in_words(known.reading)}, with any revisions, altered "
            f"{revised_in_words(known.cells)}, and that"
        )
    changed = f"Changing the {changed_in_words(known.settings)}"
    middle = _with_revisions(known, rerun)
    if middle is None:
        together = f"{revised}, together with changing the {changed_in_words(known.settings)},"
        yield Paragraph(
            Strong(f"{title} and changed settings. "),
            f"{together} {_effect(history, calculated, rerun)}.",
        )
        return
    if known.cells:
        yield Paragraph(Strong(f"{title}. "), f"{revised} {_effect(history, calculated, middle)}.")
    if known.settings:
        yield Paragraph(Strong("Changed settings. "), f"{changed} {_effect(history, middle, rerun)}.")
    if not (known.cells or known.settings or math.isclose(calculated, rerun, rel_tol=_ROUNDING)):
        yield Paragraph(
            Strong("The rest. "),
            f"The same data and settings now give {history.weight(rerun)} in place of {history.weight(calculated)}.",
        )
