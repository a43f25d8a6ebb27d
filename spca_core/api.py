"""The library's entry points: keywords in, Result or steps out."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spca_core.analysis import Problem, Result, pose, solve, steps
from spca_core.analysis.in_memory import refuse_what_needs_memory
from spca_core.chunked import require_in_memory
from spca_core.data.intake import as_dataset
from spca_core.errors import InputError
from spca_core.extensions.step import Step
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array
from spca_core.method.subspace import independent_columns, loss, orthonormalise
from spca_core.method.thresholding import Rule
from spca_core.settings import Auto, Settings
from spca_core.studies.suggest import Advice, advise
from spca_core.studies.suggest.advice import Suggestion
from spca_core.studies.tuning import resolve_auto


def fit(
    data: Any,
    m: int | Auto = "auto",
    *,
    method: str = "itspca",
    alpha: float = 3.0,
    gamma: float | Auto = 1.5,
    threshold: str | Rule = "hard",
    n_nonzero: int | Sequence[int] | Auto | None = None,
    distinct: bool = False,
    fdr: float = 0.05,
    wavelet: str | None = None,
    center: bool = True,
    scale: bool = False,
    log: bool = False,
    pseudocount: float | Auto = "auto",
    normalize: str | None = None,
    min_count: int = 0,
    difference: bool = False,
    missing: str = "mean",
    noise_variance: float | None = None,
    start: str | ArrayLike = "dtspca",
    stop: str = "change",
    max_iter: int = 300,
    refine: bool = False,
    random_state: int = 0,
    n_samples: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Result:
    """Estimate a sparse principal subspace. The defaults are the paper's, on centred data.

    Parameters
    ----------
    data : array, DataFrame, SciPy sparse matrix or Dataset of shape (n, p)
        Observations in rows. Never modified.
    m : int or "auto"
        Dimension of the subspace. "auto" follows the paper's rule, then parallel analysis if
        that finds nothing, and gives no component on pure noise.
    method : {"itspca", "dtspca", "augspca", "corspca", "dtspca_trimmed", "adaptive", "pca"}
        The paper's method, its rivals, one that goes on to learn the noise, or ordinary PCA.
    alpha : float
        Sets the variance cut of the start. Higher starts from fewer features.
    gamma : float or "auto"
        Sets the threshold levels. Higher keeps fewer features; 0 gives ordinary PCA.
        "auto" cross-validates.
    threshold : {"hard", "soft", "scad", "garrote"} or callable
        A callable takes a column and its level, `(t, level)`, and returns the new column.
    n_nonzero : int, sequence of int or "auto", optional
        Features to keep in each component, in place of `gamma`. "auto" takes the shortest lists
        whose scores reconstruct 90% of the variance that ordinary PCA's do.
    distinct : bool
        With `n_nonzero`: choose each list for what the earlier scores leave unexplained, not for
        the most variance. "auto" always does.
    fdr : float
        For method="adaptive": the expected share of false features in `support` is at most this.
    wavelet : str, optional
        An orthogonal PyWavelets name, such as "sym8", for features along an ordered axis.
    center, scale : bool
        Give each feature zero mean, and unit variance.
    log : bool
        Take log2(x).
    pseudocount : float or "auto"
        Added to every value before the log. At 0, a zero becomes half its feature's smallest
        value. "auto" is 1 for counts and values of about their size that hold zeros, and else 0.
    normalize : {"depth", "total", "snv", "length"}, optional
        Even out the observations: by robust size factors or by their totals (counts), by their
        means and standard deviations (spectra), or by their lengths.
    min_count : int
        Set aside features whose values sum to less than this.
    difference : bool
        Fit the change from each row to the next; with `log`, log returns. The first row gets the
        mean change, so that `scores` keep a row for each observation.
    missing : {"mean", "drop", "error"}
        Fill a missing cell with its feature's mean, set that feature aside, or refuse.
    noise_variance : float, optional
        σ² of the prepared data, if known. The default is the median variance.
    start : {"dtspca", "pca", "random"} or array of shape (p, m)
        The first iterate. A matrix is in the input's own features.
    stop : {"change", "theory"}
        Stop when successive iterates are within a loss of 1/n², or after the paper's K_s steps.
    max_iter : int
        A cap on iterations under either rule.
    refine : bool
        Close with empirical Bayes shrinkage, which goes beyond the paper. It changes `basis`
        and `scores`; `loadings` and `support` stay sparse.
    random_state : int
        Seeds every random choice.
    n_samples : int, optional
        Says that `data` is a p × p covariance matrix from this many observations.
    limits : Limits
        Raise it for more than 100 million cells or 50 components.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If the data or a setting cannot be used.
    """
    problem, settings, notes = _set_up(**locals())
    result = solve(problem, settings, limits)
    result.notes.extend(notes)
    return result


def iterate(data: Any, m: int | Auto = "auto", **options: Any) -> Iterator[Step]:
    """The steps of `fit`, one at a time, the start first. Takes the same keywords.

    Returns
    -------
    iterator of Step
        Immutable records. The last one has a `stop_reason`.
    """
    problem, settings, _ = _set_up(data, m=m, **options)
    return steps(problem, settings, options.get("limits", DEFAULT_LIMITS), notes=[])


def suggest(data: Any, *, n_samples: int | None = None, limits: Limits = DEFAULT_LIMITS) -> Advice:
    """Keywords of `fit` for a first answer: the preparation, m and the sparsity.

    It looks at the values, the axis and the order of the rows, and never at labels.

    Parameters
    ----------
    data, n_samples, limits
        As in `fit`.

    Returns
    -------
    mapping
        For `fit(data, **advice)`. Its `reasons` hold a sentence for each keyword.
    """
    dataset = as_dataset(data, n_samples, limits)
    require_in_memory(dataset.values, "Suggesting settings", "Choose them yourself")
    advice = advise(dataset)
    if n_samples is None:
        return advice
    reason = f"The data are a covariance matrix from {dataset.n:,} observations."
    return Advice([*advice.choices, Suggestion("n_samples", dataset.n, reason)])


def subspace_loss(a: ArrayLike, b: ArrayLike) -> float:
    """The squared sine of the largest canonical angle between two column spans.

    Parameters
    ----------
    a, b : array of shape (p, m) or (p,)
        Their columns need not be orthonormal.

    Returns
    -------
    float
        From 0, for the same subspace, to 1. It is 1 when the dimensions differ.
    """
    first, second = _basis("a", a), _basis("b", b)
    if len(first) != len(second):
        raise InputError(
            f"a has {len(first)} rows and b has {len(second)}. Give two p × m matrices with the "
            "same features in their rows."
        )
    return loss(first, second)


def _set_up(
    data: Any, *, n_samples: int | None = None, limits: Limits = DEFAULT_LIMITS, **options: Any
) -> tuple[Problem, Settings, list[str]]:
    settings = Settings(**options)
    dataset = as_dataset(data, n_samples, limits)
    refuse_what_needs_memory(dataset, settings)
    problem = pose(dataset, settings.for_data)
    return problem, *resolve_auto(problem, settings, limits)


def _basis(name: str, columns: ArrayLike) -> Array:
    try:
        matrix = np.asarray(columns, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if matrix.ndim not in (1, 2) or not np.isfinite(matrix).all():
        raise InputError(f"{name} is not a matrix of finite numbers. Give a p × m basis.")
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    matrix = matrix / (np.abs(matrix).max(initial=0.0) or 1.0)
    return orthonormalise(matrix[:, independent_columns(matrix)])
