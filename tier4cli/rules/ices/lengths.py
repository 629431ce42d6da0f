"""The length indicator f that `ices-rfb` and `ices-chr` share: mean length over a reference length."""

from dataclasses import replace

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, LengthSamples, below, ratio
from tier4cli.rules.shared.biology import GrowthSettings
from tier4cli.rules.shared.description import Assumption
from tier4cli.rules.shared.lengths import LengthSettings, check_units, length_at
from tier4cli.rules.shared.rule import Estimates
from tier4cli.rules.shared.sources import CAT3ADVICE

POOLED_YEARS = 5
"""How many of the last years' samples are pooled to find the length at first capture."""
_GREATEST_RATIO = 3.0
"""A mean length this many times its reference, or this small a part of it, is in other units."""
_LINF_PER_REFERENCE = 1.5
"""The Linf that sizes the classes if none is given, in reference lengths. It is exact for an Lc of 0.56 Linf."""
_LONGEST_PER_REFERENCE = 5.0
"""The reference length is at least a quarter of Linf, so a fish this many times as long is mistyped."""

INDICATOR = (
    "f is mean length over reference_length, which by default is 0.75 Lc + 0.25 Linf. The length at first capture, "
    "Lc, is the smallest class with at least half the fish of the commonest, over the last five years pooled, and is "
    "kept from then on. Only the classes from Lc up count towards the mean."
)
REPRESENTATIVE_LENGTHS = Assumption(
    "Mean length reflects fishing",
    "The samples represent the catch, and neither selectivity nor recruitment has shifted them.",
    ("stale-data", "small-sample"),
)


def _is_pooled(samples: LengthSamples) -> Array:
    """Which samples are from the years that are pooled."""
    return np.array(samples.years) > samples.years[-1] - POOLED_YEARS


class LengthIndicator(LengthSettings, GrowthSettings):
    """The settings and arithmetic of the length ratio f.

    List it before `IcesRule` among a rule's bases, so that its `estimate` and `check_samples` are the ones used.
    """

    first_capture_length: float | None = setting(
        None,
        "Lc: smaller classes are left out of the mean length. If blank: from the last five years.",
        CAT3ADVICE,
        gt=0,
    )
    reference_length: float | None = setting(
        None, "The mean length of a stock fished at MSY. If blank: 0.75 Lc + 0.25 linf.", CAT3ADVICE, gt=0
    )

    @property
    def has_reference(self) -> bool:
        """Whether the settings give a reference length, directly or through `linf`."""
        return self.reference_length is not None or self.linf is not None

    def estimate(self, samples: LengthSamples) -> Estimates:
        """Each sample's mean length over the classes from Lc up, and the length at first capture Lc itself.

        Unless it is stated, Lc is the smallest class with at least half the fish of the commonest, in the pooled
        years. The settings decide the width of the classes, so that no one fish can.
        """
        linf = self.linf or _LINF_PER_REFERENCE * given(self.reference_length)
        midpoints, counts = self.in_classes(samples, linf)
        first_capture = np.asarray(self.first_capture_length)
        if self.first_capture_length is None:
            pooled = counts[..., _is_pooled(samples), :].sum(axis=-2)
            is_common = ~below(pooled, pooled.max(axis=-1, keepdims=True) / 2)
            first_capture = midpoints[is_common.argmax(axis=-1)]
        counted = counts * ~below(midpoints, first_capture[..., None, None])
        mean_length = ratio(counted @ midpoints, counted.sum(axis=-1))
        by_sample = np.broadcast_to(first_capture[..., None], mean_length.shape)
        return Estimates({"mean_length": mean_length, "first_capture_length": by_sample})

    def reference(self, history: History) -> Array:
        """The mean length of a stock fished at MSY: as stated, or else 0.75 Lc + 0.25 Linf (cat3advice)."""
        if self.reference_length is not None:
            return np.array(self.reference_length)
        return 0.75 * history.newest("first_capture_length") + 0.25 * given(self.linf)

    def check_samples(self, samples: LengthSamples) -> None:
        if samples.plus_group and samples.counts[..., -1].any():
            raise SettingError(
                "lengths", "A plus group hides the mean length. Give the longest fish in their classes."
            )
        if self.linf:
            check_units(samples, "linf", self.linf)
        else:
            check_units(samples, "reference_length", given(self.reference_length), _LONGEST_PER_REFERENCE)
        estimates = self.estimate(samples).series
        mean_length = float(estimates["mean_length"][-1])
        first_capture = float(estimates["first_capture_length"][-1])
        if np.isnan(mean_length):
            message = f"No fish of {samples.years[-1]} reaches the length at first capture. Check first_capture_length."
            raise SettingError("first_capture_length", message)
        self._check_first_capture(samples, first_capture)
        self._check_reference(mean_length, first_capture)

    def _check_first_capture(self, samples: LengthSamples, first_capture: float) -> None:
        """Refuse a stated Lc that lies far from the lengths of recent fish."""
        pooled = replace(samples, counts=samples.counts * _is_pooled(samples)[:, None])
        short, long = length_at(pooled, 0.01), length_at(pooled, 0.99)
        if self.first_capture_length and not short / 2 <= first_capture <= long:
            raise SettingError(
                "first_capture_length",
                f"first_capture_length is {first_capture:g}, but nearly all recent fish are from {short:g} to "
                f"{long:g} long. Give it in the same units, or leave it blank to take it from the lengths.",
            )

    def _check_reference(self, mean_length: float, first_capture: float) -> None:
        """Refuse a reference length that cannot be worked out, or a stated one that is in other units."""
        if self.reference_length is None:
            if first_capture >= given(self.linf):
                raise SettingError(
                    "linf",
                    f"The length at first capture, {first_capture:g}, is not below linf ({self.linf:g}), so they "
                    "give no reference length. Correct linf or first_capture_length, or set reference_length.",
                )
        elif not 1 / _GREATEST_RATIO < mean_length / self.reference_length < _GREATEST_RATIO:
            raise SettingError(
                "reference_length",
                f"Mean length is {text.number(mean_length, 1)}, but reference_length is {self.reference_length:g}. "
                "Give them in the same units.",
            )
