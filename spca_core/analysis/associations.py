"""What the components go with: each label, and each observation's total and missing share."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from spca_core.analysis.labels import levels, quantity
from spca_core.analysis.observations import require_observations
from spca_core.analysis.result import Result
from spca_core.analysis.shares import percent
from spca_core.chunked import is_chunked
from spca_core.data.dataset import GROUP_LABEL, Dataset
from spca_core.extensions.covariance import chunks
from spca_core.method.arrays import Array

EXPLORATORY = (
    "Associations found this way are exploratory: confirm them on data that played no part in "
    "the fit."
)
LEVEL = 0.05  # of an adjusted p-value
GROUPS, QUANTITY, TOTAL, MISSING = "groups", "quantity", "total", "missing"
_FOLLOWS = 0.4  # the share of a score's variance from which it is said to follow something
_MANY_GROUPS = 8  # more cannot be told apart on a chart
_DOUBTS = {
    TOTAL: "each observation's total, so {} may show depth or amount of material",
    MISSING: "the share of missing values, so {} may show how well each observation was measured",
}


class Trait(NamedTuple):
    """Something known of each observation, and its test against every score."""

    name: str
    kind: str
    n: int  # observations for which it is known
    terms: int  # degrees of freedom
    explained: Array  # adjusted R², at least 0
    p: Array
    alone: int = 0  # observations that are a group by themselves


@dataclass(frozen=True)
class Associations:
    """The labels come first, the most telling at their head; then the total and missing share."""

    traits: list[Trait]
    adjusted: Array  # p-values, a row for each trait and a column for each component
    warnings: list[str]

    @property
    def labels(self) -> list[str]:
        return [trait.name for trait in self.traits if trait.kind in (GROUPS, QUANTITY)]

    @property
    def best_label(self) -> str | None:
        return next(iter(self.labels), None)

    def components_for(self, label: str | None, count: int = 2) -> list[int]:
        """Those that follow the label most, made up to `count` with the leading ones."""
        strength = np.zeros(self.adjusted.shape[1])
        if label in self.labels:
            k = self.labels.index(label)
            explained = self.traits[k].explained
            strength = explained * (self.adjusted[k] < LEVEL) * (explained >= explained.max() / 3)
        return sorted(np.argsort(-strength, kind="stable")[:count].tolist())

    def sentence(self, label: str | None) -> str:
        """The answer to "which component is this label?"."""
        if label not in self.labels:
            return ""
        k = self.labels.index(label)
        j = int(self.traits[k].explained.argmax())
        share, p = self.traits[k].explained[j], self.adjusted[k, j]
        if p >= LEVEL:
            return f"No component clearly goes with {label} (adjusted {p_text(p)} at best)."
        return (
            f"Component {j + 1} goes most with {label}, which explains {percent(share)} of "
            f"its variance (adjusted {p_text(p)})."
        ) + " That is no evidence if the groups were drawn on the scores." * (label == GROUP_LABEL)

    def table(self) -> pd.DataFrame:
        rows = [
            (trait.name, trait.kind, j + 1, trait.n, trait.explained[j], trait.p[j], p)
            for trait, adjusted in zip(self.traits, self.adjusted, strict=True)
            for j, p in enumerate(adjusted)
        ]
        headers = ["label", "kind", "component", "n", "explained", "p", "adjusted p"]
        return pd.DataFrame(rows, columns=headers)


def associations(result: Result) -> Associations:
    """A one-way analysis of variance for groups, and a regression on the ranks of a quantity."""
    require_observations(result)
    scores, data = result.scores / result.problem.sigma, result.data
    totals, missing = _totals_and_gaps(data)
    labels = [_label_test(str(name), column, scores) for name, column in data.labels.items()]
    technical = [
        _rank_test("total", TOTAL, totals, scores),
        _rank_test("share missing", MISSING, missing, scores),
    ]
    traits = [trait for trait in (*labels, *technical) if trait]
    p = np.array([trait.p for trait in traits]).reshape(len(traits), result.m)
    adjusted = benjamini_hochberg(p)
    spread = scores.std(axis=0)
    order = sorted(
        range(len(traits)), key=lambda k: _merit(traits[k], adjusted[k], spread), reverse=True
    )
    warnings = [
        _warning(result, trait, adjusted[k], totals)
        for k, trait in enumerate(traits)
        if trait.kind in _DOUBTS and data.simulation is None
    ]
    return Associations([traits[k] for k in order], adjusted[order], list(filter(None, warnings)))


def benjamini_hochberg(p: Array) -> Array:
    """Adjusted over all of `p`. SciPy has it too, in a module that is slow to import."""
    order = np.argsort(-p, axis=None)
    adjusted = np.empty(p.size)
    adjusted[order] = np.minimum.accumulate(p.ravel()[order] * p.size / np.arange(p.size, 0, -1))
    return adjusted.reshape(p.shape)


def p_text(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"


def _label_test(name: str, column: "pd.Series[Any]", scores: Array) -> Trait | None:
    values = quantity(column)
    if values is not None:
        return _rank_test(name, QUANTITY, values, scores)
    codes, names = levels(column)
    known = codes >= 0
    means = pd.DataFrame(scores[known]).groupby(codes[known]).transform("mean").to_numpy()
    trait = _f_test(name, GROUPS, scores[known], means, len(names) - 1)
    return trait and trait._replace(alone=int(np.sum(np.bincount(codes[known]) == 1)))


def _rank_test(name: str, kind: str, values: Array, scores: Array) -> Trait | None:
    """Ranks, since doses, depths and times are seldom evenly spread."""
    known = ~np.isnan(values)
    ranks = pd.Series(values[known]).rank().to_numpy() - (known.sum() + 1) / 2
    if not ranks.any():
        return None
    scores = scores[known] - scores[known].mean(axis=0)
    return _f_test(name, kind, scores, np.outer(ranks, ranks @ scores / (ranks @ ranks)), 1)


def _f_test(name: str, kind: str, scores: Array, fitted: Array, terms: int) -> Trait | None:
    """None for a constant, or for a name of each observation."""
    count = len(scores)
    spare = count - 1 - terms
    if terms < 1 or spare < 1:
        return None
    spread, errors = scores.var(axis=0), (scores - fitted).var(axis=0)
    left = np.divide(errors, spread, out=np.ones_like(spread), where=spread > 0).clip(1e-30, 1)
    p = fdtrc(terms, spare, (1 - left) / terms / (left / spare))
    return Trait(name, kind, count, terms, np.maximum(1 - left * (count - 1) / spare, 0), p)


def _merit(trait: Trait, adjusted: Array, spread: Array) -> tuple[float, float]:
    """What stands after the adjustment counts first, and a large component more than a small."""
    if trait.kind in _DOUBTS:
        return -1.0, 0.0
    # A label is of less use where it is missing or sets one observation apart, and where its
    # groups outnumber the colours.
    use = (trait.n - trait.alone) * min(1.0, _MANY_GROUPS / (trait.terms + 1))
    shares = use * trait.explained * spread
    return float(shares[adjusted < LEVEL].sum()), float(shares.sum())


def _totals_and_gaps(data: Dataset) -> tuple[Array, Array]:
    """Of the values as given. A missing cell counts as the mean of the rest of its row."""
    if not data.n_missing:
        totals, gaps = _row_sums(data.values), np.zeros(data.n)
    else:
        slices = [slice(None)] if is_chunked(data.values) else chunks(data.n, data.p, 2**20)
        parts = [data.values[rows] for rows in slices]
        gaps = np.concatenate([_row_sums(np.isnan(part)) for part in parts]) / data.p
        sums = np.concatenate([_row_sums(np.where(np.isnan(part), 0, part)) for part in parts])
        totals = sums / np.where(gaps < 1, 1 - gaps, np.nan)
    # Shares of a whole, or rows that were centred, have totals that differ only by rounding.
    largest = float(np.fmax.reduce(np.abs(totals), initial=0.0))
    size = max(largest, float(np.nansum(np.abs(_first_row(data)), dtype=np.float64)))
    if np.fmax.reduce(totals) - np.fmin.reduce(totals) <= 1e-6 * size:
        totals = np.zeros(data.n)
    return totals, gaps


def _first_row(data: Dataset) -> Array:
    row = data.values[:1]
    return np.asarray(row.toarray() if hasattr(row, "toarray") else row)


def _row_sums(values: Any) -> Array:
    return np.asarray(values.sum(axis=1, dtype=np.float64))


def _warning(result: Result, trait: Trait, adjusted: Array, totals: Array) -> str:
    following = np.flatnonzero((trait.explained >= _FOLLOWS) & (adjusted < LEVEL)).tolist()
    if trait.kind == TOTAL:
        following = [j for j in following if not _makes_the_total(result, j, totals)]
    if not following:
        return ""
    numbers = " and ".join(str(j + 1) for j in following)
    if len(following) > 1:
        return f"Components {numbers} follow {_DOUBTS[trait.kind].format('they')}."
    return f"Component {numbers} follows {_DOUBTS[trait.kind].format('it')}."


def _makes_the_total(result: Result, j: int, totals: Array) -> bool:
    """A few features that rise together raise the total too, and that is no artefact."""
    own = np.flatnonzero(result.loadings[:, j])
    if result.problem.wavelets or len(own) > result.data.p / 2:
        return False
    values = result.data.values[:, own]
    sums = _row_sums(values)
    if result.data.n_missing:
        sums = _row_sums(np.where(np.isnan(values), np.nanmean(values, axis=0), values))
    rest = _rank_test("", TOTAL, totals - sums, result.scores[:, [j]] / result.problem.sigma)
    return rest is None or bool(rest.explained[0] < _FOLLOWS / 2)
