"""The yearly review of a simulated TAC, by the tests that `assess` applies to a real one."""

from typing import Any

import numpy as np

from tier4cli.advice.decisions.rerun import Before, rbc_without_term
from tier4cli.advice.decisions.review import has_fallen, has_reached_limit
from tier4cli.base.arrays import Array
from tier4cli.base.series import History
from tier4cli.model.settings.groups import DecisionSettings
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.workings import Workings
from tier4cli.simulation.agreed import Agreed, Opening


class Reviews:
    """The reviews of a batch. Each replicate's term begins when its last ran out or was reviewed."""

    def __init__(self, settings: DecisionSettings, agreed: Agreed) -> None:
        self._settings, self._first_year = settings, agreed.first_review
        self._opening = agreed.opening or Opening(0, np.nan, Before(np.nan, np.nan))

    def are_held_for(self, year: int) -> bool:
        """Whether a term has begun that can be reviewed for this year."""
        return self._first_year is not None and year >= self._first_year

    def are_triggered(self, rule: Rule[Any], year: int, history: History, workings: Workings) -> Array:
        """Which replicates meet the test of the limit or of a fall, given the rule's advice for this year."""
        began, rbc_then, before = self._opening
        rbc = rbc_without_term(rule, history, workings.rbc, before, np.subtract(year, began))
        return has_reached_limit(workings.below_limit, rbc_then) | has_fallen(rbc, rbc_then, self._settings)

    def open_term(self, begins: Array, rule: Rule[Any], year: int, history: History, rbc: Array) -> None:
        """Note that a term `begins` in some replicates, with this RBC, on the advice from this history."""
        previous_rbc = history.previous_rbc
        if np.isnan(previous_rbc).any():
            stand_in = rule.stand_in_for_previous_rbc(history)
            previous_rbc = np.where(np.isnan(previous_rbc), stand_in, previous_rbc)
        old = self._opening
        before = Before(
            np.where(begins, history.previous_tac, old.before.tac),
            np.where(begins, previous_rbc, old.before.rbc),
        )
        self._opening = Opening(np.where(begins, year, old.year), np.where(begins, rbc, old.rbc), before)
        self._first_year = self._first_year or year + 1
