"""From records to the index, with its models, its influences and its warnings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.errors import Caveat, CodedWarning, SettingError, UnusedSetting
from tier4cli.standardisation import delta
from tier4cli.standardisation.checks import CheckedRecords, Checker, warnings_of
from tier4cli.standardisation.design import Design, ModelTerm, interaction_terms
from tier4cli.standardisation.fishing import FEWEST_RECORDS, FEWEST_VESSELS, described
from tier4cli.standardisation.linkage import check_zones_linked, single_links
from tier4cli.standardisation.lognormal import LinearFit, ModelSequence
from tier4cli.standardisation.prediction import check_cells, zones_of
from tier4cli.standardisation.records import DELTA_MODELS, YEAR, Drop, ModelFormula, Records
from tier4cli.standardisation.residuals import summarised
from tier4cli.standardisation.results import IndexEstimate, Standardisation

GREATEST_CORRECTION = 0.05
"""The correction for bias may move a year's index by this share, before a warning."""
_UNKNOWABLE = 10.0
"""A log-scale error so large that the year's figure says nothing."""


class _FittedIndex(NamedTuple):
    """An index under either kind of distribution, with the fits that lie behind it."""

    estimate: IndexEstimate
    design: Design
    rates: delta.RateFit
    sequence: ModelSequence
    warnings: list[CodedWarning]


def standardise(
    all_records: Records, formula: ModelFormula, evidence: CheckedRecords | None = None
) -> Standardisation:
    """Fit a model to the records, and return its yearly index. With `evidence`, check the records too.

    Raises `SettingError` if the records cannot compare two years, or cannot support the model.
    """
    records, drops = _usable_records(all_records, formula)
    if records.year.size < 2:
        only = f"only {records.year.labels[0]} has" if len(records) else "no year has"
        raise SettingError("logbook", f"An index compares years, but {only} a positive catch. Add records.")
    is_caught = records.catch > 0
    positive = slice(None) if is_caught.all() else is_caught  # a slice makes no copy
    log_rates = np.log(records.catch[positive] / records.effort[positive])
    fit_index = _lognormal_index if formula.distribution == "lognormal" else _index_of_every_term
    estimate, design, rates, sequence, warnings = fit_index(records, log_rates - log_rates.mean(), formula)
    years, fished = records.year.labels, records.vessels_by_year()
    _check_informative(estimate, years)
    common_trend = sequence.with_one_trend(design)
    result = Standardisation(
        distribution=formula.distribution,
        years=years,
        cpue=estimate.cpue,
        covariance=estimate.covariance,
        geomean=sequence.fits[0].cpue,
        records=np.bincount(records.year.codes),
        vessels=None if fished is None else fished.sum(axis=1),
        terms=tuple(term.name for term in design.terms),
        models=tuple(fit.model for fit in sequence.fits),
        influence=tuple(sequence.influence()),
        residuals=summarised(rates.residuals, rates.fitted),
        fishing=described(records, common_trend.uncorrected, common_trend.residuals),
        drops=tuple(drops),
        warnings=(),
    )
    empty_years = _years_without_catch(all_records, result)
    if result.is_delta and len(years) < all_records.year.size:
        result = _with_empty_years(result, all_records)
    links = single_links(records.among(is_caught))
    checker = evidence and Checker(all_records, sequence.main, evidence)
    checks = tuple(checker.checks(keeps_zeros=result.is_delta)) if checker else ()
    warnings = [*warnings_of(checks), *empty_years, *_thin_years(result), *links, *warnings]
    return replace(result, warnings=tuple(warnings), checks=checks)


def _lognormal_index(records: Records, response: Array, formula: ModelFormula) -> _FittedIndex:
    """Take the index from the model with the lowest AIC. `response` is the centred log of each catch rate."""
    design, interactions = Design.main_effects(records), interaction_terms(records, formula.interactions)
    sequence = ModelSequence.of(design, response, interactions)
    fit = sequence.best
    estimate = fit.estimate(ModelTerm.of(records.year, records.vessel) if records.vessel else None)
    warnings = [*_large_bias_correction(fit), *_areas_unused(formula, fit)]
    return _FittedIndex(estimate, fit.design, delta.lognormal_rates(fit), sequence, warnings)


def _index_of_every_term(records: Records, response: Array, formula: ModelFormula) -> _FittedIndex:
    """Take the index from a gamma or delta model. `response` is the centred log of each positive rate."""
    main_effects, is_caught = Design.main_effects(records), records.catch > 0
    sequence = ModelSequence.of(main_effects.among(is_caught), response, ())
    design = main_effects.adding(interaction_terms(records, formula.interactions))
    check_cells(design)
    caught = design.among(is_caught)
    fit = LinearFit.of(caught, response, caught.products(known=sequence.products))
    fit.check_freedom()
    check_zones_linked(design, fit.cholesky)
    rates = delta.gamma_rates(fit) if formula.distribution.endswith("gamma") else delta.lognormal_rates(fit)
    if formula.distribution in DELTA_MODELS:
        estimate = delta.delta_estimate(design, delta.PresenceFit.of(design, is_caught), rates)
    else:
        estimate = delta.rate_estimate(design, rates)
    return _FittedIndex(estimate, design, rates, sequence, [])


def _usable_records(records: Records, formula: ModelFormula) -> tuple[Records, list[Drop]]:
    """Return the records that the model can fit, and an account of the rest.

    Only a delta model has a place for a zero, and it has none for a level with nothing but zeros.
    """
    is_caught = records.catch > 0
    if formula.distribution not in DELTA_MODELS:
        return records.among(is_caught), [Drop("A catch of zero", int((~is_caught).sum()), 0.0)]
    is_kept, drops = np.ones(len(records), dtype=bool), []
    for term in (*Design.main_effects(records).terms, *interaction_terms(records, formula.interactions)):
        is_barren = is_kept & (np.bincount(term.codes, is_caught, term.size) == 0)[term.codes]
        if is_barren.any() and term.name != YEAR:  # such a year is not fitted, but has an index of 0
            drops.append(Drop(f"In a level of {term.name} with no catch", int(is_barren.sum()), 0.0))
        is_kept &= ~is_barren
    return records.among(is_kept), drops


def _check_informative(estimate: IndexEstimate, years: Array) -> None:
    is_known = (estimate.covariance.diagonal() < _UNKNOWABLE**2) & (estimate.cpue > 0)
    if not is_known.all():
        raise SettingError(
            "terms",
            f"The records say next to nothing about {text.year_runs(years[~is_known])}, once the terms are "
            "allowed for. Use fewer terms, wider classes or more records.",
        )


def _with_empty_years(result: Standardisation, all_records: Records) -> Standardisation:
    """Return a delta model's result with an index of 0 in each year that was fished, and had no catch."""
    years, fished = all_records.year.labels, all_records.vessels_by_year()
    has_catch = np.isin(years, result.years)

    def widened(values: Array, otherwise: Array | float = np.nan) -> Array:
        return np.where(has_catch, values[np.cumsum(has_catch) - 1], otherwise)

    cpue, covariance = widened(result.cpue, 0.0), np.zeros((len(years), len(years)))
    covariance[np.ix_(has_catch, has_catch)] = result.covariance
    return replace(
        result,
        years=years,
        cpue=cpue / cpue.mean(),
        covariance=covariance,
        geomean=widened(result.geomean),
        records=widened(result.records, np.bincount(all_records.year.codes)),
        vessels=None if fished is None else widened(given(result.vessels), fished.sum(axis=1)),
        models=tuple(replace(model, index=widened(model.index)) for model in result.models),
        influence=tuple(term._replace(by_year=widened(term.by_year)) for term in result.influence),
    )


def _years_without_catch(all_records: Records, fitted: Standardisation) -> list[CodedWarning]:
    if not len(empty := np.setdiff1d(all_records.year.labels, fitted.years)):
        return []
    found = f"Nothing was caught in {text.year_runs(empty)}, in spite of fishing."
    if fitted.is_delta:
        remedy = "If catches were not recorded then, drop those records with logbook_exclude."
        return [Caveat("zero-cpue", f"{found} The CPUE index is 0 there.", remedy)]
    outcome = "The CPUE index has a gap there and not a zero, so a mean over those years is too high."
    return [Caveat("year-left-out", f"{found} {outcome}", "Use a delta distribution.")]


def _thin_years(result: Standardisation) -> Iterator[CodedWarning]:
    thin = {f"{FEWEST_RECORDS} records": result.years[result.records < FEWEST_RECORDS]}
    if result.vessels is not None:
        thin[f"{FEWEST_VESSELS} vessels"] = result.years[result.vessels < FEWEST_VESSELS]
    shortfalls = [
        f"fewer than {least} in {text.year_runs(years)}" for least, years in thin.items() if len(years)
    ]
    if shortfalls:
        yield Caveat("thin-year", f"The CPUE index rests on {', and on '.join(shortfalls)}.")


def _large_bias_correction(fit: LinearFit) -> Iterator[CodedWarning]:
    change = np.abs(fit.cpue / fit.uncorrected - 1)
    if change.max() > GREATEST_CORRECTION:
        yield Caveat(
            "bias-correction",
            f"The correction for bias moves the CPUE index by {text.percent(change.max(), 1)} in "
            f"{fit.design.years[change.argmax()]}. Its size depends on which year is first, so the index does too.",
        )


def _areas_unused(formula: ModelFormula, fit: LinearFit) -> Iterator[CodedWarning]:
    if any(YEAR in pair for pair in formula.interactions) and zones_of(fit.design) is None:
        yield UnusedSetting.about(
            ["areas"],
            "areas was not used, since a model with no interaction with Year has a lower AIC.",
        )
