"""How good a first answer `suggest` gives on real tables, and what it costs."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

import spca_core as sp
from tests.benchmarks import labelled
from tests.benchmarks.measure import each_number_of_threads, seconds

WIDE = 500  # features


def accuracy(scores, classes):
    """Leaving one out: the class of most of its three nearest neighbours, or of the nearest."""
    distances = squareform(pdist(scores))
    np.fill_diagonal(distances, np.inf)
    first, second, third = np.asarray(classes)[np.argsort(distances, kind="stable")[:, :3]].T
    return np.mean(np.where(second == third, second, first) == classes)


def dense_scores(x, m=10):
    left, values, _ = np.linalg.svd(x - x.mean(0), full_matrices=False)
    return (left * values)[:, :m]


def first_answers(tables):
    print("table, n × p: accuracy of the suggestion, the expert's dense PCA and the defaults")
    accuracies, shares = [], []
    for name, data, classes, prepared in tables:
        advice = sp.suggest(data)
        result = sp.fit(data, **advice)
        ours, defaults = (accuracy(each.scores, classes) for each in (result, sp.fit(data)))
        expert = max(accuracy(dense_scores(x), classes) for x in prepared)
        accuracies.append([ours, expert, defaults])
        n, p, selected = result.data.n, result.data.p, len(result.support)
        shares += [selected / p] * (p > WIDE)
        print(
            f"{name}, {n} × {p:,}: {'  '.join(f'{each:.3f}' for each in accuracies[-1])}  "
            f"{selected:,} selected, {dict(advice)}",
            flush=True,
        )
    ours, expert, defaults = np.mean(accuracies, axis=0)
    print(f"mean of {len(accuracies)}: {ours:.3f}  {expert:.3f}  {defaults:.3f}")
    print(f"median share selected of over {WIDE} features: {np.median(shares):.1%}")


def depth_and_treatment(tables):
    for name, data, classes, (prepared,) in tables:
        both = sp.fit(data, **sp.suggest(data)).scores, dense_scores(prepared, 2)
        known = {"depth": data.values.sum(1), "treatment": classes == classes[0]}
        for what, values in known.items():
            ours, expert = (np.abs(np.corrcoef(values, z.T)[0, 1:]).round(2) for z in both)
            print(f"{name}: correlations with {what} are {ours}, and the expert's {expert}")


def wide_tables(n=100, p=20_000):
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((n, 30)) / np.arange(1, 31) @ rng.laplace(size=(30, p))
    depths, sizes = rng.uniform(0.5, 2, (n, 1)), rng.lognormal(3, 2, p)
    yield "dense factors", factors + rng.standard_normal((n, p))
    yield "intensities", sizes * 2 ** (factors / 4 + rng.normal(0, 0.3, (n, p)))
    yield "counts", rng.poisson(depths * sizes * 2 ** (factors / 4) * rng.gamma(10, 0.1, (n, p)))
    for noise in ("gaussian", "unequal"):
        drawn = sp.simulate(n, p, spikes=[100, 60], signals=["sparse"], k=25, noise=noise)
        yield f"sparse components in {noise} noise", drawn.values


def cost(name, x):
    floats = x.astype(float)
    ours, svd = seconds(
        lambda: sp.fit(x, **sp.suggest(x)),
        lambda: np.linalg.svd(floats, full_matrices=False),
        repeats=5,
    )
    print(f"{name}: {ours:.2f} s, {ours / svd:.1f} times one SVD, {dict(sp.suggest(x))}")


def run():
    tables = list(labelled.tables())
    first_answers(tables)
    depth_and_treatment(each for each in tables if each.name.startswith(("pasilla", "airway")))
    for _ in each_number_of_threads():
        for name, x in wide_tables():
            cost(name, x)
