"""Every choice that determines a fit, each declared once."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from spca_core import validation as valid
from spca_core.data.preparation import DataSettings
from spca_core.data.wavelets import WAVELETS
from spca_core.declaration import Choice, Number, Switch, Whole, check_fields, setting
from spca_core.errors import InputError
from spca_core.method.arrays import Array
from spca_core.method.itspca import ALPHA, GAMMA
from spca_core.method.thresholding import Rule

Auto = Literal["auto"]


class Method(NamedTuple):
    title: str
    provenance: str = ""  # a note for every result


_FITTED = "fitted to the peak and poly rows of the paper's Table 1"
# Each row has a file of its name in analysis/methods/.
METHODS = {
    "itspca": Method("ITSPCA"),
    "augspca": Method(
        "AUGSPCA",
        "AUGSPCA is a reconstruction of Paul and Johnstone's method. Its three constants "
        f"(γ₁ = 2, γ₂ = 1.5, κ = √2) were {_FITTED}.",
    ),
    "corspca": Method(
        "CORSPCA", "CORSPCA is a reconstruction of Nadler's method; no constant was fitted."
    ),
    "dtspca": Method("DTSPCA", "DTSPCA is the paper's start, Algorithm 2, with no iterations."),
    "dtspca_trimmed": Method(
        "DTSPCA, trimmed",
        "Trimmed DTSPCA is a reconstruction of Johnstone and Lu's method: Algorithm 2, then a "
        f"closing threshold. Its α = 1 was {_FITTED}.",
    ),
    "adaptive": Method(
        "Adaptive",
        "The adaptive method goes beyond the paper: from ITSPCA it goes on to learn the noise of "
        "each feature, the weight of each observation and a prior for each component.",
    ),
    "pca": Method("Ordinary PCA", "Ordinary PCA is the paper's baseline, and is not sparse."),
}
METHOD_TITLES = {name: method.title for name, method in METHODS.items()}
PROVENANCE = {name: method.provenance for name, method in METHODS.items() if method.provenance}
RULE_NAMES = {"hard": "Hard", "soft": "Soft", "scad": "SCAD", "garrote": "Garrote"}
_STARTS = {"dtspca": "DTSPCA (the paper's)", "pca": "Ordinary PCA", "random": "Random"}
_USUAL_WAVELETS = {
    "sym8": "Symmlet 8 (the paper's)",
    "sym4": "Symmlet 4",
    "haar": "Haar",
    "db2": "Daubechies 2",
    "db4": "Daubechies 4",
    "db8": "Daubechies 8",
    "coif3": "Coiflet 3",
}

PREPARATION, ALGORITHM = "Preparation and basis", "Algorithm"


def _own_rule(value: Any) -> Any:
    return value if callable(value) else valid.choice("threshold", value, RULE_NAMES)


def _start_matrix(value: Any) -> Array:
    try:
        matrix = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        matrix = np.zeros(0)
    if matrix.ndim not in (1, 2) or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(
            f"start cannot be used. Give one of {valid.listing(_STARTS)}, or a finite p × m matrix."
        )
    return matrix.reshape(len(matrix), -1)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `fit`, which describes them at more length."""

    m: int | Auto = setting(
        "auto",
        "m · components",
        Whole(1),
        "How many components to estimate together; auto follows the paper's rule.",
        auto=True,
    )
    method: str = setting(
        "itspca",
        "Method",
        Choice(METHOD_TITLES | {"adaptive": "Adaptive (beyond the paper)"}),
        "The paper's method, one of its rivals, ordinary PCA, or one that learns the noise.",
        section=ALGORITHM,
    )
    alpha: float = setting(
        ALPHA,
        "α · variance cut",
        Number(0, 1e12),
        "The start uses only features whose variance clears a cut; higher α raises the cut.",
    )
    gamma: float | Auto = setting(
        GAMMA,
        "γ · threshold",
        Number(0, 1e12, step=0.05),
        "Entries below a level are set to zero at each step; higher γ keeps fewer features.",
        auto=True,
    )
    threshold: str | Rule = setting(
        "hard",
        "Thresholding function",
        Choice(RULE_NAMES),
        "Hard keeps entries above the level as they are; the other rules shrink them.",
        in_python=_own_rule,
    )
    n_nonzero: int | tuple[int, ...] | Auto | None = setting(
        None,
        "Features a component",
        Whole(1),
        "How many features each component keeps, in place of γ: one number, one each as in "
        "30,10, or auto for the shortest lists that stand in for ordinary PCA.",
        auto=True,
        none="as γ decides",
        many=True,
    )
    distinct: bool = setting(
        False,
        "Distinct lists",
        Switch(),
        "Chooses each list for what the earlier components leave, not for the most variance.",
        section=ALGORITHM,
        needs=lambda settings: settings.n_nonzero not in (None, "auto"),
    )
    fdr: float = setting(
        0.05,
        "False discovery rate",
        Number(1e-6, 0.5, step=0.01),
        "The share of false features that the adaptive method's list may hold, on average.",
        section=ALGORITHM,
        needs=lambda settings: settings.method == "adaptive",
    )
    wavelet: str | None = setting(
        None,
        "Wavelet basis",
        Choice(_USUAL_WAVELETS, WAVELETS, "an orthogonal PyWavelets name"),
        "Curves and spectra are sparse in a wavelet basis; unordered features need none.",
        none="None",
        section=PREPARATION,
    )
    center: bool = setting(
        True, "Centre features", Switch(), "Subtracts each feature's mean.", section=PREPARATION
    )
    scale: bool = setting(
        False,
        "Scale features",
        Switch(),
        "Divides each feature by its standard deviation, for features in different units.",
        section=PREPARATION,
    )
    log: bool = setting(
        False,
        "Take logs",
        Switch(),
        "Takes log2 of every value, which evens out intensities and counts.",
        section=PREPARATION,
    )
    pseudocount: float | Auto = setting(
        "auto",
        "Add before the log",
        Number(0, 1e12, step=1.0),
        "Added to counts before the log; at 0 a zero becomes half its feature's smallest value.",
        auto=True,
        section=PREPARATION,
        needs=lambda settings: settings.log,
    )
    normalize: str | None = setting(
        None,
        "Normalise observations",
        Choice(
            {
                "depth": "Equal depth (counts)",
                "total": "Equal totals",
                "snv": "SNV (spectra)",
                "length": "Unit length",
            }
        ),
        "Evens out observations that differ only in overall size or baseline.",
        none="No",
        section=PREPARATION,
    )
    min_count: int = setting(
        0,
        "Least count",
        Whole(0),
        "Sets aside features that are counted fewer times than this in all observations together.",
        section=PREPARATION,
    )
    difference: bool = setting(
        False,
        "Differences between rows",
        Switch(),
        "Fits the change from each row to the next, for series in time; with logs, log returns.",
        section=PREPARATION,
    )
    missing: str = setting(
        "mean",
        "Missing values",
        Choice({"mean": "Fill with the mean", "drop": "Set the feature aside", "error": "Refuse"}),
        "What to do with a feature that has missing cells, in fitting and tuning alike.",
        section=PREPARATION,
    )
    noise_variance: float | None = setting(
        None,
        "Noise variance σ²",
        Number(1e-300, 1e300),
        "Give σ² if you know it; left empty, it is the median of the variances.",
        none="estimated",
        section=ALGORITHM,
    )
    start: str | Array = setting(
        "dtspca",
        "Start",
        Choice(_STARTS),
        "Where the iteration begins; the paper starts from the features of high variance.",
        section=ALGORITHM,
        in_python=_start_matrix,
    )
    stop: str = setting(
        "change",
        "Stop",
        Choice({"change": "When the change is ≤ 1/n²", "theory": "After Kₛ steps"}),
        "Stop when the iterates settle, or after the number of steps in the paper's theorem.",
        section=ALGORITHM,
    )
    max_iter: int = setting(
        300,
        "Most iterations",
        Whole(1, 10_000),
        "The run ends here if its stopping rule has not ended it.",
        section=ALGORITHM,
    )
    refine: bool = setting(
        False,
        "Refine (beyond the paper)",
        Switch(),
        "Ends with a refinement by shrinkage learnt from the data, which is not in the paper.",
    )
    random_state: int = setting(
        0,
        "Seed of the fit",
        Whole(0, valid.MAX_SEED),
        "Fixes the random start, the folds of cross-validation and the resamples.",
        section=ALGORITHM,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        budgets = self.n_nonzero
        if not isinstance(budgets, tuple):
            return
        if not budgets:
            raise InputError("n_nonzero is empty. Give one number, or one for each component.")
        if len(budgets) == 1:
            valid.store(self, n_nonzero=budgets[0])
        elif self.m not in ("auto", len(budgets)):
            raise InputError(
                f"n_nonzero has {len(budgets)} numbers but m is {self.m}. "
                "Give one number for each component, or one for all."
            )

    @property
    def has_distinct_lists(self) -> bool:
        return self.distinct and self.n_nonzero is not None and self.method == "itspca"

    @property
    def for_data(self) -> DataSettings:
        return DataSettings(*(getattr(self, name) for name in DataSettings._fields))
