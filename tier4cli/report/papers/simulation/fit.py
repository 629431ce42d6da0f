"""A real stock's fit in the report: how it was made, how it follows the CPUE, and which priors are ours."""

import math
from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.model.settings import Settings
from tier4cli.report.chart import BLUE, INK, RED, Band, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Block, Figure, Paragraph, Table
from tier4cli.report.papers.simulation.figures import reference_shade
from tier4cli.report.papers.simulation.shares import share_of
from tier4cli.simulation import likelihood as priors
from tier4cli.simulation.conditioning import BAND, Conditioning, Quantiles
from tier4cli.simulation.likelihood import Likelihood

_Z_90 = 1.645
"""A normal distribution has 90% of its weight within this many standard deviations of its mean."""
_LEAST_STATE_CATCH = 0.005
"""A State catch under this would be written as 0.00, and is not mentioned."""
OWN_PAST = (
    "Each replicate has a past of its own, drawn from those that the data allow, and carries that same stock into "
    "the future. The rule is not told which scenario is true."
)


def history_blocks(fits: Sequence[Conditioning]) -> Iterator[Block]:
    """The appendix's account of how one stock was fitted, given the fit of each scenario."""
    likelihood, state_catch = fits[0].model.likelihood, fits[0].model.state_catch
    stocks, prior_table = _stocks_table(fits), priors_table([likelihood])
    kind = "An age-structured model with the stated biology" if likelihood.has_ages else "A production model"
    cpue = "CPUE with discards" if likelihood.assumed.raises_cpue(likelihood.observed) else "CPUE"
    fitted_to = f"the removals, the {cpue}" if likelihood.has_cpue.any() else "the removals"
    rate = priors.discard_rate(likelihood.observed)
    state_amount = text.amount(state_catch, likelihood.settings.units)
    yield Paragraph(
        f"{kind} was fitted to {fitted_to} and each scenario's depletion in {likelihood.reference} (",
        stocks,
        f"). {OWN_PAST} ",
        text.sentences(
            f"In future years, {text.percent(rate)} of removals are discarded." if rate > 0 else "",
            f"State catch stays at {state_amount}." if state_catch >= _LEAST_STATE_CATCH else "",
        ),
    )
    yield stocks
    yield on_priors(prior_table)
    yield prior_table


def on_priors(prior_table: Table) -> Paragraph:
    return Paragraph(
        "Catch and CPUE say little about a stock's size or productivity, so a fit also rests on the priors in ",
        prior_table,
        ". Those marked as ours come from no study of the stock, and were not tuned to it.",
    )


def fit_figure(fit: Conditioning) -> Figure:
    """How one scenario's fit follows the CPUE, and the depletion that goes with it."""
    likelihood, observed = fit.model.likelihood, fit.observed_cpue
    years, shade = likelihood.observed.years, reference_shade(likelihood.reference)

    def fitted(values: Quantiles) -> list[Mark]:
        band = Band(years, values.low, values.high, f"{text.exact_percent(BAND)} band")
        return [*shade, band, Line(years, values.median, "Median fit", BLUE, width=1.6)]

    limit = Level(likelihood.assumed.limit_depletion, "Limit", RED, "dashdot")
    panels, caption = (
        [Panel([*fitted(fit.depletion), limit], "Depletion")],
        "The fitted depletion of the past years.",
    )
    if observed is not None:
        dots = Line(years, observed, "Observed", INK, "none", marker="o", size=2.6)
        panels.insert(0, Panel([*fitted(fit.cpue), dots], "CPUE / reference"))
        caption = (
            "The fit over the observed CPUE (left), and the depletion that goes with it. The band is that of the "
            "stock, so single years' CPUE scatters beyond it."
        )
    return Figure(caption, Chart(panels, len(panels), 1.6, one_legend=True))


def _stocks_table(fits: Sequence[Conditioning]) -> Table:
    def with_band(values: Quantiles, places: int) -> str:
        low, median, high = (text.number(value, places) for value in values)
        return f"{median} ({low}\u00a0to\u00a0{high})"

    likelihood = fits[0].model.likelihood
    rows = [
        (
            fit.truth.label,
            with_band(fit.unfished_biomass, 0 if fit.unfished_biomass.low >= 10 else 2),
            with_band(fit.in_reference, 2),
            with_band(fit.current_depletion, 2),
            share_of(fit.chance_under_limit),
            text.number(fit.cpue_ratio),
        )
        for fit in fits
    ]
    headings = (
        "Scenario",
        f"Unfished {'spawning ' if likelihood.has_ages else ''}biomass ({likelihood.settings.units})",
        f"Depletion, {likelihood.reference}",
        f"Depletion, {fits[0].model.first_managed_year}",
        "Under limit",
        "Recent fit / CPUE",
    )
    note = f"Medians, with the range of {text.exact_percent(BAND)} of replicates."
    return Table("The stock in each scenario.", headings, rows, "lr", note)


def priors_table(likelihoods: Sequence[Likelihood]) -> Table:
    """The priors of one stock, or of several. Those that differ between them are left to the tables of settings."""
    by_quantity: dict[str, list[tuple[str, str]]] = {}
    for quantity, prior, whose in (row for likelihood in likelihoods for row in _prior_rows(likelihood)):
        by_quantity.setdefault(quantity, []).append((prior, whose))
    rows = []
    for quantity, of_stocks in by_quantity.items():
        distinct, owners = (list(dict.fromkeys(column)) for column in zip(*of_stocks, strict=True))
        rows.append((quantity, distinct[0] if len(distinct) == 1 else "Differs by stock", "; ".join(owners)))
    return Table("What the fit assumes before it sees the data.", ("Quantity", "Prior", "Whose"), rows, "l")


def _prior_rows(likelihood: Likelihood) -> list[tuple[str, str, str]]:
    settings = likelihood.settings
    size = _lognormal_in_words(math.exp(priors.LOG_SIZE), priors.LOG_SIZE_SD, 1)
    prior_catch = text.amount(priors.prior_catch(likelihood.observed, settings), settings.units)
    return [
        ("Unfished biomass", f"{size}, times the largest removals", "Ours"),
        *_productivity_rows(likelihood),
        *_cpue_error_rows(likelihood),
        ("Unfished until", f"{priors.PRIOR_YEARS} years before the data", "Ours"),
        ("Removals in those years", f"{prior_catch} a year", _whose("prior_catch", settings)),
        (
            "Depletion in the reference years",
            f"The scenario's, give or take {priors.REFERENCE_SD:.0%} of it",
            "Ours",
        ),
        ("Harvest rate", f"Seldom above {priors.HIGH_HARVEST_RATE:.0%} a year", "Ours"),
    ]


def _productivity_rows(likelihood: Likelihood) -> Iterator[tuple[str, str, str]]:
    assumed, deviations = likelihood.assumed, f"A log-scale spread of {likelihood.deviation_sd:g}"
    if likelihood.has_ages:
        yield "Yearly recruitment", deviations, "Stated"
        return
    whose_r = "Ours"
    if assumed.f_msy:
        whose_r = "Ours, from the stated fishing mortality at MSY"
    elif assumed.m:
        whose_r = "Ours, from the stated natural mortality"
    yield "Growth rate, r", _lognormal_in_words(priors.central_r(assumed), priors.LOG_R_SD, 2), whose_r
    yield "Yearly change in biomass", deviations, _whose("process_sd", likelihood.settings)


def _cpue_error_rows(likelihood: Likelihood) -> Iterator[tuple[str, str, str]]:
    if not likelihood.has_cpue.any():
        return
    spreads = likelihood.cpue_sd[likelihood.has_cpue]
    least, most = text.number(spreads.min()), text.number(spreads.max())
    spread = least if least == most else f"{least} to {most}"
    is_from_data = (likelihood.observed["cpue_se"] > 0).any() and not likelihood.settings.states("cpue_cv")
    whose = "The data's own" if is_from_data else _whose("cpue_cv", likelihood.settings)
    yield "Error in CPUE", f"A log-scale spread of {spread}", whose


def _lognormal_in_words(median: float, sd: float, places: int) -> str:
    low, high = (text.number(median * math.exp(side * _Z_90 * sd), places) for side in (-1, 1))
    return f"About {text.number(median, places)}, and 90% sure to be from {low} to {high}"


def _whose(setting: str, settings: Settings) -> str:
    return "Stated" if settings.states(setting) else "Ours"
