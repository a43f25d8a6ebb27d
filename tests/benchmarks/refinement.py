"""What refine=True gains and costs, as ratios to the plain fit on the same draws.

Run with ``python -m tests.benchmarks.refinement [--runs N] [part ...]``.
"""

import argparse
import warnings
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pywt.data
from scipy.stats import gmean
from sklearn.decomposition import SparsePCA

import spca_core as sp
from spca_core.analysis import pose
from spca_core.readers.examples import EXAMPLES
from spca_core.studies import paper_tables
from spca_core.studies.heldout import Folds
from spca_core.studies.presets import TABLE_2_SPIKES
from tests.benchmarks.fitting import PENALTIES, first_block
from tests.benchmarks.measure import seconds

RUNS = 40
RIVALS = ("itspca", "augspca", "corspca", "dtspca_trimmed", "dtspca")

# Held out: none of these signals, lengths or shapes of data had a say in the method's constants.
UNSEEN_SIGNALS = (
    *("HeaviSine", "Ramp", "Piece-Regular", "Riemann", "HiSine", "LoSine", "LinChirp"),
    *("TwoChirp", "QuadChirp", "MishMash", "WernerSorrows", "HypChirps", "LinChirps", "Chirps"),
)
UNSEEN_SIZES = ((512, 1024, 10), (300, 777, 50), (64, 401, 25), (128, 1501, 8), (700, 250, 3))

SPARSE_SHAPES = (
    *({"signals": ["sparse"], "k": k} for k in (1, 3, 10, 40)),
    *({"signals": ["weak_lr"], "r": r} for r in (0.25, 0.5, 1, 1.5)),
)
SPARSE_SIZES = ((300, 800), (60, 300))
SPARSE_SPIKES = ((3,), (10,), (200,), (60, 40))


def show(table, digits=2):
    print(table.round(digits).to_string(), end="\n\n", flush=True)


def paired_losses(data, truth, **options):
    """The plain and the refined loss. One fit gives both."""
    result = sp.fit(data, m=truth.shape[1], refine=True, **options)
    return [sp.subspace_loss(basis, truth) for basis in (result.sparse_step.basis, result.basis)]


def ratio(pairs):
    plain, refined = np.mean(pairs, axis=0) + 1e-12  # both are zero when k = 1 is found exactly
    return refined / plain


def table_losses(table, runs, methods):
    """Mean loss at the full m: a row for each of the table's models, a column for each method."""
    models = paper_tables.models_of([table])
    outcomes = pd.DataFrame(
        outcome
        for run in range(runs)
        for outcome in paper_tables.whole_run(run, 0, models, methods)
    )
    full = outcomes[outcomes.m == outcomes.m.max()]
    return full.pivot_table("loss", ["signal", "spikes"], "method", sort=False)


def tables(runs):
    losses = table_losses(1, runs, ("refined", *RIVALS))
    ratios = losses.refined / losses.itspca
    print(f"Table 1: {gmean(ratios):.2f} (target 0.45)")
    show(ratios.unstack(sort=False))
    worst = (losses.refined / losses[list(RIVALS)].min(axis=1)).max()
    print(f"Against the best of the paper's methods, worst cell: {worst:.2f} (target below 1)")

    losses = table_losses(2, runs, ("refined", "itspca"))
    losses["ratio"] = losses.refined / losses.itspca
    print(f"Table 2 at m = 4: {gmean(losses.ratio):.2f} (target 0.50)")
    show(losses, 4)


def unseen_ratio(name, n, p, spike, runs):
    # Some demo signals come out one sample too long, or fail at certain lengths.
    try:
        curve = pywt.data.demo_signal(name, p)[:p]
    except (ValueError, IndexError):
        curve = np.interp(
            np.arange(p) / p, np.arange(2048) / 2048, pywt.data.demo_signal(name, 2048)
        )
    truth = curve[:, None] / np.linalg.norm(curve)
    pairs = []
    for run in range(runs):
        rng = np.random.default_rng([run, n, p])
        x = rng.standard_normal((n, p)) + np.sqrt(spike) * rng.standard_normal((n, 1)) * truth.T
        pairs.append(paired_losses(x, truth, wavelet="sym8"))
    return ratio(pairs)


def unseen(runs):
    ratios = pd.DataFrame(
        [[unseen_ratio(name, *size, runs) for size in UNSEEN_SIZES] for name in UNSEEN_SIGNALS],
        index=UNSEEN_SIGNALS,
        columns=[f"{n} × {p}, λ² = {spike}" for n, p, spike in UNSEEN_SIZES],
    )
    print(f"Held-out signals and sizes: {gmean(ratios, axis=None):.2f} (target 0.55)")
    show(ratios.assign(mean=gmean(ratios, axis=1)))


def sparse_ratio(shape, n, p, spikes, runs):
    draws = (sp.simulate(n, p, spikes=spikes, random_state=run, **shape) for run in range(runs))
    return ratio([paired_losses(data, data.truth) for data in draws])


def sparse(runs):
    cells = list(product(SPARSE_SIZES, SPARSE_SPIKES))
    ratios = pd.DataFrame(
        [[sparse_ratio(s, *size, spikes, runs) for size, spikes in cells] for s in SPARSE_SHAPES],
        index=[f"k = {s['k']}" if "k" in s else f"r = {s['r']}" for s in SPARSE_SHAPES],
        columns=pd.MultiIndex.from_tuples((f"{n} × {p}", str(s)) for (n, p), s in cells),
    )
    print(f"Without wavelets, worst cell: {ratios.max(axis=None):.2f} (target 1.05)")
    ratios["median", ""] = ratios.median(axis=1)
    show(ratios)


def scikit_learn():
    x, truth = first_block()
    with warnings.catch_warnings(action="ignore"):
        fits = {a: SparsePCA(4, alpha=a, random_state=0).fit(x).components_.T for a in PENALTIES}
    theirs, penalty = min((sp.subspace_loss(fit, truth), a) for a, fit in fits.items())
    data = sp.simulate(spikes=TABLE_2_SPIKES[0])
    plain, refined = paired_losses(data, data.truth, wavelet="sym8")
    print(f"One draw of Table 2's first block: plain {plain:.4f}, refined {refined:.4f}")
    print(f"SparsePCA at its best penalty ({penalty} of {PENALTIES}): {theirs:.4f}\n")


def time():
    print("Time, refined over plain (target 3)")
    for (n, p), m, wavelet in product(((1024, 2048), (200, 601)), (1, 4), ("sym8", None)):
        data = sp.simulate(
            n, p, spikes=TABLE_2_SPIKES[0][:m], signals=None if wavelet else "sparse"
        )
        fit = partial(sp.fit, data, m=m, wavelet=wavelet)
        plain, refined = seconds(fit, partial(fit, refine=True))
        print(f"  {n} × {p}, m = {m}, wavelet {wavelet}: {refined / plain:.2f}")
    print()


def real():
    print("Share of held-out variance kept, over five folds")
    shares = {}
    for name, example in EXAMPLES.items():
        usual = replace(example.settings, m=3)
        problem = pose(example.load(), usual.for_data)
        folds = Folds(problem, usual)
        by_gamma = replace(usual, n_nonzero=None)
        for settings in dict.fromkeys((usual, by_gamma)):
            variants = settings, replace(settings, refine=True), replace(by_gamma, method="pca")
            label = f"{name}, " + (f"budget {settings.n_nonzero}" if settings.n_nonzero else "γ")
            shares[label] = [folds.held_out(variant).mean() for variant in variants]
    show(pd.DataFrame(shares, index=["plain", "refined", "PCA"]).T, 4)


def parts(runs):
    repeated = {part.__name__: partial(part, runs) for part in (tables, unseen, sparse)}
    return repeated | {part.__name__: part for part in (real, time, scikit_learn)}


def run() -> None:
    for part in parts(RUNS).values():
        part()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts(RUNS))}; all by default")
    parser.add_argument("--runs", type=int, default=RUNS, help="draws for each cell")
    arguments = parser.parse_args()
    available = parts(arguments.runs)
    for name in arguments.parts or available:
        available[name]()
