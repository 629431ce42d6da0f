"""The four checks: their arithmetic against a design matrix written out in full, and how often they are right."""

import string

import numpy as np
import pandas
import pytest
from pytest import approx

import tier4cli
from tests.support import codes, message

CHECKS = {"term-left-out", "effort-not-proportional", "zeros-dropped", "repeated-shots"}
TRIALS = 200


def nonsense(random):
    return "".join(
        random.choice(list(random.choice([string.ascii_uppercase, "бвгджзклмнпф", "漁船網港海魚"])), 7)
    )


def clean(random):
    """A made-up logbook whose model is right, with columns of the kinds that could be mistaken for a fault."""
    years, each = random.integers(6, 13), random.integers(80, 160)
    count, year = years * each, np.repeat(np.arange(years), each)
    vessel, month = random.integers(0, 8, count), random.integers(1, 13, count)
    effort = [
        random.gamma(8, 0.4, count).round(1) + 0.1,
        random.choice([800, 1000, 1200, 1500, 2000], count),
        np.where(random.random(count) < 0.97, 30, random.integers(15, 30, count)),
        100 * random.integers(8, 20, 8)[vessel],
    ][random.choice(4, p=[0.55, 0.15, 0.15, 0.15])]
    log_rate = (
        random.normal(0, 0.25, years)[year] + random.normal(0, 0.3, 8)[vessel] + 0.2 * np.cos(month / 2)
    )
    catch = 60 * effort / effort.mean() * np.exp(log_rate + random.normal(0, random.uniform(0.3, 0.9), count))
    catch *= random.random(count) > random.choice([0, 0.03, 0.08])
    others = [
        np.arange(count) % each,  # the haul
        np.arange(count) // 6,  # the trip
        random.choice(["Eden", "Portland", "Hobart"], count),
        np.where(
            random.random(count) < 0.2 + 0.05 * year, "new", "old"
        ),  # it drifts, and makes no difference
        effort * 60,
        np.ceil(catch / 15),  # boxes
        random.uniform(-39, -38, count).round(2),
    ]
    shots = {"Year": 2000 + year, "Vessel": vessel, "Month": month, "Effort": effort, "Catch": catch.round(2)}
    return pandas.DataFrame(shots | {nonsense(random): column for column in others})


def late_rows(shots, random):
    """Some of the rows of the last few years, and a few of the others."""
    is_late = shots.Year > shots.Year.max() - random.integers(1, 4)
    return random.random(len(shots)) < np.where(is_late, random.uniform(0.4, 0.9), random.uniform(0, 0.1))


def hidden_term(shots, random):
    is_other = late_rows(shots, random)
    labels = np.where(is_other, *[("x", "y"), (75, 12)][random.integers(2)])
    factor = random.uniform(2, 4) ** random.choice([-1, 1])
    return shots.assign(Catch=shots.Catch * factor**is_other, **{nonsense(random): labels})


def false_effort(shots, random):
    most = 3 + random.integers(1, 4) * (shots.Year - 2000)
    return shots.assign(Effort=random.integers(1, most))  # the number of the set


def minutes_among_hours(shots, random):
    is_wrong = (shots.Year == random.choice(shots.Year)) & (
        random.random(len(shots)) < random.uniform(0.05, 0.4)
    )
    return shots.assign(Effort=shots.Effort * 60**is_wrong)


def more_zeros(shots, random):
    return shots.assign(Catch=shots.Catch * ~late_rows(shots, random))


def split_shots(shots, random):
    is_split = late_rows(shots, random)
    of_males = shots.Catch * is_split * random.uniform(0.2, 0.8, len(shots))
    parts = shots.assign(Catch=shots.Catch - of_males), shots.assign(Catch=of_males)[is_split]
    rows = pandas.concat(parts, ignore_index=True)
    return rows.assign(**{nonsense(random): np.where(rows.index < len(shots), "f", "m")})


FAULTS = {
    hidden_term: "term-left-out",
    false_effort: "effort-not-proportional",
    minutes_among_hours: "effort-not-proportional",
    more_zeros: "zeros-dropped",
    split_shots: "repeated-shots",
}


def least_squares(shots, *labels, slope=False):
    """The index, the AIC and the last coefficient, from the whole design matrix."""
    shots = shots[shots.Catch > 0]
    years = pandas.get_dummies(shots.Year)
    others = [pandas.get_dummies(shots[name], drop_first=True) for name in ("Vessel", "Month", *labels)]
    matrix = np.column_stack([years, *others, *([np.log(shots.Effort)] if slope else [])]).astype(float)
    response = np.log(shots.Catch / (1 if slope else shots.Effort)).to_numpy()
    coefficients, _, rank, _ = np.linalg.lstsq(matrix, response, rcond=None)
    index, rss = np.exp(coefficients[: years.shape[1]]), ((response - matrix @ coefficients) ** 2).sum()
    return index / index.mean(), len(shots) * np.log(rss / len(shots)) + 2 * rank, coefficients[-1]


def checked(shots, **settings):
    return tier4cli.standardise(shots, settings=settings).to_dict()


def test_clean_logbooks_seldom_draw_a_warning():
    warned = [seed for seed in range(TRIALS) if CHECKS & codes(checked(clean(np.random.default_rng(seed))))]
    assert len(warned) < 0.02 * TRIALS, warned


def test_a_fault_that_moves_a_year_by_a_quarter_seldom_escapes():
    random, missed, trials = np.random.default_rng(2), [], 0
    while trials < TRIALS:
        sound, plant = clean(random), random.choice(list(FAULTS))
        faulty = plant(sound, random)
        record = checked(faulty)
        truth = least_squares(sound)[0]
        if plant is more_zeros:  # those shots really caught nothing, so the stock is lower
            truth = (
                truth
                * (faulty.Catch > 0).groupby(faulty.Year).sum()
                / (sound.Catch > 0).groupby(sound.Year).sum()
            )
        if np.abs([row["cpue"] for row in record["index"]] / (truth / truth.mean()) - 1).max() >= 0.25:
            trials += 1
            missed += [] if FAULTS[plant] in codes(record) else [plant.__name__]
    assert len(missed) < 0.05 * TRIALS, missed


def failed(record, name):
    (check,) = [check for check in record["checks"] if check["name"] == name and not check["passed"]]
    return check


def assert_moves(check, index, other):
    other = np.asarray(other / other.mean())
    furthest = np.abs(np.log(other / index)).argmax()
    assert check["move"] == {
        "year": 2000 + furthest,
        "greatest": approx(other[furthest] / index[furthest] - 1),
        "recent": approx(other[-4:].mean() / index[-4:].mean() - 1),
    }


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture
def shots(random):
    sound = clean(random).iloc[:, :6]
    return sound.set_axis([*sound.columns[:5], "Haul"], axis=1)


@pytest.mark.parametrize("settings", [{}, {"terms": "Vessel, Month"}, {"distribution": "delta-gamma"}])
def test_a_term_that_is_left_out(shots, random, settings):
    shots = hidden_term(shots, random).assign(Catch=lambda shots: shots.Catch * (shots.Haul > 3))
    heading = shots.columns[-1]
    record = checked(shots, **settings)
    check, (index, aic, _), (other, lower_aic, _) = (
        failed(record, "term-left-out"),
        least_squares(shots),
        least_squares(shots, heading),
    )
    assert_moves(check, index, other)
    assert check["found"] == f"AIC falls by {aic - lower_aic:,.0f}."
    assert f"by {check['move']['recent']:+.0%}. Try terms = Vessel, Month, {heading}" in message(
        record, "term-left-out"
    )
    assert not CHECKS & codes(checked(shots, terms=f"Vessel, Month, {heading}"))


def test_a_column_that_overlaps_a_term_adds_only_what_is_new(shots, random):
    shots["Skipper"] = 2 * shots.Vessel + late_rows(shots, random)
    shots["Catch"] *= 1 + 2 * (shots.Skipper % 2)
    assert_moves(
        failed(checked(shots), "term-left-out"), least_squares(shots)[0], least_squares(shots, "Skipper")[0]
    )


@pytest.mark.parametrize(
    "column",
    [
        lambda shots: np.where(shots.Year > 2003, "after", "before"),
        lambda shots: np.where(shots.Catch > 0, np.where(shots.Catch > 60, "large", "small"), ""),
        lambda shots: np.ceil(shots.Catch / 20).clip(1, 50),
        lambda shots: (4 * np.log(shots.Catch.where(shots.Catch > 0, 50) / 1000)).round() / 4,
    ],
)
def test_no_term_is_made_of_the_years_or_the_catch(shots, column):
    shots["Catch"] *= shots.Haul > 3
    checks = checked(shots.assign(Ord=column))["checks"]
    assert not any(check["column"] == "Ord" and check["tried"] for check in checks)


def test_a_gear_draws_its_own_warning_unless_it_is_cleared(shots, random):
    assert not codes(checked(shots.assign(Gear=random.choice(["Trawl", "Seine"], len(shots)))))
    faulty = hidden_term(shots, random)
    assert codes(checked(faulty.rename(columns={faulty.columns[-1]: "Gear"}))) == {
        "term-left-out",
        "assumed-column",
    }


def test_an_effort_that_the_catch_does_not_follow(shots, random):
    shots = false_effort(shots, random)
    check, (other, _, slope) = (
        failed(checked(shots), "effort-not-proportional"),
        least_squares(shots, slope=True),
    )
    assert_moves(check, least_squares(shots)[0], other)
    assert f"is {slope:z.2f}," in check["found"]


@pytest.mark.parametrize("distribution", ["lognormal", "gamma"])
def test_zeros_that_are_dropped(shots, random, distribution):
    shots = more_zeros(shots, random)
    index, shares = least_squares(shots)[0], (shots.Catch > 0).groupby(shots.Year).mean()
    assert_moves(failed(checked(shots, distribution=distribution), "zeros-dropped"), index, index * shares)
    assert "zeros-dropped" not in codes(checked(shots, distribution="delta-gamma"))


def test_shots_that_are_split(shots, random):
    split = split_shots(shots, random)
    check = failed(checked(split), "repeated-shots")
    assert_moves(check, least_squares(split)[0], least_squares(shots)[0])
    assert f"repeat the Haul and the effort of another, and differ in {split.columns[-1]}." in check["found"]
    assert check["setting"] == "logbook_shot = Haul"


def test_split_shots_whose_key_is_a_trip_and_its_haul(shots, random):
    shots = shots.assign(Tur=shots.index // 2, Haul=shots.index % 2)
    split = split_shots(shots, random).iloc[:, :-1]
    check = failed(checked(split), "repeated-shots")
    assert_moves(check, least_squares(split)[0], least_squares(shots)[0])
    assert check["setting"] == "logbook_shot = Haul, Tur"


def test_more_sets_a_day_on_trips_with_one_number_of_hooks_are_not_one_shot(shots, random):
    day = shots.index // np.where(shots.Year > 2003, 3, 1) + 10_000 * shots.Year
    trip = pandas.factorize(day // 4)[0]
    hooks = 100 * random.integers(8, 30, len(shots))[trip]
    shots = shots.assign(Vessel=trip % 8, Month=trip % 12 + 1, Reise=trip, Depth=100 + 30 * (day % 4))
    assert not CHECKS & codes(
        checked(shots.assign(Effort=hooks, Catch=hooks * random.lognormal(0, 0.3, len(day))))
    )


def test_a_few_figures_are_tried_as_a_term_though_they_are_not_whole(shots, random):
    shots["Breite"] = np.where(late_rows(shots, random), -37.5, -42.5)
    shots["Catch"] *= np.where(shots.Breite > -40, 3, 1)
    check = failed(checked(shots), "term-left-out")
    assert_moves(check, least_squares(shots)[0], least_squares(shots, "Breite")[0])


@pytest.mark.parametrize(("copies", "warns"), [(11, False), (12, True)])
def test_over_a_tenth_of_a_years_records_must_be_repeats(shots, copies, warns):
    shots = shots[(shots.Year > 2000) | (shots.Haul < 100)]
    assert (shots.Year == 2000).sum() == 100
    assert ("repeated-shots" in codes(checked(pandas.concat([shots, shots[:copies]])))) == warns


def test_the_shots_of_a_trip_that_sets_one_number_of_hooks_are_not_one_shot(shots, random):
    trip = shots.index // 5
    hooks = 100 * random.integers(8, 30, len(shots))[trip]
    assert not CHECKS & codes(
        checked(shots.assign(Reise=trip, Effort=hooks, Catch=shots.Catch / shots.Effort * hooks))
    )
