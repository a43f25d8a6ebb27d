"""How many components, and how sparse."""

from dataclasses import replace

import numpy as np

from spca_core.analysis import Problem, solve
from spca_core.analysis.dimension import choose_m
from spca_core.analysis.methods.adaptive import sparse_components
from spca_core.extensions.parallel_analysis import noise_edge
from spca_core.limits import DEFAULT_LIMITS
from spca_core.method.arrays import Array
from spca_core.method.itspca import GAMMA
from spca_core.settings import Settings
from spca_core.studies.shortest_lists import SHARE
from spca_core.studies.suggest import misfit
from spca_core.studies.suggest.advice import Suggestion

MOST_COMPONENTS = 10
_SLIGHT = 1e-3  # of the variance: a component below this moves no observation
_DWARFS = 0.8  # of the variance
_FEWEST_TO_LEARN_NOISE = 20  # observations
_OBSERVATIONS_EACH = 3  # with fewer to a component, it describes single observations


def for_components(problem: Problem, prepared: Settings) -> list[Suggestion]:
    standardised = _standardised(problem)
    shared = standardised.parallel_analysis(MOST_COMPONENTS)
    papers = min(choose_m(problem, prepared, DEFAULT_LIMITS, notes=[]), MOST_COMPONENTS)
    trial = replace(prepared, m=max(shared, papers, 1))
    not_white = misfit.of_noise(problem, trial)
    if not_white and (adaptive := _for_learnt_noise(problem, standardised, prepared, not_white)):
        return adaptive
    if not shared and not papers:
        return [_no_component(problem)]
    if not (
        why_not := misfit.of_size(problem) or not_white or misfit.of_components(problem, trial)
    ):
        reason = (
            f"The rest of the {len(problem.covariance.features):,} features' variance looks like "
            "white noise, so the paper's thresholds apply."
        )
        m = Suggestion("m", trial.m, f"{_standing_out(max(shared, papers))}.")
        return [m, Suggestion("gamma", GAMMA, reason)]
    if not shared and not problem.wavelets:
        reason = (
            f"Single features have up to {problem.covariance.diagonal.max():,.1f} times the median "
            "variance but share no pattern, so all are put on one footing."
        )
        return [Suggestion("scale", True, reason), _no_component(standardised)]
    reason = (
        f"{why_not}, so in place of the paper's thresholds the lists are the shortest that "
        f"reconstruct {SHARE:.0%} of PCA's variance."
    )
    found = _with_overshadowed(standardised, shared) if shared else papers
    return [_how_many(problem, found), Suggestion("n_nonzero", "auto", reason)]


def _for_learnt_noise(
    problem: Problem, standardised: Problem, prepared: Settings, not_white: str
) -> list[Suggestion]:
    """The adaptive method, if what it finds is sparse, or if it explains a few wild rows away."""
    if problem.data.covariance_n is not None or problem.covariance.n < _FEWEST_TO_LEARN_NOISE:
        return []
    is_wild = misfit.rests_on_few_rows(standardised)
    if not is_wild and misfit.is_plainly_dense(standardised):  # which spares the search
        return []
    if m := min(sparse_components(problem), MOST_COMPONENTS):
        reason = f"{not_white} and the components are sparse, so a method that learns it is used."
        return [
            Suggestion("m", m, f"{_standing_out(m)}."),
            Suggestion("method", "adaptive", reason),
        ]
    # A wavelet coefficient's own variance is a pattern across many features, and so no noise.
    if (
        is_wild
        and not problem.wavelets
        and not solve(problem, replace(prepared, method="adaptive")).m
    ):
        reason = f"{not_white}, and no component stands out once that is allowed for."
        return [Suggestion("method", "adaptive", reason)]
    return []


def _standardised(problem: Problem) -> Problem:
    """In the working basis, so that only what features share can stand out."""
    covariance = problem.covariance
    varies = covariance.diagonal > 0
    weights = covariance.weights / np.sqrt(np.where(varies, covariance.diagonal, 1.0))
    ones = varies.astype(np.float64)
    return replace(problem, covariance=replace(covariance, weights=weights, diagonal=ones))


def _with_overshadowed(standardised: Problem, found: int) -> int:
    """Parallel analysis takes all variance for noise, so a few strong components hide the next.

    This looks once more, with only what they leave as the noise. Doing that again and again
    would not stop, since real data always hold a little more.
    """
    covariance = standardised.covariance
    n, usable = covariance.n - 1, len(covariance.features)
    if 2 * found >= min(MOST_COMPONENTS, n, usable):
        return found
    values, vectors = standardised.pca(2 * found + 1)
    left = np.maximum(1 - vectors[covariance.features, :found] ** 2 @ values[:found], 1e-12)
    edge = noise_edge(left * n / (n - found) * usable / (usable - found), n)
    return max(found, int(np.sum(values > edge)))


def _no_component(problem: Problem) -> Suggestion:
    largest = problem.pca(1).values[0] / problem.noise_edge
    reason = (
        f"No component stands out: the largest eigenvalue is {largest:.2f} times the most that "
        f"unrelated features would give{', and one observation supplies it' * bool(largest > 1)}."
    )
    return Suggestion("m", "auto", reason)


def _how_many(problem: Problem, found: int) -> Suggestion:
    n, reason = problem.covariance.n, _standing_out(found)
    shares = problem.pca(MOST_COMPONENTS).values / problem.covariance.diagonal.sum()
    sizeable = int(np.sum(shares >= _SLIGHT))
    # A first component that dwarfs the rest is overall size, and the plane is for what follows.
    plane = 3 if shares[0] > _DWARFS else 2
    wanted = max(_holding_most(problem, shares, found), plane)
    m = min(max(min(wanted, sizeable, n // _OBSERVATIONS_EACH), 2), len(shares), problem.max_m)
    if m > found and m > plane:
        reason += (
            f", but would leave out {1 - shares[:found].sum():.0%} of the variance, where {m} "
            f"leave out {1 - shares[:m].sum():.0%}"
        )
    elif m > found and m == 3:
        reason += f", but the first holds {shares[0]:.0%} of the variance, so two more get a plane"
    elif m > found:
        reason += ", and a second gives the scores a plane"
    elif sizeable <= m < found:
        reason += f", but after the first {m} each holds under {_SLIGHT:.1%} of the variance"
    elif m < found:
        reason += f", but {n} observations bear only {m}"
    return Suggestion("m", m, f"{reason}.")


def _holding_most(problem: Problem, shares: Array, found: int) -> int:
    """Among a few features, what sets one apart is no noise, though no other shares it.

    So where a few more components would hold nearly all the variance, they are taken, for as
    long as each is larger than an even spread of what is left.
    """
    left, usable = 1 - shares.cumsum(), len(problem.covariance.features)
    if left[-1] > 1 - SHARE:
        return found
    m = found
    while m < min(2 * max(found, 2), len(shares)) and left[m - 1] > 1 - SHARE:
        even = np.full(usable - m, left[m - 1] / (usable - m))
        if shares[m] <= noise_edge(even, max(problem.covariance.n - 1 - m, 1)):
            break
        m += 1
    return m


def _standing_out(m: int) -> str:
    count = "1 component stands" if m == 1 else f"{m} components stand"
    return f"{'At least ' * (m == MOST_COMPONENTS)}{count} out from what noise alone would give"
