"""Matrices at the limits: dense, memory-mapped and sparse."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse

import spca_core as sp
from spca_core.studies.presets import TABLE_2_SPIKES
from tests.benchmarks.measure import peak_bytes, seconds


def report(name, x, truth, size):
    def fit():
        return sp.fit(x, m=truth.shape[1])

    (taken,) = seconds(fit, repeats=3)
    print(
        f"{name}: {taken:.2f} s, loss {sp.subspace_loss(fit().basis, truth):.4f}, "
        f"extra memory {peak_bytes(fit) / size:.1%} of the data",
        flush=True,
    )


def sparse_with_a_spike(n=20_000, p=30_000, k=40):
    """5% of cells are filled. The first k features rise together in 5% of the observations."""
    rng = np.random.default_rng(0)
    blocks = [scipy.sparse.random_array((n // 20, p), density=0.05, rng=rng) for _ in range(20)]
    truth = (np.arange(p) < k)[:, None] / np.sqrt(k)
    scores = 5.0 * (rng.random((n, 1)) < 0.05)
    spike = scipy.sparse.csr_array(scores) @ scipy.sparse.csr_array(truth.T)
    return (scipy.sparse.vstack(blocks, format="csr") + spike).sorted_indices(), truth


def run():
    data = sp.simulate(1000, 100_000, spikes=TABLE_2_SPIKES[0], signals=["sparse"], k=50)
    single = data.values.astype(np.float32)
    report("1000 × 100,000 float64", data.values, data.truth, data.values.nbytes)
    report("1000 × 100,000 float32", single, data.truth, single.nbytes)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "x.npy", data.values)
        mapped = np.load(Path(folder) / "x.npy", mmap_mode="r")
        report("1000 × 100,000 memory-mapped", mapped, data.truth, mapped.nbytes)
    x, truth = sparse_with_a_spike()
    report("20,000 × 30,000 sparse at 5%", x, truth, x.data.nbytes + x.indices.nbytes)
