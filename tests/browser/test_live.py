"""Sliders that are followed while held, the trace along γ, the pin, and replicas."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import spca_core as sp
from tests.browser import harness
from tests.browser.harness import grab, settle
from tests.browser.test_iterations import drawing, headline, player

SMALL = "?n=300&p=256&spikes=20,9&signals=poly,sing"


def fit(**settings):
    data = sp.simulate(300, 256, spikes=[20, 9], signals=["poly", "sing"])
    return sp.fit(data, **{"m": 2, "wavelet": "sym8"} | settings)


def shows(page, result):
    row = page.locator(".st-key-headline")
    expect(row).to_contain_text(f"{result.loss:.3g} PCA")
    expect(row).to_contain_text(f"{len(result.support)} of 256")
    expect(player(page).locator("output")).to_contain_text(f"loss {result.loss:.3g}")


def position(page, name):
    return float(page.get_by_role("slider", name=name).get_attribute("aria-valuetext"))


def in_link(page, name):
    return parse_qs(urlsplit(page.url).query).get(name, [None])[0]


def ticks(page):
    return page.locator(".spca-player :is(.xtick, .ytick, .x2tick, .y2tick)").all_text_contents()


# The ticks on show just before and just after each new picture.
WATCH_TICKS = """(root) => {
    const show = root.player.show.bind(root.player);
    const ticks = () => [...root.querySelectorAll("[class$=tick]")]
        .filter((tick) => /^[xy][23]?tick$/.test(tick.className.baseVal))
        .map((tick) => tick.textContent).join();
    window.changes = [];
    root.player.show = (...given) => {
        const before = ticks();
        show(...given);
        changes.push([before, ticks()]);
    };
}"""


def test_the_picture_follows_each_held_slider_and_release_gives_the_fit(visit):
    page, settings = visit(SMALL), {}
    graph = player(page).locator(".main-svg").first.element_handle()
    for key, name, pixels in (("gamma", "γ", 20), ("alpha", "α", 50), ("m", "m ·", -13)):
        before = in_link(page, key)
        x, y = grab(page, key)
        page.mouse.move(x + pixels, y, steps=4)
        value = position(page, name)
        shows(page, fit(**settings | {key: value if key != "m" else int(value)}))
        assert float(in_link(page, key)) == float(before) != value
        page.mouse.move(x + 1.2 * pixels, y)
        page.mouse.up()
        settle(page)
        settings[key] = position(page, name) if key != "m" else int(position(page, name))
        assert float(in_link(page, key)) == settings[key]
        shows(page, fit(**settings))
    assert graph.evaluate("element => element.isConnected")


@pytest.mark.parametrize(
    ("key", "name", "pixels"), [("gamma", "γ", -40), ("alpha", "α", 140), ("m", "m ·", 26)]
)
def test_no_picture_of_a_drag_moves_the_axes(visit, key, name, pixels):
    page = visit(SMALL)
    player(page).evaluate(WATCH_TICKS)
    x, y = grab(page, key)
    page.mouse.move(x + pixels, y, steps=8)
    value = position(page, name)
    shows(page, fit(**{key: int(value) if key == "m" else value}))
    changes = page.evaluate("changes")
    page.mouse.up()
    assert changes
    assert all(before and before == after for before, after in changes)


def test_axes_that_the_marks_have_left_grow_once_the_hand_rests(visit):
    page = visit(SMALL)
    player(page)
    x, y = grab(page, "gamma")
    page.mouse.move(x - 40, y)
    selected = len(fit(gamma=position(page, "γ")).support)
    top = "document.querySelector('.spca-player').player.axes.yaxis2.range[1]"
    assert selected > 2 * len(fit().support)
    page.wait_for_function(f"{top} >= {selected}")
    page.mouse.up()


def test_a_small_step_keeps_the_axes_and_a_large_one_does_not(visit):
    page = visit("?gamma=1.5")
    player(page)
    axes = ticks(page)
    for gamma, keeps in ((1.55, True), (6, False)):
        drawn = drawing(page)
        page.get_by_role("slider", name="γ").press("ArrowRight" if keeps else "End")
        expect(page).to_have_url(re.compile(f"gamma={gamma}&"))
        settle(page)
        assert drawing(page) != drawn
        assert (ticks(page) == axes) == keeps


def test_the_headline_stays_on_the_page_while_the_picture_goes_first(visit):
    page = visit(SMALL)
    player(page)
    metric = page.get_by_test_id("stMetric").first.element_handle()
    page.get_by_role("slider", name="γ").press("PageUp")
    shows(page, fit(gamma=2.1))
    settle(page)
    assert metric.evaluate("element => element.isConnected")


def test_a_drag_that_ends_where_it_began_changes_nothing(visit):
    page = visit(SMALL + "&n_nonzero=12")
    player(page)
    before = headline(page), drawing(page), page.url
    x, y = grab(page, "gamma")
    page.mouse.move(x + 40, y, steps=3)
    shows(page, fit(gamma=position(page, "γ")))
    page.mouse.move(x, y)
    page.mouse.up()
    shows(page, fit(n_nonzero=12))
    settle(page)
    assert (headline(page), drawing(page), page.url) == before


def test_a_slow_fit_says_so_and_gives_way_to_the_release(visit):
    page = visit("?m=6&gamma=5.9&stop=theory&max_iter=1000")
    top = player(page).bounding_box()["y"]
    x, y = grab(page, "gamma")
    page.mouse.move(x - 198, y)
    expect(page.locator(".st-key-fit_status :is(.stSpinner, .stProgress)").first).to_be_visible()
    assert player(page).bounding_box()["y"] == top
    page.mouse.move(x - 10, y)
    page.mouse.up()
    settle(page)
    assert float(in_link(page, "gamma")) == position(page, "γ") > 5
    expect(page.locator(".st-key-fit_status :is(.stSpinner, .stProgress)")).to_have_count(0)


def test_the_trace_names_the_best_gamma_and_follows_the_rule(visit):
    page = visit(SMALL)
    gammas = np.array([0, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 24]) / 4
    for rule in ("hard", "soft"):
        page.get_by_text(rule.title(), exact=True).click()
        best = min(gammas, key=lambda gamma: fit(gamma=gamma, threshold=rule).loss)
        last = len(fit(gamma=6, threshold=rule).support)
        expect(page.locator("[data-done=true]")).to_have_attribute(
            "aria-label", f"Along γ: 256 to {last} selected; the loss is least near γ = {best:g}"
        )


def test_two_clicks_set_soft_against_hard_and_the_link_carries_both(visit):
    page = visit(SMALL)
    player(page).get_by_role("button", name="Pin this run").click()
    expect(page.locator(".pinned")).to_be_visible()
    page.get_by_text("Soft", exact=True).click()
    line = f"Hard → Soft. Result: loss {fit().loss:.3g} → {fit(threshold='soft').loss:.3g}"
    expect(page.locator(".pinned")).to_contain_text(line)
    settle(page)
    panels = page.locator(".marks > svg").all()
    haunted = [panel.locator("[stroke=currentColor]").count() > 0 for panel in panels]
    assert haunted == [True, True, False, True, True]

    copy = visit("?" + page.url.partition("?")[2])
    expect(copy.locator(".pinned")).to_contain_text(line)
    assert drawing(copy) == drawing(page)
    copy.get_by_role("button", name="Drop the pinned run").click()
    expect(copy.locator(".marks [stroke=currentColor]")).to_have_count(0)
    expect(copy).not_to_have_url(re.compile("pin="))


def test_a_button_on_the_stage_updates_the_sidebar(visit):
    page = visit(SMALL + "&gamma=50")
    page.get_by_role("button", name="Lower γ").click()
    expect(page.get_by_role("slider", name="γ")).to_have_attribute("aria-valuetext", "1.5")
    shows(page, fit())


def test_a_failed_fetch_of_plotly_is_explained_and_tried_again(browser, server):
    page = browser.new_page()
    page.route("**/plotly.min.js", lambda route: route.abort())
    page.goto(f"{server.url}/{SMALL}")
    expect(page.locator(".spca-player").get_by_role("alert")).to_contain_text("Trying again")
    page.unroute("**/plotly.min.js")
    expect(player(page).get_by_role("alert")).to_have_count(0)
    page.close()


def test_a_lesson_follows_its_slider_in_the_same_chart(visit):
    page = visit("Learn?lesson=bias-variance")
    expect(page.get_by_test_id("stSidebar")).to_have_count(0)
    chart = page.locator(".spca-chart .main-svg").first.element_handle()
    readings = page.locator(".st-key-learn_formulas")
    before = readings.text_content()
    x, y = grab(page, "learn_bias-variance_gamma")
    page.mouse.move(x + 90, y, steps=3)
    expect(readings).not_to_have_text(before)
    page.mouse.up()
    link = page.get_by_role("link", name="Open this case")
    expect(link).to_have_attribute("href", re.compile(f"gamma={position(page, 'γ'):g}&"))
    assert chart.evaluate("element => element.isConnected")


@pytest.mark.skipif(harness.HAPROXY is None, reason="No haproxy on PATH.")
def test_a_browser_outlives_its_replica(browser):
    with harness.replicated(2) as (url, servers):
        page = harness.open_page(browser, f"{url}/{SMALL}")
        page.get_by_role("slider", name="γ").press("PageUp")
        shows(page, fit(gamma=2.1))
        settle(page)
        (cookie,) = (each for each in page.context.cookies() if each["name"] == "SPCA_REPLICA")
        psutil.Process(servers[cookie["value"] == "two"].pid).kill()
        with page.expect_websocket():
            pass
        settle(page)
        page.get_by_text("Soft", exact=True).click()
        shows(page, fit(gamma=2.1, threshold="soft"))
        page.context.close()
