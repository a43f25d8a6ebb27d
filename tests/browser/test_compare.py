import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import go_to, settle


def downloaded(page, name):
    with page.expect_download() as download:
        page.locator(f".st-key-compare_download_{name} button").first.click()
    return pd.read_csv(download.value.path())


def test_a_stopped_study_keeps_what_it_has(visit):
    page = visit("Compare?comparison=Monte+Carlo&n=200&p=256&spikes=30,15&signals=peak,poly")
    page.get_by_role("spinbutton", name="Runs").fill("200")
    page.keyboard.press("Enter")
    expect(page.get_by_text("800 data sets")).to_be_visible()
    page.get_by_role("button", name="Run study").click()
    expect(page.locator(".js-plotly-plot:visible")).to_be_visible()
    page.locator(".st-key-compare_sweep_stop button:visible").first.click()
    expect(page.get_by_text("Stopped after")).to_be_visible()

    go_to(page, "Data")
    go_to(page, "Compare")
    page.get_by_role("tab", name="Monte Carlo").click()
    settle(page)
    draws = int(page.get_by_text("Stopped after").inner_text().split()[2])
    assert 0 < draws < 800
    assert len(downloaded(page, "monte_carlo_runs")) == 7 * draws
    means = downloaded(page, "monte_carlo")
    assert {"n", "method", "loss", "loss_se"} <= set(means)
    assert means["runs"].sum() == 7 * draws
