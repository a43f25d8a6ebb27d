"""The methods that a comparison sets side by side: those of `method=`, and refined ITSPCA."""

from dataclasses import replace

from spca_core.analysis import Problem
from spca_core.settings import METHOD_TITLES, Settings

REFINED = "refined"
CONTENDERS = {"itspca": METHOD_TITLES["itspca"], REFINED: "Refined ITSPCA"} | METHOD_TITLES


def contenders_for(problem: Problem) -> list[str]:
    """Those that can fit these data. The adaptive method needs the observations."""
    observed = problem.data.covariance_n is None
    return [contender for contender in CONTENDERS if observed or contender != "adaptive"]


def settings_for(contender: str, settings: Settings) -> Settings:
    """`settings`, with the method and the refinement that make this contender."""
    if contender in ("itspca", REFINED):
        return replace(settings, method="itspca", refine=contender == REFINED)
    return replace(settings, method=contender, refine=False, n_nonzero=None, distinct=False)


def with_m(settings: Settings, m: int) -> Settings:
    """`settings` at a fixed m, no larger than their own. Budgets beyond it are dropped."""
    budget = settings.n_nonzero
    return replace(settings, m=m, n_nonzero=budget[:m] if isinstance(budget, tuple) else budget)
