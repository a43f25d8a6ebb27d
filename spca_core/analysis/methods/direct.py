"""What the methods share that select features once and run PCA on them."""

from collections.abc import Callable, Iterator

from spca_core.analysis import verdict
from spca_core.analysis.dimension import choose_m, note_low_rank
from spca_core.analysis.methods import Steps
from spca_core.analysis.problem import Problem
from spca_core.extensions.starts import highest_variance_pca
from spca_core.extensions.step import Step, StopReason
from spca_core.limits import Limits
from spca_core.method.arrays import Array
from spca_core.method.covariance import Eigenpairs
from spca_core.method.subspace import independent_columns
from spca_core.settings import METHODS, Settings


def in_one_step(
    selected_pca: Callable[[Problem, Settings, int], Eigenpairs],
    close: Callable[[Problem, Eigenpairs], Array] = lambda problem, pairs: pairs.vectors,
) -> Steps:
    """A method from its PCA for a given m, and what it then does to the eigenvectors."""

    def steps(
        problem: Problem, settings: Settings, limits: Limits, notes: list[str]
    ) -> Iterator[Step]:
        if not (m := choose_m(problem, settings, limits, notes)):
            yield verdict.nothing_found(problem.data.p, notes)
            return
        title, provenance = METHODS[settings.method]
        notes.append(provenance)
        if settings.n_nonzero is not None:
            notes.append(f"The feature budget applies to ITSPCA only; {title} ignores it.")
        pairs = selected_pca(problem, settings, m)
        if len(pairs.values) < m and settings.method != "pca":
            notes.append(
                f"{title} selects too few features for m = {m}, so the features of highest "
                "variance stand in."
            )
            pairs = highest_variance_pca(problem.covariance, m)
        note_low_rank(m, len(pairs.values), notes)

        columns = close(problem, pairs.first(m))
        alive, reason = independent_columns(columns), StopReason.DIRECT
        if len(alive) < columns.shape[1]:
            reason = StopReason.WIPED_OUT
            notes.append(f"The closing threshold left {len(alive)} of {m} components. Lower m.")
        yield Step.of(columns[:, alive], alive, stop_reason=reason)

    return steps
