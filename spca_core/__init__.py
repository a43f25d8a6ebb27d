"""Sparse PCA by iterative thresholding (Ma 2013).

These names are the public API. Everything in the submodules may change between releases.
"""

from spca_core.analysis import Result
from spca_core.api import fit, iterate, subspace_loss
from spca_core.data.dataset import Dataset
from spca_core.data.simulation import simulate
from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.method.step import Step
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
]
