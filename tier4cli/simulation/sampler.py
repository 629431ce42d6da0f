"""Draw from a posterior whose unknowns have standard normal priors: its mode first, then a chain a replicate.

The chains are preconditioned Crank-Nicolson about the Laplace approximation, and all advance together. Their
step sizes are fixed, and the first few always run and alone say when to stop. So a replicate is the same
however many there are.
"""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.least_squares import Residuals, minimise
from tier4cli.simulation.draws import Draws

_PILOTS = 24
_STEP_SIZES = (0.7, 0.45, 0.85, 0.55, 0.2)
"""One round. A step of 1 would be a fresh draw from the approximation; the small ones serve where that is poor."""
_FEWEST_ROUNDS, _MOST_ROUNDS = 20, 200
_AMPLE_TRAVEL, _LEAST_TRAVEL = 5.0, 2.0
"""A chain's travel is the sum of the squares of its steps. It keeps about exp(-travel / 2) of where it began."""
_TOLERANCE, _MOST_STEPS = 1e-3, 40


class Laplace(NamedTuple):
    mode: Array
    spread: Array
    """Standard normal draws times this matrix have the approximation's covariance."""


def laplace(problem: Residuals, starts: Array) -> Laplace:
    """About the best of the modes that these starts lead to."""
    modes = minimise(problem, starts, _TOLERANCE, _MOST_STEPS)
    mode = modes.unknowns[np.nan_to_num(modes.cost, nan=np.inf).argmin()]
    curvatures, axes = np.linalg.eigh(problem.normal_equations(mode[None])[0][0])
    return Laplace(mode, axes / np.sqrt(np.maximum(curvatures, 1.0)) @ axes.T)


def run_chains(problem: Residuals, about: Laplace, seed: int, replicates: int) -> Array | None:
    """Replicates by unknowns; None if the chains could not get away from the mode."""

    def excess(normal: Array) -> Array:
        """The cost, over that of the approximation."""
        with np.errstate(all="ignore"):  # an impossible proposal is not accepted
            return problem.cost(about.mode + normal @ about.spread) - np.square(normal).sum(axis=-1) / 2

    generators, count = Draws(seed, range(max(replicates, _PILOTS))).generators("past"), len(about.mode)
    normal, travel = np.zeros((len(generators), count)), np.zeros(len(generators))
    current = excess(normal)
    for done in range(_MOST_ROUNDS):
        if done >= _FEWEST_ROUNDS and np.median(travel[:_PILOTS]) >= _AMPLE_TRAVEL:
            break
        noises = np.stack(
            [generator.standard_normal((len(_STEP_SIZES), count)) for generator in generators], 1
        )
        slacks = np.stack([generator.standard_exponential(len(_STEP_SIZES)) for generator in generators], 1)
        for size, noise, slack in zip(_STEP_SIZES, noises, slacks, strict=True):
            proposal = np.sqrt(1 - size**2) * normal + size * noise
            proposed = excess(proposal)
            is_taken = proposed - current < slack
            normal[is_taken], current[is_taken] = proposal[is_taken], proposed[is_taken]
            travel += size**2 * is_taken
    if np.median(travel[:_PILOTS]) < _LEAST_TRAVEL:
        return None
    return about.mode + normal[:replicates] @ about.spread
