"""Three ways to set the threshold level of each column."""

import numpy as np

from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Covariance
from spca_core.method.itspca import Levels
from spca_core.method.step import Step


def paper_levels(covariance: Covariance, gamma: float, eigenvalues: Array) -> Array:
    """γ_nj = γ √(l_j log max(n, p) / n), with l_j at least 1."""
    return np.asarray(gamma * np.sqrt(np.maximum(eigenvalues, 1.0)) * covariance.noise_level)


def fixed(levels: Array) -> Levels:
    """The paper's way: the same levels at every step."""
    return lambda product, step: levels[step.components]


def tracking(covariance: Covariance, gamma: float) -> Levels:
    """The paper's formula, with l_j the variance of the current column.

    A dense start has a far larger variance than the sparse iterates that follow it, so levels
    fixed from that start would remove every feature at the second step.
    """

    def levels(product: Array, step: Step) -> Array:
        return paper_levels(covariance, gamma, (step.working_basis * product).sum(axis=0))

    return levels


def within_budget(budgets: Indices) -> Levels:
    """Levels that let the budgets[j] largest entries of column j through."""

    def levels(product: Array, step: Step) -> Array:
        columns = zip(np.abs(product.T), budgets[step.components], strict=True)
        return np.array([_level_keeping(sizes, budget) for sizes, budget in columns])

    return levels


def _level_keeping(sizes: Array, budget: int) -> float:
    if budget >= len(sizes):
        return 0.0
    first_out, last_in = np.partition(sizes, (-budget - 1, -budget))[-budget - 1 :][:2]
    # Duplicated features tie. Let them all in, or a tie at the top would empty the column.
    return float(first_out if first_out < last_in else np.nextafter(last_in, 0))
