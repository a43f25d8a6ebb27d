"""The fit at the paper's size, beside scikit-learn and beside the least that it could cost.

Every comparison is made on one thread and on all, with the same number for every contender.
"""

import time
import warnings

import numpy as np
from sklearn.decomposition import PCA, SparsePCA

import spca_core as sp
from spca_core.data.wavelets import WaveletBasis
from spca_core.studies.presets import TABLE_2_SPIKES
from tests.benchmarks.measure import each_number_of_threads, peak_bytes, seconds

PENALTIES = (1, 1.5, 1.75, 2, 2.25, 2.5, 3, 4)


def first_block(n=1024, p=2048):
    """The data and truth in the wavelet basis, which is where every method needs them."""
    data = sp.simulate(n, p, spikes=TABLE_2_SPIKES[0])
    wavelets = WaveletBasis.on_all("sym8", p)
    by_rows = np.ascontiguousarray(wavelets.analyse_rows(data.values))  # as most arrays come
    return by_rows, wavelets.analyse(data.truth)


def sparse_pca(x, truth, penalty):
    """Its loss and its time. It has no processes of its own, only BLAS's threads."""
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        components = SparsePCA(4, alpha=penalty, random_state=0).fit(x).components_
    taken = time.perf_counter() - began
    return sp.subspace_loss(components.T, truth), taken


def most_accurate_penalty(x, truth):
    return min(PENALTIES, key=lambda penalty: sparse_pca(x, truth, penalty)[0])


def against_scikit_learn(x, truth, penalty):
    randomized = PCA(4, svd_solver="randomized", random_state=0)
    # Not in turns: scikit-learn leaves BLAS threads spinning, which would be charged to us.
    (ours,), (theirs,) = seconds(lambda: sp.fit(x, m=4)), seconds(lambda: randomized.fit(x))
    print(f"sp.fit: {ours * 1e3:.1f} ms, loss {sp.subspace_loss(sp.fit(x, m=4).basis, truth):.4f}")
    loss = sp.subspace_loss(randomized.components_.T, truth)
    print(f"randomized PCA: {theirs * 1e3:.0f} ms, loss {loss:.4f}, {theirs / ours:.1f} times ours")
    loss, theirs = sparse_pca(x, truth, penalty)
    print(
        f"SparsePCA at its best penalty ({penalty} of {PENALTIES}): {theirs:.1f} s, "
        f"loss {loss:.4f}, {theirs / ours:.0f} times ours"
    )


def against_the_floor(x):
    iterations, thin = sp.fit(x, m=4).n_iter, np.ones((len(x), 4))

    def floor():
        x.sum(axis=0)
        np.einsum("ij,ij->j", x, x)
        for _ in range(iterations):
            thin.T @ x

    ours, least = seconds(lambda: sp.fit(x, m=4), floor, repeats=41)
    print(
        f"floor ({iterations} products, 2 passes): {least * 1e3:.1f} ms; ours {ours / least:.2f}×"
    )


def growth(x):
    for name, shape in (("features", (1024, 20480)), ("observations", (10240, 2048))):
        larger, truth = first_block(*shape)
        (base,) = seconds(lambda: sp.fit(x, m=4))
        (grown,) = seconds(lambda larger=larger: sp.fit(larger, m=4))
        loss = sp.subspace_loss(sp.fit(larger, m=4).basis, truth)
        print(f"10 × the {name}: {grown / base:.1f} times the time, loss {loss:.4f}")


def extras(x, truth):
    curves, shifted = sp.simulate(spikes=TABLE_2_SPIKES[0]), x + 1e9
    base, transformed, offset = seconds(
        lambda: sp.fit(x, m=4),
        lambda: sp.fit(curves, m=4, wavelet="sym8"),
        lambda: sp.fit(shifted, m=4),
    )
    loss = sp.fit(curves, m=4, wavelet="sym8").loss
    print(f"with the wavelet transform: {transformed / base:.1f} times the time, loss {loss:.4f}")
    loss = sp.subspace_loss(sp.fit(shifted, m=4).basis, truth)
    print(f"with 1e9 added: {offset / base:.1f} times the time, loss {loss:.4f}")
    print(f"extra memory: {peak_bytes(lambda: sp.fit(x, m=4)) / x.nbytes:.1%} of the data")


def run(penalty=None):
    x, truth = first_block()
    growth(x)
    extras(x, truth)
    penalty = penalty or most_accurate_penalty(x, truth)
    for _ in each_number_of_threads():
        against_the_floor(x)
        against_scikit_learn(x, truth, penalty)
