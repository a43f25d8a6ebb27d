import sys

import pytest
from threadpoolctl import threadpool_limits

import spca_core as sp


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Tests run in several processes, whose BLAS threads would fight over the cores."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """AppTest leaves the app as __main__, which a spawned worker would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def two_spikes():
    """A small, easy problem that is sparse without a transform."""
    return sp.simulate(200, 300, spikes=[20, 8], signals=["sparse"], k=10)
