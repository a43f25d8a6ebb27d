"""The cache that sessions share, the pin in a link, and who goes first."""

import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl

import numpy as np
import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

import spca_core as sp
from pages.shell import caches, current, long_work, process, turns
from pages.shell.caches import SharedCache
from spca_core.extensions.covariance import DenseCovariance
from spca_core.studies import compare
from tests.pages.driver import SMALL, open_app, result_of, run

KB = 1000


def block(kilobytes):
    return lambda: np.zeros(kilobytes * KB, dtype=np.uint8)


def holds(cache, key):
    def fail():
        raise LookupError

    try:
        return cache.get(key, fail) is not None
    except LookupError:
        return False


def test_the_cache_is_bounded_in_bytes_and_frees_what_it_drops():
    cache = SharedCache(350 * KB)
    made = [weakref.ref(cache.get(key, block(100))) for key in "abc"]
    cache.get("a", block(100))
    cache.get("d", block(100))
    assert [ref() is not None for ref in made] == [True, False, True]
    assert len(cache.get("huge", block(400))) == 400 * KB
    assert cache.size <= cache.limit


def test_what_a_session_claims_goes_last_until_the_session_ends():
    cache, session = SharedCache(250 * KB), threading.Event()
    cache.claim(session, "a")
    for key in "abc":
        cache.get(key, block(100))
    assert (holds(cache, "b"), holds(cache, "a"), holds(cache, "c")) == (False, True, True)
    del session
    cache.get("d", block(100))
    assert not holds(cache, "a")


def test_a_claim_lapses_when_its_tab_is_left_alone(monkeypatch):
    cache, session, clock = SharedCache(250 * KB), threading.Event(), [0.0]
    monkeypatch.setattr(caches.time, "monotonic", lambda: clock[0])
    cache.claim(session, "a")
    for key, clock[0] in zip("abc", (0, 1, 3600), strict=True):
        cache.get(key, block(100))
    assert (holds(cache, "a"), holds(cache, "b")) == (False, True)


def test_a_class_slightly_too_large_for_the_cache_mostly_finds_its_data():
    cache, sessions, made = SharedCache(37 * KB), [threading.Event() for _ in range(36)], []
    for _ in range(50):
        for key, session in enumerate(sessions):
            cache.claim(session, key)
            cache.get(key, lambda: made.append(1) or block(1)())
    assert 36 < len(made) < 0.3 * 50 * 36  # dropping the oldest would miss every time


def test_a_fit_is_weighed_without_its_data_and_does_not_outlast_them():
    cache = SharedCache(250 * KB)
    data = cache.get("data", block(100))
    cache.get("fit", lambda data=data: (data, 1), parent="data")
    assert cache.size < 101 * KB
    alive = weakref.ref(data)
    del data
    for key in "ab":
        cache.get(key, block(100))
    assert alive() is None


def test_a_class_that_asks_at_once_computes_once():
    cache, calls, together = SharedCache(KB), [], threading.Barrier(8)

    def ask(_):
        together.wait()
        return cache.get("fit", lambda: calls.append(threading.Event().wait(0.05)) or object())

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(ask, range(8)))) == len(calls) == 1


def test_sessions_share_a_simulations_fit_and_hold_none_of_it(monkeypatch):
    monkeypatch.setattr(caches, "shared", SharedCache(2**30))
    app = open_app(**SMALL, seed=41)
    result = result_of(app)
    data = sp.simulate(200, 256, spikes=[30, 15], signals=["peak", "poly"], random_state=41)
    np.testing.assert_array_equal(result.basis, sp.fit(data, m=2, wavelet="sym8").basis)
    np.testing.assert_array_equal(result.data.values, data.values)
    monkeypatch.delattr(current, "solve")
    assert result_of(open_app(**SMALL, seed=41)) is result

    problem = weakref.ref(result.problem)
    del result
    caches.shared = SharedCache(2**30)
    gc.collect()
    assert problem() is None
    assert app.metric


def test_a_result_does_not_depend_on_the_fits_before_it():
    app, data = open_app(), sp.simulate(spikes=[6, 4], signals=["bumps", "doppler"])
    for gamma in (1.2, 2.0, 1.35, 1.75):
        ours = result_of(run(app.slider(key="gamma").set_value(gamma)))
        afresh = sp.fit(data, m=2, wavelet="sym8", gamma=gamma)
        assert (ours.n_iter, ours.support.tolist()) == (afresh.n_iter, afresh.support.tolist())
        np.testing.assert_array_equal(ours.basis, afresh.basis)


def test_a_simulation_is_cached_once_and_not_drawn_again_for_a_change(monkeypatch):
    monkeypatch.setattr(caches, "shared", SharedCache(2**30))
    app = open_app(**SMALL | {"n": 1024, "p": 2048})
    assert 1 < caches.shared.size / (8 * 1024 * 2048) < 2
    monkeypatch.setattr(caches, "draws", None)
    run(run(app.slider(key="gamma").set_value(2.0)).slider(key="alpha").set_value(2.0))


def test_a_simulation_that_was_dropped_comes_back_without_a_new_pca(monkeypatch):
    app = open_app(**SMALL, seed=77)
    before = app.metric[0].value
    monkeypatch.setattr(caches, "shared", SharedCache(2**30))
    found, find = [], DenseCovariance.eigenpairs
    monkeypatch.setattr(DenseCovariance, "eigenpairs", lambda *a: found.append(len(a)) or find(*a))
    assert run(app).metric[0].value == before
    assert found == [3]  # on the features of the start, and not on all


@pytest.mark.parametrize("source", ["simulation", "upload"])
def test_compare_refits_only_what_a_change_touches(source, monkeypatch):
    app = open_app("Data", **SMALL, seed=42)
    if source == "upload":
        upload_a_table(app)
    run(run(app.switch_page("pages/Compare.py")).slider(key="gamma").set_value(1.3))
    fitted, timed_fit = set(), compare.timed_fit

    def noted(problem, settings):
        fitted.add(settings.method)
        return timed_fit(problem, settings)

    monkeypatch.setattr(compare, "timed_fit", noted)
    run(app.slider(key="gamma").set_value(1.2))
    assert fitted == {"itspca", "adaptive"}


def upload_a_table(app):
    rows = (",".join(map(str, row)) for row in sp.simulate(30, 20, signals="sparse", k=4).values)
    run(app.file_uploader[0].set_value(("mine.csv", "\n".join(rows).encode(), "text/csv")))


def test_nothing_of_an_upload_is_shared(monkeypatch):
    app = open_app("Data", **SMALL)
    upload_a_table(app)
    for name in ("shared", "draws", "eigenpairs"):
        monkeypatch.setattr(caches, name, None)
    for page in ("Iterations", "Compare"):
        run(run(app.switch_page(f"pages/{page}.py")).slider(key="gamma").set_value(1.2))
        assert not app.error


def pinned_line(app):
    player = next(each for each in app.get("bidi_component") if each.proto.id.endswith("player"))
    return player.proto.bytes.split(b"\n")[0].decode("unicode_escape")


@pytest.mark.parametrize(
    ("pin", "line"),
    [
        ("start=random", "Start Random → DTSPCA"),
        ("seed=3&gamma=2", "Seed 3 → 0 · γ 2 → 1.5"),
        ("m=1&wavelet=none", "m 1 → 2"),
        ("p=128", "128 → 256"),
        ("gamma=900", "γ 900 → 1.5"),
        ("same", "Change a setting"),
    ],
)
def test_a_pin_in_a_link_is_drawn_and_written_back(pin, line):
    app = open_app(**SMALL, pin=pin)
    assert line in pinned_line(app)
    run(app.slider(key="alpha").set_value(2.0))
    assert dict(parse_qsl(app.query_params["pin"])) == dict(parse_qsl(pin)) | {"alpha": "3"}


@pytest.mark.parametrize("pin", ["gamma=-1", "m=51", "n=1000000&p=1000000"])
def test_a_bad_pin_costs_only_itself(pin):
    app = open_app(**SMALL, pin=pin)
    assert "pinned run" in app.warning[0].value
    assert app.metric
    assert "pin" not in app.query_params


def test_a_download_outlasts_the_runs_of_other_sessions_but_not_for_ever(monkeypatch):
    clock, files = [0.0], MediaFileManager(MemoryMediaFileStorage("/media"))
    monkeypatch.setattr(process.time, "monotonic", lambda: clock[0])
    process.spare_fresh_downloads(files)
    url = files.execute_deferred(files.add_deferred(lambda: b"1,2", "text/csv", "button"))
    there = []
    for clock[0] in (0, 1, 2, 25, 61, 62):
        files.remove_orphaned_files()
        there.append(files.read_file(url.removeprefix("/media/")) is not None)
    assert there == [True, True, True, True, False, False]


def test_long_work_waits_for_other_sessions_but_is_not_starved(monkeypatch):
    clock = [0.0]

    def spend(seconds):
        clock[0] += seconds

    def steps():
        while True:
            yield spend(0.1) or 1

    monkeypatch.setattr(long_work.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(long_work.time, "sleep", spend)
    done = {}
    for busy in (False, True):
        monkeypatch.setattr(turns, "others_waiting", lambda busy=busy: busy)
        work = long_work.Work(running=True)
        long_work._work_for(9.95, work, steps, lambda: None)
        done[busy] = len(work.results)
    assert done == {False: 100, True: 10}


@pytest.mark.parametrize(("arrival", "paused"), [(0, 0), (0.03, 0.04), (9, 0.07)])
def test_a_pause_ends_when_someone_else_is_waiting(arrival, paused, monkeypatch):
    slept = []
    monkeypatch.setattr(turns.time, "monotonic", lambda: sum(slept))
    monkeypatch.setattr(turns.time, "sleep", slept.append)
    monkeypatch.setattr(turns, "others_waiting", lambda: sum(slept) >= arrival)
    turns.idle(0.07)
    assert sum(slept) == pytest.approx(paused)


def test_slow_fits_do_not_keep_the_next_one_waiting_for_their_end():
    over, inside = threading.Event(), threading.Semaphore(0)

    def slow():
        with turns.serving():
            inside.release()
            over.wait(30)

    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(slow)
        entered = [inside.acquire(timeout=20) for _ in range(3)]
        over.set()
    assert all(entered)
