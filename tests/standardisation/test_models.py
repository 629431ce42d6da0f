"""The models against R's answers for a small logbook, against dense fits, and against a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.logbooks import index_of, records_of, standardised, worked_rows
from tests.standardisation import dense
from tier4cli.standardisation import design
from tier4cli.standardisation.index import standardise
from tier4cli.standardisation.records import ModelFormula

DISTRIBUTIONS = ("lognormal", "delta-lognormal", "delta-gamma")
AREAS = np.array([8.0, 1.0, 3.0])


def test_the_worked_example():
    record = standardised(worked_rows())
    assert index_of(record, "geomean") == approx([0.907030, 1.026323, 1.066647], abs=1e-6)
    assert index_of(record) == approx([1.441736, 0.955103, 0.603160], abs=1e-6)
    assert index_of(record, "se_log") == approx([0.094234, 0.100596, 0.153914], abs=1e-6)
    assert index_of(record, "cv") == approx([0.094444, 0.100851, 0.154830], abs=2e-6)
    assert record["influence"][0]["by_year"] == approx([0.586136, 0.947592, 1.575361], abs=1e-6)
    assert record["influence"][0]["trend"] == approx((1.575361 / 0.586136) ** 0.5 - 1, abs=1e-5)
    assert (record["records"], record["model"]) == (11, "Vessel")


def test_the_worked_example_under_the_delta_models():
    record = standardised(worked_rows(), distribution="delta-lognormal")
    assert index_of(record) == approx([1.517286, 0.904190, 0.578524], abs=1e-6)
    assert index_of(record, "se_log") == approx([0.215281, 0.274351, 0.407344], abs=1e-6)
    gamma = standardised(worked_rows(), distribution="delta-gamma")
    assert index_of(gamma) == approx([1.511960, 0.906900, 0.581140], abs=1e-6)


def random_logbook(seed, count=400, vessels=8, zeros=0.0):
    """Unbalanced, with an interaction whose strength depends on the seed."""
    random = np.random.default_rng(seed)
    year = random.integers(0, 5, count)
    terms = {
        "Vessel": (year + random.integers(0, vessels, count)) // 2,
        "Zone": random.choice(3, count, p=[0.5, 0.3, 0.2]),
        "Month": random.integers(0, 4, count),
    }
    effects = sum(random.normal(0, 0.4, codes.max() + 1)[codes] for codes in (year, *terms.values()))
    effects += seed % 3 * random.normal(0, 0.3, (3, 4))[terms["Zone"], terms["Month"]]
    effort = random.uniform(1, 5, count)
    catch = effort * np.exp(effects + random.normal(0, 0.5, count)) * (random.random(count) >= zeros)
    return 2000 + year, catch, effort, terms


@pytest.mark.parametrize("seed", range(8))
def test_the_lognormal_agrees_with_dense_least_squares(seed):
    year, catch, effort, terms = random_logbook(seed, 400 if seed % 2 else 90, 150 if seed == 7 else 8)
    terms["Port"] = terms["Vessel"] // 2  # wholly redundant
    pairs = (("Zone", "Month"), ("Vessel", "Zone"))
    result = standardise(records_of(year, catch, effort, **terms), ModelFormula("lognormal", pairs))

    y, blocks = np.log(catch / effort), [dense.dummies(codes) for codes in (year, *terms.values())]
    matrices = [np.hstack(blocks[: count + 1]) for count in range(len(blocks))]
    matrices += [np.hstack([*blocks, dense.dummies(terms[left], terms[right])]) for left, right in pairs]
    aics, clusters = [], dense.dummies(year, terms["Vessel"])
    for model, x in zip(result.models, matrices, strict=True):
        *_, residuals, rank = dense.least_squares(x, y)
        rss, count = residuals @ residuals, len(y)
        aics.append(count * np.log(rss / count) + 2 * rank)
        adjusted = 100 * (1 - rss / (count - rank) / y.var(ddof=1))
        assert (model.parameters, model.rss, model.aic, model.adj_r2) == approx(
            (rank, rss, aics[-1], adjusted)
        )
        assert model.index == approx(dense.lognormal(x, y, 5, clusters)[0])
    cpue, ordinary, clustered = dense.lognormal(matrices[np.argmin(aics)], y, 5, clusters)
    assert result.cpue == approx(cpue)
    assert result.se_log**2 == approx(np.maximum(np.diag(ordinary), np.diag(clustered)))
    larger = ordinary if np.trace(ordinary) > np.trace(clustered) else clustered
    correlation = larger / np.sqrt(np.outer(np.diag(larger), np.diag(larger)))
    assert result.covariance / np.outer(result.se_log, result.se_log) == approx(correlation)
    assert result.geomean == approx(dense.lognormal(matrices[0], y, 5, clusters)[0])


def test_clusters_may_be_added_up_a_few_at_a_time(monkeypatch):
    year, catch, effort, terms = random_logbook(1)
    records = records_of(year, catch, effort, **terms)
    at_once = standardise(records, ModelFormula()).covariance
    monkeypatch.setattr(design, "_MOST_CELLS", 20)
    assert standardise(records, ModelFormula()).covariance == approx(at_once)


def with_areas(records):
    return replace(
        records,
        terms=tuple(replace(term, areas=AREAS) if term.name == "Zone" else term for term in records.terms),
    )


def design_matrix(year, terms, by_zone):
    blocks = [np.eye(5)[year - 2000], *(np.eye(8)[codes] for codes in terms.values())]
    return np.hstack([*blocks, np.eye(15)[3 * (year - 2000) + terms["Zone"]]] if by_zone else blocks)


def scenarios(terms, by_zone):
    everywhere = np.zeros(len(terms["Zone"]), int)
    zones = (
        [(area, terms | {"Zone": everywhere + zone}) for zone, area in enumerate(AREAS)]
        if by_zone
        else [(1, terms)]
    )
    return [
        [(area, design_matrix(everywhere + year, moved, by_zone)) for area, moved in zones]
        for year in range(2000, 2005)
    ]


@pytest.mark.parametrize("by_zone", [False, True])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS[1:])
def test_the_delta_models_agree_with_dense_fits(distribution, by_zone):
    year, catch, effort, terms = random_logbook(3, zeros=0.4)
    records = records_of(year, catch, effort, **terms)
    result = standardise(with_areas(records), ModelFormula(distribution, (("Year", "Zone"),) * by_zone))
    x = design_matrix(year, terms, by_zone)
    cpue, covariance = dense.delta(x, catch / effort, scenarios(terms, by_zone), distribution)
    assert result.cpue == approx(cpue)
    assert result.covariance == approx(covariance, abs=1e-7)


def test_the_gamma_of_year_alone_is_the_mean_of_the_positive_rates():
    means = np.array([(50 + 40 + 100) / 3, (30 + 50 + 80 + 120) / 4, (40 + 60 + 100 + 70) / 4])
    record = standardised(worked_rows(), distribution="gamma", terms="off")
    assert index_of(record) == approx(means / means.mean())
    assert record["records"] == 11


@pytest.mark.parametrize("by_zone", [False, True])
def test_the_gamma_agrees_with_a_dense_fit(by_zone):
    year, catch, effort, terms = random_logbook(3)
    records = with_areas(records_of(year, catch, effort, **terms))
    result = standardise(records, ModelFormula("gamma", (("Year", "Zone"),) * by_zone))
    b, covariance = dense.gamma(design_matrix(year, terms, by_zone), catch / effort)

    def log_index(b):
        levels = [sum(area * np.exp(z @ b).mean() for area, z in year) for year in scenarios(terms, by_zone)]
        return np.log(levels / np.mean(levels))

    slopes = np.array([log_index(b + step) - log_index(b - step) for step in 1e-5 * np.eye(len(b))]).T / 2e-5
    assert result.cpue == approx(np.exp(log_index(b)))
    assert result.covariance == approx(slopes @ covariance @ slopes.T, abs=1e-8)


def test_a_level_with_no_zero_gives_the_limit_of_the_logit():
    year, catch, effort, terms = random_logbook(4, zeros=0.4)
    catch = np.where((year == 2001) | (terms["Vessel"] == 2), catch + 1, catch)
    result = standardise(records_of(year, catch, effort, **terms), ModelFormula("delta-lognormal"))
    x = design_matrix(year, terms, False)
    cpue, _ = dense.delta(x, catch / effort, scenarios(terms, False), "delta-lognormal")
    assert result.cpue == approx(cpue, abs=1e-6)


def test_the_lognormal_adds_up_zones_by_their_areas():
    year, zone = np.repeat([2000, 2001], 6), np.tile([0, 0, 1, 1, 2, 2], 2)
    rates = np.repeat([1, 2, 4, 3, 2, 1], 2) * np.tile([1.0001, 1 / 1.0001], 6)
    result = standardise(
        with_areas(records_of(year, rates, Zone=zone)), ModelFormula("lognormal", (("Year", "Zone"),))
    )
    assert result.cpue == approx(np.array([8 + 2 + 12, 24 + 2 + 3]) / 25.5)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_order_of_records_and_the_names_of_levels_change_nothing(distribution):
    year, catch, effort, terms = random_logbook(5, zeros=0.3)
    formula, random = ModelFormula(distribution, (("Zone", "Month"),)), np.random.default_rng(0)
    order = random.permutation(len(year))
    renamed = {name: random.permutation(codes.max() + 1)[codes][order] for name, codes in terms.items()}
    first = standardise(records_of(year, catch, effort, **terms), formula)
    second = standardise(records_of(year[order], catch[order], effort[order], **renamed), formula)
    assert second.cpue == approx(first.cpue, rel=1e-9)
    assert second.covariance == approx(first.covariance)
    assert [term.overall for term in second.influence] == approx([term.overall for term in first.influence])


def test_the_influences_account_for_the_whole_change_from_the_raw_mean():
    year, catch, effort, terms = random_logbook(6)
    result = standardise(records_of(year, catch, effort, **terms), ModelFormula())
    y = np.log(catch / effort)
    b = dense.least_squares(np.hstack([dense.dummies(codes) for codes in (year, *terms.values())]), y)[0][:5]
    raw = np.array([y[year == label].mean() for label in range(2000, 2005)])
    constant = np.exp(raw - b) / np.prod([term.by_year for term in result.influence], axis=0)
    assert constant == approx(constant[0])


@pytest.mark.parametrize(
    ("distribution", "years", "luck"), [*((name, 8, 0) for name in DISTRIBUTIONS), ("lognormal", 20, 0.15)]
)
def test_a_known_index_is_recovered_and_its_limits_cover_it(distribution, years, luck):
    """The fleet improves over the years. With `luck`, each vessel also has good and bad years."""
    random, count, vessels = np.random.default_rng(7), 250 * years, 32 + years
    stock, presence = np.linspace(1.4, 0.6, years), np.linspace(1.2, 0.2, years)
    chance = 1.0 if distribution == "lognormal" else 1 / (1 + np.exp(-presence))
    truth = stock * chance / np.mean(stock * chance)
    covered, estimates, raw = [], [], []
    for _ in range(100):
        year = random.integers(0, years, count)
        vessel = year + random.integers(0, vessels - years + 1, count)
        mean = stock[year] * np.exp(vessel / 20)
        mean *= np.exp(random.normal(0, luck, (years, vessels)))[year, vessel]
        noise = (
            random.gamma(2, 0.5, count) if distribution == "delta-gamma" else random.lognormal(0, 0.6, count)
        )
        is_caught = random.random(count) < np.broadcast_to(chance, years)[year]
        result = standardise(
            records_of(year, mean * noise * is_caught, Vessel=vessel), ModelFormula(distribution)
        )
        covered.append((result.limits[0] < truth) & (truth < result.limits[1]))
        estimates.append(result.cpue)
        raw.append(result.geomean)
    assert 0.92 <= np.mean(covered) <= 0.98
    assert np.mean(estimates, axis=0) == approx(truth, rel=0.025)
    assert np.mean(raw, axis=0)[-1] > 1.15 * truth[-1]


def test_residuals_are_summarised_on_the_scale_of_a_standard_normal():
    year, catch, effort, terms = random_logbook(0, 20_000)
    residuals = standardise(records_of(year, catch, effort, **terms), ModelFormula()).residuals
    assert np.interp([0.05, 0.5, 0.95], residuals.probabilities, residuals.quantiles) == approx(
        [-1.645, 0, 1.645], abs=0.04
    )
    assert residuals.density.sum() * 0.25 == approx(1)
    assert np.median(residuals.by_fitted.sd) == approx(1, abs=0.04)
