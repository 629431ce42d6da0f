"""Equilibrium length compositions and SPR, as LB-SPR models them (Hordyk et al. 2015).

Both models take `theta`, with a last axis of (SL50 / Linf, ln((SL95 - SL50) / Linf), ln(1 + F/M)).
Those scales are unit-free and keep SL95 above SL50, and F/M = 0 lies on a bound that a fit can reach.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.growth import LARGEST_EXPONENT, LN_19, age_length_key, logistic, midpoints

_AGES = 100
_SURVIVORS_AT_LAST_AGE = 0.01
_FIT_GROUPS = 13
"""How many growth-type groups make up a composition."""
_GREATEST_F_M = 50.0
_FLOOR = 1e-60
"""Keeps a freak length from having no chance at all."""


@dataclass(frozen=True)
class LengthModel(ABC):
    """A stock's life history, seen in `classes` of one `width` whose first edge is at `start`."""

    linf: float
    m_k: float
    cv_linf: float
    l50: float
    l95: float
    start: float
    width: float
    classes: int

    @cached_property
    def edges(self) -> Array:
        return self.start + self.width * np.arange(self.classes + 1)

    @cached_property
    def lengths(self) -> Array:
        return midpoints(self.edges)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The least and greatest theta. Selectivity can be no sharper than the classes can show."""
        sharpest = math.log(self.width / self.linf / 10)
        return np.array([0.0, sharpest, 0.0]), np.array([1.5, 0.0, math.log1p(_GREATEST_F_M)])

    def natural(self, theta: Array) -> tuple[Array, Array, Array]:
        """Theta on its natural scales: SL50, SL95 and F/M."""
        sl50 = theta[..., 0] * self.linf
        return sl50, sl50 + np.exp(theta[..., 1]) * self.linf, np.expm1(theta[..., 2])

    def theta(self, sl50: float, sl95: float, f_m: float) -> Array:
        """The theta of these values, which undoes `natural`."""
        return np.array([sl50 / self.linf, math.log((sl95 - sl50) / self.linf), math.log1p(f_m)])

    def selectivity(self, theta: Array, lengths: Array) -> Array:
        sl50, sl95, _ = self.natural(theta)
        return logistic(lengths, sl50[..., None], sl95[..., None])

    @abstractmethod
    def composition(self, theta: Array) -> Array:
        """The share of the catch in each class."""

    @abstractmethod
    def spr(self, theta: Array) -> Array:
        """Eggs per recruit, fished over unfished."""


class AgeModel(LengthModel):
    """The paper's model: 101 ages, equally spaced until 1% of an unfished cohort is left."""

    @cached_property
    def _natural_deaths(self) -> Array:
        """The natural mortality that has accumulated by each age: M times the age."""
        return -math.log(_SURVIVORS_AT_LAST_AGE) * np.arange(_AGES + 1) / _AGES

    @cached_property
    def _relative_length(self) -> Array:
        """Mean length at each age, over Linf."""
        return -np.expm1(-self._natural_deaths / self.m_k)

    @cached_property
    def _key(self) -> Array:
        """The share of each age in each length class."""
        return age_length_key(self._relative_length * self.linf, self.cv_linf, self.edges) + _FLOOR

    @cached_property
    def _exposure(self) -> Array:
        """The matrix, classes by ages, that turns selectivity into fishing mortality up to each age, per unit F/M."""
        running_mean = self._key.cumsum(axis=0) / np.arange(1, _AGES + 2)[:, None]
        return np.ascontiguousarray((running_mean * self._natural_deaths[:, None]).T)

    def _survivors(self, theta: Array, selectivity: Array) -> Array:
        return np.exp(-self._natural_deaths - np.expm1(theta[..., 2:]) * (selectivity @ self._exposure))

    def composition(self, theta: Array) -> Array:
        selectivity = self.selectivity(theta, self.lengths)
        catch = selectivity * (self._survivors(theta, selectivity) @ self._key)
        return catch / catch.sum(axis=-1, keepdims=True)

    def spr(self, theta: Array) -> Array:
        eggs = self._relative_length**3 * (self._key @ logistic(self.lengths, self.l50, self.l95))
        fished = self._survivors(theta, self.selectivity(theta, self.lengths))
        return fished @ eggs / (np.exp(-self._natural_deaths) @ eggs)

    def misfit_and_score(self, theta: Array, shares: Array) -> tuple[Array, Array]:
        """For a batch of samples, per fish: the negative log likelihood, and the likelihood's gradient.

        This is nearly all the cost of a simulation of LB-SPR, so it works in place, and takes the derivatives
        backwards through the model, which needs two matrix products for all three parameters.
        """
        sharpness, f_m = LN_19 * np.exp(-theta[:, 1:2]), np.expm1(theta[:, 2:])
        exponent = theta[:, :1] - self.lengths / self.linf
        exponent *= sharpness
        selectivity = np.exp(np.minimum(exponent, LARGEST_EXPONENT, out=exponent))
        selectivity += 1
        np.reciprocal(selectivity, out=selectivity)
        exposure = selectivity @ self._exposure
        survivors = np.exp(-self._natural_deaths - f_m * exposure)
        at_length = survivors @ self._key
        expected = selectivity * at_length
        expected *= 1 / expected.sum(axis=-1, keepdims=True)
        misfit = -np.vecdot(shares, np.log(expected))

        # Each by_x is the derivative of the log likelihood by the logarithm of x.
        by_catch = np.subtract(shares, expected, out=expected)
        by_survivors = np.divide(by_catch, at_length, out=at_length) @ self._key.T
        by_survivors *= survivors
        by_selectivity = (-f_m * by_survivors) @ self._exposure.T
        by_selectivity *= selectivity
        by_selectivity += by_catch
        by_odds = np.multiply(by_selectivity, 1 - selectivity, out=by_selectivity)
        score = np.empty_like(theta)
        score[:, 0] = -sharpness[:, 0] * by_odds.sum(axis=-1)
        score[:, 1] = np.vecdot(by_odds, exponent)
        score[:, 2] = -(1 + f_m[:, 0]) * np.vecdot(by_survivors, exposure)
        return misfit, score


class GroupModel(LengthModel):
    """Growth-type groups, which differ in their asymptotic length.

    The number of groups, and the lengths at which selectivity is read, differ between the composition and
    the SPR. That is what gives the numbers that users of the LBSPR package know.
    """

    def _groups(self, count: int) -> tuple[Array, Array]:
        """Each group's Linf, out to two standard deviations either side, and its relative recruitment."""
        deviates = np.linspace(-2, 2, count)
        return self.linf * (1 + self.cv_linf * deviates), np.exp(-(deviates**2) / 2)

    def _numbers(self, z: Array, groups: int) -> Array:
        """Fish in each class, by group, given Z/k in each class."""
        asymptotes, weights = self._groups(groups)
        to_go = np.maximum(asymptotes[:, None] - self.edges, 0.0)
        outgrown = to_go[:, 1:] == 0
        shrinkage = np.log(np.where(outgrown, 1.0, to_go[:, 1:]) / np.where(outgrown, 1.0, to_go[:, :-1]))
        z = np.maximum(z, _FLOOR)[..., None, :]
        deaths = np.where(outgrown, 1.0, -np.expm1(z * shrinkage))
        entering = np.cumprod(np.concatenate([np.ones_like(deaths[..., :1]), 1 - deaths[..., :-1]], -1), -1)
        return weights[:, None] * entering * deaths / z

    def composition(self, theta: Array) -> Array:
        natural = np.arange(self.classes) > 0  # the first class has no natural mortality
        z = self.m_k * (natural + np.expm1(theta[..., 2:]) * self.selectivity(theta, self.edges[:-1]))
        catch = self.selectivity(theta, self.lengths) * self._numbers(z, _FIT_GROUPS).sum(axis=-2) + _FLOOR
        return catch / catch.sum(axis=-1, keepdims=True)

    def spr(self, theta: Array) -> Array:
        groups = max(_FIT_GROUPS, math.ceil((4 * self.cv_linf * self.linf + 1) / self.width))
        size = self._groups(groups)[0][:, None] / self.linf
        eggs = self.lengths**3 * logistic(self.lengths, self.l50 * size, self.l95 * size)
        fishing = np.expm1(theta[..., 2:]) * self.selectivity(theta, self.edges[:-1] - self.width / 2)
        fished = self._numbers(self.m_k * (1 + fishing), groups)
        unfished = self._numbers(np.full_like(fishing, self.m_k), groups)
        return (fished * eggs).sum(axis=(-2, -1)) / (unfished * eggs).sum(axis=(-2, -1))


@dataclass(frozen=True)
class PlusGroupModel(LengthModel):
    """A model of more classes, seen through a sample whose last class holds every longer fish."""

    whole: LengthModel

    def composition(self, theta: Array) -> Array:
        return np.add.reduceat(self.whole.composition(theta), np.arange(self.classes), axis=-1)

    def spr(self, theta: Array) -> Array:
        return self.whole.spr(theta)
