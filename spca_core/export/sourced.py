"""A fit together with where it came from: what every export is made of."""

from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version

from spca_core.analysis import Result
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.readers.examples import EXAMPLES, Example
from spca_core.setups import Setup

try:
    PRODUCT = f"Sparse PCA Explorer {version('spca-explorer')}"
except PackageNotFoundError:  # a checkout that is run without being installed
    PRODUCT = "Sparse PCA Explorer"


@dataclass(frozen=True)
class SourcedResult:
    result: Result
    setup: Setup
    # Where the script finds a user's own files. A bare name is looked for beside the script.
    data_path: str | tuple[str, ...] | None = None
    sheet_path: str | None = None
    limits: Limits = DEFAULT_LIMITS

    @property
    def example(self) -> Example | None:
        return EXAMPLES.get(self.setup.source)

    @property
    def title(self) -> str:
        return self.example.title if self.example else self.result.data.name
