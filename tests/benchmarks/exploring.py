"""The Results page in Chromium, on 50,000 observations beside 500."""

import numpy as np
import pandas as pd

from tests.browser import harness
from tests.browser.charts import chart, lasso, middle_of

SIZES, FEATURES, REPEATS = (500, 50_000), 20, 3

# From the last release of the mouse to the first frame that shows `selector`.
_TIME_UNTIL = """(selector) => {
    let released = null;
    addEventListener("pointerup", () => { released = performance.now(); }, true);
    window.waited = new Promise((done) => {
        const look = () => released && document.querySelector(selector)
            ? requestAnimationFrame(() => done(performance.now() - released))
            : requestAnimationFrame(look);
        look();
    });
}"""
_COUNT_FRAMES = """() => {
    const times = (window.frameTimes = []);
    const note = (time) => window.frameTimes === times && times.push(time)
        && requestAnimationFrame(note);
    requestAnimationFrame(note);
}"""


def run():
    with harness.serve() as server, harness.chromium() as browser:
        pages = [_results_of(browser, server, n) for n in SIZES]
        rounds = [[_explore(page) for page in pages] for _ in range(REPEATS)]
    print(f"{'median milliseconds':32}{SIZES[0]:>8,}{SIZES[1]:>8,}   ratio")
    for name in rounds[0][0]:
        few, many = np.median([[times[name] for times in pair] for pair in rounds], axis=0)
        print(f"{name:32}{few:8.0f}{many:8.0f}{many / few:8.1f}")


def _results_of(browser, server, n):
    rng = np.random.default_rng(0)
    group, values = rng.integers(3, size=n), rng.normal(size=(n, FEATURES))
    values[:, :4] += 3 * (group == 1)[:, None]
    values[:, 4:8] += 2 * (group == 2)[:, None]
    table = pd.DataFrame(values.round(3)).add_prefix("g").rename(index="cell{}".format)
    table.insert(0, "type", np.array(["B", "T", "NK"])[group])
    content = table.rename_axis("id").to_csv().encode()
    page = harness.open_page(browser, f"{server.url}/Data?n=60&p=64")
    page.locator("input[type=file]").first.set_input_files(
        {"name": "cells.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="See the results").click()
    chart(page, "scores").wait_for()
    harness.settle(page)
    return page


def _explore(page):
    def until(selector, act):
        page.evaluate(_TIME_UNTIL, selector)
        act()
        waited = page.evaluate("window.waited")
        harness.settle(page)
        return waited

    def drawn(name):
        return f'[class*="st-key-results_{name}_pick"] .point'

    def tab(name):
        return page.get_by_role("tab", name=name).click

    def draw_lasso():
        page.evaluate(_COUNT_FRAMES)
        lasso(page, *middle_of(page, "scores"), reach=60, steps=15)
        frames = page.evaluate("(() => { const t = frameTimes; frameTimes = null; return t; })()")
        times["a frame while lassoing"] = np.mean(np.diff(frames))

    times = {}
    times["lasso to its panel"] = until(drawn("selection"), draw_lasso)
    leave_out = page.get_by_role("button", name="Leave out").click
    times["leave out and refit"] = until(drawn("associations"), leave_out)
    for name in ("Undo", "Clear"):  # undoing brings the selection back too
        page.locator(f'button:has-text("{name}"):visible').click()
        harness.settle(page)
    times["open the outlier map"] = until(drawn("outliers"), tab("Observations"))
    times["open the scores"] = until(drawn("scores"), tab("Scores"))
    return times
