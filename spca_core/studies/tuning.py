"""Choosing γ by cross-validation."""

from spca_core.analysis import Problem
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.settings import Settings


def resolve_gamma(
    problem: Problem, settings: Settings, limits: Limits = DEFAULT_LIMITS
) -> tuple[Settings, list[str]]:
    """Settings whose γ is a number, and notes on how it was chosen."""
    if settings.gamma == "auto":
        raise NotImplementedError
    return settings, []
