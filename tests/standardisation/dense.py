"""The same models the slow way, with a dense X and a pseudo-inverse. It shares no code with the package."""

import numpy as np


def dummies(*columns):
    """A column for each combination of labels that occurs."""
    cells = np.unique(np.stack(columns, axis=1), axis=0, return_inverse=True)[1].ravel()
    return np.eye(cells.max() + 1)[cells]


def least_squares(x, y):
    """The coefficients, their covariance, the residuals and the rank."""
    coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
    residuals = y - x @ coefficients
    return coefficients, residuals @ residuals / (len(y) - rank) * inverse(x.T @ x), residuals, rank


def inverse(matrix):
    return np.linalg.pinv(matrix, rcond=1e-11, hermitian=True)


def centred(covariance, index):
    g = np.eye(len(index)) - np.outer(np.ones(len(index)), index) / len(index)
    return g @ covariance @ g.T


def lognormal(x, y, years, clusters):
    """The index, and its ordinary and clustered covariances. The first columns of x are the years."""
    coefficients, covariance, residuals, rank = least_squares(x, y)
    less_first = np.eye(years, x.shape[1]) - np.eye(1, x.shape[1])
    b, ordinary = less_first @ coefficients, less_first @ covariance @ less_first.T
    cpue, plain = np.exp(b + np.diag(ordinary) / 2), np.exp(b) / np.exp(b).mean()
    scores, bread = clusters.T @ (x * residuals[:, None]), less_first @ inverse(x.T @ x)
    count = clusters.shape[1]
    clustered = bread @ scores.T @ scores @ bread.T * count / (count - 1) * (len(y) - 1) / (len(y) - rank)
    return cpue / cpue.mean(), centred(ordinary, plain), centred(clustered, plain)


def logit(x, outcome):
    """By iteratively reweighted least squares. Under separation it nears the limit, and stops."""
    coefficients = np.zeros(x.shape[1])
    for _ in range(22):
        chance = 1 / (1 + np.exp(-x @ coefficients))
        covariance = np.linalg.pinv(x.T * (chance * (1 - chance)) @ x, rcond=1e-14, hermitian=True)
        coefficients = coefficients + covariance @ x.T @ (outcome - chance)
    return coefficients, covariance


def gamma(x, rates):
    """By Fisher scoring, whose weights are all 1 under a log link."""
    coefficients, _, _, rank = least_squares(x, np.log(rates))
    for _ in range(200):
        excess = rates / np.exp(x @ coefficients) - 1
        coefficients = coefficients + inverse(x.T @ x) @ x.T @ excess
    return coefficients, excess @ excess / (len(rates) - rank) * inverse(x.T @ x)


def delta(x, rates, scenarios, distribution):
    """`scenarios` has, for each year, the areas and the design matrices to add up. Derivatives are numerical."""
    is_caught = rates > 0
    a, covariance_a = logit(x, is_caught)
    caught = x[is_caught], rates[is_caught]
    b, covariance_b = (
        gamma(*caught) if distribution == "delta-gamma" else least_squares(caught[0], np.log(caught[1]))[:2]
    )

    def log_index(a, b):
        levels = [
            sum(area * np.mean(np.exp(z @ b) / (1 + np.exp(-z @ a))) for area, z in year)
            for year in scenarios
        ]
        return np.log(levels / np.mean(levels))

    steps = 1e-5 * np.eye(len(a))
    by_a = np.array([log_index(a + step, b) - log_index(a - step, b) for step in steps]).T / 2e-5
    by_b = np.array([log_index(a, b + step) - log_index(a, b - step) for step in steps]).T / 2e-5
    return np.exp(log_index(a, b)), by_a @ covariance_a @ by_a.T + by_b @ covariance_b @ by_b.T
