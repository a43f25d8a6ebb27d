"""Thirty sessions on one loopback server: response times, isolation and memory."""

import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

import spca_core as sp
from tests.benchmarks.pupil import Pupil
from tests.browser import harness

PUPILS, UPLOADERS, CHANGES_EACH = 30, 6, 40
THINKING = 4.0  # mean seconds between one pupil's changes
SOLO_CHANGES = 500


def own_table(number):
    """Its width is the pupil's own, so a result from anyone else's data would show."""
    values = sp.simulate(100, 500 + number, spikes=[40, 20], signals=["sparse"], k=10).values
    file = io.BytesIO()
    np.save(file, values)
    return file.getvalue(), values.shape[1]


def change_something(pupil, rng, simulates):
    choice = rng.random()
    if choice < 0.1 and simulates:
        return pupil.enter("model_random_state", double_value=int(rng.integers(10**6)))
    if choice < 0.3:
        return pupil.slide("alpha", round(rng.uniform(1.5, 4), 1))
    return pupil.slide("gamma", round(rng.uniform(1, 2.5) * 20) / 20)


def attend(url, number, changes=CHANGES_EACH, thinking=THINKING, after_each=lambda: None):
    """One pupil's response times, and everything that went wrong."""
    rng, width, times = np.random.default_rng(number), 2048, []
    time.sleep(rng.uniform(0, 2 * thinking))
    with Pupil(url) as pupil:
        if number < UPLOADERS:
            content, width = own_table(number)
            pupil.open("Data")
            pupil.upload(f"pupil {number}.npy", content)
            pupil.open("Iterations")
        else:
            pupil.enter("show_simulation", bool_value=True)
        for _ in range(changes):
            time.sleep(rng.uniform(0, 2 * thinking))
            times.append(change_something(pupil, rng, simulates=number >= UPLOADERS))
            if f"of {width:,}]" not in pupil.metric("selected"):
                pupil.faults.append(f"pupil {number} saw {pupil.metric('selected')}")
            after_each()
        return times, pupil.faults


def run_a_study(url, until):
    """Keeps a Monte Carlo study going for as long as the class lasts."""
    with Pupil(url) as pupil:
        pupil.query = "comparison=Monte+Carlo"
        pupil.open("Compare")
        pupil.enter("compare_sweep_runs", double_value=200)
        pupil.send_click("compare_sweep_run")
        pupil.listen_until(until.is_set)
        return pupil.progress, pupil.faults


def megabytes(server):
    return psutil.Process(server.pid).memory_info().rss / 2**20


def quarters(samples):
    return ", ".join(f"{part.max():.0f}" for part in np.array_split(np.array(samples), 4))


def whole_class(server):
    memory, over = [], threading.Event()

    def note_memory():
        memory.append(megabytes(server))

    with ThreadPoolExecutor(PUPILS) as pool:
        study = pool.submit(run_a_study, server.url, over)
        pupils = [
            pool.submit(attend, server.url, number, after_each=note_memory)
            for number in range(PUPILS - 1)
        ]
        try:
            times, faults = zip(*(pupil.result() for pupil in pupils), strict=True)
        finally:
            over.set()
    progress, study_faults = study.result()
    print(f"{PUPILS} sessions, {np.size(times)} changes; the study reached {progress}")
    print(f"memory by quarter of the lesson, MB: {quarters(memory)}")
    return np.ravel(times), sum(faults, study_faults)


def run():
    with harness.serve() as server:
        memory = []
        alone, faults = attend(
            server.url, PUPILS, SOLO_CHANGES, 0, lambda: memory.append(megabytes(server))
        )
        print(f"one session, {SOLO_CHANGES} changes; memory by quarter, MB: {quarters(memory)}")
        together, class_faults = whole_class(server)
        for name, times in (("alone", alone), ("in class", together)):
            median, slow = np.percentile(times, [50, 95]) * 1e3
            print(f"response {name}: median {median:.0f} ms, 95th percentile {slow:.0f} ms")
        print(f"median in class: {np.median(together) / np.median(alone):.1f} times that alone")
        faults += class_faults + ["traceback in the log"] * ("Traceback" in server.log.read_text())
    print(f"errors or foreign data: {len(faults)}", *faults[:5], sep="\n")
