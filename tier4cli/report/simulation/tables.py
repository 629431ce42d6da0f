"""A simulation's tables."""

import math
from collections.abc import Iterator, Sequence

from tier4cli import text
from tier4cli.advice.assessment import plain
from tier4cli.report.document import Table, two_up
from tier4cli.report.workbooks.delimited import csv_bytes
from tier4cli.rules.parameters import shown
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import MAIN, STATISTICS, Estimate

_MOST_COLUMNS = 6


def figure_of(name: str, estimate: Estimate, *, with_error: bool = True) -> str:
    """A value, and in brackets its Monte Carlo error."""
    kind, (value, error) = STATISTICS[name].kind, estimate
    if kind == "share":
        places = 0 if value == 0 or value >= 0.0995 else 1
        number, spread = text.percent(value, places), text.number(100 * error, 1)
    else:
        places = {"ratio": 2, "years": 0, "weight": 0 if value >= 100 else 2}[kind]
        number, spread = text.number(value, places), text.number(error, places + (0 < error < 10**-places))
    return f"{number}\u00a0({spread})" if with_error and math.isfinite(value + error) else number


def statistics_tables(results: Results) -> list[Table]:
    """The main statistics, then those that the study asks for."""
    others = [name for name in dict.fromkeys(results.plan.statistics) if name not in MAIN]
    groups = [MAIN, *(others[at : at + _MOST_COLUMNS] for at in range(0, len(others), _MOST_COLUMNS))]
    return [
        _statistics(results, names, "More statistics" if at else "Performance")
        for at, names in enumerate(groups)
    ]


def _statistics(results: Results, names: Sequence[str], caption: str) -> Table:
    plan = results.plan
    rows = [
        [trial.name, *(figure_of(name, found.statistics[name]) for name in names)] for trial, found in results
    ]
    note = f"Brackets hold one Monte Carlo standard error. Catches are landings, in {plan.trials[0].settings.units}."
    headings = ["Scenario", *(STATISTICS[name].label for name in names)]
    return Table(f"{caption}, over {text.counted(plan.replicates, 'replicate')}.", headings, rows, "lr", note)


def meanings_table(results: Results) -> Table:
    rows = [
        (STATISTICS[name].label, STATISTICS[name].meaning)
        for name in dict.fromkeys([*MAIN, *results.plan.statistics])
    ]
    return Table(
        "What each statistic means. All cover the managed years.", ("Statistic", "Meaning"), rows, "l"
    )


def settings_tables(results: Results) -> Iterator[Table]:
    """Those that all scenarios share, and then each one's own."""
    used = {trial.name: trial.settings_used() for trial in results.plan.trials}
    first, *others = used.values()
    shared = {
        name: value for name, value in first.items() if all(each.get(name, ...) == value for each in others)
    }
    pairs = [(name, shown(value)) for name, value in shared.items() if value is not None]
    yield two_up(
        "The settings that every scenario shares.",
        ("Setting", "Value"),
        pairs,
        "One that is off is not listed.",
    )
    scenarios: dict[str, list[str]] = {}
    for scenario, settings in used.items():
        own = (
            f"{name}\u00a0{shown(value)}"
            for name, value in settings.items()
            if name not in shared and value is not None
        )
        scenarios.setdefault(", ".join(own), []).append(scenario)
    if len(scenarios) > 1:
        rows = [(", ".join(names), own) for own, names in scenarios.items()]
        yield Table("The settings that differ.", ("Scenario", "Settings"), rows, "l")


def statistics_csv(results: Results) -> bytes:
    rows = [(trial.name, name, *each) for trial, found in results for name, each in found.statistics.items()]
    return csv_bytes(("scenario", "statistic", "value", "error"), plain(rows))


def trajectories_csv(results: Results) -> bytes:
    rows = [
        (trial.name, name, *year)
        for trial, found in results
        for name in found.trajectories
        for year in zip(found.managed_years, *found.managed(name), strict=True)
    ]
    return csv_bytes(("scenario", "trajectory", "year", "median", "low", "high"), plain(rows))
