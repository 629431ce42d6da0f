"""How the indices of a report were made. It is said once, however many stocks there are."""

from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.report.document import Block, Paragraph
from tier4cli.report.papers.standardisation import checks
from tier4cli.rules.shared.description import Equation
from tier4cli.standardisation.records import YEAR
from tier4cli.standardisation.results import Standardisation


def method(indices: Sequence[Standardisation]) -> Iterator[Block]:
    """The method of each kind of model that was used, and then of what all the indices share."""
    distributions = {index.distribution for index in indices}
    if "lognormal" in distributions:
        yield Paragraph(
            "In a lognormal model, the logarithm of catch over effort is fitted by least squares. With b a year's "
            "effect less the first year's, and s its standard error, the index is as follows. The geometric mean "
            "is the same, from Year alone."
        )
        yield Equation(r"\text{CPUE} \propto \exp \left( b + \frac{s^2}{2} \right)")
    if "gamma" in distributions:
        yield Paragraph(
            "A gamma model fits the positive catch rates with a log link. With b a year's effect, the index is as "
            "follows."
        )
        yield Equation(r"\text{CPUE} \propto \exp \left( b \right)")
    if any(index.is_delta for index in indices):
        yield Paragraph(
            "In a delta model, a logit gives the chance p that a shot catches anything, and a lognormal or gamma "
            "its mean catch rate μ if it does. Every record is then predicted as if it had been fished in year t, "
            "and the n predictions are averaged. A level in which every shot had a catch has p = 1."
        )
        yield Equation(r"\text{CPUE}_t \propto \frac{1}{n} \sum p_t \times \mu_t")
    for zone in dict.fromkeys(zone for index in indices for zone in _crossed_with_year(index)):
        yield Paragraph(
            f"With Year:{zone}, each year adds up a prediction for each {zone}, weighted by its area."
        )
    yield Paragraph(errors(indices))
    yield Paragraph(checks.method())
    yield Paragraph(
        "The steps, the influences and the zones' implied indices are from lognormal models of the positive "
        "catches. Influence is measured with every term and no interaction: it is how far that year's mix of the "
        "term's levels raised the raw catch rate, which the index takes out."
    )
    yield Paragraph("Logbooks are confidential, so this report names no vessel and gives no position.")


def errors(indices: Sequence[Standardisation]) -> str:
    """The sentences that say how the standard errors were worked out, and what they leave out."""
    causes = dict.fromkeys(
        "where the logbook names no vessels"
        if index.distribution == "lognormal"
        else f"in a {index.distribution} model"
        for index in indices
        if not index.is_clustered
    )
    return text.sentences(
        "Each year's error is the larger of the ordinary one and one clustered by vessel and year."
        if any(index.is_clustered for index in indices)
        else "",
        f"The errors are not clustered {text.listed(causes, 'or')}: they take shots to be independent, and may be "
        "too small."
        if causes
        else "",
        "No error covers a change in the whole fleet's catchability.",
    )


def _crossed_with_year(index: Standardisation) -> Iterator[str]:
    """The factors that have an interaction with the year, such as Zone in the term Year:Zone."""
    for term in index.terms:
        factors = term.split(":")
        if len(factors) > 1 and YEAR in factors:
            yield factors[1] if factors[0] == YEAR else factors[0]
