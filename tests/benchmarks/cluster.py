"""The fit on two Dask workers: what travels, and 4 GB on disk beside Dask's randomized SVD."""

import tempfile
import time
from pathlib import Path

import dask.array as da
import numpy as np
import zarr
from distributed import Client

import spca_core as sp
from spca_core.chunked.sources import opened
from spca_core.cli.cluster import local_cluster
from tests.chunked.watching import bytes_by_step, planted, truth

SPIKES = (100, 75, 50, 25)
CHUNKS = 8
POWER_STEPS = (0, 2, 4)


def traffic(client):
    """n = 200, m = 4 and 20 features a spike, with one of them or p changed at a time."""
    sizes = [(200, p, 4, 20) for p in (10_000, 100_000, 1_000_000)]
    sizes += [(800, 10_000, 4, 20), (200, 10_000, 1, 20), (200, 10_000, 4, 200)]
    for n, p, m, k in sizes:
        values = planted(n, p, CHUNKS, np.multiply(SPIKES[:m], k / 10), k)
        sent = bytes_by_step(client, values, m=m, stop="theory", max_iter=6)
        print(
            f"n = {n}, p = {p:,}, m = {m}, {m * k} true features: {np.median(sent) / 1e3:.0f} kB "
            f"an iteration, at most {sent.max() / 1e3:.0f}; all of T is {8 * p * m / 1e3:,.0f} kB",
            flush=True,
        )


def write(path, n=1000, p=500_000):
    """Uncompressed, since noise does not compress."""
    values = planted(n, p, -(-8 * n * p // 2**26), SPIKES)
    store = zarr.create_array(
        path, shape=(n, p), chunks=values.chunksize, dtype=float, compressors=None
    )
    values.store(store, lock=False, scheduler="synchronous")


def beside_svd(client, path):
    values = opened(path)
    true = truth(values.shape[1], len(SPIKES))
    workers = set(client.scheduler_info()["workers"])

    def report(name, basis_of):
        began = time.perf_counter()
        basis = basis_of()
        taken, loss = time.perf_counter() - began, sp.subspace_loss(basis, true)
        print(f"{name}: {taken:.1f} s, loss {loss:.4f}; peaks so far: {_peaks(client)}", flush=True)

    def svd(steps):
        # The data have mean zero, so it is spared the pass that would centre them.
        _, _, vt = da.linalg.svd_compressed(
            values, len(SPIKES), n_power_iter=steps, seed=0, compute=True
        )
        return vt.compute().T

    client.run(_load_the_package)
    began = time.perf_counter()
    values.sum().compute()
    print(f"one pass that only sums: {time.perf_counter() - began:.1f} s")
    report("sp.fit", lambda: sp.fit(values, len(SPIKES)).basis)
    report("sp.fit, ordinary PCA", lambda: sp.fit(values, len(SPIKES), method="pca").basis)
    for steps in POWER_STEPS:
        report(f"svd_compressed, {steps} power steps", lambda steps=steps: svd(steps))
    print(f"workers lost: {len(workers - set(client.scheduler_info()['workers']))}")


def _load_the_package():
    import spca_core.chunked.thresholding  # noqa: F401


def _peaks(client):
    def peak():
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3

    return f"{max(client.run(peak).values()):.0f} MB a worker, {peak():.0f} MB the client"


def run():
    with local_cluster(2, "4GB") as cluster, Client(cluster) as client:
        traffic(client)
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "x.zarr")
        with local_cluster(2, "1GB") as cluster, Client(cluster) as client:
            beside_svd(client, path)
