"""The app in Chromium, beside a one-chart Streamlit page that computes nothing."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import spca_core as sp
from pages.shell.navigation import PAGES
from tests.benchmarks.pupil import Pupil
from tests.browser import harness

BARE_PAGE = """
import plotly.graph_objects as go
import streamlit as st

gamma = st.sidebar.slider("γ", 0.0, 6.0, 1.5, 0.05)
st.plotly_chart(go.Figure(go.Scatter(y=[0, gamma, 1])))
"""
CHART = ".js-plotly-plot .xtick"

# From the key press to the first paint with other lines, and to the first with the page complete.
WATCH = """() => {
    const drawn = () => [...document.querySelectorAll(".js-line, .marks path")]
        .map((path) => path.getAttribute("d")).join();
    const before = drawn();
    const changed = () => drawn() && drawn() !== before;
    const app = document.querySelector(".stApp");
    const complete = () => app.dataset.testScriptState === "notRunning" && changed();
    const until = (is) => new Promise((resolve) => addEventListener("keydown", (press) => {
        const look = () => is()
            ? setTimeout(() => resolve(performance.now() - press.timeStamp))
            : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, { once: true, capture: true }));
    window.redraw = Promise.all([until(changed), until(complete)]);
}"""

# Frames drawn in a second, while the player is set to 30.
FRAME_RATE = """async () => {
    const root = document.querySelector(".spca-player");
    const times = [];
    new MutationObserver(() => times.push(performance.now()))
        .observe(root.querySelector(".marks"), { attributes: true, subtree: true });
    root.player.askForFrames();
    while (root.player.animation.still) await new Promise((resolve) => setTimeout(resolve, 100));
    times.length = 0;
    root.querySelector("select").value = 30;
    root.querySelector(".play").click();
    while (root.player.playing) await new Promise((resolve) => setTimeout(resolve, 100));
    return (1000 * (times.length - 2)) / (times.at(-1) - times[1]);
}"""

# Each picture of a drag: those of its axes that depend on the fit, and whether it had marks.
PICTURES = """() => {
    const root = document.querySelector(".spca-player");
    window.pictures = [];
    new MutationObserver(() => pictures.push({
        axes: root.player.animation.elastic.map((name) => root.player.axes[name].range).join(),
        marks: [...root.querySelectorAll(".marks path")].map((p) => p.getAttribute("d")).join(""),
    })).observe(root.querySelector(".marks"), { childList: true });
}"""
MOVES, MOVE_SECONDS = 40, 0.075


def bare_command(folder):
    """The bare page gets the app's own server settings."""
    (folder / "bare.py").write_text(BARE_PAGE, encoding="utf-8")
    shutil.copytree(harness.ROOT / ".streamlit", folder / ".streamlit")
    return [sys.executable, "-m", "streamlit", "run", str(folder / "bare.py")]


def cold_start(browser, command):
    page = browser.new_context(viewport=harness.PROJECTOR).new_page()
    began = time.perf_counter()
    with harness.serve(command) as server:
        page.goto(server.url)
        page.wait_for_selector(CHART, state="attached")
        taken = time.perf_counter() - began
    page.context.close()
    return taken


def redraw(page, key="ArrowRight"):
    page.bring_to_front()
    page.evaluate(WATCH)
    page.get_by_role("slider", name="γ").press(key)
    taken = page.evaluate("window.redraw")
    harness.settle(page)
    return taken


def open_at_rest(browser, url):
    page = harness.open_page(browser, url)
    page.wait_for_selector("[data-done=true]")  # the trace along γ
    return page


def key_presses(pages, count):
    """Up through values that nobody has asked for, then down through the same."""
    for kind, key in (("new", "ArrowRight"), ("shared", "ArrowLeft")):
        times = np.median([[redraw(page, key) for page in pages] for _ in range(count)], 0)
        for end, (ours, bare) in zip(("picture", "whole page"), times.T, strict=True):
            print(f"key to {end}, {kind}: {ours:.0f} ms, bare {bare:.0f}, {ours / bare:.2f}×")


def drag(page, key, *turns):
    """Forty small moves at a steady pace, whether or not the picture keeps up."""
    path = np.interp(np.linspace(0, len(turns), MOVES + 1), range(len(turns) + 1), [0, *turns])
    page.bring_to_front()
    page.evaluate(PICTURES)
    x, y = harness.grab(page, key)
    began = time.perf_counter()
    for move in range(1, MOVES + 1):
        page.mouse.move(x + path[move], y)
        time.sleep(max(began + move * MOVE_SECONDS - time.perf_counter(), 0))
    taken = time.perf_counter() - began
    pictures = page.evaluate("pictures")
    page.mouse.up()
    page.context.close()
    axes, marks = ([each[part] for each in pictures] for part in ("axes", "marks"))
    print(
        f"drag of {key}, {MOVES} moves in {taken:.1f} s: {len(pictures)} redraws, "
        f"{len(set(marks))} different, {marks.count('')} blank, {len(set(axes))} set(s) of axes"
    )


def server_cpu(servers):
    """Milliseconds of the server's process for a change, from scripted clients that take turns."""
    gammas = np.arange(1, 2.5, 0.05) + 0.001  # which no slider gives
    with Pupil(servers[0].url) as ours, Pupil(servers[1].url) as bare:
        sliders = (ours, "gamma"), (bare, next(iter(bare.widgets)))
        processes = [psutil.Process(server.pid) for server in servers]
        for kind in ("new", "shared"):
            before = np.array([sum(each.cpu_times()[:2]) for each in processes])
            received = ours.received
            for gamma in gammas:
                for pupil, key in sliders:
                    pupil.slide(key, gamma)
            spent = [sum(each.cpu_times()[:2]) for each in processes] - before
            app, plain = 1e3 * spent / len(gammas)
            sent = (ours.received - received) / len(gammas) / 1e3
            print(f"CPU, {kind}: {app:.0f} ms, bare {plain:.1f}, {app / plain:.1f}×, {sent:.0f} kB")


def wide_upload(browser, server, folder):
    values = sp.simulate(200, 20_000, spikes=[200, 100], signals=["sparse"], k=40).values
    names = [f"g{number:x}" for number in np.random.default_rng(0).permutation(20_000)]
    pd.DataFrame(values, columns=names).to_csv(folder / "wide.csv", float_format="%.4f")
    page = harness.open_page(browser, f"{server.url}/Data")

    def timed(act, *arguments):
        began = time.perf_counter()
        act(*arguments)
        harness.settle(page)
        return time.perf_counter() - began - harness.REST / 1000

    def upload():
        page.locator("input[type=file]").first.set_input_files(folder / "wide.csv")
        page.get_by_text("observations × 20,000 features").wait_for()

    def open_page(name):
        page.get_by_test_id("stTopNavLink").filter(has_text=name).first.click()
        if name == "Iterations":  # the player is drawn after the script has ended
            page.wait_for_selector(f".spca-player {CHART}", state="attached")

    print(f"200 × 20,000 upload, read and drawn: {timed(upload):.1f} s")
    for name in list(PAGES)[:-1]:  # Learn has its own controls
        opened = timed(open_page, name)
        moved = timed(page.get_by_role("slider", name="γ").press, "ArrowRight")
        print(f"  {name}: opens in {opened:.1f} s, answers γ in {moved:.1f} s", flush=True)


def changes(browser, bare, presses=15):
    with harness.serve() as server, harness.serve(bare) as other:
        pages = [open_at_rest(browser, server.url), harness.open_page(browser, other.url)]
        rates = [pages[0].evaluate(FRAME_RATE) for _ in range(3)]
        print(f"player set to 30 a second: {np.median(rates):.1f} frames a second")
        key_presses(pages, presses)
        for page in pages:
            page.context.close()
        server_cpu([server, other])
        # Each seed is a simulation that nobody has fitted.
        drags = [("gamma", 72)] * 3 + [("alpha", 90)] * 2 + [("m", 45)]
        drags += [("m", 200, 0)] * 2  # m has few stops, so out to the end and back
        for seed, (key, *turns) in enumerate(drags, 1):
            drag(open_at_rest(browser, f"{server.url}/?seed={seed}"), key, *turns)


def run():
    with tempfile.TemporaryDirectory() as name, harness.chromium() as browser:
        commands = (None, bare_command(Path(name)))
        changes(browser, commands[1])
        ours, bare = np.median([[cold_start(browser, c) for c in commands] for _ in range(3)], 0)
        print(f"cold start to first chart: {ours:.2f} s, bare {bare:.2f} s, {ours / bare:.2f}×")
        with harness.serve() as server:
            wide_upload(browser, server, Path(name))
