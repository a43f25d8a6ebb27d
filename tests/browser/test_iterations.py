import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from spca_core.readers.examples import FOLDER
from tests.browser import harness
from tests.browser.harness import go_to, settle


def player(page):
    expect(page.locator(".spca-player .marks > svg").first).to_be_attached()
    return page.locator(".spca-player")


def headline(page):
    return page.get_by_test_id("stMetricValue").all_inner_texts()


def drawing(page):
    paths = (
        "layer => [...layer.querySelectorAll('path')].map(path => path.getAttribute('d')).join()"
    )
    return [layer.evaluate(paths) for layer in page.locator(".spca-player .marks > svg").all()]


def nudge(page, label, key="ArrowRight"):
    page.get_by_role("slider", name=label).press(key)
    settle(page)


def upload(page, file):
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_role("button", name="Transpose")).to_be_visible()
    settle(page)


def test_the_player_rests_on_the_last_step_and_drives_all_five_panels(visit):
    page = visit()
    root, last = player(page), int(headline(page)[2])
    expect(root).to_have_attribute("data-step", str(last))
    finished = drawing(page)

    page.get_by_role("button", name="Step back").click()
    expect(root.locator("output")).to_contain_text(f"Iteration {last - 1} of {last}")
    page.get_by_role("slider", name="Iteration").fill("0")
    page.get_by_role("button", name="Step forward").click()
    expect(root).to_have_attribute("data-step", "1")
    page.wait_for_function("!document.querySelector('.spca-player').player.animation.still")
    assert [a != b for a, b in zip(drawing(page), finished, strict=True)] == [True] * 5

    page.get_by_role("button", name="Play", exact=True).click()
    expect(root).not_to_have_attribute("data-step", "1")
    page.get_by_role("button", name="Pause").click()
    paused_at = root.get_attribute("data-step")
    page.wait_for_timeout(1200)
    assert root.get_attribute("data-step") == paused_at != str(last)

    page.get_by_label("Speed").select_option("30")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(root).to_have_attribute("data-step", str(last))
    assert drawing(page) == finished


def test_the_player_and_the_four_controls_fit_a_projector(visit):
    page = visit()
    for part in (player(page), page.locator(".st-key-alpha"), page.locator(".st-key-m")):
        expect(part).to_be_in_viewport(ratio=1)


def test_every_panel_has_its_axes_and_the_marks_lie_on_them(visit):
    page = visit()
    root, (_, selected, last, *_) = player(page), headline(page)
    for title in ("angle", "features", "coarse to fine", "resolution level", "position t"):
        expect(root.locator(".infolayer text", has_text=title).first).to_be_visible()
    # Plotly names the point under the pointer, so this ties our paths to its axes.
    x, y = (
        root.locator(".marks > svg")
        .nth(1)
        .evaluate(
            """area => {
            const size = [...area.querySelectorAll("[stroke-linecap]")][0];
            const end = size.getAttribute("d").split("M").pop().replace("h0", "");
            const point = new DOMPoint(...end.split(" ").map(Number));
            const { x, y } = point.matrixTransform(size.getScreenCTM());
            return [x, y];
        }"""
        )
    )
    for offset in (1, 0):
        page.mouse.move(x + offset, y)
        page.wait_for_timeout(300)
    label = f"{selected.split()[0]} selected at iteration {last}"
    expect(root.locator(".hoverlayer")).to_have_text(label)


def test_a_new_fit_redraws_the_same_graph(visit):
    page = visit()
    graph, before = player(page).locator(".main-svg").first.element_handle(), drawing(page)
    nudge(page, "γ", "PageUp")
    assert drawing(page) != before
    assert graph.evaluate("element => element.isConnected")


def test_a_copied_url_reproduces_the_simulation_and_settings_survive_pages(visit):
    page = visit("?n=300&p=256&seed=7&spikes=20,9&signals=poly,sing")
    nudge(page, "γ")
    page.get_by_text("SCAD").click()
    settle(page)
    go_to(page, "Data")
    go_to(page, "Iterations")
    assert "gamma=1.55&threshold=scad" in page.url
    copy = visit("?" + page.url.partition("?")[2])
    player(page), player(copy)
    assert (headline(copy), drawing(copy)) == (headline(page), drawing(page))


def test_an_upload_can_be_tuned_and_played_and_stays_in_its_own_session(visit):
    page = visit("Data")
    upload(page, FOLDER / "ecg_beats.csv.gz")
    expect(page.get_by_text("499 observations × 256 features")).to_be_visible()
    go_to(page, "Iterations")
    expect(player(page)).to_contain_text("Canonical angles between iterates")
    before = headline(page)
    nudge(page, "γ", "End")
    assert headline(page) != before
    page.get_by_role("button", name="Play", exact=True).click()
    expect(player(page).locator("output")).to_contain_text("Iteration 1")
    go_to(page, "Data")
    expect(page.get_by_text("499 observations × 256 features")).to_be_visible()

    stranger = visit("Data?" + page.url.partition("?")[2])
    assert "ecg_beats" not in stranger.locator("body").inner_text()


@pytest.mark.parametrize("name", ["Data", "Iterations", "Results", "Tune", "Compare"])
def test_names_from_a_file_stay_plain_text(visit, server, tmp_path, two_spikes, name):
    bait = f"{server.url}/bait"
    names = [f"![i]({bait})", f'<a href="{bait}">a</a>', f"**b** {bait}", "$x$ :red[c] :smile:"]
    frame = pd.DataFrame(two_spikes.values[:60]).assign(**dict.fromkeys(names, 1.0))
    frame.columns = [f"{names[v % 4]} {'xyz'[v % 3]}{v * 7 % 311}" for v in range(frame.shape[1])]
    frame.insert(0, names[0], names * 15)
    frame.to_csv(tmp_path / "**x** :smile:.csv", index=False)
    page = visit("Data?n=50&p=64")
    upload(page, tmp_path / "**x** :smile:.csv")
    go_to(page, name)
    assert page.locator("a[href*=bait], a[*|href*=bait], img[src*=bait]").count() == 0
    assert not re.search("😄", page.locator("body").inner_text())


def test_a_slow_fit_shows_its_progress(browser, server):
    page = browser.new_page()
    page.goto(f"{server.url}/?m=6&gamma=0.3&stop=theory&max_iter=10000")
    expect(page.get_by_text(re.compile(r"Iteration \d+: .* selected"))).to_be_visible()
    page.close()


def test_a_deep_link_to_a_cold_server_gets_the_whole_app(browser):
    with harness.serve() as cold:
        page = harness.open_page(browser, f"{cold.url}/Data?data=coffee")
        expect(page.get_by_text("60 observations × 1,841 features")).to_be_visible()
        expect(page.get_by_role("slider", name="α")).to_be_visible()
        go_to(page, "Iterations")
        expect(player(page)).to_be_visible()
        page.close()
