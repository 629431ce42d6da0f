"""Print the seconds for the catch-bounds example's search and for a plain one, and how far their RBCs differ."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the command

from functools import cache

import numpy as np
from measure import SAMPLES, best_calls

from tier4cli import assess, read_stock
from tier4cli.base.series import History
from tier4cli.rules.catch_bounds import CatchBounds
from tier4cli.rules.shared.projection.futures import Futures
from tier4cli.rules.shared.projection.search import bisect

EXAMPLE = SAMPLES / "other_rules" / "made_up_catch_bounds.xlsx"
DRAWS, ROUNDS = 10_000, 2


def with_every_draw(rule: CatchBounds, history: History) -> float:
    """The same futures and bisection, with every draw run at each step. It is spared the Monte Carlo error."""
    futures = Futures(history, rule)

    @cache
    def is_safe(catch: float) -> bool:
        return futures.breaches(futures.ahead(catch, rule.least_catch)).mean() <= rule.risk

    rbc = bisect(is_safe, rule.least_catch, rule.greatest_catch)
    return rule.projected(history, futures, rbc, rule.least_catch, np.zeros(2))["rbc"]


def main() -> None:
    assessment = assess(read_stock(EXAMPLE, settings={"projection_draws": DRAWS}))
    rule, history = assessment.rule, assessment.case.history
    (narrowed, ours), (plain, theirs) = best_calls(
        lambda: rule.apply(history).rbc, lambda: with_every_draw(rule, history), rounds=ROUNDS
    )
    print(narrowed, plain, abs(ours - theirs))


if __name__ == "__main__":
    main()
