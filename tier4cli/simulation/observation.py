"""The observation model: what happens in each replicate, and the data that a rule is given about it."""

from typing import Any, NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, LengthSamples, Span, ratio
from tier4cli.model.settings import Settings
from tier4cli.model.stock import SIZE_CLASSES
from tier4cli.population.dynamics import Year
from tier4cli.population.growth import midpoints
from tier4cli.population.recruitment import log_spread, lognormal
from tier4cli.rules.shared.rule import Estimates, Rule
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel

DEFAULT_CV = 0.2
"""Of an index whose error is not stated: that of tiger flathead in Little et al. (2011)."""
INDICES = ("cpue", "biomass", *SIZE_CLASSES, "proportion_old")
_CATCHES = ("landings", "discards", "removals", "state", "tac")


class FirstData(NamedTuple):
    """One stock's data when its rule is first applied, and what the rule makes of any lengths."""

    history: History
    estimates: Estimates | None


class Observations:
    """Series are replicates by years, and are filled in a year at a time.

    Reported catches have no error. Of the rest, only what the rule reads is sampled.
    """

    def __init__(
        self, model: OperatingModel, settings: Settings, draws: Draws, real: FirstData | None = None
    ) -> None:
        self._model, self._settings, self._count = model, settings, 0
        self.years = model.first_year + np.arange(model.years_before + settings.simulation.simulation_years)
        rule = settings.rule
        spread = float(log_spread(settings.data.cpue_cv or DEFAULT_CV))
        self._errors = {
            name: lognormal(draws.normal(name, len(self.years)), spread)
            for name in INDICES
            if name in rule.series()
        }
        self._samplers = draws.generators("lengths") if rule.reads_lengths() else []
        self._new_samples: list[Array] = []
        self._shape = len(draws.replicates), len(self.years)
        self.true = {
            name: np.full(self._shape, np.nan) for name in ("depletion", "catch", "spr", "cpue", "effort")
        }
        self._seen = {name: np.full(self._shape, np.nan) for name in (*_CATCHES, *self._errors)}
        self._seen["cpue_se"] = np.full(self._shape, spread)
        self._first_sampled = model.years_before - rule.past_samples
        self.estimates: Estimates | None = None
        """From the latest samples."""
        if real and real.estimates:
            self._first_sampled, past = (
                model.years_before,
                Span.starting(model.first_year, model.years_before),
            )
            for name in ("lengths", *real.estimates.series):
                self._fill(name, slice(model.years_before), real.history.window(name, past))

    def _fill(self, name: str, years: slice, values: Array) -> None:
        if name not in self._seen:
            self._seen[name] = np.full(self._shape, np.nan)
        self._seen[name][:, years] = values

    def history(self, rule: Rule[Any]) -> History:
        """All that is known so far, with what the rule makes of any lengths that it has not yet seen."""
        if samples := self.take_samples():
            sampled = slice(self._count - len(samples.years), self._count)
            self.estimates = rule.estimate(samples)
            for name, values in {"lengths": samples.counts.sum(axis=-1), **self.estimates.series}.items():
                self._fill(name, sampled, values)
        known = History(self.years, self._seen, units=self._settings.units)
        return known.through(self._model.first_year + self._count - 1)

    def take_samples(self) -> LengthSamples | None:
        """The lengths of the years since it was last asked."""
        by_year, self._new_samples = self._new_samples, []
        if not by_year:
            return None
        years = tuple(self.years[self._count - len(by_year) : self._count].tolist())
        lengths = midpoints(given(self._model.length_edges))
        return LengthSamples(years, lengths, np.stack(by_year, axis=1), classed=True)

    def record(self, year: Year, tac: Array | None = None, effort: Array | None = None) -> None:
        """A year with no TAC is taken to have had one equal to its landings; and with no set effort, its F."""
        model, at = self._model, self._count
        landings, discards = year.landings.sum(axis=-1), year.discards.sum(axis=-1)
        state = np.minimum(landings, model.state_catch)
        seen = {"landings": landings, "discards": discards, "removals": landings + discards, "state": state}
        seen["tac"] = landings - state if tac is None else tac
        seen |= {name: self._sampled_index(name, year) for name in self._errors}
        if self._samplers and at >= self._first_sampled:
            self._new_samples.append(self._sampled_lengths(year))
        if model.observed and at < len(model.past):
            seen |= {name: values[at] for name, values in model.observed.series.items() if name in self._seen}
        for name, values in seen.items():
            self._seen[name][:, at] = values
        self.true["depletion"][:, at] = year.spawning_biomass / model.population.unfished_biomass
        self.true["catch"][:, at] = seen["landings"]
        self.true["spr"][:, at] = year.spr
        self.true["cpue"][:, at] = model.index("cpue", year)
        self.true["effort"][:, at] = (year.f if effort is None else effort).sum(axis=-1)
        self._count += 1

    def _sampled_index(self, name: str, year: Year) -> Array:
        expected = self._model.expected(name, year, self._count)
        error = self._errors[name][:, self._count]
        if name != "proportion_old":
            return expected * error
        share = np.minimum(expected, 1.0)
        return ratio(share * error, share * error + 1 - share)  # the error is in the odds

    def _sampled_lengths(self, year: Year) -> Array:
        fish = self._model.lengths(year) + np.full((len(self._samplers), 1), 1e-200)
        shares, size = fish / fish.sum(axis=-1, keepdims=True), self._settings.simulation.length_sample
        return np.array(
            [sampler.multinomial(size, share) for sampler, share in zip(self._samplers, shares, strict=True)]
        )
