"""A Dask array gives the fit that the same numbers give in memory, and stays where it is."""

import pickle
import subprocess
import sys

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from dask.callbacks import Callback

import spca_core as sp
from spca_core.chunked import covariance
from spca_core.export.bundle import bundle
from spca_core.export.sourced import SourcedResult
from spca_core.setups import FILE, Setup
from tests.chunked.watching import results_of

N, P = 80, 600
CHUNKINGS = {"columns": (N, 170), "rows": (35, P), "tiles": (45, 250)}
X = sp.simulate(N, P, spikes=[60, 25], signals=["sparse"], k=12).values
COUNTS = np.random.default_rng(0).poisson(np.exp(1 + X / 2))
GAPS = np.where(np.random.default_rng(1).random(X.shape) < 0.002, np.nan, X)
GAPS[:, 7], GAPS[:, 9] = np.nan, 0.1
TRACES = np.exp(X / 2) * 1e-3 * (X > -2)

CASES = {
    "defaults": (X, {}),
    "soft": (X, {"m": 2, "threshold": "soft", "stop": "theory"}),
    "own rule": (X, {"m": 2, "threshold": lambda t, level: t * (np.abs(t) > level)}),
    "wiped out": (X, {"m": 6, "alpha": 1, "max_iter": 8}),
    "uncentred": (X + 0.2, {"m": 2, "center": False}),
    "far from zero": (X + 1e9, {"m": 2}),
    "huge": (X * 1e200, {"m": 2}),
    "scaled": (X, {"m": 2, "scale": True, "threshold": "scad"}),
    "budget": (X, {"n_nonzero": [12, 5]}),
    "distinct lists": (X, {"m": 2, "n_nonzero": 12, "distinct": True}),
    "shortest lists": (X, {"m": 2, "n_nonzero": "auto"}),
    "tied budget": (np.tile(X[:, :300], 2), {"m": 1, "n_nonzero": 5, "threshold": "soft"}),
    "counts": (COUNTS, {"m": 2, "normalize": "total", "log": True, "min_count": 200}),
    "floored log": (TRACES, {"m": 2, "log": True, "normalize": "snv"}),
    "filled": (GAPS, {"m": 2}),
    "dropped": (GAPS, {"m": 2, "missing": "drop", "normalize": "length"}),
    "differences": (X.cumsum(axis=0), {"m": 2, "difference": True}),
    "wavelets": (X, {"m": 1, "wavelet": "haar", "max_iter": 4}),
    "refined": (X, {"m": 2, "refine": True}),
    "random start": (X, {"m": 2, "start": "random"}),
    "pca": (X, {"m": 3, "method": "pca"}),
    "augspca": (X, {"m": 2, "method": "augspca"}),
}


@pytest.fixture(autouse=True)
def _in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def assert_same(ours, theirs, atol=1e-8):
    assert (ours.stop_reason, ours.n_iter) == (theirs.stop_reason, theirs.n_iter)
    assert (ours.notes, ours.preparation) == (theirs.notes, theirs.preparation)
    np.testing.assert_array_equal(ours.support, theirs.support)
    np.testing.assert_allclose(ours.basis, theirs.basis, atol=atol)
    size = np.abs(theirs.scores).max()
    np.testing.assert_allclose(ours.scores / size, theirs.scores / size, atol=atol)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("chunking", ["columns", "tiles"])
def test_the_fit_equals_the_one_in_memory_and_only_thin_results_return(case, chunking):
    x, options = CASES[case]
    chunked, expected = da.from_array(x, CHUNKINGS[chunking]), sp.fit(x, **options)
    with results_of() as returned:
        result = sp.fit(chunked, **options)
        scores = result.transform(chunked[:50])
    assert expected.m
    assert_same(result, expected, atol=1e-6 if case == "far from zero" else 1e-8)
    size = np.abs(expected.scores).max()
    np.testing.assert_allclose(scores / size, expected.transform(x[:50]) / size, atol=1e-6)
    # The rule for zeros under the log looks at a sample, which of so small a table is all of it.
    assert sorted(returned)[-2 if options.get("log") else -1] < x.size * 8 / 3


@pytest.mark.parametrize("chunks", [(35, P), (N, P), ((1, 0, 79), (599, 0, 1))])
@pytest.mark.parametrize("scheduler", ["threads", "synchronous"])
def test_any_chunking_on_the_current_scheduler(chunks, scheduler):
    with dask.config.set(scheduler=scheduler):
        assert_same(sp.fit(da.from_array(X, chunks)), sp.fit(X))


def test_single_precision():
    single = X.astype(np.float32)
    assert_same(sp.fit(da.from_array(single, (N, 170))), sp.fit(single), atol=1e-5)


def test_iterate_yields_the_same_steps():
    steps = zip(sp.iterate(da.from_array(X, (N, 170)), 2), sp.iterate(X, 2), strict=True)
    for ours, theirs in steps:
        np.testing.assert_allclose(ours.loadings, theirs.loadings, atol=1e-10)
        np.testing.assert_allclose(ours.levels, theirs.levels)


@pytest.mark.parametrize("x", [X, X.T], ids=["wide", "tall"])
def test_ordinary_pca_where_no_gram_matrix_is_small(x, monkeypatch):
    monkeypatch.setattr(covariance, "_LARGEST_GRAM", 0)
    options = {"m": 4, "method": "pca"}
    assert_same(sp.fit(da.from_array(x, (300, 300)), **options), sp.fit(x, **options), atol=1e-7)


def test_an_iteration_reads_each_chunk_of_columns_once():
    reads = []
    counted = da.from_array(X, (N, 150)).map_blocks(lambda b: reads.append(1) or b, meta=X[:0, :0])
    so_far = [len(reads) for _ in sp.iterate(counted, 2, stop="theory")]
    assert len(so_far) > 5
    assert set(np.diff(so_far[1:])) == {4}


@pytest.mark.parametrize("options", [{}, {"n_nonzero": 12, "threshold": "soft"}])
def test_no_task_of_an_iteration_hands_a_chunk_to_another(options):
    parts = [dask.delayed(np.array)(part) for part in np.hsplit(X, 3)]
    values = da.hstack([da.from_delayed(part, (N, P // 3), float) for part in parts])
    steps, sizes = sp.iterate(values, 2, **options), []
    next(steps)
    with Callback(posttask=lambda key, result, *_: sizes.append(len(pickle.dumps(result)))):
        assert list(steps)
    assert max(sizes) < X.nbytes / 3 / 10


def test_the_limit_on_cells_is_for_memory_alone():
    assert sp.fit(da.from_array(X, (N, 170)), limits=sp.Limits(cells=10)).m == 2


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"method": "adaptive"}, "adaptive"),
        ({"method": "corspca"}, "corspca"),
        ({"gamma": "auto"}, "gamma"),
        ({"normalize": "depth"}, "depth"),
        ({"n_samples": 50}, "n_samples"),
    ],
)
def test_what_cannot_work_is_refused_by_name(options, name):
    with results_of() as returned, pytest.raises(sp.InputError, match=f"{name}.*Dask array"):
        sp.fit(da.from_array(COUNTS[:, :N], 40), **options)
    assert max(returned, default=0) <= 8 * N


@pytest.mark.parametrize(
    ("use", "name"),
    [
        (sp.suggest, "Suggesting"),
        (lambda x: sp.ITSPCA().fit(x), "estimator"),
        (lambda x: sp.fit(X).project(x), "project"),
    ],
)
def test_so_are_the_functions_that_cannot(use, name):
    with results_of() as returned, pytest.raises(sp.InputError, match=f"{name}.*Dask array"):
        use(da.from_array(X, 40))
    assert not returned


def test_new_rows_with_missing_cells_score_as_in_memory():
    result, rows = sp.fit(X), X[:20].copy()
    rows[3, result.support[:4]] = np.nan
    np.testing.assert_allclose(result.transform(da.from_array(rows, 7)), result.transform(rows))
    np.testing.assert_allclose(result.transform(da.from_array(X[0], 99)), result.scores[:1])


@pytest.mark.parametrize("case", ["defaults", "filled"])
def test_every_export_is_made_without_loading_the_data(case):
    x, options = CASES[case]
    x = np.tile(x, (4, 1))
    x = np.hstack([x, np.random.default_rng(2).standard_normal((len(x), 3400))])
    chunked = da.from_array(x, (-1, 2000))
    expected = bundle(SourcedResult(sp.fit(x, **options), Setup(source=FILE), "x.npy"))
    with results_of() as returned:
        files = bundle(SourcedResult(sp.fit(chunked, **options), Setup(source=FILE), "x.npy"))
        made = {name: build() for name, build in files.items() if not name.startswith("figures/")}
    assert files.keys() == expected.keys()
    assert made["summary.txt"] == expected["summary.txt"]()
    assert max(returned) < 8 * (len(x) + 1) ** 2  # the Gram matrix of ordinary PCA
    assert sum(returned) < x.nbytes / 2


def _with(value):
    x = X.copy()
    x[60, 400] = value
    return da.from_array(x, (45, 250))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (_with(np.inf), {}, "row 61, column 401 .* infinite"),
        (_with(np.nan), {"missing": "error"}, "row 61, column 401 .* missing"),
        (_with(0), {"log": True}, "no logarithm"),
        (_with(0)[_with(0)[:, 0] > 0], {}, "compute_chunk_sizes"),
        (_with(0).map_blocks(scipy.sparse.csr_matrix), {}, "NumPy arrays"),
        (_with(0)[0], {}, "shape"),
        (_with(0)[:0], {}, "shape"),
        (_with(0) * 1j, {}, "real numbers"),
        (dask.delayed(X), {}, "Give a Dask array"),
        (list(_with(0)[:3]), {}, "dask.array.stack"),
        (dict(zip("abc", _with(0).T, strict=False)), {}, "dask.array.stack"),
    ],
)
def test_bad_input_is_explained(data, options, message):
    with pytest.raises(sp.InputError, match=message):
        sp.fit(data, **options)


def test_a_fit_in_memory_does_not_load_dask():
    program = (
        "import sys, spca_core as sp, spca_core.cli;"
        "sp.fit(sp.simulate(40, 60).values ** 2, log=True);"
        "sys.exit('dask' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
