"""Data for a cluster, and what travels while it is fitted."""

import pickle
from contextlib import contextmanager

import dask
import dask.array as da
import numpy as np
from distributed.comm.tcp import TCP

import spca_core as sp


@contextmanager
def results_of():
    """A list that gains the size in bytes of what each computation returns."""
    sizes = []

    def scheduler(graph, keys, **options):
        results = dask.get(graph, keys, **options)
        sizes.append(len(pickle.dumps(results)))
        return results

    with dask.config.set(scheduler=scheduler):
        yield sizes


def planted(n, p, chunks, spikes=(100, 50), k=20, seed=0):
    """Noise that the workers draw, plus the same spikes whatever p is. `truth` has them."""
    rng = np.random.default_rng(seed)
    scores = rng.standard_normal((n, len(spikes))) * np.sqrt(spikes)
    noise = da.random.default_rng(seed).standard_normal((n, p), chunks=(n, -(-p // chunks)))

    def with_spikes(block, block_info):
        first, end = block_info[0]["array-location"][1]
        return block + scores @ truth(p, len(spikes), k)[first:end].T

    return noise.map_blocks(with_spikes, dtype=float)


def truth(p, m, k=20):
    """Each vector has k equal entries, spread over the whole width."""
    vectors = np.zeros((p, m))
    vectors[np.arange(m * k) * (p // (m * k)), np.arange(m * k) % m] = k**-0.5
    return vectors


def bytes_by_step(client, values, **options):
    """For each iteration after the first, all that the client, scheduler and workers send.

    That includes the tasks, but not heartbeats, which follow the clock. The scheduler must be in
    this process.
    """

    def sent():
        return _sent_by_this_process() + sum(client.run(_sent_by_this_process).values())

    return np.diff([sent() for _ in sp.iterate(values, **options)][1:])


def _sent_by_this_process():
    """Counts from the first call on."""
    if not hasattr(TCP, "sent"):
        write, TCP.sent = TCP.write, 0

        async def counted(comm, message, *arguments, **options):
            size = await write(comm, message, *arguments, **options)
            if not (isinstance(message, dict) and message.get("op") == "heartbeat_worker"):
                TCP.sent += size
            return size

        TCP.write = counted
    return TCP.sent
