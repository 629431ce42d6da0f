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
from tier4cli.report.rules.differences import changed_in_words, revised_in_words, what_differs
from tier4cli.report.rules.section import Section
from tier4cli.report.rules.tier4.discards import discard_rates
from tier4cli.report.words import Prose, joined
from tier4cli.rules.shared.reference import discard_factor
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_ROUNDING = 0.005
"""A previous RBC that is out by no more than this share was only rounded."""
_NOTABLE_PART = 0.05
"""Of the RBC, for the effect of discards to be given."""


def causes_in_words(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Prose]:
    """Each cause of the change from the previous RBC, with its effect where that is known."""
    assessment, year = section.assessment, diagnostics.previous_data_year
    earlier, rerun = assessment.evidence.history_to(year), _rerun_rbc(diagnostics)
    if earlier and rerun is not None:
        yield _new_data(section, earlier, rerun)
    previous = assessment.previous_rbc
    if previous is None or rerun is None:
        yield from what_differs(assessment, section.words)
    elif causes := attribution(assessment):
        yield _starting_point(section, previous, causes.calculated)
        yield from _known_causes(section, causes, rerun)
    else:
        yield from _rest(section, year, previous, rerun)
        yield from what_differs(assessment, section.words)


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


def _effect(
    section: Section[Tier4, Tier4Workings], before: float, after: float, called: str = "the RBC"
) -> str:
    """What a cause did to the RBC, as in "raised the RBC by 12.00 t"."""
    kind = "" if wording.looks_same(before, after) else "raised" if after > before else "lowered"
    size = section.history.weight(abs(after - before))
    return section.words.line("changes.effect", kind=kind, name=called, value=size)


def _new_data(section: Section[Tier4, Tier4Workings], earlier: History, rerun: float) -> Prose:
    """What the years since the last assessment brought, and their effect on the RBC; empty if nothing."""
    rule, history, workings, words = section.rule, section.history, section.workings, section.words
    entered, left = _entered_and_left(section, earlier)
    events = []
    if entered:
        came = {"years": text.year_runs(entered), "value": _mean_cpue(section, entered)}
        went = {"other": text.year_runs(left), "previous": _mean_cpue(section, left) if left else ""}
        events.append(words.line("changes.entered", **came, **went))
    then, now = float(rule.apply(earlier).catch_target), float(workings.catch_target)
    if not wording.looks_same(then, now):
        events.append(
            words.line("changes.target_catch_moved", previous=history.weight(then), value=history.weight(now))
        )
    if rule.reference_span(history).last > rule.recent_span(earlier).last:
        events.append(words.line("changes.target_cpue_moved"))
    if not events:
        return Prose()
    effect = _effect(section, rerun, float(workings.rbc))
    return joined(
        words.say("changes.new_data", text=text.capitalised("; ".join(events)), change=effect),
        _part_of_discards(section, entered, left, rerun),
    )


def _mean_over(values: Array, history: History, years: list[int]) -> float:
    return float(np.mean(values[np.isin(history.years, years)]))


def _mean_cpue(section: Section[Tier4, Tier4Workings], years: list[int]) -> str:
    cpue = text.index(_mean_over(section.history["cpue_used"], section.history, years))
    return section.words.line("changes.mean_cpue", value=cpue, count=len(years))


def _part_of_discards(
    section: Section[Tier4, Tier4Workings], entered: list[int], left: list[int], rerun: float
) -> Prose:
    """A sentence on how much of the new years' effect came from discarding; empty if little did."""
    history, rbc = section.history, float(section.workings.rbc)
    rates, at_old_discarding = discard_rates(history), _rbc_at_old_discarding(section, entered, left)
    if abs(rbc - at_old_discarding) <= _NOTABLE_PART * max(rbc, at_old_discarding):
        return Prose()
    return section.words.say(
        "changes.part_of_discards",
        change=_effect(section, at_old_discarding, rbc),
        share=text.percent(_mean_over(rates, history, entered)),
        years=text.year_runs(entered),
        previous=text.percent(_mean_over(rates, history, left)),
        other=text.year_runs(left),
        text=_effect(section, rerun, at_old_discarding, called="it"),
    )


def _starting_point(section: Section[Tier4, Tier4Workings], previous: float, calculated: float) -> Prose:
    """The gap between the previous RBC, as it was agreed, and the one that was calculated then; empty if none."""
    if math.isclose(previous, calculated, rel_tol=_ROUNDING):
        return Prose()
    history = section.history
    return section.words.say(
        "changes.starting_point",
        previous=history.weight(previous),
        calculated=history.weight(calculated),
        value=text.amount(calculated - previous, history.units, signed=True),
    )


def _rest(
    section: Section[Tier4, Tier4Workings], year: int, previous: float, rerun: float
) -> Iterator[Prose]:
    """The gap between the previous RBC and its rerun, where the last assessment cannot explain it."""
    assessment, weight, say = section.assessment, section.history.weight, section.words.say
    calculated = calculated_on_record(assessment)
    if calculated is not None:
        yield _starting_point(section, previous, calculated)
        if not math.isclose(calculated, rerun, rel_tol=_ROUNDING):
            yield say(
                "changes.rest_since_decision", year=year, rbc=weight(rerun), calculated=weight(calculated)
            )
    elif not math.isclose(previous, rerun, rel_tol=_ROUNDING):
        yield say(
            "changes.rest_unknown",
            year=year,
            rbc=weight(rerun),
            value=weight(abs(rerun - previous)),
            kind="more" if rerun > previous else "less",
            name=assessment.revisions and assessment.revisions.file,
        )


def _known_causes(
    section: Section[Tier4, Tier4Workings], causes: Attribution, rerun: float
) -> Iterator[Prose]:
    """The causes of the gap between the RBC that was last calculated and its rerun, one by one."""
    weight, say, calculated = section.history.weight, section.words.say, causes.calculated
    revised = {"text": revised_in_words(causes.cells), "reason": changed_in_words(causes.reading)}
    settings, revised_rbc = changed_in_words(causes.settings), _with_revisions(causes, rerun)
    if revised_rbc is None:
        effect = _effect(section, calculated, rerun)
        yield say("changes.revised_and_changed", names=settings, change=effect, **revised)
        return
    if causes.cells:
        yield say("changes.revised_data", change=_effect(section, calculated, revised_rbc), **revised)
    if causes.settings:
        yield say("changes.changed_settings", names=settings, change=_effect(section, revised_rbc, rerun))
    if not (causes.cells or causes.settings or math.isclose(calculated, rerun, rel_tol=_ROUNDING)):
        yield say("changes.same_data", rbc=weight(rerun), calculated=weight(calculated))
