"""Counts and intensities, whose spread grows with their size."""

import numpy as np
import scipy.sparse

from spca_core.data.counts import are_counts, glimpse
from spca_core.data.dataset import Dataset
from spca_core.data.depth import Depth, row_totals
from spca_core.data.preparation import feature_totals
from spca_core.data.rowwise import stored
from spca_core.method.arrays import Array
from spca_core.studies.suggest.advice import Suggestion
from spca_core.studies.suggest.evidence import at_unit_size, means, quantile, spreads, standardised

# Evening out observations assumes that most features do not change, which takes many of them.
_FEWEST_COUNTED, _FEWEST_MEASURED = 20, 200
_FEWEST_ESTIMATED = 50
_LEAST_COUNT, _MOST_LEFT_OUT = 50, 0.02  # of a feature in all; and of all the counts
_LARGEST_PSEUDOCOUNT = 32


def for_counts(data: Dataset) -> list[Suggestion]:
    sample = glimpse(data.values)
    if np.any(stored(data.values) < 0) or not are_counts(sample) or not _vary_like_counts(sample):
        return []
    # Counts are estimated for whole genomes. A few columns with fractions are of mixed kinds.
    if data.p < _FEWEST_ESTIMATED and np.mean(sample % 1 > 0) > 0.1:
        return []
    choices, factors = [], np.ones(data.n)
    if data.p >= _FEWEST_COUNTED:
        factors = Depth.learn(data.values).factors(data.values)
    if np.ptp(np.log(factors)) > 0.05:
        low, high = np.quantile(row_totals(data.values), [0, 1])
        reason = (
            f"The observations hold from {low:,.0f} to {high:,.0f} counts, and that depth would "
            "be the first component."
        )
        choices.append(Suggestion("normalize", "depth", reason))
    reason = (
        f"The values are counts of up to {np.nanmax(stored(data.values)):,.0f}, so without logs "
        "the most abundant features would decide everything."
    )
    choices += [Suggestion("log", True, reason), _pseudocount(glimpse(data.values, factors))]
    return choices + _least_count(feature_totals(data.values))


def _vary_like_counts(sample: Array) -> bool:
    """Counts have no ceiling, and vary at least by chance. Ratings, pixels and ages do not."""
    positive, mean = sample[sample > 0], means(sample)
    near_top = np.mean(positive > 0.9 * positive.max())
    is_open_ended = positive.max() >= 8 and near_top <= max(0.01, 2 / len(positive))
    # Few observations estimate a variance badly, so the allowance for chance grows.
    chance = np.exp(-3 * np.sqrt(2 / max(len(sample) - 1, 1)))
    return bool(is_open_ended and quantile(spreads(sample) ** 2 / mean, 0.15) > 0.7 * chance)


def _pseudocount(evened: Array) -> Suggestion:
    """log(x + 1/2φ) steadies counts of variance μ + φμ² (Anscombe 1948)."""
    mean, n = means(evened), len(evened)
    dispersions = (spreads(evened) ** 2 * n / (n - 1) - mean) / mean**2
    dispersion = quantile(dispersions[mean >= 10]) if np.sum(mean >= 10) >= 10 else np.nan
    if np.isnan(dispersion):
        typical = quantile(mean[mean > 0])
        reason = (
            f"Few features are abundant (the median is {typical:.2g}), so 1 is added for zeros."
        )
        return Suggestion("pseudocount", 1.0, reason)
    count = max(round(1 / max(2 * dispersion, 1 / _LARGEST_PSEUDOCOUNT)), 1)
    reason = (
        f"Abundant features vary by {np.sqrt(max(dispersion, 0)):.0%} beyond chance, and adding "
        f"{count} keeps the logs of small counts from varying more than theirs."
    )
    return Suggestion("pseudocount", float(count), reason)


def _least_count(totals: Array) -> list[Suggestion]:
    ordered = np.sort(totals)
    affordable = ordered[np.searchsorted(ordered.cumsum(), _MOST_LEFT_OUT * ordered.sum())]
    least = int(min(_LEAST_COUNT, affordable))
    rare = totals < least
    if not totals[rare].any():
        return []
    reason = (
        f"{rare.sum():,} of {len(totals):,} features are counted fewer than {least} times in all, "
        f"which is too seldom to tell anything, and hold "
        f"{totals[rare].sum() / totals.sum():.2%} of the counts."
    )
    return [Suggestion("min_count", least, reason)]


def for_intensities(data: Dataset) -> list[Suggestion]:
    if np.any(stored(data.values) < 0):
        return []
    sample = at_unit_size(glimpse(data.values))
    detected = np.where(sample > 0, sample, np.nan)
    detected = detected[:, np.count_nonzero(sample > 0, axis=0) >= 3]
    if len(np.unique(detected[detected > 0])) < 25 or not (
        evidence := _is_skewed(detected, sample)
    ):
        return []
    choices = [
        Suggestion("log", True, f"{evidence}, so they are compared as ratios, by their logs.")
    ]
    if scipy.sparse.issparse(data.values) or np.any(data.values == 0):
        zeros = 1 - np.count_nonzero(stored(data.values)) / (data.n * data.p)
        reason = (
            f"Zeros make up {zeros:.2%} of values that are not counts, so they are taken as not "
            "detected and set to half their feature's smallest value."
        )
        choices.append(Suggestion("pseudocount", 0.0, reason))
    return _for_loading(np.log2(detected)) + choices if data.p >= _FEWEST_MEASURED else choices


def _is_skewed(detected: Array, sample: Array) -> str:
    """The evidence that logs are called for, or nothing."""
    skew, logged = (quantile(means(standardised(x) ** 3)) for x in (detected, np.log(detected)))
    mean, spread = np.log(means(detected)), np.log(spreads(detected))
    varies = np.isfinite(spread)
    # A few features in different units also spread with their means, so those must be skewed too.
    # A few observations cannot show a skew, and then fewer features have to do.
    many = _FEWEST_MEASURED if len(detected) >= 20 else _FEWEST_COUNTED
    if varies.sum() >= (5 if skew > 0.5 else many):
        span = np.exp(quantile(mean, 0.98) - quantile(mean, 0.02))
        if span > 20 and (slope := np.polyfit(mean[varies], spread[varies], 1)[0]) > 0.7:
            return (
                f"The features' means span a {span:,.0f}-fold range and their spreads grow in "
                f"step (log-log slope {slope:.2f})"
            )
    # The logs of counts that are mostly zero are skewed as well, but within a narrow range.
    is_logged = np.mean(sample == 0) > 0.3 and quantile(np.exp(spread - mean)) < 0.6
    if skew > max(0.8, 2 * abs(logged), 5 / np.sqrt(detected.size)) and not is_logged:
        return (
            f"The values are positive with long upper tails (skewness {skew:.1f}, and "
            f"{logged:.1f} once logged)"
        )
    return ""


def _for_loading(logs: Array) -> list[Suggestion]:
    """Observations that differ in every feature at once were loaded or diluted differently."""
    levels = np.array([quantile(row) for row in logs - means(logs)])
    fold = 2 ** (quantile(levels, 1) - quantile(levels, 0))
    if not (fold > 1.5 and spreads(levels) ** 2 > quantile(spreads(logs) ** 2) / 4):
        return []
    reason = (
        f"Whole observations differ {fold:.1f}-fold in level, which would be the first component."
    )
    return [Suggestion("normalize", "depth", reason)]
