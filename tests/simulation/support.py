"""Short simulations of a user's own stock."""

from tests.support import stock_book, table, typed
from tier4cli import read_stock
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run_batch
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request

ASSUMED = "reference-0.48"
BIOLOGY = {"m": 0.3, "steepness": 0.75, "sigma_r": 0.4, "linf": 60, "k": 0.2}
BIOLOGY |= {"l50": 30, "l95": 36, "sl50": 26, "sl95": 32}


def depleted(path="depleted.xlsx"):
    """A made-up stock whose CPUE has fallen to a quarter of that in its reference years."""
    cpue = [2.0] * 5 + [1.7, 1.4, 1.15, 0.95, 0.8, 0.65, 0.55, 0.5, 0.45]
    return stock_book(path, table({"Catch": [100] * 5 + [150] * 5 + [60] * 4, "CPUE": cpue}))


def planned(path, scenario=ASSUMED, replicates=4, **settings):
    stock = read_stock(path, settings={"simulation_years": 4} | settings)
    return plan_stock(stock, Request([], [scenario], replicates))


def looped(plan):
    """What happened in its one trial, and the data that the rule saw."""
    (trial,) = plan.trials
    return run_batch(trial.model, trial.settings, Draws(plan.seed, range(plan.replicates)), trial.course)


def command(path, *arguments, **settings):
    return (
        "simulate",
        path,
        "--replicates",
        4,
        "--jobs",
        1,
        *arguments,
        *typed(**{"simulation_years": 4} | settings),
    )
