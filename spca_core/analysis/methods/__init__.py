"""The values of `method=`. Each is a row of `settings.METHODS` and a file of that name here.

The file has a generator `steps`. It yields the start first, sets a `stop_reason` on the last
step, and appends to `notes` whatever a reader of the result should know.
"""

from collections.abc import Callable, Iterator
from importlib import import_module

from spca_core.analysis.problem import Problem
from spca_core.extensions.step import Step
from spca_core.limits import Limits
from spca_core.settings import Settings

Steps = Callable[[Problem, Settings, Limits, list[str]], Iterator[Step]]


def steps_of(method: str) -> Steps:
    steps: Steps = import_module(f"{__name__}.{method}").steps
    return steps
