"""The observation model: what happens in each replicate, and the data that a rule is given about it."""

from typing import Any, NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, LengthSamples, Span, ratio
from tier4cli.model.settings import Settings
from tier4cli.model.stock import SIZE_CLASSES
from tier4cli.population.catch import TRACE
from tier4cli.population.dynamics import Year
from tier4cli.population.growth import midpoints
from tier4cli.population.recruitment import log_spread, lognormal
from tier4cli.rules.shared.rule import Estimates, Rule
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel

DEFAULT_CV = 0.2
"""The CV of an index whose error is not stated: that of tiger flathead in Little et al. (2011)."""
INDICES = ("cpue", "biomass", *SIZE_CLASSES, "proportion_old")
"""The series that are observed with error."""
_CATCHES = ("landings", "discards", "removals", "state", "tac")
_TRUE_SERIES = ("depletion", "catch", "spr", "cpue", "effort")


class FirstData(NamedTuple):
    """One stock's data when its rule is first applied, and what the rule makes of any lengths."""

    history: History
    estimates: Estimates | None


class Observations:
    """The record of a batch: what is `true` of the stock, and what its rule is shown.

    Series are replicates by years, and are filled in a year at a time. Reported catches have no error. Of the other
    series, only those that the rule reads are sampled.
    """

    def __init__(
        self, model: OperatingModel, settings: Settings, draws: Draws, real: FirstData | None = None
    ) -> None:
        self._model, self._settings, rule = model, settings, settings.rule
        self.years = model.first_year + np.arange(model.years_before + settings.simulation.simulation_years)
        self._years_recorded = 0
        self._shape = len(draws.replicates), len(self.years)
        spread = float(log_spread(settings.data.cpue_cv or DEFAULT_CV))
        self._errors = {
            name: lognormal(draws.normal(name, len(self.years)), spread)
            for name in INDICES
            if name in rule.series()
        }
        self.true = {name: np.full(self._shape, np.nan) for name in _TRUE_SERIES}
        self._seen = {name: np.full(self._shape, np.nan) for name in (*_CATCHES, *self._errors)}
        self._seen["cpue_se"] = np.full(self._shape, spread)

        self._samplers = draws.generators("lengths") if rule.reads_lengths() else []
        self._new_samples: list[Array] = []
        self._first_sampled = model.years_before - rule.past_samples
        self.estimates: Estimates | None = None
        """What the rule made of the latest samples."""
        if real and real.estimates:  # the past has real samples, so none are simulated for it
            self._first_sampled = model.years_before
            past = Span.starting(model.first_year, model.years_before)
            for name in ("lengths", *real.estimates.series):
                self._fill(name, slice(model.years_before), real.history.window(name, past))

    def _fill(self, name: str, years: slice, values: Array) -> None:
        if name not in self._seen:
            self._seen[name] = np.full(self._shape, np.nan)
        self._seen[name][:, years] = values

    def history(self, rule: Rule[Any]) -> History:
        """All that is known so far, with what the rule makes of any lengths that it has not yet seen."""
        recorded = self._years_recorded
        if samples := self.take_samples():
            sampled = slice(recorded - len(samples.years), recorded)
            self.estimates = rule.estimate(samples)
            for name, values in {"lengths": samples.counts.sum(axis=-1), **self.estimates.series}.items():
                self._fill(name, sampled, values)
        so_far = {name: values[:, :recorded] for name, values in self._seen.items()}
        return History(self.years[:recorded], so_far, units=self._settings.units)

    def take_samples(self) -> LengthSamples | None:
        """Hand over the length samples that have been recorded since the last call, if there are any."""
        by_year, self._new_samples = self._new_samples, []
        if not by_year:
            return None
        years = self.years[self._years_recorded - len(by_year) : self._years_recorded]
        lengths = midpoints(given(self._model.length_edges))
        return LengthSamples(tuple(years.tolist()), lengths, np.stack(by_year, axis=1), classed=True)

    def record(self, year: Year, tac: Array | None = None, effort: Array | None = None) -> None:
        """Add the next year, and sample its data. A real stock's own data stand in for those of its past.

        With no `tac`, the TAC is taken to be the landings less State catch. With no `effort`, it is taken to be F.
        """
        model, position = self._model, self._years_recorded
        landings, discards = year.landings.sum(axis=-1), year.discards.sum(axis=-1)
        state = np.minimum(landings, model.state_catch)
        seen = {"landings": landings, "discards": discards, "removals": landings + discards, "state": state}
        seen["tac"] = landings - state if tac is None else tac
        for name in self._errors:
            seen[name] = self._sampled_index(name, year, position)
        if self._samplers and position >= self._first_sampled:
            self._new_samples.append(self._sampled_lengths(year))
        if model.observed and position < len(model.past):
            seen |= {
                name: values[position] for name, values in model.observed.series.items() if name in self._seen
            }
        for name, values in seen.items():
            self._seen[name][:, position] = values
        self.true["depletion"][:, position] = year.spawning_biomass / model.population.unfished_biomass
        self.true["catch"][:, position] = seen["landings"]
        self.true["spr"][:, position] = year.spr
        self.true["cpue"][:, position] = model.index("cpue", year)
        self.true["effort"][:, position] = (year.f if effort is None else effort).sum(axis=-1)
        self._years_recorded += 1

    def _sampled_index(self, name: str, year: Year, position: int) -> Array:
        expected = self._model.expected(name, year, position)
        error = self._errors[name][:, position]
        if name != "proportion_old":
            return expected * error
        share = np.minimum(expected, 1.0)
        return ratio(share * error, share * error + 1 - share)  # the error is in the odds

    def _sampled_lengths(self, year: Year) -> Array:
        """A multinomial sample of the leading fleet's landings: replicates by length classes."""
        fish = self._model.lengths(year) + np.full((len(self._samplers), 1), TRACE)
        shares, size = fish / fish.sum(axis=-1, keepdims=True), self._settings.simulation.length_sample
        return np.array(
            [sampler.multinomial(size, share) for sampler, share in zip(self._samplers, shares, strict=True)]
        )
