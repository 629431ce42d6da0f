"""Why a Tier 4 RBC moved: the new years of data, and then whatever was changed in the old ones.

The change is followed through these RBCs, each of which differs from the one before by one cause:

    previous       the previous RBC, which a meeting may have agreed
    calculated     what the last assessment calculated
    revised_rbc    today's data cut at the last assessment, under its settings
    rerun          the same data, under today's settings
    rbc            all of today's data, under today's settings
"""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli.advice.attribution import Attribution, attribution, calculated_on_record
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
    """A paragraph on each cause of the change from the previous RBC, with its effect where that is known."""
    assessment, year = section.assessment, diagnostics.previous_data_year
    earlier, rerun = assessment.evidence.history_to(year), _rerun_rbc(diagnostics)
    if earlier and rerun is not None:
        new_data = _new_data(section, earlier, rerun)
        if new_data:
            yield Paragraph(Strong("New data. "), new_data)
    previous = assessment.previous_rbc
    if previous is None or rerun is None:
        yield from what_differs(assessment)
    elif causes := attribution(assessment):
        yield from _known_causes(section, causes, previous, rerun)
    elif (calculated := calculated_on_record(assessment)) is not None:
        yield from _starting_point(section.history, previous, calculated)
        if not math.isclose(calculated, rerun, rel_tol=_ROUNDING):
            yield Paragraph(
                Strong("The rest. "),
                f"Cut at {year}, today's data and settings give {section.history.weight(rerun)}, where the meeting "
                f"had {section.history.weight(calculated)} before it.",
            )
        yield from what_differs(assessment)
    else:
        if not math.isclose(previous, rerun, rel_tol=_ROUNDING):
            yield Paragraph(Strong("The rest. "), _unknown_cause(section, year, previous, rerun))
        yield from what_differs(assessment)


def main_cause(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    """The cause that accounts for most of the change, in a few words; empty if no one known cause does."""
    previous, rbc = section.assessment.previous_rbc, float(section.workings.rbc)
    rerun = _rerun_rbc(diagnostics)
    earlier = section.assessment.evidence.history_to(diagnostics.previous_data_year)
    if previous is None or rerun is None or earlier is None or rbc == previous:
        return ""
    entered, left = _entered_and_left(section, earlier)
    at_old_discarding = _rbc_at_old_discarding(section, entered, left)
    earlier_target = float(section.rule.apply(earlier).catch_target)
    if wording.looks_same(earlier_target, float(section.workings.catch_target)):
        way = "higher" if rbc > previous else "lower"
        effects = {f"{way} discards": rbc - at_old_discarding, f"{way} CPUE": at_old_discarding - rerun}
    else:
        effects = {"new data": rbc - rerun}
    causes = attribution(section.assessment)
    revised_rbc = _with_revisions(causes, rerun) if causes else None
    if causes and revised_rbc is not None:
        effects["other data" if causes.reading else "revised data"] = revised_rbc - causes.calculated
        effects["changed settings"] = rerun - revised_rbc
    shares = {cause: effect / (rbc - previous) for cause, effect in effects.items()}
    greatest = max(shares, key=lambda cause: shares[cause])
    return greatest if shares[greatest] > 0.5 else ""


def _rerun_rbc(diagnostics: Diagnostics) -> float | None:
    """The RBC from today's data and settings, cut at the last assessment; None if they give none."""
    change = diagnostics.change
    if change and change.data_revisions is not None:
        return change.previous_rbc + change.data_revisions
    rbc_by_year = {past.year: past.rbc for past in diagnostics.retrospective}
    return rbc_by_year.get(diagnostics.previous_data_year)


def _with_revisions(causes: Attribution, rerun: float) -> float | None:
    """The RBC from the revised data under the last assessment's settings; None if that cannot be run."""
    if causes.cells and causes.settings:
        return causes.with_revisions
    return rerun if causes.cells else causes.calculated


def _entered_and_left(
    section: Section[Tier4, Tier4Workings], earlier: History
) -> tuple[list[int], list[int]]:
    """The years with CPUE that have entered the recent window since the `earlier` data, and those that have left."""
    then = set(section.rule.recent_span(earlier).years)
    now = set(section.rule.recent_span(section.history).years)
    with_cpue = set(section.history.years_with("cpue_used").tolist())
    return sorted((now - then) & with_cpue), sorted((then - now) & with_cpue)


def _rbc_at_old_discarding(
    section: Section[Tier4, Tier4Workings], entered: list[int], left: list[int]
) -> float:
    """The RBC if discards had raised the new years' CPUE only as far as that of the years that they replaced."""
    rule, history, factors = section.rule, section.history, discard_factor(section.history)
    if not (rule.raises_cpue(history) and entered and left):
        return float(section.workings.rbc)
    as_before = history["cpue"] * _mean_over(factors, history, left) / factors
    cpue = np.where(np.isin(history.years, entered), as_before, history["cpue"])
    return float(rule.apply(history.having(cpue=cpue)).rbc)


def _effect(history: History, before: float, after: float, called: str = "the RBC") -> str:
    """What a cause did to the RBC, as in "raised the RBC by 12.00 t"."""
    if wording.looks_same(before, after):
        return f"did not move {called}"
    return f"{'raised' if after > before else 'lowered'} {called} by {history.weight(abs(after - before))}"


def _new_data(section: Section[Tier4, Tier4Workings], earlier: History, rerun: float) -> str:
    """What the years since the last assessment brought, and their effect on the RBC; empty if nothing."""
    rule, history, workings = section.rule, section.history, section.workings
    entered, left = _entered_and_left(section, earlier)
    events = []
    if entered:
        gone = f", and {text.year_runs(left)} left with {_mean_cpue(history, left)}" if left else ""
        events.append(
            f"{text.year_runs(entered)} entered the recent years with CPUE of {_mean_cpue(history, entered)}{gone}"
        )
    before = rule.apply(earlier)
    if not wording.looks_same(float(before.catch_target), float(workings.catch_target)):
        moved = f"from {history.weight(before.catch_target)} to {history.weight(workings.catch_target)}"
        events.append(f"the target catch went {moved}")
    if rule.reference_span(history).last > rule.recent_span(earlier).last:
        events.append("the target CPUE moved with the reference years")
    if not events:
        return ""
    effect = _effect(history, rerun, float(workings.rbc))
    return text.sentences(
        f"{text.capitalised('; '.join(events))}; that {effect}.",
        _part_of_discards(section, entered, left, rerun),
    )


def _mean_over(values: Array, history: History, years: list[int]) -> float:
    return float(np.mean(values[np.isin(history.years, years)]))


def _mean_cpue(history: History, years: list[int]) -> str:
    cpue = text.index(_mean_over(history["cpue_used"], history, years))
    return f"{cpue} on average" if len(years) > 1 else cpue


def _part_of_discards(
    section: Section[Tier4, Tier4Workings], entered: list[int], left: list[int], rerun: float
) -> str:
    """A sentence on how much of the new years' effect came from discarding; empty if little did."""
    history, rbc = section.history, float(section.workings.rbc)
    rates, at_old_discarding = discard_rates(history), _rbc_at_old_discarding(section, entered, left)
    if abs(rbc - at_old_discarding) <= _NOTABLE_PART * max(rbc, at_old_discarding):
        return ""
    now, then = (text.percent(_mean_over(rates, history, years)) for years in (entered, left))
    return (
        f"Within that, the change in discarding {_effect(history, at_old_discarding, rbc)} ({now} of the catch "
        f"was discarded in {text.year_runs(entered)}, against {then} in {text.year_runs(left)}), and all else "
        f"{_effect(history, rerun, at_old_discarding, called='it')}."
    )


def _unknown_cause(section: Section[Tier4, Tier4Workings], year: int, previous: float, rerun: float) -> str:
    """The gap between the previous RBC and its rerun, where the last assessment cannot explain it."""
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


def _starting_point(history: History, previous: float, calculated: float) -> Iterator[Block]:
    """A paragraph on the gap between the previous RBC, as it was agreed, and the one that was calculated then."""
    if not math.isclose(previous, calculated, rel_tol=_ROUNDING):
        yield Paragraph(
            Strong("The starting point. "),
            f"The previous RBC of {history.weight(previous)} is not the {history.weight(calculated)} that the last "
            "assessment calculated, and the gap accounts for "
            f"{text.amount(calculated - previous, history.units, signed=True)} of the change.",
        )


def _known_causes(
    section: Section[Tier4, Tier4Workings], causes: Attribution, previous: float, rerun: float
) -> Iterator[Block]:
    """Paragraphs that account for the gap between the previous RBC and its rerun, cause by cause."""
    history, calculated = section.history, causes.calculated
    yield from _starting_point(history, previous, calculated)
    title, revised = "Revised data", f"Revisions to {revised_in_words(causes.cells)}"
    if causes.reading:
        title = "Other data"
        revised = (
            f"Changing the {changed_in_words(causes.reading)}, with any revisions, altered "
            f"{revised_in_words(causes.cells)}, and that"
        )
    changed = f"Changing the {changed_in_words(causes.settings)}"
    revised_rbc = _with_revisions(causes, rerun)
    if revised_rbc is None:
        together = f"{revised}, together with changing the {changed_in_words(causes.settings)},"
        yield Paragraph(
            Strong(f"{title} and changed settings. "),
            f"{together} {_effect(history, calculated, rerun)}.",
        )
        return
    if causes.cells:
        yield Paragraph(Strong(f"{title}. "), f"{revised} {_effect(history, calculated, revised_rbc)}.")
    if causes.settings:
        yield Paragraph(Strong("Changed settings. "), f"{changed} {_effect(history, revised_rbc, rerun)}.")
    if not (causes.cells or causes.settings or math.isclose(calculated, rerun, rel_tol=_ROUNDING)):
        yield Paragraph(
            Strong("The rest. "),
            f"The same data and settings now give {history.weight(rerun)} in place of {history.weight(calculated)}.",
        )
