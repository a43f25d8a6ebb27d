"""The lessons of the Learn page, one to a file.

Each file has `measure`, which works out the numbers, and `LESSON`, which words and draws them.
Controls have a few fixed stops, so the caches that all visitors share stay small.
"""

from pages.lessons import (
    basis,
    bias_variance,
    close_spikes,
    convergence_rate,
    one_iteration,
    pca_fails,
    refinement,
    when_it_breaks,
)

_IN_ORDER = (
    pca_fails.LESSON,
    basis.LESSON,
    one_iteration.LESSON,
    bias_variance.LESSON,
    close_spikes.LESSON,
    convergence_rate.LESSON,
    when_it_breaks.LESSON,
    refinement.LESSON,
)
LESSONS = {lesson.slug: lesson for lesson in _IN_ORDER}

__all__ = ["LESSONS"]
