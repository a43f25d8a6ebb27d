"""Every choice that determines a fit, checked once."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from spca_core import validation as valid
from spca_core.data.preparation import MISSING_POLICIES
from spca_core.data.rowwise import NORMALIZATIONS
from spca_core.data.wavelets import WAVELETS
from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.thresholding import RULES, Rule, checked

Auto = Literal["auto"]

METHODS = {
    "itspca": "ITSPCA",
    "augspca": "AUGSPCA",
    "corspca": "CORSPCA",
    "dtspca": "DTSPCA",
    "dtspca_trimmed": "DTSPCA, trimmed",
    "pca": "Ordinary PCA",
}
RULE_NAMES = {"hard": "Hard", "soft": "Soft", "scad": "SCAD", "garrote": "Garrote"}
STARTS = ("dtspca", "pca", "random")
STOPS = ("change", "theory")
MAX_ITER_LIMIT = 10_000


class DataSettings(NamedTuple):
    """The settings that determine S. Changing any other leaves the prepared data as they are."""

    center: bool
    scale: bool
    log: bool
    normalize: str | None
    missing: str
    wavelet: str | None
    noise_variance: float | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `fit`, which describes them."""

    m: int | Auto = "auto"
    method: str = "itspca"
    alpha: float = 3.0
    gamma: float | Auto = 1.5
    threshold: str | Rule = "hard"
    n_nonzero: int | tuple[int, ...] | None = None
    wavelet: str | None = None
    center: bool = True
    scale: bool = False
    log: bool = False
    normalize: str | None = None
    missing: str = "mean"
    noise_variance: float | None = None
    start: str | Array = "dtspca"
    stop: str = "change"
    max_iter: int = 300
    refine: bool = False
    random_state: int = 0

    def __post_init__(self) -> None:
        valid.store(
            self,
            m="auto" if _is_auto(self.m) else valid.integer('m (unless "auto")', self.m, 1),
            method=valid.choice("method", self.method, METHODS),
            alpha=valid.number("alpha", self.alpha, 0, 1e12),
            n_nonzero=_budget(self.n_nonzero),
            center=valid.flag("center", self.center),
            scale=valid.flag("scale", self.scale),
            log=valid.flag("log", self.log),
            missing=valid.choice("missing", self.missing, MISSING_POLICIES),
            start=_start(self.start),
            stop=valid.choice("stop", self.stop, STOPS),
            max_iter=valid.integer("max_iter", self.max_iter, 1, MAX_ITER_LIMIT),
            refine=valid.flag("refine", self.refine),
            random_state=valid.seed(self.random_state),
        )
        if not _is_auto(self.gamma):
            valid.store(self, gamma=valid.number('gamma (unless "auto")', self.gamma, 0, 1e12))
        if self.noise_variance is not None:
            variance = valid.number("noise_variance", self.noise_variance, 1e-300, 1e300)
            valid.store(self, noise_variance=variance)
        if not callable(self.threshold):
            valid.choice("threshold", self.threshold, RULES)
        if self.normalize is not None:
            valid.choice("normalize", self.normalize, NORMALIZATIONS)
        if self.wavelet is not None:
            valid.choice("wavelet (an orthogonal one)", self.wavelet, WAVELETS)
        if isinstance(self.n_nonzero, tuple) and self.m not in ("auto", len(self.n_nonzero)):
            raise InputError(
                f"n_nonzero has {len(self.n_nonzero)} numbers but m is {self.m}. "
                "Give one number for each component, or one for all."
            )

    @property
    def for_data(self) -> DataSettings:
        return DataSettings(*(getattr(self, name) for name in DataSettings._fields))

    @property
    def rule(self) -> Rule:
        return checked(self.threshold) if callable(self.threshold) else RULES[self.threshold]


def _is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def _budget(value: Any) -> int | tuple[int, ...] | None:
    if value is None:
        return None
    budgets = tuple(valid.integer("n_nonzero", budget, 1) for budget in valid.several(value))
    if not budgets:
        raise InputError("n_nonzero is empty. Give one number, or one for each component.")
    return budgets[0] if len(budgets) == 1 else budgets


def _start(value: Any) -> str | Array:
    if isinstance(value, str):
        return valid.choice("start", value, STARTS)
    try:
        matrix = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        matrix = np.zeros(0)
    if matrix.ndim not in (1, 2) or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(
            f"start cannot be used. Give one of {valid.listing(STARTS)}, or a finite p × m matrix."
        )
    return matrix.reshape(len(matrix), -1)
