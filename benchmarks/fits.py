"""Print the seconds for each LB-SPR fit, in a batch and one at a time, and their greatest difference in SPR."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the command

import numpy as np
from measure import best_calls
from scipy.optimize import minimize

from tier4cli.base.arrays import Array
from tier4cli.population.length_fit import fit
from tier4cli.population.length_models import AgeModel
from tier4cli.population.length_starts import SHAPES, shape_guess

MODEL = AgeModel(linf=575.2, m_k=1.5, cv_linf=0.1, l50=277.8, l95=308, start=0, width=5, classes=173)
"""Species I of Hordyk et al. (2015), in 5 mm classes."""
SAMPLES, ONE_AT_A_TIME, ROUNDS = 2000, 200, 5


def misfit_and_gradient(theta: Array, shares: Array) -> tuple[float, Array]:
    misfit, score = MODEL.misfit_and_score(theta[None], shares[None])
    return misfit[0], -score[0]


def one_at_a_time(samples: Array) -> Array:
    """L-BFGS-B with the same model, gradient and bounds, from a guess that suits each sample."""
    bounds = list(zip(*MODEL.bounds, strict=True))
    guesses, shares = shape_guess(MODEL, samples, SHAPES[0]), samples / samples.sum(axis=-1, keepdims=True)
    return np.array(
        [
            minimize(misfit_and_gradient, guess, (observed,), "L-BFGS-B", jac=True, bounds=bounds).x
            for guess, observed in zip(guesses, shares, strict=True)
        ]
    )


def main() -> None:
    generator = np.random.default_rng(1)
    truths = np.array([MODEL.theta(194, 246, f_m) for f_m in generator.uniform(0.3, 3, SAMPLES)])
    samples = generator.multinomial(1000, MODEL.composition(truths))
    (batched, ours), (single, theirs) = best_calls(
        lambda: fit(MODEL, samples).theta, lambda: one_at_a_time(samples[:ONE_AT_A_TIME]), rounds=ROUNDS
    )
    difference = np.abs(MODEL.spr(ours[:ONE_AT_A_TIME]) - MODEL.spr(theirs)).max()
    print(batched / SAMPLES, single / ONE_AT_A_TIME, difference)


if __name__ == "__main__":
    main()
