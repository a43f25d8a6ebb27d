"""What a fit found, in sentences that the summary and the report share."""

from spca_core import validation as valid
from spca_core.analysis import Result
from spca_core.analysis.associations import EXPLORATORY, LEVEL
from spca_core.analysis.observations import distances, weighed_down
from spca_core.analysis.projection import Projection
from spca_core.analysis.selection import noun, ranked
from spca_core.analysis.shares import percent, reconstructed_shares
from spca_core.export.methods import counted, error_rate
from spca_core.export.sourced import SourcedResult, has_scores
from spca_core.extensions.step import Stage

_MOST_LABELS = 3


def size(result: Result) -> str:
    return f"{counted(result.data.n, 'observation')} × {counted(result.data.p, 'feature')}"


def headline(result: Result) -> str:
    if not result.m:
        return "No component was found."
    selected = f"{len(result.support):,} of {counted(result.data.p, noun(result))}"
    verb, number = "reconstruct" + "s" * (result.m == 1), counted(result.m, "component")
    sentence = (
        f"{number} on {selected} {verb} {percent(result.reconstructed_ratio)} of the variance "
        "that ordinary PCA captures."
    )
    is_refined = result.history[-1].stage == Stage.REFINED
    return sentence + " The refined scores draw on the unselected ones too." * is_refined


def adaptive(result: Result) -> list[str]:
    """What the reader of an adaptive fit must not miss. Empty for any other."""
    if result.settings.method != "adaptive":
        return []
    sentences = ["This is the adaptive method, which goes beyond the paper.", error_rate(result)]
    if names := [result.data.sample_names[row] for row in weighed_down(result)]:
        sentences.append(
            f"It weighed down {counted(len(names), 'noisy observation')}, whose variance PCA "
            f"counts in full: {valid.listing(names)}."
        )
    return list(filter(None, sentences))


def components(result: Result) -> list[str]:
    shares = zip(reconstructed_shares(result), result.pca_variance_ratio, strict=True)
    return [
        f"{counted(len(ranked(result, j)), noun(result))}, reconstructing {percent(ours, 1)} of "
        f"the variance (PCA {percent(pca, 1)})"
        for j, (ours, pca) in enumerate(shares)
    ]


def along_the_components(result: Result) -> str:
    """The figure that papers on sparse PCA report."""
    return (
        f"The variance along the components themselves is "
        f"{result.explained_variance_ratio.sum():.1%}, adjusted for correlated scores (Zou, Hastie "
        "and Tibshirani 2006). It leaves out the unselected features, so short lists make it small."
    )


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
