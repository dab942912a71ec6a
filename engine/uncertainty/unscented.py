"""The unscented transform (Kavousi-Fard et al. 2019, equations 64 to 71), and normal draws to check it against."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_ROUNDING = 1e-9


def impossible_direction(covariance: Array) -> Array | None:
    """A mix of the inputs that would have a negative variance; None if the matrix is positive semidefinite."""
    variances, axes = np.linalg.eigh(covariance)
    return axes[:, 0] if len(variances) and variances[0] < -_ROUNDING * np.abs(variances).max() else None


def _square_root(covariance: Array) -> Array:
    """The symmetric root. Unlike Cholesky's it exists for a singular matrix, and ignores the order of the inputs."""
    if impossible_direction(covariance) is not None:
        raise ValueError("The covariance is not positive semidefinite.")
    variances, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(variances, 0)) @ axes.T


@dataclass(frozen=True, eq=False)
class Sample:
    points: Array
    """One row for each point, one column for each input."""
    weights: Array

    def moments(self, values: Array) -> tuple[Array, Array]:
        """The mean and standard deviation of values whose first axis runs over the points."""
        mean = np.tensordot(self.weights, values, 1)
        return mean, np.sqrt(np.tensordot(self.weights, (values - mean) ** 2, 1))


def sigma_points(mean: Array, covariance: Array, centre_weight: float) -> Sample:
    """The mean, then p points on one side of it and p on the other. Together they have this mean and covariance."""
    count = len(mean)
    offsets = np.sqrt(count / (1 - centre_weight)) * _square_root(covariance)
    weights = np.r_[centre_weight, np.full(2 * count, (1 - centre_weight) / (2 * count))]
    return Sample(np.vstack([mean, mean + offsets, mean - offsets]), weights)


def normal_draws(mean: Array, covariance: Array, count: int, seed: int) -> Sample:
    draws = np.random.default_rng(seed).standard_normal((count, len(mean)))
    return Sample(mean + draws @ _square_root(covariance), np.full(count, 1 / count))
