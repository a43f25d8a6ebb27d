"""method="adaptive" against its targets and its peers.

Run with ``python -m tests.benchmarks.adaptive [--pasilla FILE] [part ...]``. The method's constants
were chosen on seeds below 100.
"""

import argparse
import time
import warnings
from importlib.util import find_spec
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import gmean
from sklearn.decomposition import SparsePCA

import spca_core as sp
from spca_core.readers.examples import EXAMPLES
from spca_core.studies import paper_tables
from tests.benchmarks.refinement import show

FIRST_SEED = 1000
RUNS, REAL_RUNS, PEER_RUNS, TABLE_RUNS = 10, 20, 2, 2
KINDS = ("gaussian", "halved", "unequal", "heavy", "correlated", "outliers", "missing")
INDEPENDENT = ("gaussian", "unequal", "heavy", "outliers", "missing")
SHAPES = {  # n, p, spikes, features a component
    "150 × 1000": (150, 1000, (18, 9), 20),
    "200 × 1500": (200, 1500, (24, 16, 10), 25),
    "100 × 2000": (100, 2000, (30, 18), 20),
    "400 × 400": (400, 400, (10, 6), 15),
    "1000 × 300": (1000, 300, (6, 3), 12),
}
PENALTIES = (1.5, 2.25, 3.0, 4.0, 6.0)


def seeds(runs):
    return range(FIRST_SEED, FIRST_SEED + runs)


def draw(kind, n, p, spikes, k, seed):
    noise, spikes = ("gaussian", np.divide(spikes, 2)) if kind == "halved" else (kind, spikes)
    data = sp.simulate(n, p, spikes=spikes, signals="sparse", k=k, noise=noise, random_state=seed)
    return data.values, data.truth


def timed(work, *arguments, **options):
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began


def marks(loadings, truth):
    chosen, true = loadings.any(axis=1), np.abs(truth).sum(axis=1) > 1e-9
    return {
        "loss": sp.subspace_loss(loadings, truth),
        "false": np.sum(chosen & ~true) / max(chosen.sum(), 1),
        "found": np.sum(chosen & true) / true.sum(),
    }


def trial(x, truth):
    m = truth.shape[1]
    given, plain = sp.fit(x, m, method="adaptive"), marks(sp.fit(x, m).loadings, truth)
    return marks(given.loadings, truth) | {
        "m right": sp.fit(x, method="adaptive").m == m,
        "lost one": given.m < m,
        "ITSPCA loss": plain["loss"],
        "ITSPCA false": plain["false"],
    }


def noise(_):
    rows = pd.DataFrame(
        {"kind": kind, "shape": shape} | trial(*draw(kind, *SHAPES[shape], seed))
        for kind, shape, seed in product(KINDS, SHAPES, seeds(RUNS))
    )
    print(f"{RUNS} runs a kind and shape. m is right in {rows['m right'].mean():.1%} of all.")
    show(rows.groupby("kind", sort=False).mean(numeric_only=True), 3)
    for measure in ("loss", "false", "found"):
        print(measure)
        show(rows.pivot_table(measure, "kind", "shape", sort=False), 3)


def pure_noise(_):
    for kind in (*INDEPENDENT, "correlated"):
        draws = (
            sp.simulate(n, p, spikes=[], noise=kind, random_state=seed)
            for (n, p, *_), seed in product(SHAPES.values(), seeds(RUNS))
        )
        found = [sp.fit(data, method="adaptive").m > 0 for data in draws]
        print(f"{kind}: a component in {sum(found)} of {len(found)} runs")


def error_rate(_):
    """Loadings of all sizes leave doubt, so that the rate is put to the test."""
    rows = []
    for kind, seed in product((*INDEPENDENT, "correlated"), seeds(RUNS)):
        rng, truth = np.random.default_rng(seed), np.zeros((1000, 1))
        truth[rng.choice(1000, 80, replace=False), 0] = 0.45 * rng.standard_normal(80)
        x = sp.simulate(150, 1000, spikes=[], noise=kind, random_state=seed).values
        x = x + rng.standard_normal((150, 1)) @ truth.T
        fits = {fdr: sp.fit(x, 1, method="adaptive", fdr=fdr) for fdr in (0.01, 0.05, 0.2)}
        rows += [{"kind": kind, "fdr": fdr} | marks(f.loadings, truth) for fdr, f in fits.items()]
    print(f"Share of false features, {RUNS} runs a cell")
    show(pd.DataFrame(rows).pivot_table("false", "kind", "fdr", sort=False), 3)


def permuted(table, n, p, rng):
    """Each of p features in an order of its own. More rows come from more permutations."""
    columns = table[:, rng.permutation(table.shape[1])[:p]]
    x = np.vstack([rng.permuted(columns, axis=0) for _ in range(-(-n // len(table)))])[:n]
    return x / np.sqrt(np.median(x.var(axis=0)))


def oracle_loss(x, scores, spreads, truth):
    """Of regression on the true scores, with the true noise levels and the best threshold."""
    scores = scores - scores.mean(axis=0)
    slopes = np.linalg.lstsq(scores, x)[0].T
    errors = spreads[:, None] * np.sqrt(np.diag(np.linalg.inv(scores.T @ scores)))
    cuts = np.arange(2, 5, 0.25)
    return min(sp.subspace_loss(slopes * (np.abs(slopes) > cut * errors), truth) for cut in cuts)


def real_noise(options):
    tables = {"leukaemia": np.log2(EXAMPLES["leukemia"].load().values)}
    if options.pasilla:
        counts = np.asarray(sp.read(options.pasilla).values, dtype=float)
        counts = counts * np.median(counts.sum(axis=1)) / counts.sum(axis=1, keepdims=True)
        tables["pasilla"] = np.log2(1 + counts[:, np.mean(counts > 0, axis=0) > 0.5])
    rows = []
    for (name, table), seed in product(tables.items(), seeds(REAL_RUNS)):
        for n, p in (table.shape, (150, 1000)):
            x = permuted(table, n, p, rng := np.random.default_rng(seed))
            # The same n·λ² as the first shape, so that each loading is as many standard errors.
            spikes = np.array([18, 9]) * 150 / n
            truth = draw("gaussian", 2, p, spikes, 20, seed)[1]
            scores = rng.standard_normal((n, 2)) * np.sqrt(spikes)
            planted = x + scores @ truth.T
            rows.append(
                {"table": f"{name}, {n} × {p}"}
                | trial(planted, truth)
                | {"in pure noise": sp.fit(x, method="adaptive").m > 0}
                | {"oracle loss": oracle_loss(planted, scores, x.std(axis=0), truth)}
            )
    print(f"{REAL_RUNS} runs a row")
    show(pd.DataFrame(rows).groupby("table", sort=False).mean(), 3)


def scikit_learn(x, truth):
    for penalty in PENALTIES:
        model = SparsePCA(truth.shape[1], alpha=penalty, random_state=0, tol=1e-5)
        yield model.fit(x).components_.T


def abess(x, truth):
    from abess.decomposition import SparsePCA as BestSubset

    m, k = truth.shape[1], np.sum(np.abs(truth[:, 0]) > 1e-9)
    # Given the rows of a wide table, abess returns all ones; and it refuses a singular covariance.
    covariance = np.cov(x.T) + 1e-8 * np.eye(x.shape[1])
    for size in (round(0.75 * k), k, round(1.25 * k)):
        allowed = np.zeros((size, m))
        allowed[-1] = 1
        yield BestSubset(support_size=allowed).fit(Sigma=covariance, n=len(x), number=m).coef_


def best_of(peer, x, truth):
    """Tuned with the truth: over its setting, and over whether the features are scaled."""
    x = np.nan_to_num(x - np.nanmean(x, axis=0))
    spreads = x.std(axis=0)
    fits = [
        marks(loadings * units[:, None], truth)
        for units in (np.full(len(spreads), np.median(spreads)), spreads)
        for loadings in peer(x / units, truth)
    ]
    return min(fits, key=lambda fit: fit["loss"])


def peers(_):
    rivals = [scikit_learn] + [abess] * bool(find_spec("abess"))
    rows = []
    for kind, seed in product(KINDS, seeds(PEER_RUNS)):
        x, truth = draw(kind, *SHAPES["150 × 1000"], seed)
        fits = {"adaptive": marks(sp.fit(x, 2, method="adaptive").loadings, truth)}
        fits |= {peer.__name__: best_of(peer, x, truth) for peer in rivals}
        rows += [{"kind": kind, "method": name} | fit for name, fit in fits.items()]
    print(f"{PEER_RUNS} runs a kind at 150 × 1000" + ", without abess" * (abess not in rivals))
    show(pd.DataFrame(rows).pivot_table(index="kind", columns="method", sort=False), 3)


def speed(_):
    def ours(x):
        return sp.fit(x, 2, method="adaptive")

    cases = {f"adaptive, {n} × {p}": (ours, n, p) for n, p in product((150, 600), (1000, 4000))}
    for penalty in (1, 2.25, 3):
        model = SparsePCA(2, alpha=penalty, random_state=0)
        cases[f"SparsePCA at penalty {penalty}, 150 × 1000"] = (model.fit, 150, 1000)
    # The cases take turns, so that a busy spell slows all alike.
    times = pd.DataFrame(
        {
            name: timed(fit, draw("gaussian", n, p, (18, 9), 20, seed)[0])[1]
            for name, (fit, n, p) in cases.items()
        }
        for seed in seeds(5)
    ).median()
    show(pd.DataFrame({"seconds of CPU": times, "over the first": times / times.iloc[0]}))


def tables(_):
    outcomes = pd.DataFrame(
        outcome
        for run in range(TABLE_RUNS)
        for outcome in paper_tables.whole_run(
            run, FIRST_SEED, paper_tables.MODELS, ["refined", "adaptive"]
        )
    )
    losses = outcomes.pivot_table("loss", ["table", "signal", "spikes", "m"], "method")
    ratios = losses["adaptive"] / losses["refined"]
    print(f"Mean loss over that of refine=True, {TABLE_RUNS} runs a cell")
    show(ratios[1].droplevel("m").unstack())
    show(ratios[2].droplevel("signal").unstack())
    show(ratios.groupby("table").agg([gmean, "max"]))


PARTS = {
    part.__name__: part
    for part in (noise, pure_noise, error_rate, real_noise, speed, tables, peers)
}


def run(arguments=()):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--pasilla", help="the gene counts of Bioconductor's pasilla package")
    options = parser.parse_args(arguments)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn|abess")
        for name in options.parts or PARTS:
            print(f"-- {name}", flush=True)
            print(f"({timed(PARTS[name], options)[1]:.0f} s of CPU)\n", flush=True)


if __name__ == "__main__":
    run(None)
