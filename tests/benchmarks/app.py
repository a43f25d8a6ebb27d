"""The app in Chromium, beside a one-chart Streamlit page that computes nothing."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import spca_core as sp
from pages.shell.navigation import PAGES
from tests.browser import harness

BARE_PAGE = """
import plotly.graph_objects as go
import streamlit as st

gamma = st.sidebar.slider("γ", 0.0, 6.0, 1.5, 0.05)
st.plotly_chart(go.Figure(go.Scatter(y=[0, gamma, 1])))
"""
CHART = ".js-plotly-plot .xtick"

# From the key press to the first paint after the drawn lines have changed.
WATCH = """() => {
    const drawn = () => [...document.querySelectorAll(".js-line, .marks path")]
        .map((path) => path.getAttribute("d")).join();
    const before = drawn();
    window.redraw = new Promise((resolve) => addEventListener("keydown", (press) => {
        const look = () => (drawn() && drawn() !== before)
            ? setTimeout(() => resolve(performance.now() - press.timeStamp))
            : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, { once: true, capture: true }));
}"""

# Frames drawn in a second, while the player is set to 30.
FRAME_RATE = """async () => {
    const root = document.querySelector(".spca-player");
    const times = [];
    new MutationObserver(() => times.push(performance.now()))
        .observe(root.querySelector(".marks"), { attributes: true, subtree: true });
    root.querySelector("select").value = 30;
    root.querySelector(".play").click();
    while (root.player.playing) await new Promise((resolve) => setTimeout(resolve, 100));
    return (1000 * (times.length - 2)) / (times.at(-1) - times[1]);
}"""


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


def redraw(page):
    page.bring_to_front()
    page.evaluate(WATCH)
    page.get_by_role("slider", name="γ").press("ArrowRight")
    taken = page.evaluate("window.redraw")
    harness.settle(page)
    return taken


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
        page.get_by_text("20,000 features").wait_for()

    def open_page(name):
        page.get_by_test_id("stTopNavLink").filter(has_text=name).first.click()
        if name == "Iterations":  # the player is drawn after the script has ended
            page.wait_for_selector(f".spca-player {CHART}", state="attached")

    print(f"200 × 20,000 upload, read and drawn: {timed(upload):.1f} s")
    for name in PAGES:
        opened = timed(open_page, name)
        moved = timed(page.get_by_role("slider", name="γ").press, "ArrowRight")
        print(f"  {name}: opens in {opened:.1f} s, answers γ in {moved:.1f} s", flush=True)


def run():
    with tempfile.TemporaryDirectory() as name, harness.chromium() as browser:
        commands = (None, bare_command(Path(name)))
        ours, bare = np.median([[cold_start(browser, c) for c in commands] for _ in range(5)], 0)
        print(f"cold start to first chart: {ours:.2f} s, bare {bare:.2f} s, {ours / bare:.2f}×")

        with harness.serve() as server, harness.serve(commands[1]) as other:
            pages = [harness.open_page(browser, each.url) for each in (server, other)]
            rates = [pages[0].evaluate(FRAME_RATE) for _ in range(3)]
            print(f"player set to 30 a second: {np.median(rates):.1f} frames a second")
            ours, bare = np.median([[redraw(page) for page in pages] for _ in range(15)], axis=0)
            print(f"γ to redrawn chart: {ours:.0f} ms, bare {bare:.0f} ms, {ours / bare:.2f}×")
            wide_upload(browser, server, Path(name))
