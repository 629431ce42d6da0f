"""Short simulations of a user's own stock."""

from tests.support import typed
from tier4cli import read_stock
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.loop import run_batch
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request

ASSUMED = "reference-0.48"
BIOLOGY = {"m": 0.3, "steepness": 0.75, "sigma_r": 0.4, "linf": 60, "k": 0.2}
BIOLOGY |= {"l50": 30, "l95": 36, "sl50": 26, "sl95": 32}


def planned(path, scenario=ASSUMED, replicates=4, **settings):
    stock = read_stock(path, settings={"simulation_years": 4} | settings)
    return plan_stock(stock, Request([], [scenario], replicates))


def looped(plan):
    """What happened in its one trial, and the data that the rule saw."""
    (trial,) = plan.trials
    return run_batch(trial.model, trial.settings, Draws(plan.seed, range(plan.replicates)), trial.real)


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
