"""A thresholding function of the user's own."""

import numpy as np

from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.thresholding import Rule


def checked(rule: Rule) -> Rule:
    """A user's own rule, with a clear error when what it returns cannot be used."""

    def apply(t: Array, level: float) -> Array:
        try:
            thresholded = np.asarray(rule(t.copy(), level), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The threshold function failed ({error}). It must take an array t and a "
                "number level; wrap a function of single numbers in numpy.vectorize."
            ) from error
        if thresholded.shape != t.shape or not np.isfinite(thresholded).all():
            raise InputError(
                "The threshold function returned the wrong shape or values that are not "
                "finite. It must return one finite number for each entry of t."
            )
        return thresholded

    return apply


def meets_condition(rule: Rule) -> bool:
    """Whether a rule meets the paper's condition on a grid of entries, at level 1."""
    t = np.linspace(-8, 8, 129)
    thresholded = rule(t, 1.0)
    return bool(np.all(np.abs(thresholded - t) <= 1 + 1e-9) and not thresholded[abs(t) <= 1].any())
