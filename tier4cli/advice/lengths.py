"""LB-SPR on a real stock's samples: classing the fish, the fits, and how far each can be trusted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning, InputError
from tier4cli.population import Array
from tier4cli.population.length_information import intervals
from tier4cli.rules.lbspr import Estimate, estimate, m_over_k, smoothed_spr
from tier4cli.rules.shared.biology import given
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.stock import Lengths, Stock

FEWEST_FISH = 100
GREATEST_F_M, GREATEST_SL50 = 5.0, 0.85
LEAST_M_K_FOR_GROUPS = 0.5
_CLASSES_PER_LINF, _MOST_CLASSES_PER_LINF, _FEWEST_CLASSES_PER_LINF = 30, 2000, 5
_LONGEST_FISH, _SHORTEST_SAMPLE = 2.0, 0.3
"""As multiples of Linf. Lengths past these are in other units."""


@dataclass(frozen=True)
class LengthFits:
    years: tuple[int, ...]
    estimate: Estimate

    @property
    def fish(self) -> Array:
        return self.estimate.counts.sum(axis=-1)

    def yearly(self, years: Array) -> Array:
        """SPR as a series over these years."""
        found = dict(zip(self.years, self.estimate.spr, strict=True))
        return np.array([found.get(year, np.nan) for year in years])

    def estimates(self) -> dict[str, Array]:
        """By sample. All are NaN where the fit failed."""
        model, theta, spr = self.estimate.model, self.estimate.theta, self.estimate.spr
        found = dict(zip(("sl50", "sl95", "f_m"), model.natural(theta), strict=True)) | {"spr": spr}
        fitted = np.isfinite(spr)
        for name, ends in intervals(model, theta[fitted], self.fish[fitted]).items():
            for end, values in zip(("low", "high"), ends, strict=True):
                found[f"{name}_{end}"] = np.full(len(spr), np.nan)
                found[f"{name}_{end}"][fitted] = values
        return {name: np.where(fitted, values, np.nan) for name, values in found.items()}

    def records(self, history: History, settings: Settings) -> list[dict[str, float]]:
        estimates = self.estimates()
        return [
            {"year": year, "fish": self.fish[at]}
            | {name: values[at] for name, values in estimates.items()}
            | {"spr_smoothed": float(smoothed_spr(history.through(year), settings))}
            for at, year in enumerate(self.years)
        ]

    def warnings(self, settings: Settings) -> Iterator[CodedWarning]:
        years, failed = np.array(self.years), np.isnan(self.estimate.spr)
        sl50, _, f_m = self.estimate.model.natural(self.estimate.theta)
        if (small := self.fish < FEWEST_FISH).any():
            message = f"Fewer than {FEWEST_FISH} fish were measured in {text.year_runs(years[small])}."
            yield CodedWarning("small-sample", f"{message} Such estimates are rough.")
        if failed.any():
            latest = (
                " With no estimate for the last year, there is no advice on effort." if failed[-1] else ""
            )
            yield CodedWarning("poor-fit", f"No fit was found for {text.year_runs(years[failed])}.{latest}")
        doubts = {
            f"F/M is above {GREATEST_F_M:g}": f_m > GREATEST_F_M,
            f"SL50 is above {GREATEST_SL50:.0%} of Linf": sl50 > GREATEST_SL50 * given(settings.linf),
        }
        for doubt, where in doubts.items():
            if (where & ~failed).any():
                yield CodedWarning(
                    "poor-fit",
                    f"{doubt} in {text.year_runs(years[where & ~failed])}, which is rarely real. Check linf, "
                    "and whether the gear misses large fish.",
                )
        if settings.lbspr_model == "gtg" and m_over_k(settings) < LEAST_M_K_FOR_GROUPS:
            yield CodedWarning(
                "gtg-bias",
                f"The gtg model underestimates SPR when M/k is below {LEAST_M_K_FOR_GROUPS:g}. Use "
                "lbspr_model = age.",
            )


def fit_lengths(stock: Stock) -> LengthFits:
    lengths, settings = given(stock.lengths), stock.settings
    linf = given(settings.linf)
    _check_units(lengths, linf)
    midpoints, counts = (lengths.lengths, lengths.counts) if lengths.classed else _classed(lengths, settings)
    width = midpoints[1] - midpoints[0]
    if not linf / _MOST_CLASSES_PER_LINF <= width <= linf / _FEWEST_CLASSES_PER_LINF:
        raise InputError.at(
            lengths.source.place,
            f"Classes {width:g} wide cannot describe a fish whose linf is {linf:g}. Check the units, or "
            f"regroup the lengths into classes about {linf / _CLASSES_PER_LINF:.2g} wide.",
        )
    keep = midpoints <= (_LONGEST_FISH + 1) * linf  # empty classes far past any fish
    return LengthFits(lengths.years, estimate(midpoints[keep], counts[:, keep], settings))


def _check_units(lengths: Lengths, linf: float) -> None:
    fish = lengths.counts.sum(axis=0)
    longest = lengths.lengths[fish > 0][-1]
    nearly_longest = lengths.lengths[np.searchsorted(fish.cumsum(), 0.99 * fish.sum())]
    if longest > _LONGEST_FISH * linf or nearly_longest < _SHORTEST_SAMPLE * linf:
        raise InputError.at(
            lengths.source.place,
            f"The fish are up to {longest:g} long, but linf is {linf:g}. Give the lengths, linf, l50 and l95 "
            "in the same units, and correct any fish that is mistyped.",
        )


def _classed(lengths: Lengths, settings: Settings) -> tuple[Array, Array]:
    """Single fish in classes whose edges lie halfway between recordable lengths, so none is split."""
    wanted = given(settings.linf) / _CLASSES_PER_LINF
    step = _resolution(lengths, wanted)
    per_class = max(1, round(wanted / step))
    classes = np.round(lengths.lengths / step).astype(int) // per_class
    first_edge = 0.0 if settings.lengths_rounded == "down" else -step / 2
    counts = np.stack([np.bincount(classes, weights=year, minlength=2) for year in lengths.counts])
    return first_edge + per_class * step * (np.arange(counts.shape[1]) + 0.5), counts


def _resolution(lengths: Lengths, wanted: float) -> float:
    """The step of the measuring board: the largest that every length is a multiple of."""
    unit = 10.0 ** math.floor(math.log10(wanted) - 3)
    return float(np.gcd.reduce(np.round(lengths.lengths / unit).astype(int))) * unit
