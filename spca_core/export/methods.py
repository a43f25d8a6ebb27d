"""A paragraph for the methods section of a paper, true to what was run."""

import numpy as np

from spca_core.analysis import Result
from spca_core.analysis.selection import noun
from spca_core.analysis.shares import percent
from spca_core.data.spiked_model import Simulation
from spca_core.export.sourced import PRODUCT, SourcedResult
from spca_core.extensions.step import Stage, StopReason
from spca_core.settings import METHODS, PROVENANCE, Settings
from spca_core.studies.heldout import FOLDS
from spca_core.studies.shortest_lists import SHARE

_NOISES = {
    "gaussian": "Gaussian noise",
    "heavy": "heavy-tailed noise",
    "unequal": "Gaussian noise of unequal variances",
    "correlated": "Gaussian noise correlated at 0.5 between neighbouring features",
    "outliers": "Gaussian noise, with 3% of the observations replaced by noise five times as large",
    "missing": "Gaussian noise, with 20% of the cells missing",
}
_ADAPTIVE = (
    "Sparse components were estimated by an empirical Bayes factor model, started from iterative "
    "thresholding sparse PCA (Ma 2013, Annals of Statistics 41, 772–801) and going beyond that "
    "paper. It learnt a noise variance for each feature, a weight for each observation and a prior "
    "for each component. Missing cells had no weight."
)
_CLIPPING = (
    "Each feature's most extreme residuals were clipped, at three standard deviations or more."
)
_DISTINCT = (
    "At each step, every score was first regressed on those before it, and its residual used."
)
_ENDINGS = {
    StopReason.CONVERGED: "converged",
    StopReason.SETTLED: "was stopped, with only noise components still moving,",
    StopReason.PLANNED_STEPS: "was stopped, as the paper's theorem prescribes,",
    StopReason.MAX_ITER: "reached the cap on iterations without converging",
    StopReason.NO_SPIKES: "ended with no component",
    StopReason.CYCLE: "entered a cycle",
    StopReason.WIPED_OUT: "ended, having lost at least one component to thresholding,",
}


def methods_paragraph(sourced: SourcedResult) -> str:
    result, asked = sourced.result, sourced.setup.settings
    sentences = [*_data(result), _dimension(result, asked)]
    if result.history[0].m:
        sentences += _estimator(result)
        sentences += _search(asked)
    if sourced.reasons:
        sentences.append(
            "These settings followed the software's suggestions, which use no label: "
            f"{', '.join(sourced.reasons)}."
        )
    if result.m:
        sentences += filter(None, [_outcome(result), error_rate(result)])
    sentences.append(f"The analysis used {PRODUCT} with seed {result.settings.random_state}.")
    return " ".join(sentences)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def error_rate(result: Result) -> str:
    """Only the adaptive method speaks of one."""
    if result.probabilities is None or not result.m:
        return ""
    if result.fdr is None:
        return "The components are dense, so no error rate is given."
    return f"The {noun(result)}s are listed at a false discovery rate of {100 * result.fdr:g}%."


def _data(result: Result) -> list[str]:
    data, settings = result.data, result.settings
    n = data.n + (data.left_out.n if data.left_out else 0)
    size = f"{counted(n, 'observation')} of {counted(data.p, 'feature')}"
    given = "the covariance or correlation matrix of " * (data.covariance_n is not None)
    sentences = [f"The data are {given}{size}."]
    if data.simulation:
        sentences.append(_simulation(data.simulation))
    sentences += filter(None, [data.exclusion(most=12)])
    sentences.append(f"Preparation: {result.preparation}.")
    if settings.wavelet:
        sentences.append(
            f"Each observation was then expressed in the periodic {settings.wavelet} wavelet basis."
        )
    if settings.method == "adaptive":
        return sentences
    how = "given" if settings.noise_variance else "estimated by the median variance"
    return [*sentences, f"The noise variance was {how} as {result.noise_variance:.4g}."]


def _simulation(model: Simulation) -> str:
    pairs = zip(model.spikes, model.signals, strict=True)
    spikes = ", ".join(f"{spike:g} ({signal})" for spike, signal in pairs)
    shapes = f", k = {model.k}" * ("sparse" in model.signals)
    shapes += f", r = {model.r:g}" * ("weak_lr" in model.signals)
    return (
        f"They were simulated with {f'spikes {spikes}' if spikes else 'no spike'}{shapes} and "
        f"{_NOISES[model.noise]} (σ = {model.sigma:g}, seed {model.random_state})."
    )


def _dimension(result: Result, asked: Settings) -> str:
    settings, m = result.settings, result.history[0].m
    if settings.m != "auto" or isinstance(asked.n_nonzero, tuple):
        return f"The dimension was set to m = {m}."
    if settings.method == "adaptive":
        return (
            f"The number of components, {result.m}, was chosen by the fit: one was kept if it "
            "listed at least three features and raised the evidence bound by more than in "
            "shuffled data."
        )
    if not m:
        return "Neither the rule of Ma (2013) nor parallel analysis found a component."
    by_paper = result.problem.paper_rank(settings.alpha).m
    rule = "the rule of Ma (2013)" if by_paper else "parallel analysis"
    return f"The dimension m = {m} was chosen by {rule}."


def _estimator(result: Result) -> list[str]:
    settings, stages = result.settings, {step.stage for step in result.history}
    if settings.method == "adaptive":
        return _adaptive(result)
    if settings.method == "itspca":
        sentences = _itspca(result)
    else:
        constant = f" at α = {settings.alpha:g}" * (settings.method == "dtspca")
        name = METHODS[settings.method].title.replace("Ordinary", "ordinary")
        sentences = [f"The subspace was estimated by {name}{constant}."]
        sentences += filter(None, [PROVENANCE.get(settings.method)])
    if Stage.ASCENT in stages:
        sentences.append("A closing ascent raised the subspace's variance within the same budget.")
    if Stage.REFINED in stages:
        sentences.append(
            "Going beyond the paper, the basis and scores were refined by empirical Bayes "
            "shrinkage; the loadings are those before that step."
        )
    return sentences


def _adaptive(result: Result) -> list[str]:
    is_clipped = isinstance(result.data.values, np.ndarray)  # a large sparse matrix is not
    sentences = [_ADAPTIVE, *[_CLIPPING] * is_clipped, _ending(result)]
    if result.history[-1].stage == Stage.REFINED:
        sentences.append(
            "The basis and scores come from the posterior means of all loadings, listed or not."
        )
    return sentences


def _search(asked: Settings) -> list[str]:
    if asked.method == "itspca" and asked.n_nonzero == "auto":
        return [
            f"That number was the smallest tried whose scores reconstruct {SHARE:.0%} of the "
            "variance that ordinary PCA's do."
        ]
    if asked.method == "itspca" and asked.n_nonzero is None and asked.gamma == "auto":
        return [f"γ was chosen by {FOLDS}-fold cross-validation on held-out variance."]
    return []


def _itspca(result: Result) -> list[str]:
    settings, budget = result.settings, result.settings.n_nonzero
    levels = f"at γ = {settings.gamma:.4g}"
    if budget is not None:
        sizes = ", ".join(map(str, budget)) if isinstance(budget, tuple) else budget
        levels = f"to keep {sizes} entries a component, in place of the paper's levels"
    rule = "SCAD" if settings.threshold == "scad" else settings.threshold
    return [
        "The subspace was estimated by iterative thresholding sparse PCA (Ma 2013, Annals of "
        f"Statistics 41, 772–801), with {rule} thresholding {levels}, starting from "
        f"{_start(result)}.",
        *[_DISTINCT] * settings.has_distinct_lists,
        _ending(result),
    ]


def _ending(result: Result) -> str:
    return f"The run {_ENDINGS[result.stop_reason]} after {counted(result.n_iter, 'step')}."


def _start(result: Result) -> str:
    settings, m = result.settings, result.history[0].m
    if settings.start == "random":
        return "a random subspace"
    if settings.start == "pca" or settings.n_nonzero is not None:
        return "ordinary PCA"
    papers = f"diagonal thresholding at α = {settings.alpha:g}"
    if len(result.problem.dtspca(settings.alpha, m).values) < m:
        return f"a stand-in for {papers}, which kept too few features"
    return papers


def _outcome(result: Result) -> str:
    selected = counted(len(result.support), noun(result))
    return (
        f"With {counted(result.m, 'component')} on {selected}, regression on the scores "
        f"reconstructs {percent(result.reconstructed_ratio, 1)} of the variance that as many "
        f"ordinary principal components explain, which is {result.pca_variance_ratio.sum():.1%} "
        "of the prepared data's. The variance along the components themselves is "
        f"{result.explained_variance_ratio.sum():.1%}, adjusted for correlated scores (Zou, Hastie "
        "and Tibshirani 2006)."
    )
