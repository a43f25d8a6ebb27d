"""A simulation in the shared cache, without its values.

A fit in wavelets reads only the coefficients, so this halves what a class with a seed each needs.
When even those have to go, their ordinary PCA stays: it is small, and slow to find again.
"""

from collections.abc import Hashable
from dataclasses import fields, replace
from functools import partial
from typing import Any

from pages.shell import caches
from spca_core.analysis import Problem
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import draw


class _LeanDataset(Dataset):
    """Given None for its values, it draws them again whenever they are read."""

    @property
    def values(self) -> Any:
        if (own := vars(self)["values"]) is not None or not (model := self.simulation):
            return own
        return caches.draws.get(("dataset", model), partial(draw, model)).values

    @values.setter
    def values(self, values: Any) -> None:
        vars(self)["values"] = values

    @property
    def n(self) -> int:
        return len(self.sample_names)

    @property
    def p(self) -> int:
        return len(self.feature_names)


def lean(problem: Problem, key: Hashable) -> Problem:
    """The same problem, holding nothing that it can do without. `key` tells it from others."""
    data = problem.data
    if not (data.simulation and problem.wavelets) or data.left_out:
        return problem
    parts = {each.name: getattr(data, each.name) for each in fields(data)}
    parts["values"] = None
    made, find = replace(problem, data=_LeanDataset(**parts)), problem.pca
    vars(made)["pca"] = lambda count: caches.eigenpairs.get((key, count), partial(find, count))
    return made
