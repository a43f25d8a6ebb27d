"""What a fit found, in sentences that the summary and the report share."""

import numpy as np

from spca_core import validation as valid
from spca_core.analysis import Result
from spca_core.analysis.associations import EXPLORATORY, LEVEL
from spca_core.analysis.observations import distances
from spca_core.analysis.projection import Projection
from spca_core.analysis.selection import noun, ranked
from spca_core.export.methods import counted
from spca_core.export.sourced import SourcedResult, has_scores
from spca_core.extensions.step import Stage

_MOST_LABELS = 3
_LOW_WEIGHT = 0.5


def size(result: Result) -> str:
    return f"{counted(result.data.n, 'observation')} × {counted(result.data.p, 'feature')}"


def headline(result: Result) -> str:
    if not result.m:
        return "No component was found."
    selected = f"{len(result.support):,} of {counted(result.data.p, noun(result))}"
    is_refined = result.history[-1].stage == Stage.REFINED
    scores = "refined scores, which draw on all," if is_refined else "scores"
    return (
        f"The fit selects {selected} for {counted(result.m, 'component')}. Its {scores} "
        f"reconstruct {reconstructed(result)} of the variance that ordinary PCA does "
        "with as many components."
    )


def reconstructed(result: Result) -> str:
    """Nearly all is not rounded up to all."""
    share = result.reconstructed_ratio
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def component(result: Result, j: int) -> str:
    ours, pca = result.explained_variance_ratio[j], result.pca_variance_ratio[j]
    count = counted(len(ranked(result, j)), noun(result))
    return f"{count}, {ours:.1%} of the variance (PCA {pca:.1%})"


def meaning(sourced: SourcedResult) -> list[str]:
    """The labels that the components go with, and a warning if they follow something technical."""
    if (found := sourced.associations) is None:
        return []
    telling = [name for k, name in enumerate(found.labels) if found.adjusted[k].min() < LEVEL]
    sentences = [found.sentence(name) for name in (telling or found.labels[:1])[:_MOST_LABELS]]
    return sentences + found.warnings + [EXPLORATORY] * bool(telling)


def standing_apart(sourced: SourcedResult) -> list[str]:
    result, names = sourced.result, sourced.result.data.sample_names
    if not has_scores(result):
        return []
    sentences = [_past_the_cuts("fitted", names, distances(result).outliers.tolist())]
    if (weights := result.observation_weights) is not None and weights.min() < _LOW_WEIGHT:
        low = [names[row] for row in np.argsort(weights) if weights[row] < _LOW_WEIGHT]
        sentences.append(f"Given less than half the usual weight: {valid.listing(low)}.")
    if sourced.left_out:
        sentences.append(_placed("left-out", sourced.left_out))
    return sentences


def new_observations(sourced: SourcedResult) -> list[str]:
    if sourced.new is None:
        return []
    projection = sourced.new.projection
    source = f"{counted(projection.data.n, 'observation')} from {projection.data.name}"
    return [
        f"Prepared in the same way and projected: {source}.",
        _placed("new", projection),
        *projection.notes,
    ]


def _placed(kind: str, projection: Projection) -> str:
    outliers = projection.distances.outliers.tolist()
    return _past_the_cuts(kind, projection.data.sample_names, outliers)


def _past_the_cuts(kind: str, names: list[str], rows: list[int]) -> str:
    if not rows:
        return f"No {kind} observation lies past the cuts of the outlier map."
    return (
        f"{counted(len(rows), f'{kind} observation')} {'lies' if len(rows) == 1 else 'lie'} past "
        f"the cuts of the outlier map: {valid.listing(names[row] for row in rows)}."
    )
