"""The settings that cannot run on a Dask array, refused before any work is done."""

from spca_core.chunked import require_in_memory
from spca_core.data.dataset import Dataset
from spca_core.settings import Settings


def refuse_what_needs_memory(data: Dataset, settings: Settings) -> None:
    values, method = data.values, settings.method
    if method in ("adaptive", "corspca"):
        require_in_memory(values, f'method="{method}"', 'Use method="itspca"')
    if settings.gamma == "auto" and settings.n_nonzero is None and method == "itspca":
        require_in_memory(values, 'Cross-validation (gamma="auto")', "Give gamma as a number")
