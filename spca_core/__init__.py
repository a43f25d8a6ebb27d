"""Sparse PCA by iterative thresholding (Ma 2013).

These names are the public API. Everything in the submodules may change between releases.
"""

from typing import TYPE_CHECKING

from spca_core.analysis import Result
from spca_core.api import fit, iterate, subspace_loss, suggest
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import simulate
from spca_core.errors import InputError
from spca_core.extensions.step import Step
from spca_core.limits import Limits
from spca_core.readers import read

__all__ = [
    "Dataset",
    "InputError",
    "Limits",
    "Result",
    "Step",
    "fit",
    "iterate",
    "read",
    "simulate",
    "subspace_loss",
    "suggest",
]

# ITSPCA stays out of __all__, so that a star import works without scikit-learn.
if TYPE_CHECKING:
    from spca_core.estimator import ITSPCA as ITSPCA
else:

    def __getattr__(name: str) -> object:
        if name != "ITSPCA":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from spca_core.estimator import ITSPCA

        return ITSPCA
