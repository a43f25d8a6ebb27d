"""ITSPCA as a scikit-learn transformer."""

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from spca_core import validation as valid
from spca_core.api import fit
from spca_core.chunked import require_in_memory
from spca_core.data.intake import as_frame, as_matrix
from spca_core.data.rowwise import stored
from spca_core.errors import InputError
from spca_core.extensions.step import StopReason
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.method.arrays import Array
from spca_core.method.thresholding import Rule
from spca_core.settings import Auto
from spca_core.studies.heldout import Unseen

try:
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.utils import check_array, check_random_state
    from sklearn.utils.metaestimators import available_if
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "ITSPCA needs scikit-learn 1.6 or later. Install the sklearn extra: "
        'pip install "spca-explorer[sklearn]".'
    ) from error


class ITSPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Sparse PCA by iterative thresholding (Ma 2013).

    Parameters
    ----------
    n_components : int or "auto"
        The `m` of `spca_core.fit`. `transform` gives this many columns, and at least one: a
        component that is not found is a column of zeros, with a warning.
    method, alpha, gamma, threshold, n_nonzero, distinct, fdr, wavelet, center, scale, log, \
pseudocount, normalize, min_count, difference, missing, noise_variance, start, stop, max_iter, \
refine
        As in `spca_core.fit`.
    random_state : int, RandomState or None
        Seeds every random choice.
    limits : Limits, optional
        Raise it for more than 100 million cells or 50 components.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_features)
        The orthonormal rows that `transform` projects on.
    loadings_ : ndarray of shape (n_components, n_features)
        Unit rows, each sparse, in the working basis (features or wavelet coefficients).
    support_ : ndarray of int
        The non-zero columns of `loadings_`.
    explained_variance_ratio_ : ndarray of shape (n_components,)
        Adjusted for correlated scores.
    n_components_, n_iter_ : int
        Components found, and iterations taken (1 for a method that does not iterate).
    gamma_ : float
        The γ that was used, which "auto" cross-validates.
    notes_ : list of str
        Every departure from the paper, and every reason for doubt.
    """

    def __init__(
        self,
        n_components: int | Auto = "auto",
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
        random_state: int | np.random.RandomState | None = 0,
        limits: Limits | None = None,
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.alpha = alpha
        self.gamma = gamma
        self.threshold = threshold
        self.n_nonzero = n_nonzero
        self.distinct = distinct
        self.fdr = fdr
        self.wavelet = wavelet
        self.center = center
        self.scale = scale
        self.log = log
        self.pseudocount = pseudocount
        self.normalize = normalize
        self.min_count = min_count
        self.difference = difference
        self.missing = missing
        self.noise_variance = noise_variance
        self.start = start
        self.stop = stop
        self.max_iter = max_iter
        self.refine = refine
        self.random_state = random_state
        self.limits = limits

    def fit(self, X: Any, y: object = None) -> Self:
        """Estimate the subspace from X, of shape (n_samples, n_features). `y` is ignored."""
        options = self.get_params(deep=False)
        m = options.pop("n_components")
        if not (isinstance(m, str) and m == "auto"):
            m = valid.integer('n_components (unless "auto")', m, 1)
        options.update(random_state=self._seed(), limits=self.limits or DEFAULT_LIMITS)
        result = fit(self._validated(X, reset=True), m, **options)

        width = max(result.history[0].m, 1) if m == "auto" else m
        lacking = (0, width - result.m)
        self.components_ = np.pad(result.basis.T, (lacking, (0, 0)))
        self.loadings_ = np.pad(result.loadings.T, (lacking, (0, 0)))
        self.explained_variance_ratio_ = np.pad(result.explained_variance_ratio, lacking)
        self.support_ = result.support.copy()
        self.n_components_, self.n_iter_ = result.m, max(result.n_iter, 1)
        self.gamma_, self.notes_ = result.settings.gamma, result.notes
        self._scorer, self._n_features_out = result.scorer, width

        if result.m < width:
            message = f"{result.m} of {width} component(s) were found; the rest are zero."
            warnings.warn(f"{message} See notes_.", stacklevel=2)
        if result.stop_reason == StopReason.MAX_ITER:
            message = f"The fit had not settled after max_iter = {self.max_iter} iterations."
            warnings.warn(f"{message} Raise max_iter.", ConvergenceWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> Array:
        """Scores of shape (n_samples, n_components), after the preparation learnt in `fit`."""
        check_is_fitted(self)
        scores = self._scorer(self._validated(X))
        return np.pad(scores, ((0, 0), (0, len(self.components_) - scores.shape[1])))

    @available_if(lambda self: not (self.normalize or self.difference))  # type: ignore[untyped-decorator]
    def inverse_transform(self, X: Any) -> Array:
        """The observations that have these scores. Absent with `normalize` or `difference`."""
        check_is_fitted(self)
        scores, preparation = check_array(X), self._scorer.preparation
        if scores.shape[1] != len(self.components_):
            raise InputError(
                f"X has {scores.shape[1]} columns, but there are {len(self.components_)} "
                "components. Give scores as transform returns them."
            )
        kept = preparation.kept
        rows = np.tile(preparation.fill, (len(scores), 1))
        rows[:, kept] = scores @ self.components_[:, kept] / preparation.weights[kept]
        rows[:, kept] += preparation.mean[kept]
        logarithm = preparation.rowwise.logarithm
        return logarithm.undo(rows) if logarithm else rows

    def score(self, X: Any, y: object = None) -> float:
        """The share of X's variance that the subspace keeps, from 0 to 1. `y` is ignored."""
        check_is_fitted(self)
        return Unseen(self._scorer.preparation, self._validated(X)).share(self.components_.T)

    def _validated(self, X: Any, *, reset: bool = False) -> Any:
        require_in_memory(X, "The scikit-learn estimator", "Use spca_core.fit")
        if isinstance(X, np.ma.MaskedArray):
            X = np.ma.filled(X.astype(np.float64), np.nan)
        elif (frame := as_frame(X, self.limits or DEFAULT_LIMITS)) is not None:
            X = frame
        checked = validate_data(
            self,
            X,
            reset=reset,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            ensure_all_finite=self.missing == "error" or "allow-nan",
            ensure_min_samples=2 if reset else 1,
        )
        if self.__sklearn_tags__().input_tags.positive_only and np.any(stored(checked) < 0):
            raise InputError(
                "Negative values in data have no logarithm and no depth. They may be prepared "
                "already: turn the log off, and choose no normalisation or another."
            )
        return as_matrix(checked, self.limits or DEFAULT_LIMITS)

    def _seed(self) -> int:
        if self.random_state is None or isinstance(self.random_state, np.random.RandomState):
            return int(check_random_state(self.random_state).randint(2**31 - 1))
        return self.random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "error"
        tags.input_tags.sparse = not (self.wavelet or self.difference or self.normalize == "snv")
        tags.input_tags.positive_only = bool(self.log) or self.normalize == "depth"
        return tags
