import re
import runpy
import zipfile
from contextlib import chdir
from unittest.mock import patch

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from spca_core.export.report import report
from spca_core.readers.examples import FOLDER
from tests.browser.charts import chart, lasso, middle_of, place_of, tap
from tests.browser.harness import PATIENCE, go_to, settle
from tests.export import cases


def click(page, role, name):
    page.get_by_role(role, name=name).last.click()
    settle(page)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has_text=label).get_by_role("button").click()
    return started.value


def planted_table():
    """A batch moves g0 to g9, and the group moves g10 to g19, in which S17 lies far beyond all."""
    rng, number = np.random.default_rng(0), np.arange(60)
    values = rng.normal(size=(60, 200))
    values[:, :10] += 9 * (number % 3)[:, None]
    values[:, 10:20] += 5 * (number % 2)[:, None]
    values[17, 10:20] += 12
    table = pd.DataFrame(values.round(3)).add_prefix("g").rename(index="S{}".format)
    table.insert(0, "group", np.array(["control", "treated"])[number % 2])
    table.insert(0, "batch", np.array(["May", "June", "July"])[number % 3])
    return table.rename_axis("sample")


def test_an_outlier_is_lassoed_left_out_and_stays_out_after_a_reload_and_in_the_script(
    visit, tmp_path
):
    planted_table().to_csv(tmp_path / "trial.csv")
    page = visit("Data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "trial.csv")
    expect(page.get_by_text("60 observations × 200 features")).to_be_visible()
    go_to(page, "Results")
    expect(page.get_by_text("Component 1 goes most with batch")).to_be_visible()

    tap(page, *place_of(page, "associations", [1, 1]))
    expect(page.get_by_text("Component 2 goes most with group")).to_be_visible()
    expect(chart(page, "scores").locator(".legendtext")).to_have_text(["control", "treated"])
    expect(page.locator(".lists summary").nth(1)).to_contain_text(re.compile(r"features\s*g1\d"))
    settle(page)

    lasso(page, *place_of(page, "scores", 17), reach=12)
    expect(page.get_by_role("button", name="1 selected")).to_be_visible()
    expect(page.get_by_test_id("stText")).to_have_text("S17 group: treated (1 of 30)")
    expect(chart(page, "selection").locator(".ytick").first).to_have_text(re.compile(r"^g1\d$"))
    click(page, "button", "Leave out")
    left_out = page.get_by_text("1 of 60 observations was left out: S17.").first
    expect(left_out).to_be_visible()

    page.reload()
    expect(left_out).to_be_visible()
    settle(page)
    assert place_of(page, "scores", 58)
    assert not place_of(page, "scores", 59)
    assert "S17" not in page.url

    click(page, "tab", "Take away")
    shown = cases.frame(download(page, "Scores").path().read_bytes())
    download(page, "Script").save_as(tmp_path / "reproduce.py")
    with chdir(tmp_path), patch("sys.argv", ["reproduce.py"]):
        result = runpy.run_path(str(tmp_path / "reproduce.py"), run_name="__main__")["result"]
    assert result.data.left_out.sample_names == ["S17"]
    assert result.data.sample_names == shown["observation"].tolist()
    assert np.array_equal(result.scores, shown.filter(like="component").to_numpy())


def test_a_click_selects_and_a_lasso_takes_the_points_that_are_not_drawn(visit):
    page = visit("Results?n=50000&p=8&spikes=9,5&signals=sparse&k=2&m=2&wavelet=none")
    assert chart(page, "scores").locator(".point").count() < 4000
    tap(page, *place_of(page, "scores", 0))
    expect(page.get_by_role("button", name="1 selected")).to_be_visible()
    settle(page)

    lasso(page, *middle_of(page, "scores"), reach=60)
    selected = page.get_by_role("button", name=re.compile(r"\d\d,\d{3} selected"))
    expect(selected).to_be_visible()
    settle(page)
    chart(page, "selection").locator(".point").first.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    chart(page, "selection").locator(".point").first.click(force=True)
    expect(page.get_by_role("dialog")).to_contain_text("Values by group")


def open_report(browser, path):
    """The page, with every request that it made and every error that it raised."""
    page, events = browser.new_context(offline=True).new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("console", lambda line: line.type == "error" and events.append(line.text))
    page.goto(path.as_uri(), timeout=PATIENCE)
    expect(page.locator(".spca-player .marks path").first).to_be_attached()
    return page, events


def test_from_an_upload_to_a_sparse_result_and_a_report_that_plays_offline(
    visit, browser, tmp_path
):
    page = visit("Data")
    page.locator("input[type=file]").first.set_input_files(FOLDER / "leukemia.csv.gz")
    expect(page.get_by_text("38 observations × 5,000 features")).to_be_visible()
    click(page, "button", "See the results")
    expect(page.get_by_text("goes most with diagnosis")).to_be_visible()
    expect(page.get_by_text(re.compile("not white|not sparse"))).to_have_count(0)
    expect(page.locator(".legendtext")).to_have_text(["ALL B-cell", "ALL T-cell", "AML"])
    page.get_by_role("button", name="Save").first.click()
    assert b">AML</text>" in download(page, "SVG").path().read_bytes()

    click(page, "tab", "Take away")
    url, numbers = page.url, page.get_by_test_id("stMetricValue").all_inner_texts()
    download(page, "Report").save_as(tmp_path / "report.html")
    scores = cases.frame(download(page, "Scores").path().read_bytes())
    archive = zipfile.ZipFile(download(page, "Everything").path())
    assert cases.frame(archive.read("scores.csv")).equals(scores)
    assert np.isfinite(scores["component 1"]).sum() == 38
    assert page.url == url
    go_to(page, "Data")
    go_to(page, "Results")
    assert page.get_by_test_id("stMetricValue").all_inner_texts() == numbers

    offline, events = open_report(browser, tmp_path / "report.html")
    expect(offline.locator(".chart .main-svg:first-child")).to_have_count(
        offline.locator(".chart").count()
    )
    player, early = offline.locator(".spca-player"), re.compile("^[1-9]$")
    expect(player).to_have_attribute("data-step", re.compile(r"^\d\d$"))  # at rest on the last
    offline.get_by_role("button", name="Play").click()
    expect(player).to_have_attribute("data-step", early)  # any one step can pass between two looks
    assert events == [(tmp_path / "report.html").as_uri()]
    offline.context.close()


def test_names_stay_plain_text_in_the_report(browser, tmp_path):
    (tmp_path / "report.html").write_bytes(report(cases.awkward()))
    page, events = open_report(browser, tmp_path / "report.html")
    assert cases.AWKWARD[4] in page.locator(".legendtext").all_text_contents()
    assert page.locator("#broke, a[href], svg a, img").count() == 0
    assert events == [(tmp_path / "report.html").as_uri()]
    page.context.close()
