"""Threshold levels that change from step to step."""

import numpy as np

from spca_core.method.arrays import Array, Indices
from spca_core.method.covariance import Covariance
from spca_core.method.iterate import Iterate
from spca_core.method.itspca import Levels, paper_levels


def tracking(covariance: Covariance, gamma: float) -> Levels:
    """The paper's formula, with l_j the variance of the current column.

    A dense start has a far larger variance than the sparse iterates that follow it, so levels
    fixed from that start would remove every feature at the second step.
    """

    def levels(product: Array, iterate: Iterate) -> Array:
        return paper_levels(covariance, gamma, (iterate.working_basis * product).sum(axis=0))

    return levels


def within_budget(budgets: Indices) -> Levels:
    """Levels that let the budgets[j] largest entries of column j through."""

    def levels(product: Array, iterate: Iterate) -> Array:
        columns = zip(product.T, budgets[iterate.components], strict=True)
        return np.array([level_keeping(column, budget) for column, budget in columns])

    return levels


def level_keeping(column: Array, budget: int) -> float:
    if budget >= len(column):
        return 0.0
    sizes = np.abs(column)
    sizes.partition(-budget - 1)
    first_out, last_in = sizes[-budget - 1], sizes[-budget:].min()
    # Duplicated features tie. Let them all in, or a tie at the top would empty the column.
    return float(first_out if first_out < last_in else np.nextafter(last_in, 0))
