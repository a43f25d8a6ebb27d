"""The lessons of the Learn page, one to a file.

Each file has `measure`, which works out the numbers, and `LESSON`, which words and draws them.
Controls have a few fixed stops, so the caches that all visitors share stay small.
"""

from spca_core.lessons import (
    basis,
    bias_variance,
    close_spikes,
    convergence_rate,
    one_iteration,
    pca_fails,
    shrinkage,
    when_it_breaks,
)

_IN_ORDER = (
    pca_fails,
    basis,
    one_iteration,
    bias_variance,
    close_spikes,
    convergence_rate,
    when_it_breaks,
    shrinkage,
)
LESSONS = {module.LESSON.slug: module.LESSON for module in _IN_ORDER}

__all__ = ["LESSONS"]
