"""Many components and feature budgets on 200 × 20,000, beside randomized PCA at the same m."""

import numpy as np
from sklearn.decomposition import PCA

import spca_core as sp
from tests.benchmarks.measure import each_number_of_threads, seconds

N, P = 200, 20_000
FITS = ((50, None), (5, 50), (10, 50), (50, 50))  # m and the budget


def tables():
    rng = np.random.default_rng(0)
    yield (
        "four spikes",
        sp.simulate(N, P, spikes=[100, 75, 50, 25], signals=["sparse"], k=50).values,
    )
    yield "pure noise", rng.standard_normal((N, P))
    # As in expression data: dozens of dense factors that fade into noise of unequal sizes.
    factors = rng.standard_normal((N, 80)) / np.arange(1, 81) ** 0.7 @ rng.laplace(size=(80, P))
    yield "dense factors", factors + rng.standard_normal((N, P)) * rng.lognormal(0, 0.3, P)


def compare(name, x, m, budget, repeats):
    results, randomized = [], PCA(m, svd_solver="randomized", random_state=0)
    (ours,) = seconds(lambda: results.append(sp.fit(x, m, n_nonzero=budget)), repeats=repeats)
    (theirs,) = seconds(lambda: randomized.fit(x), repeats=3)
    print(
        f"{name}, m = {m}, budget {budget}: {ours:.2f} s, {ours / theirs:.1f} times randomized "
        f"PCA ({results[0].n_iter} iterations, {results[0].stop_reason})",
        flush=True,
    )


def run(repeats=3):
    for _ in each_number_of_threads():
        for name, x in tables():
            for m, budget in FITS:
                compare(name, x, m, budget, repeats)
