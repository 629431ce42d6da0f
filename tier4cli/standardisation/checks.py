"""Four checks that the records are what the model takes them for. None looks at a heading, or changes the index.

Each fits another model to the positive catches, and compares its index with that of the main effects.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, SettingError
from tier4cli.standardisation.bordering import with_factor, with_slope
from tier4cli.standardisation.design import Design
from tier4cli.standardisation.lognormal import LinearFit
from tier4cli.standardisation.records import Factor, Records
from tier4cli.standardisation.repeats import MOST_REPEATED, CodedColumn, FoundKey, shot_key
from tier4cli.standardisation.results import LogbookCheck, Move

TERM, EFFORT, ZEROS, REPEATS = "term-left-out", "effort-not-proportional", "zeros-dropped", "repeated-shots"

LEAST_MOVE = 0.14
"""Another model moves the index if the logarithm of some year's figure differs by more than this."""
LEAST_FALL_IN_AIC = 10
LEAST_SLOPE, SLOPE_ERRORS = 0.5, 4
"""Catch is not in proportion to effort if its slope is under the first by so many standard errors."""
EXTREME_EFFORT = 10
"""An effort is extreme if it differs from the median by more than this factor."""
_RECENT_YEARS = 4


class CheckedRecords(NamedTuple):
    """What the checks need of a logbook, besides its records. Each array has an entry for each record."""

    spare_terms: Sequence[Factor]
    """The columns that could be terms, and are not."""
    spare_columns: Sequence[CodedColumn]
    """Every column but the year, the catch and the effort."""
    of_a_shot: Sequence[Array]
    """The codes of what a shot is known to have only one of, such as a vessel and a date."""
    share_caught: dict[int, float]
    """By year, the share of shots with a catch, before any was dropped for being small."""


@dataclass(frozen=True, eq=False)
class Checker:
    """Checks some records. `main` is the fit of the main effects to those with a catch."""

    records: Records
    main: LinearFit
    evidence: CheckedRecords

    def checks(self, *, keeps_zeros: bool) -> Iterator[LogbookCheck]:
        """Yield each check, with one for every column that could be tried as a term."""
        yield from self._terms()
        yield self._effort()
        yield (
            LogbookCheck(ZEROS, "", "The model keeps the shots with no catch.")
            if keeps_zeros
            else self._zeros()
        )
        yield self._repeats()

    def _move(self, other: Array) -> Move:
        """Return how far another index of the same years, on any scale, is from that of the main effects."""
        index, other = self.main.uncorrected, other / other.mean()
        furthest = np.abs(np.log(other / index)).argmax()
        recent = other[-_RECENT_YEARS:].mean() / index[-_RECENT_YEARS:].mean()
        year = int(self.main.design.years[furthest])
        return Move(year, float(other[furthest] / index[furthest] - 1), float(recent - 1))

    def _terms(self) -> list[LogbookCheck]:
        """Try each spare column as a term. Those that do most for the fit come first."""
        caught, terms = np.flatnonzero(self.records.catch), [term.name for term in self.records.terms]
        fits = {term.name: with_factor(self.main, term.among(caught)) for term in self.evidence.spare_terms}
        checks = []
        for name, fit in sorted(fits.items(), key=lambda pair: -pair[1].fall_in_aic if pair[1] else math.inf):
            if fit is None:
                checks.append(LogbookCheck(TERM, "", f"The years cannot be told from {name}.", column=name))
                continue
            move = self._move(fit.uncorrected)
            found = f"AIC {'falls' if fit.fall_in_aic > 0 else 'rises'} by {abs(fit.fall_in_aic):,.0f}."
            passed = not (fit.fall_in_aic > LEAST_FALL_IN_AIC and _is_large(move))
            setting = f"terms = {', '.join([*terms, name])}"
            checks.append(LogbookCheck(TERM, f"{name} as a term", found, move, passed, setting, name))
        return checks or [LogbookCheck(TERM, "", "No other column could be a term.")]

    def _effort(self) -> LogbookCheck:
        """Free the slope on effort. If that passes, free it for the extreme efforts alone.

        A few hauls in minutes among hours can move a year far, and yet leave the slope of them all near 1.
        """
        logs = np.log(self.records.effort[self.records.catch > 0])
        logs -= np.median(logs)
        overall = self._slope(logs, "effort")
        if overall is None:
            return LogbookCheck(EFFORT, "", "Effort does not vary, apart from the terms.")
        is_extreme = np.abs(logs) > math.log(EXTREME_EFFORT)
        extremes = self._slope(logs * is_extreme, "extreme efforts") if overall.passed else None
        return extremes if extremes and not extremes.passed else overall

    def _slope(self, logs: Array, subject: str) -> LogbookCheck | None:
        fit = with_slope(self.main, logs) if logs.any() else None
        if fit is None or not fit.errors[0]:
            return None
        slope, move = 1 + fit.coefficients[0], self._move(fit.uncorrected)  # the response is already a rate
        passed = not (slope + SLOPE_ERRORS * fit.errors[0] < LEAST_SLOPE and _is_large(move))
        found = f"The slope of log catch on log effort is {text.number(slope)}, where the model takes 1."
        return LogbookCheck(EFFORT, f"A free slope on {subject}", found, move, passed, "logbook_effort = off")

    def _zeros(self) -> LogbookCheck:
        years = self.main.design.years
        shares = np.array([self.evidence.share_caught[year] for year in years.tolist()])
        if (shares == 1).all():
            return LogbookCheck(ZEROS, "", "Every shot of the index's years has a catch.")
        move = self._move(self.main.uncorrected * shares)
        found = (
            f"The share of shots with a catch runs from {text.percent(shares.min())} in "
            f"{years[shares.argmin()]} to {text.percent(shares.max())} in {years[shares.argmax()]}."
        )
        tried = "Allowing for the shots with no catch"
        return LogbookCheck(ZEROS, tried, found, move, not _is_large(move), "distribution = delta-lognormal")

    def _repeats(self) -> LogbookCheck:
        records, columns = self.records, self.evidence.spare_columns
        if (key := shot_key(records, columns, self.evidence.of_a_shot)) is None:
            return LogbookCheck(REPEATS, "", "No column marks several records as one shot.")
        differing = [column.name for column in columns if key.shots.differ_in(column.codes + 1)]
        found = (
            f"In {records.year.labels[key.repeated.argmax()]}, {text.percent(key.repeated.max())} of the "
            f"records repeat {text.listed([*(f'the {name}' for name in key.headings), 'the effort'])} of another"
            f"{f', and differ in {text.some_of(differing)}' if differing else ''}."
        )
        are_copies = not key.shots.differ_in(np.unique(records.catch, return_inverse=True)[1])
        setting = f"logbook_shot = {key.name}{' and shot_rows = first' if are_copies else ''}"
        move = self._move_by_shot(key, are_copies)
        # Several columns are weaker evidence than one: a day's sets may all have the same number of hooks.
        matters = len(key.headings) == 1 or move is None or _is_large(move)
        passed = not (key.repeated.max() > MOST_REPEATED and matters)
        tried = f"One record for each {text.listed(key.headings)}"
        return LogbookCheck(REPEATS, tried, found, move, passed, setting, key.name)

    def _move_by_shot(self, key: FoundKey, are_copies: bool) -> Move | None:
        """Fit one record for each shot. It is None if those cannot compare the years."""
        records, shots = self.records, key.shots
        catches = np.bincount(shots.codes, records.catch) / (shots.sizes if are_copies else 1)
        is_first = np.zeros(len(records), dtype=bool)
        is_first[shots.firsts] = True
        merged = replace(records, catch=catches[shots.codes]).among(is_first & (catches > 0)[shots.codes])
        design = Design.main_effects(merged)
        try:
            fit = LinearFit.of(design, np.log(merged.catch / merged.effort), design.products())
        except SettingError:
            return None
        return self._move(fit.uncorrected)


def _is_large(move: Move) -> bool:
    return abs(math.log1p(move.greatest)) > LEAST_MOVE


_WORDS = {
    TERM: (
        "The CPUE model leaves out a column that bears on catch rates.",
        "Try {}; or keep one kind with logbook_select.",
    ),
    EFFORT: (
        "The logbook's catch is far from proportional to its effort.",
        "Check the column of effort and its unit; or try {}.",
    ),
    ZEROS: ("The CPUE index leaves out the shots that caught nothing.", "Try {}."),
    REPEATS: (
        "The logbook seems to have several records for a shot.",
        "Try {}; or keep one kind with logbook_select.",
    ),
}
"""For each check: what its failure means, and the remedy, which has a place for its setting."""


def warnings_of(checks: Sequence[LogbookCheck]) -> Iterator[Caveat]:
    """Yield one warning for each kind of check that failed."""
    for code, (meaning, remedy) in _WORDS.items():
        failed = [check for check in checks if check.name == code and not check.passed]
        if not failed:
            continue
        check, others = failed[0], [other.column for other in failed[1:]]
        finding = text.sentences(
            meaning,
            check.found if code != TERM else "",
            check.move and _in_words(check.tried, check.move),
            f"{text.some_of(others)} would move it too." if others else "",
        )
        yield Caveat(code, finding, remedy.format(check.setting))


def _in_words(tried: str, move: Move) -> str:
    return (
        f"{tried} would move the index by {text.percent(move.greatest, signed=True)} in {move.year}, and the "
        f"mean of its last four years by {text.percent(move.recent, signed=True)}."
    )
