"""A lecture hall behind HAProxy, all on loopback: response times, isolation and memory.

python -m tests.benchmarks.classroom --help runs one case, or a smaller hall.
"""

import argparse
import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from urllib.parse import parse_qs

import numpy as np
import psutil
from websockets.exceptions import ConnectionClosed

import spca_core as sp
from tests.benchmarks.pupil import Pupil
from tests.browser import harness

PUPILS, CHANGES_EACH = 100, 40
THINKING = 4.0  # mean seconds between one pupil's changes
UPLOADS_EVERY = 5  # one pupil in so many works on a file of their own
CACHE_MB = {1: 1350, 2: 600}  # for each of so many replicas: what 2 GB leave them


@dataclass
class Record:
    times: list = field(default_factory=list)  # what was changed, and the seconds it took
    faults: list = field(default_factory=list)
    downloads: int = 0
    moves: list = field(default_factory=list)  # seconds without a page, and what was left after


def own_table(number):
    """Its width is the pupil's own, so a result from anyone else's data would show."""
    values = sp.simulate(100, 500 + number, spikes=[40, 20], signals=["sparse"], k=10).values
    file = io.BytesIO()
    np.save(file, values)
    return file.getvalue(), values.shape[1]


def change_something(pupil, rng, seeds):
    choice = rng.random()
    if choice < 0.1 and seeds:
        return "seed", pupil.enter("model_random_state", double_value=int(rng.integers(10**6)))
    if choice < 0.3:
        return "α", pupil.slide("alpha", round(rng.uniform(1.5, 4), 1))
    return "γ", pupil.slide("gamma", round(rng.uniform(1, 2.5) * 20) / 20)


def sit_down(pupil, table):
    if table:
        pupil.open("Data")
        pupil.upload("mine.npy", table)
        pupil.open("Iterations")
    else:
        pupil.enter("show_simulation", bool_value=True)


def move(pupil, table):
    """After a replica has stopped. An upload went with it, and has to be sent again."""
    began, before = time.perf_counter(), parse_qs(pupil.query)
    pupil.reconnect()
    if table:  # the page asks the browser for its ticket, which no other replica knows
        pupil.trigger("reload_ticket", "shown", "none")
    taken, told = time.perf_counter() - began, any("Upload it" in w for w in pupil.warnings())
    sit_down(pupil, table)
    kept = all(parse_qs(pupil.query)[name] == before[name] for name in ("alpha", "gamma"))
    return taken, kept, told


def attend(url, number, changes, seeds=True):
    rng, record = np.random.default_rng(number), Record()
    table, width = (None, 2048) if number % UPLOADS_EVERY else own_table(number)
    time.sleep(rng.uniform(0, 2 * THINKING))
    with Pupil(url) as pupil:
        sit_down(pupil, table)
        for _ in range(changes):
            try:
                pupil.think(rng.uniform(0, 2 * THINKING))
                record.times.append(change_something(pupil, rng, seeds and not table))
            except ConnectionClosed:
                record.moves.append(move(pupil, table))
            if f"of {width:,}]" not in pupil.metric("selected"):
                pupil.faults.append(f"pupil {number} saw {pupil.metric('selected')}")
        if table:
            pupil.query += "&results_tab=Take+away"
            pupil.open("Results")
            record.downloads += 1
            if (rows := pupil.download("Basis").count(b"\n") - 1) != width:
                pupil.faults.append(f"pupil {number} downloaded {rows} features")
        record.faults = pupil.faults
    return record


def run_a_study(url, until):
    """Keeps a Monte Carlo study going for as long as the class lasts."""
    with Pupil(url, replica="one") as pupil:
        pupil.query = "comparison=Monte+Carlo"
        pupil.open("Compare")
        pupil.enter("compare_sweep_runs", double_value=200)
        pupil.send_click("compare_sweep_run")
        pupil.listen_until(until.is_set)
        return pupil.progress, pupil.faults


def watch(processes, until):
    """Resident megabytes each second, with the libraries that replicas share counted once."""
    samples = []
    while not until.wait(1):
        held = [each.memory_info() for each in processes]
        twice = sorted(getattr(each, "shared", 0) for each in held)[:-1]
        samples.append((sum(each.rss for each in held) - sum(twice)) / 2**20)
    return ", ".join(f"{part.max():.0f}" for part in np.array_split(np.array(samples), 8))


def hall(replicas, pupils=PUPILS, changes=CHANGES_EACH, seeds=True, stop=False):
    """With `stop`, the replica without the study is killed half-way through."""
    print(f"\n{pupils} sessions, {replicas} replica(s), {seeds=}, {stop=}", flush=True)
    with harness.replicated(replicas, CACHE_MB[replicas]) as (url, servers):
        processes, over = [psutil.Process(each.pid) for each in servers], threading.Event()
        for server in servers:  # a server's first page imports the library
            with Pupil(server.url):
                pass
        began, spent = time.monotonic(), sum(sum(each.cpu_times()[:2]) for each in processes)
        with ThreadPoolExecutor(pupils + 1) as pool:
            memory, study = pool.submit(watch, processes, over), pool.submit(run_a_study, url, over)
            seats = [pool.submit(attend, url, k, changes, seeds) for k in range(pupils - 1)]
            if stop:
                time.sleep(THINKING * (2 + changes / 2))
                processes[-1].kill()
            try:
                records = [seat.result() for seat in seats]
            finally:
                over.set()
        spent = sum(sum(each.cpu_times()[:2]) for each in processes) - spent
        faults = ["traceback in a log" for each in servers if "Traceback" in each.log.read_text()]
    progress, study_faults = study.result()
    print(f"{time.monotonic() - began:.0f} s, {spent:.0f} s of CPU; the study reached {progress}")
    print(f"peak memory by eighth, MB: {memory.result()}")
    report(records, faults + study_faults)


def report(records, faults):
    timed = [each for record in records for each in record.times]
    for kind in ("", *sorted({kind for kind, _ in timed})):
        times = [seconds for changed, seconds in timed if kind in ("", changed)]
        median, slow = np.percentile(times, [50, 95])
        print(f"{len(times)} changes {kind}: median {median:.2f} s, 95th percentile {slow:.2f} s")
    if moves := [move for record in records for move in record.moves]:
        taken, kept, told = zip(*moves, strict=True)
        print(
            f"{len(moves)} moved, in {np.median(taken):.1f} s (at most {max(taken):.1f}); "
            f"{sum(kept)} kept their settings, {sum(told)} were asked for their file again"
        )
    faults += [fault for record in records for fault in record.faults]
    print(f"{sum(record.downloads for record in records)} uploads downloaded again as results")
    print(f"errors or foreign data: {len(faults)}", *faults[:5], sep="\n", flush=True)


def run():
    hall(2)
    hall(1)
    hall(1, changes=CHANGES_EACH // 2, seeds=False)
    hall(2, changes=CHANGES_EACH // 2, seeds=False, stop=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("replicas", type=int, choices=(1, 2))
    parser.add_argument("--pupils", type=int, default=PUPILS)
    parser.add_argument("--changes", type=int, default=CHANGES_EACH)
    parser.add_argument("--one-draw", dest="seeds", action="store_false", help="no new seeds")
    parser.add_argument("--stop", action="store_true", help="kill a replica half-way")
    hall(**vars(parser.parse_args()))
