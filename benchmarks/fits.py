"""Print the seconds for each LB-SPR fit, in a batch and one at a time, and their greatest difference in SPR."""

import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the command

import numpy as np
from scipy.optimize import minimize

from tier4cli.population import Array
from tier4cli.population.length_fit import fit
from tier4cli.population.length_models import AgeModel
from tier4cli.population.length_starts import SHAPES, shape_guess

MODEL = AgeModel(linf=575.2, m_k=1.5, cv_linf=0.1, l50=277.8, l95=308, start=0, width=5, classes=173)
"""Species I of Hordyk et al. (2015), in 5 mm classes."""
SAMPLES, ONE_AT_A_TIME, ROUNDS = 2000, 100, 5


def misfit(theta: Array, counts: Array) -> float:
    return float(-counts @ np.log(MODEL.composition(theta)))


def one_at_a_time(samples: Array) -> Array:
    """The same model, from a guess that suits each sample, with scipy's default tolerances."""
    return np.array(
        [minimize(misfit, shape_guess(MODEL, each, SHAPES[0]), (each,), "Nelder-Mead").x for each in samples]
    )


def main() -> None:
    generator = np.random.default_rng(1)
    truths = np.array([MODEL.theta(194, 246, f_m) for f_m in generator.uniform(0.3, 3, SAMPLES)])
    samples = generator.multinomial(1000, MODEL.composition(truths))
    batched, single = [], []
    for _ in range(ROUNDS):
        started = time.perf_counter()
        ours = fit(MODEL, samples).theta
        midway = time.perf_counter()
        theirs = one_at_a_time(samples[:ONE_AT_A_TIME])
        batched.append((midway - started) / SAMPLES)
        single.append((time.perf_counter() - midway) / ONE_AT_A_TIME)
    print(min(batched), min(single), np.abs(MODEL.spr(ours[:ONE_AT_A_TIME]) - MODEL.spr(theirs)).max())


if __name__ == "__main__":
    main()
