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
"""How many chains always run, and decide when all have gone far enough."""
_STEP_SIZES = (0.7, 0.45, 0.85, 0.55, 0.2)
"""The steps of one round. A step of 1 would be a fresh draw from the approximation.

The small steps serve where the approximation is poor.
"""
_FEWEST_ROUNDS, _MOST_ROUNDS = 20, 200
_AMPLE_TRAVEL, _LEAST_TRAVEL = 5.0, 2.0
"""A chain's travel is the sum of the squares of its steps. It keeps about exp(-travel / 2) of where it began."""
_TOLERANCE, _MOST_STEPS = 1e-3, 40
"""When the search for the mode stops."""


class Laplace(NamedTuple):
    """A normal approximation to a posterior, about its mode."""

    mode: Array
    spread: Array
    """Standard normal draws times this matrix have the approximation's covariance."""


def laplace(problem: Residuals, starts: Array) -> Laplace:
    """The approximation about the best of the modes that these starts lead to. It is nowhere wider than the prior."""
    modes = minimise(problem, starts, _TOLERANCE, _MOST_STEPS)
    mode = modes.unknowns[np.nan_to_num(modes.cost, nan=np.inf).argmin()]
    (curvature,), _ = problem.normal_equations(mode[None])
    curvatures, axes = np.linalg.eigh(curvature)
    return Laplace(mode, axes / np.sqrt(np.maximum(curvatures, 1.0)) @ axes.T)


def run_chains(problem: Residuals, approximation: Laplace, seed: int, replicates: int) -> Array | None:
    """A draw from the posterior for each replicate, or None if the chains could not get away from the mode."""
    mode, spread = approximation

    def excess_cost(normal: Array) -> Array:
        """The posterior's cost less the approximation's, at points given as standard normal draws."""
        with np.errstate(all="ignore"):  # an impossible proposal is not accepted
            return problem.cost(mode + normal @ spread) - np.square(normal).sum(axis=-1) / 2

    generators = Draws(seed, range(max(replicates, _PILOTS))).generators("past")
    normal, travel = np.zeros((len(generators), len(mode))), np.zeros(len(generators))
    current = excess_cost(normal)
    steps = len(_STEP_SIZES)
    for rounds_done in range(_MOST_ROUNDS):
        if rounds_done >= _FEWEST_ROUNDS and np.median(travel[:_PILOTS]) >= _AMPLE_TRAVEL:
            break
        noises = np.stack([generator.standard_normal((steps, len(mode))) for generator in generators], axis=1)
        # Metropolis's test: a rise in cost is accepted if it is under an exponential draw.
        allowed_rises = np.stack([generator.standard_exponential(steps) for generator in generators], axis=1)
        for size, noise, allowed_rise in zip(_STEP_SIZES, noises, allowed_rises, strict=True):
            proposal = np.sqrt(1 - size**2) * normal + size * noise
            proposed = excess_cost(proposal)
            is_accepted = proposed - current < allowed_rise
            normal[is_accepted], current[is_accepted] = proposal[is_accepted], proposed[is_accepted]
            travel += size**2 * is_accepted
    if np.median(travel[:_PILOTS]) < _LEAST_TRAVEL:
        return None
    return mode + normal[:replicates] @ spread
