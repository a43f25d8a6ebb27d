"""A fit together with where it came from: what every export is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

from spca_core.analysis import Result
from spca_core.analysis.associations import Associations, associations
from spca_core.analysis.projection import Projection, project
from spca_core.caching import cached_property
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.readers import ReadOptions
from spca_core.readers.examples import EXAMPLES, Example
from spca_core.setups import Setup

try:
    PRODUCT = f"Sparse PCA Explorer {version('spca-explorer')}"
except PackageNotFoundError:  # a checkout that is run without being installed
    PRODUCT = "Sparse PCA Explorer"


class NewData(NamedTuple):
    """A second file: where it fell, where it is, and how it was read."""

    projection: Projection
    path: str
    options: ReadOptions


@dataclass(frozen=True)
class SourcedResult:
    result: Result
    setup: Setup
    # Where the script finds a user's own files. A bare name is looked for beside the script.
    data_path: str | tuple[str, ...] | None = None
    sheet_path: str | None = None
    limits: Limits = DEFAULT_LIMITS
    new: NewData | None = None
    reasons: Mapping[str, str] = field(default_factory=dict)  # for the suggestions that were taken

    @cached_property
    def associations(self) -> Associations | None:
        """None if there is nothing to test."""
        found = associations(self.result) if has_scores(self.result) else None
        return found if found and found.traits else None

    @cached_property
    def left_out(self) -> Projection | None:
        """Those left out, projected. None for differences, which need the rows between them."""
        result = self.result
        if result.data.left_out is None or not result.m or result.settings.difference:
            return None
        try:
            return project(result, result.data.left_out)
        except InputError:  # a value that the preparation refuses may be why they were left out
            return None

    @property
    def example(self) -> Example | None:
        return EXAMPLES.get(self.setup.source)

    @property
    def title(self) -> str:
        return self.example.title if self.example else self.result.data.name


def has_scores(result: Result) -> bool:
    """A covariance matrix gives none."""
    return bool(result.scores.size)
