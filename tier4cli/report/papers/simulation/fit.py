"""A real stock's fit in the report: how it was made, how it follows the CPUE, and which priors are ours."""

import math
from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.report.chart import BLUE, INK, RED, Band, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Block, Figure, Paragraph, Table
from tier4cli.report.papers.simulation.figures import reference_shade
from tier4cli.simulation import likelihood as priors
from tier4cli.simulation.conditioning import BAND, Conditioning, Quantiles
from tier4cli.simulation.likelihood import Likelihood

_Z_90 = 1.645


def blocks(fits: Sequence[Conditioning]) -> Iterator[Block]:
    model, likelihood = fits[0].model, fits[0].model.likelihood
    figure, stocks, assumed = _figure(fits), _stocks(fits), _priors(likelihood)
    kind = "An age-structured model with the stated biology" if likelihood.has_ages else "A production model"
    cpue = "CPUE with discards" if likelihood.assumed.raises_cpue(likelihood.observed) else "CPUE"
    rate, units = priors.discard_rate(likelihood.observed), likelihood.settings.units
    yield Paragraph(
        f"{kind} was fitted to the removals{f', the {cpue}' if likelihood.has_cpue.any() else ''} and each "
        f"scenario's depletion in {likelihood.reference} (",
        figure,
        " and ",
        stocks,
        "). Each replicate has a past of its own, drawn from those that the data allow, and carries that same stock "
        "into the future. The rule is not told which scenario is true. ",
        text.sentences(
            f"In future years, {text.percent(rate)} of removals are discarded." if rate > 0 else "",
            f"State catch stays at {text.amount(model.state_catch, units)}."
            if model.state_catch >= 0.005
            else "",
        ),
    )
    yield figure
    yield stocks
    yield Paragraph(
        "Catch and CPUE say little about a stock's size or productivity, so the fit also rests on the priors in ",
        assumed,
        ". Those marked as ours are this tool's choices. They come from no study of this stock, and were not tuned "
        "to it.",
    )
    yield assumed


def _figure(fits: Sequence[Conditioning]) -> Figure:
    likelihood, observed = fits[0].model.likelihood, fits[0].observed_cpue
    years, shade = likelihood.observed.years, reference_shade(likelihood.reference)

    def fitted(values: Quantiles) -> list[Mark]:
        band = Band(years, values.low, values.high, f"{text.exact_percent(BAND)} band")
        return [*shade, band, Line(years, values.median, "Median fit", BLUE, width=1.6)]

    panels, limit = [], Level(likelihood.assumed.limit_depletion, "Limit", RED, "dashdot")
    for fit in fits:
        if observed is not None:
            dots = Line(years, observed, "Observed", INK, "none", marker="o", size=2.6)
            panels.append(Panel([*fitted(fit.cpue), dots], "CPUE / reference", title=fit.truth.label))
        title = fit.truth.label if observed is None else " "
        panels.append(Panel([*fitted(fit.depletion), limit], "Depletion", title=title))
    caption = "The fitted depletion of the past years."
    if observed is not None:
        caption = (
            "The fit over the observed CPUE (left), and the depletion that goes with it. The band is that of the "
            "stock, so single years' CPUE scatters beyond it."
        )
    return Figure(caption, Chart(panels, 2, 1.6 if len(fits) <= 3 else 1.35, one_legend=True))


def _stocks(fits: Sequence[Conditioning]) -> Table:
    def with_band(values: Quantiles, places: int) -> str:
        low, median, high = (text.number(value, places) for value in values)
        return f"{median} ({low}\u00a0to\u00a0{high})"

    likelihood = fits[0].model.likelihood
    rows = [
        (
            fit.truth.label,
            with_band(fit.unfished_biomass, 0 if fit.unfished_biomass.low >= 10 else 2),
            with_band(fit.in_reference, 2),
            with_band(fit.recent_depletion, 2),
            text.number(fit.cpue_ratio),
        )
        for fit in fits
    ]
    headings = (
        "Scenario",
        f"Unfished {'spawning ' if likelihood.has_ages else ''}biomass ({likelihood.settings.units})",
        f"Depletion, {likelihood.reference}",
        f"Depletion, {text.year_runs(likelihood.observed.years[-likelihood.assumed.recent_years :])}",
        "Recent fit / CPUE",
    )
    note = f"Medians, with the range of {text.exact_percent(BAND)} of replicates."
    return Table("The stock in each scenario.", headings, rows, "lr", note)


def _priors(likelihood: Likelihood) -> Table:
    settings, assumed, observed = likelihood.settings, likelihood.assumed, likelihood.observed

    def lognormal(median: float, sd: float, places: int) -> str:
        low, high = (text.number(median * math.exp(side * _Z_90 * sd), places) for side in (-1, 1))
        return f"About {text.number(median, places)}, and 90% sure to be from {low} to {high}"

    def whose(*names: str) -> str:
        return "Stated" if any(map(settings.states, names)) else "Ours"

    size = f"{lognormal(math.exp(priors.LOG_SIZE), priors.LOG_SIZE_SD, 1)}, times the largest removals"
    before = text.amount(priors.prior_catch(observed, settings), settings.units)
    rows = [("Unfished biomass", size, "Ours")]
    if likelihood.has_ages:
        rows.append(("Yearly recruitment", f"A log-scale spread of {likelihood.deviation_sd:g}", "Stated"))
    else:
        source = "fishing mortality at MSY" if assumed.f_msy else "natural mortality" if assumed.m else ""
        rows += [
            (
                "Growth rate, r",
                lognormal(priors.central_r(assumed), priors.LOG_R_SD, 2),
                f"Ours, from the stated {source}" if source else "Ours",
            ),
            (
                "Yearly change in biomass",
                f"A log-scale spread of {likelihood.deviation_sd:g}",
                whose("process_sd"),
            ),
        ]
    if likelihood.has_cpue.any():
        spreads = likelihood.cpue_sd[likelihood.has_cpue]
        spread = " to ".join(dict.fromkeys(text.number(end) for end in (spreads.min(), spreads.max())))
        own = "The data's own" if (observed["cpue_se"] > 0).any() and not settings.states("cpue_cv") else ""
        rows.append(("Error in CPUE", f"A log-scale spread of {spread}", own or whose("cpue_cv")))
    rows += [
        ("Unfished until", f"{priors.PRIOR_YEARS} years before the data", "Ours"),
        ("Removals in those years", f"{before} a year", whose("prior_catch")),
        (
            "Depletion in the reference years",
            f"The scenario's, give or take {priors.REFERENCE_SD:.0%} of it",
            "Ours",
        ),
        ("Harvest rate", f"Seldom above {priors.HIGH_HARVEST_RATE:.0%} a year", "Ours"),
    ]
    return Table("What the fit assumes before it sees the data.", ("Quantity", "Prior", "Whose"), rows, "l")
