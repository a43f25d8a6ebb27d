"""On a real cluster of two worker processes on 127.0.0.1."""

import os
import runpy
import signal
import sys

import dask.array as da
import numpy as np
import psutil
import pytest
import zarr
from distributed import Client

import spca_core as sp
from spca_core.chunked import sources
from spca_core.cli import cluster, main
from tests.chunked.watching import bytes_by_step, planted

N, P = 100, 4000


@pytest.fixture(scope="module")
def client():
    with cluster.local_cluster(2) as local, Client(local) as connected:
        yield connected


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder, x = tmp_path_factory.mktemp("stored"), planted(N, P, 4).compute(scheduler="synchronous")
    np.save(folder / "x.npy", x)
    np.save(folder / "turned.npy", x.T)
    group = zarr.create_group(folder / "group.zarr")
    group.create_array("X", shape=x.shape, dtype=x.dtype, chunks=(30, 500))[:] = x
    return folder, x


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(sources, "_CHUNK_BYTES", 8 * N * 1000)


def test_the_cluster_listens_on_this_machine_alone(client):
    ids = [os.getpid(), *client.run(os.getpid).values()]
    sockets = [socket for pid in ids for socket in psutil.Process(pid).net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize("options", [{}, {"n_nonzero": 20, "threshold": "soft"}])
def test_what_travels_in_an_iteration_does_not_grow_with_p(client, options):
    # Each of the two chunks may change workers once, and its means then follow it. So at least one
    # of three iterations is free of that, however busy the machine is.
    narrow, wide = (
        min(bytes_by_step(client, planted(N, p, 2), m=2, stop="theory", max_iter=4, **options))
        for p in (4000, 100_000)
    )
    assert wide < 1.5 * narrow
    assert wide < 100_000 * 2 * 8 / 10  # a tenth of T


@pytest.mark.parametrize(
    ("name", "flags"),
    [("x.npy", []), ("turned.npy", ["--features-in-rows"]), ("group.zarr/X", [])],
)
def test_the_command_fits_a_store_and_says_how_far_it_is(client, stored, capsys, name, flags):
    folder, _ = stored
    assert main(["fit", str(folder / "x.npy"), "--m", "2"]) == 0
    in_memory = capsys.readouterr().out
    address = client.scheduler.address
    assert main(["fit", str(folder / name), "--m", "2", "--scheduler", address, *flags]) == 0
    printed = capsys.readouterr()
    assert "Fitted with Dask, in 4 chunk(s) of 100 × 1,000." in printed.out
    assert "multiplication and thresholding" in printed.err

    def about_features(text):
        return [line for line in text.splitlines() if " feature " in line or "variance" in line]

    assert about_features(printed.out) == about_features(in_memory) != []


def test_the_command_starts_a_cluster_and_its_script_repeats_the_fit(stored, tmp_path, monkeypatch):
    folder, x = stored
    flags = ["--workers", "1", "--worker-memory", "1GB", "--leave-out", "observation 3"]
    monkeypatch.setattr("spca_core.export.bundle.IMAGE_KINDS", ())
    assert main(["fit", str(folder / "group.zarr/X"), *flags, "--out", str(tmp_path)]) == 0
    monkeypatch.setattr("sys.argv", ["reproduce.py"])
    repeated = runpy.run_path(str(tmp_path / "reproduce.py"))["result"]
    np.testing.assert_allclose(repeated.basis, sp.fit(np.delete(x, 2, 0)).basis, atol=1e-10)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["group.zarr"], "as in group.zarr/X"),
        (["absent.npy", "--workers", "1"], "Cannot open"),
        (["x.csv", "--workers", "1"], "--workers is for one Zarr store"),
        (["x.npy", "--workers", "1", "--auto"], "--auto does not apply"),
        (["x.npy", "--workers", "0"], "--workers"),
        (["x.npy", "--worker-memory", "lots"], "500MB or more"),
        (["x.npy", "--workers", "1", "--skip-rows", "2"], "--skip-rows does not apply"),
        (["x.npy", "--workers", "1", "--scheduler", "unused"], "for a local cluster"),
    ],
)
def test_mistakes_are_explained_before_a_cluster_starts(stored, capsys, words, message):
    assert main(["fit", str(stored[0] / words[0]), *words[1:]]) == 2
    assert message in capsys.readouterr().err


def test_without_the_extra_the_command_says_how_to_get_it(stored, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "zarr", None)
    assert main(["fit", str(stored[0] / "group.zarr/X")]) == 2
    assert 'pip install ".[dask]"' in capsys.readouterr().err


def test_the_answer_is_the_same_after_a_worker_is_killed(client, stored):
    folder, x = stored
    options = {"m": 2, "stop": "theory", "max_iter": 6, "scale": True}
    values = da.from_zarr(folder / "group.zarr/X", chunks=(N, 500)).persist()
    steps = sp.iterate(values, **options)
    for _ in range(3):
        next(steps)
    holder = max(client.has_what().items(), key=lambda pair: len(pair[1]))[0]
    victim = client.run(os.getpid, workers=[holder])[holder]
    assert victim in {worker.pid for worker in client.cluster.workers.values()}  # ours to end
    os.kill(victim, signal.SIGKILL)

    *_, last = steps
    expected = sp.fit(x, **options)
    assert last.index == expected.n_iter > 3
    np.testing.assert_allclose(last.basis, expected.basis, atol=1e-10)
    assert holder not in client.scheduler_info()["workers"]
