"""Warnings about the way from an RBC to a TAC."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.standing import basis_from
from tier4cli.advice.tac.account import Tac
from tier4cli.advice.tac.steps import PROJECTION_WEIGHTS, Basis, deduct
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import Caveat, CodedWarning, UnusedSetting
from tier4cli.base.series import History, above
from tier4cli.model.settings.groups import TacSettings

_LAPSED = "There was a TAC in force last year, but none is given now"


def stock_warnings(assessment: Assessment) -> Iterator[CodedWarning]:
    """The warnings about one stock's way from its RBC to its TAC."""
    history = assessment.history
    if assessment.workings.below_limit:
        yield CodedWarning(
            "below-limit",
            "The stock is at or below its limit, so the RBC is 0. No constraint on change may lift the TAC; "
            "only bycatch_tac can.",
        )
    yield from _no_previous_tac(assessment)
    yield from _shared_tac(assessment)
    basis, tac = _steps_that_stand(assessment)
    if basis is None or tac is None:
        return
    yield from _limited_rbc(basis, history)
    yield from _projection(basis, tac, history)
    yield from tac_warnings(tac, [basis], history.units)


def _steps_that_stand(assessment: Assessment) -> tuple[Basis | None, Tac | None]:
    """The stock's way to the TAC that stands. It has none if a meeting set the rule's steps aside."""
    stands = assessment.stands
    if stands.steps:
        return basis_from(assessment, stands.rbc), stands.steps
    is_set_aside = stands.departs_from(assessment.rbc, assessment.tac)
    return (None, None) if is_set_aside else (assessment.basis, assessment.tac)


def tac_warnings(tac: Tac, members: Collection[Basis], units: str) -> Iterator[CodedWarning]:
    """The warnings about a TAC, whether a stock's or a quota group's."""
    has_lapsed = any(
        member.settings.lapsed_tac is not None and _is_limited(member.settings) for member in members
    )
    if has_lapsed and len(members) > 1 and tac.previous is None:  # a stock alone has its own warning
        yield Caveat(
            "no-previous-tac",
            f"{_LAPSED}, so no constraint on change applies.",
            "Set previous_tac for one of the group's stocks.",
        )
    taken = [deduct(member) for member in members]
    start = sum(float(deductions.start) for deductions in taken)
    if start > 0 and not above(start + tac.calculated, start):
        deducted = start - sum(float(deductions.net) for deductions in taken)
        outcome = "the calculated TAC is 0"
        if tac.recommended is None:
            outcome = "it adds nothing to its group's TAC"
        if above(start, start + tac.calculated):
            outcome = (
                f"its shortfall of {text.amount(-tac.calculated, units)} is taken off the rest of its group"
            )
        yield Caveat(
            "deductions-exceed-rbc",
            f"Deductions of {text.amount(deducted, units)} leave nothing of the RBC of {text.amount(start, units)}, "
            f"so {outcome}.",
            "Check the discards, the State catch and research_allowance.",
        )
    if tac.recommended is not None and above(tac.recommended, tac.calculated):
        cause = "bycatch_tac" if tac.limit == "below-limit" else f"The {tac.limit} constraint"
        yield CodedWarning(
            "tac-above-calculated",
            f"{cause} holds the TAC at {text.amount(tac.recommended, units)}, above the calculated "
            f"{text.amount(tac.calculated, units)}.",
        )


def _shared_tac(assessment: Assessment) -> Iterator[CodedWarning]:
    settings = assessment.settings
    if settings.about.quota_group and (assessment.tac or settings.scales_shared_tac):
        shown = (
            "only its own part is shown"
            if assessment.tac
            else "until that is split it has a multiplier but no RBC"
        )
        yield CodedWarning(
            "shared-tac",
            f'This stock shares the TAC of "{settings.about.quota_group}", so {shown}. Run tier4 batch on all '
            "of the group's stocks for the TAC.",
        )


def _no_previous_tac(assessment: Assessment) -> Iterator[CodedWarning]:
    history, settings = assessment.history, assessment.settings
    if np.isfinite(history.previous_tac):
        return
    has_lapsed = settings.tac.lapsed_tac is not None
    if settings.rule.advises == "tac":
        effect = "there is a multiplier but no RBC"
    elif assessment.tac and (history.has("tac") or has_lapsed) and _is_limited(settings.tac):
        effect = "no constraint on change applies"
    else:
        return
    cause = _LAPSED if has_lapsed else "No TAC is given"
    if history.has("tac"):
        cause = (
            f"The last TAC is for {history.latest('tac').last}, before the data end in {assessment.data_year}"
        )
    unless = (
        ", unless another stock of its group gives the TAC now in force" if settings.about.quota_group else ""
    )
    yield Caveat("no-previous-tac", f"{cause}, so {effect}{unless}.", "Set previous_tac.")


def _is_limited(settings: TacSettings) -> bool:
    return bool(settings.small_change or settings.large_change)


def _limited_rbc(basis: Basis, history: History) -> Iterator[CodedWarning]:
    settings = basis.settings
    if not math.isclose(basis.limited, basis.rbc):
        yield CodedWarning(
            "rbc-change-limited",
            f"The RBC of {history.weight(basis.rbc)} is more than {text.exact_percent(given(settings.rbc_change))} "
            f"from the previous {history.weight(settings.previous_rbc)}. Held to that change, it is "
            f"{history.weight(basis.limited)}.",
        )
    if settings.tac_from == "rbc-limited" and settings.previous_rbc is None:
        yield UnusedSetting.about(
            ["tac_from", "previous_rbc"],
            "tac_from is rbc-limited, but with no previous_rbc the RBC is not limited.",
        )


def _removals_above_rbc(basis: Basis, tac: Tac, history: History) -> Iterator[CodedWarning]:
    """Warn if all that is to be landed, with the discards that go with it, is more than the RBC.

    With no discards, only a constraint or the deductions could make it so, and those have warnings of their own.
    """
    rate, taken = float(given(basis.projection).discard_rate), deduct(basis)
    quota = max(tac.calculated, 0.0) if tac.recommended is None else tac.recommended
    others = {"State catch": float(taken.state), "research catch": taken.research}
    if not (rate > 0 and above(removed := (quota + sum(others.values())) / (1 - rate), basis.rbc)):
        return
    besides = [f"{history.weight(weight)} of {name}" for name, weight in others.items() if weight > 0]
    landed = (
        text.listed([f"{history.weight(quota)} of quota", *besides]) if besides else history.weight(quota)
    )
    yield Caveat(
        "removals-above-rbc",
        f"Landing {landed} while discarding the recent {rate:.0%} of the "
        f"catch would remove {history.weight(removed)}, which is more than the RBC of {history.weight(basis.rbc)}.",
    )


def _projection(basis: Basis, tac: Tac, history: History) -> Iterator[CodedWarning]:
    if basis.projection is None:
        return
    rate = float(basis.projection.discard_rate)
    yield from _removals_above_rbc(basis, tac, history)
    if basis.settings.discard_projection == "rate" and math.isnan(rate) and basis.projection.discards > 0:
        yield UnusedSetting.about(
            ["discard_projection"],
            "discard_projection is rate, but with no recent catch there is no rate. The discarded weights were "
            "deducted.",
        )
    for name in filter(history.has, ("discards", "state")):
        span = history.latest(name, len(PROJECTION_WEIGHTS))
        if missing := history.missing(name, span):
            absent = "Catch is" if missing == history.missing("removals", span) else "Figures are"
            yield Caveat(
                "missing-years",
                f"{absent} missing for {text.year_runs(missing)}, so projected discards and State catch are "
                f"weighted over the other years of {span}.",
            )
